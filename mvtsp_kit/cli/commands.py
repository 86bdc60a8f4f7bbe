"""The group of commands, and the exit status for each way to fail."""

import io
import os
import sys
import traceback
from typing import Any

import click

from .. import __version__
from ..model import InfeasibleError, InputError, LimitError
from .planning import plan_command
from .proving import check_command, prove_command
from .serving import app_command, lab_command
from .solving import methods_command, solve_command
from .terminal import say

NO_TOUR, BAD_INPUT, LIMIT, BUG, CLOSED_PIPE = 1, 2, 3, 70, 141


class _Commands(click.Group):
    """Gives each way to fail its own exit status. Left alone, most would mean "no tour"."""

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        except InfeasibleError as error:
            say("no tour", error)
            ctx.exit(NO_TOUR)
        except InputError as error:
            say("error", error)
            ctx.exit(BAD_INPUT)
        except (LimitError, MemoryError, KeyboardInterrupt) as error:
            say("stopped", str(error) or type(error).__name__)
            ctx.exit(LIMIT)
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the last flush
            ctx.exit(CLOSED_PIPE)
        except (click.ClickException, click.exceptions.Exit, click.Abort):
            raise
        except Exception:
            traceback.print_exc()
            ctx.exit(BUG)


@click.group("mvtsp", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="mvtsp-kit")
def main() -> None:
    """The Many-Visits TSP: the cheapest order of stops, given how often each city is visited."""


main.add_command(solve_command)
main.add_command(plan_command)
main.add_command(prove_command)
main.add_command(check_command)
main.add_command(methods_command)
main.add_command(lab_command)
main.add_command(app_command)
