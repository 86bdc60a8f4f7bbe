"""The commands that open a browser."""

from importlib.util import find_spec
from pathlib import Path

import click

from ..model import InputError
from . import course
from .terminal import say


class _PassingOn(click.Command):
    """Keeps what follows `--` apart, so that its first word is not taken for our argument."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        cut = args.index("--") if "--" in args else len(args)
        ctx.meta["passed on"] = args[cut + 1 :]
        return super().parse_args(ctx, args[:cut])


@click.command("lab", cls=_PassingOn)
@click.argument(
    "folder", type=click.Path(file_okay=False, path_type=Path), default="mvtsp-notebooks"
)
@click.pass_context
def lab_command(ctx: click.Context, folder: Path) -> None:
    """Copy the notebooks to FOLDER and open them in JupyterLab.

    FOLDER is ./mvtsp-notebooks by default. A file that you have edited is never replaced.
    Arguments after -- go to JupyterLab, as in: mvtsp lab -- --port 8900 --no-browser
    """
    if edited := course.copy_course(course.originals(), folder):
        say("note", f"kept your version of {', '.join(edited)}; delete one to get the original")
    _compile_meanwhile()
    course.open_lab(folder, ctx.meta["passed on"])


@click.command("app", cls=_PassingOn)
@click.argument(
    "file", type=click.Path(exists=True, dir_okay=False, path_type=Path), required=False
)
@click.pass_context
def app_command(ctx: click.Context, file: Path | None) -> None:
    """Open the Planner in the browser, with no notebook around it.

    It opens on FILE, or else on an example. Only this machine can reach it, with the token in
    the address that is printed. Arguments after -- go to Voilà, as in:
    mvtsp app line.xlsx -- --port=8900 --theme=dark --no-browser
    """
    if find_spec("voila") is None:
        raise InputError('the app needs Voilà; install it with: pip install "mvtsp-kit[app]"')
    from . import app

    _compile_meanwhile()
    app.serve(file, ctx.meta["passed on"])


def _compile_meanwhile() -> None:
    """Compile the solver while the user finds their way, so that Solve need not wait for it."""
    from ..pipeline.precompile import compile_in_background

    compile_in_background()
