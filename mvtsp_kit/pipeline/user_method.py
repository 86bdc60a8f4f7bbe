"""A user's function as a method: calling it, and taking its answers without its claims."""

import inspect
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import closing
from functools import partial
from typing import Any

from .._jit import signals
from .._jit.clock import Stopwatch
from .._jit.first_call import first_calls
from ..flow.kernel import PLAIN_FLOW_CITIES
from ..formats.lists.sequences import read_sequence
from ..model.arcs import Arcs
from ..model.errors import InputError, LimitError
from ..model.moves import arcs_of_moves
from ..model.numbered import NumberedProblem
from ..model.numbers import count
from ..model.problems import Instance
from ..model.sequences import walk_of
from ..model.solution import Solution
from ..model.tour import Tour, moves_of
from ..runtime.control import Stopped
from ..runtime.run import Run

Function = Callable[..., Any]

_SUPPLIED = ("stats", "seed", "stop")
_END = object()


def name_of(function: Function) -> str:
    """Its `__name__`. The paper's six `solve` go by their module too."""
    while isinstance(function, partial):
        function = function.func
    name = getattr(function, "__name__", type(function).__name__)
    package, _, module = (getattr(function, "__module__", None) or "").rpartition(".")
    return f"{module}.{name}" if package == "mvtsp_kit.paper" else name


def parameters_of(function: Function) -> Mapping[str, inspect.Parameter]:
    if isinstance(function, partial):  # `update_wrapper` would hide what it has bound
        function = partial(function.func, *function.args, **function.keywords)
    try:
        return inspect.signature(function).parameters
    except ValueError:  # a built-in function need not tell
        return {}


def function_options(function: Function, given: Mapping[str, Any]) -> dict[str, Any]:
    """Refuse options that the function could not be called with."""
    if parameters := parameters_of(function):
        supplied = {name: None for name in _SUPPLIED if name in parameters}
        try:
            inspect.Signature(list(parameters.values())).bind(None, **supplied, **given)
        except TypeError as error:
            raise InputError(f"{name_of(function)} cannot be called so: {error}") from None
    elif inspect.isfunction(function):
        raise InputError(f"{name_of(function)} must take the instance")
    return dict(given)


def arcs_of_answer(numbered: NumberedProblem, answer: Any) -> Arcs:
    """The solution in moves, labels in order, a `Tour` or a `Solution`, or else `InputError`."""
    problem = numbered.original
    if isinstance(answer, Solution):
        answer = (
            answer.tour if isinstance(problem, Instance) and answer.tour else answer.multiplicities
        )
    if isinstance(answer, Mapping):
        return arcs_of_moves(numbered, answer)
    if not isinstance(problem, Instance):
        if not numbered.balanced or not isinstance(answer, Tour | list | tuple):
            raise InputError("a solution of this FixedDegree is given as {(from, to): count}")
        tour = answer if isinstance(answer, Tour) else Tour([(answer, 1)])
        return arcs_of_moves(numbered, moves_of(tour, closed=True))
    walk = walk_of(problem, read_sequence(problem, answer, "initial"))
    return numbered.arcs_of(walk.moves, walk.first, walk.last)


def run_function(run: Run, function: Function, options: Mapping[str, Any]) -> None:
    """Give the run the function's tours, and a bound of our own."""
    stats: Counter[str] = Counter()

    def stop() -> bool:
        try:
            run.check()
        except Stopped:
            return True
        return False

    supplied = {"stats": stats, "seed": run.seed, "stop": stop}
    tours = 0
    run.control.announce(name_of(function))
    with closing(answers(function, run.problem, supplied, options, run)) as found:
        for tours, arcs in enumerate(found, 1):
            run.hold(arcs)
            if run.lower is None:
                _bound(run)
            run.control.announce(name_of(function), tours)
            if stop():
                break
    for counter, value in stats.items():
        run.stats[str(counter)] = count(value, f"stats[{counter!r}] of {name_of(function)}")
    run.stats.pop("settled_by_relaxation", None)  # that would be a claim
    if not tours and run.best is None:
        if stop():
            raise LimitError(f"{name_of(function)} was stopped before it gave a tour")
        raise InputError(f"{name_of(function)} gave no tour")


def answers(
    function: Function,
    numbered: NumberedProblem,
    supplied: Mapping[str, Any],
    options: Mapping[str, Any],
    run: Run | None = None,
) -> Generator[Arcs, None, None]:
    """Yield each tour that the function returns or yields. The `run` is told the time it takes."""

    def timed(work: Callable[[], Any]) -> Any:
        clock = Stopwatch()
        try:
            return signals.interruptible(work)()
        finally:
            if run:
                run.control.function_seconds += clock.seconds

    wanted = {name: supplied[name] for name in _SUPPLIED if name in parameters_of(function)}
    result = timed(partial(function, numbered.original, **wanted, **options))
    several = result if isinstance(result, Generator) else _once(result)
    with closing(several):
        while (answer := timed(partial(next, several, _END))) is not _END:
            yield _verified(function, numbered, answer)


def _once(result: Any) -> Generator[Any, None, None]:
    if result is not None:
        yield list(result) if isinstance(result, Iterator) else result


def _verified(function: Function, numbered: NumberedProblem, answer: Any) -> Arcs:
    try:
        if isinstance(answer, str | bytes):  # labels of one letter, and never the name of a file
            answer = list(answer)
        if not isinstance(answer, Solution | Iterable) or hasattr(answer, "read"):
            raise InputError(f"moves, labels, a Tour or a Solution are needed, not {answer!r:.60}")
        return arcs_of_answer(numbered, answer)
    except InputError as error:
        raise InputError(f"{name_of(function)} gave no tour: {error.plain}") from None


def _bound(run: Run) -> None:
    from ..flow.relaxation import capped_loops_bound

    with first_calls(interpret=run.problem.n <= PLAIN_FLOW_CITIES):
        bound = capped_loops_bound(run.problem, signals.deliver)
    run.prove(run.problem.cheapest_moves_bound() if bound is None else bound)
