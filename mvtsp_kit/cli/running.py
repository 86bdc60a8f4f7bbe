"""The flags that say how to search and what to print, shared by `solve` and `plan`."""

import os
import re
import sys
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, TypeVar

import click

from ..model import InputError
from ..pipeline.table import METHODS, method_of
from ..writing import write, writer_for
from .reading import part_flags, relaying_warnings, selection, standard_input
from .terminal import announcing_compilation, say, stopping_on_signals

F = TypeVar("F", bound=Callable[..., Any])

_CONNECT_SECONDS = 10

_FLAGS = [
    click.option("--method", metavar="NAME", default="auto", help="See 'mvtsp methods'."),
    click.option("--literal", is_flag=True, help="Run the method's steps with no shortcut."),
    click.option("--epsilon", type=float, metavar="E", help="For approx: come within 1+E."),
    click.option(
        "--layers", type=int, metavar="K", help="For polyspace: the leaf layers to guess."
    ),
    click.option("--seed", type=int, metavar="S", help="Repeat a randomized run."),
    click.option(
        "--time-limit", type=float, metavar="SECONDS", help="Then give the best tour so far."
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run the jobs on this Dask cluster."),
    click.option(
        "--checkpoint", metavar="FILE", help="Save finished jobs here, and resume from it."
    ),
    click.option("--initial", metavar="FILE|A,B,...", help="Begin from this sequence."),
    part_flags("initial"),
    click.option("--json", "as_json", is_flag=True, help="Print the result as JSON."),
]
_METHOD_OPTIONS = ("epsilon", "layers")
_CONTROLS = ("method", "literal", "seed", "time_limit", "scheduler", "checkpoint", "initial")


def search_flags(command: F) -> F:
    """Give a command --json and the flags that `take_search_options` takes."""
    for flag in reversed(_FLAGS):
        command = flag(command)
    return command


def take_search_options(flags: dict[str, Any]) -> dict[str, Any]:
    """Take them out of all of a command's flags, and check those of the method."""
    given = {name: flags.pop(name) for name in _METHOD_OPTIONS}
    options = {name: value for name, value in given.items() if value is not None}
    method_of(flags["method"]).checked_options(options)
    flags["initial"] = selection("initial", flags["initial"], None, flags)
    return options | {name: flags.pop(name) for name in _CONTROLS}


@contextmanager
def searching(scheduler: str | None, **options: Any) -> Iterator[dict[str, Any]]:
    """Give the keywords for `solve`, with a cluster, a progress bar and a stop on Ctrl-C."""
    with ExitStack() as stack:
        if scheduler is not None:
            options["executor"] = stack.enter_context(_cluster(scheduler, options["method"]))
        stack.enter_context(relaying_warnings())
        stack.enter_context(announcing_compilation())
        stop = stack.enter_context(stopping_on_signals())
        options = {name: value for name, value in options.items() if value is not None}
        yield options | {"stop": stop, "progress": sys.stderr.isatty()}


def check_output(output: str | None, kind: type, inputs: Iterable[Any]) -> None:
    """Find out before a long run, and not after it, that its result has nowhere to go."""
    if output is None:
        return
    writer_for(kind, output)
    path = os.path.realpath(output)
    if os.path.isdir(path) or not os.access(os.path.dirname(path), os.W_OK):
        raise InputError(f"cannot write {output}: it needs a file name in a folder open to writing")
    names = (getattr(name, "source", name) for name in inputs if name)
    if any(_is_input(path, name) for name in names):
        raise InputError(f"--output {output} would replace a file that this run reads")


def _is_input(path: str, name: str) -> bool:
    try:
        if name == "-":  # by its content, as it may come through a pipe
            return Path(path).read_bytes() == standard_input()
        return os.path.samefile(path, name)
    except OSError:  # one is not there yet
        return path == os.path.realpath(name)


@contextmanager
def _cluster(address: str, method: str) -> Iterator[Executor]:
    if not METHODS[method].splits:
        able = ", ".join(name for name, row in METHODS.items() if row.splits)
        raise InputError(f"the method {method} cannot use --scheduler; these can: {able}")
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'mvtsp-kit[dask]'") from None
    if not address.strip():  # Client would start a cluster of its own
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        if not client.nthreads():
            say("warning", f"the cluster at {address} has no workers yet; waiting for one")
        yield client.get_executor()


def deliver(result: object, output: str | None, report: str) -> None:
    """Neither a full disk nor a closed pipe may cost the user both copies of the result."""
    try:
        if output is not None:
            write(result, output)
    finally:
        click.echo(report)


def printable(label: Hashable) -> str:
    """A label as one word of a sequence."""
    text = str(label)
    return text if text.isprintable() and not re.search(r"[ ()×\[\]]", text) else repr(label)


def aligned(facts: Mapping[str, str]) -> str:
    width = max(map(len, facts)) + 2
    return "\n".join(f"{fact:{width}}{value}" for fact, value in facts.items())
