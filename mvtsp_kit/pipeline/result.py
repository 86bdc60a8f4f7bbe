"""From what a run holds to a verified `Solution`, at its end or on its way."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction

from ..model.errors import LimitError, MVTSPError
from ..model.numbered import NumberedProblem
from ..model.solution import Solution, Status
from ..model.verify import verify
from ..runtime.run import Run
from ..runtime.task import OPTIMAL, Guarantee
from .table import Method

# The gap that still counts as "approximate" when costs have too many digits for a proof.
ROUNDING_GAP = Fraction(1, 10**9)
_NEWS_SECONDS = 0.5
_WHERE = "The best so far is this error's .solution; in a notebook, sys.last_value.solution"


def solution_of(run: Run, method: Method, guarantee: Guarantee | None) -> Solution:
    """Return the run's best solution, with no stronger claim than is due.

    `guarantee` is None if the method has not finished.
    """
    problem, arcs = run.problem, run.best
    if arcs is None:
        raise _why_no_solution(problem, guarantee)
    cost = problem.cost_of(arcs)
    if guarantee == OPTIMAL:
        run.prove(cost)
    # A run that began from a tour has no bound until the relaxation is done.
    lower = problem.cheapest_moves_bound() if run.lower is None else run.lower
    status, claim = _status(cost, lower, guarantee)
    solution = Solution(
        problem=problem.original,
        status=status,
        exact_cost=problem.user_cost(cost),
        exact_lower_bound=problem.user_cost(lower),
        multiplicities=problem.labelled(arcs),
        tour=problem.tour(arcs),
        method=run.control.handed_to or method.runs_as or method.name,
        stats={name: int(value) for name, value in run.stats.items()},
        error_probability=claim.error_probability,
        epsilon=claim.epsilon,
    )
    verify(problem.original, solution)
    return solution


def improvement_watcher(
    run: Run, method: Method, improved: Callable[[Solution], object]
) -> Callable[[], None]:
    """Return a function that gives `improved` the run's solution if it is cheaper than the last."""
    last_cost, due = None, 0.0

    def watch() -> None:
        nonlocal last_cost, due
        cheaper = run.cost is not None and (last_cost is None or run.cost < last_cost)
        if cheaper and time.monotonic() >= due:
            last_cost = run.cost
            improved(solution_of(run, method, None))
            due = time.monotonic() + _NEWS_SECONDS

    return watch


@contextmanager
def kept_on_interrupt(best_so_far: Callable[[], object]) -> Iterator[None]:
    """Give a `KeyboardInterrupt` that leaves this block the best result so far, as `.solution`."""
    try:
        yield
    except KeyboardInterrupt as interrupt:
        interrupt.solution = found = best_so_far()  # type: ignore[attr-defined]
        if found is not None and _WHERE not in getattr(interrupt, "__notes__", ()):
            interrupt.add_note(_WHERE)
        raise


def _status(cost: int, lower: int, guarantee: Guarantee | None) -> tuple[Status, Guarantee]:
    """Return the strongest status that is due, and the ratio and chance that go with it."""
    if lower >= cost:
        return "optimal", OPTIMAL
    if guarantee and guarantee.proved:
        return "approximate" if guarantee.epsilon else "probably-optimal", guarantee
    if guarantee and cost - lower <= ROUNDING_GAP * min(abs(cost), abs(lower)):
        return "approximate", Guarantee(epsilon=float(ROUNDING_GAP))
    return "feasible", Guarantee(proved=False)


def _why_no_solution(problem: NumberedProblem, guarantee: Guarantee | None) -> MVTSPError:
    from ..flow.relaxation import no_solution

    if guarantee is None or not guarantee.proved:
        return LimitError("no solution was found, and round-off prevented a proof that none exists")
    chance = guarantee.error_probability
    doubt = f" (this is wrong with probability at most {chance:.2g})" if chance else ""
    return no_solution(problem, f"every way to meet the counts falls into separate pieces{doubt}")
