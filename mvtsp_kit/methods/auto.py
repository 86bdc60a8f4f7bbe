"""The default method: reductions, branch and cut, and exact integers where that falls short."""

from collections.abc import Callable

from ..model.errors import InfeasibleError
from ..model.machine import free_memory
from ..runtime.prepare import prepare
from ..runtime.run import Reduction, Run
from ..runtime.task import OPTIMAL, Guarantee, Task
from . import few_cities
from .branch_and_cut import method as branch_and_cut
from .pruned_table import PrunedTable
from .reductions import with_single_runs, with_two_ends, without_twins

_SMALL_SECONDS = 30
_TABLE_AFTER = 30_000  # of the search's counted work, or as much as a whole table would take
_LARGE_TABLE_AFTER = 1_000_000  # at the latest; most searches on 30 cities end well before
_TABLE_SHARE = 3  # times the search's work from then on
_FEWEST_GROUPS = 40  # with fewer to connect, the search is over sooner than the reductions

estimate = branch_and_cut.estimate


def solve(task: Task, run: Run) -> Guarantee:
    """Apply the reductions that fit, and solve what they leave."""
    if few_cities.settle(task, run):
        return OPTIMAL
    worth_reducing = run.problem.balanced and task.groups.max() + 1 >= _FEWEST_GROUPS
    inner = _reduced(run) if worth_reducing else run
    if inner is run:
        return _solve_exactly(task, run)
    try:
        smaller = prepare(inner, "either", literal=False)
    except InfeasibleError:
        return OPTIMAL  # there is no tour, but this error would name merged cities
    return _solve_exactly(smaller, inner) if smaller else OPTIMAL


def _reduced(run: Run) -> Run:
    def after(reduction: Reduction | None) -> Run:
        run.check()
        return run.reduced(reduction) if reduction else run

    run = after(with_single_runs(run.problem, run.check))
    if merging := without_twins(run.problem):
        run = after(merging)
        run = after(with_single_runs(run.problem, run.check))  # merged twins have new repeats
    return after(with_two_ends(run.problem))


class _TableFinished(Exception):
    pass


def _table_as_rival(run: Run) -> Callable[[float], None]:
    """Small instances can be built to defeat any linear program, but not a table."""
    table = PrunedTable(run) if PrunedTable.fits(run) else None
    whole = table.most_work if table else 0
    due = max(min(_TABLE_AFTER, whole), min(_LARGE_TABLE_AFTER, whole / 1000))

    def take_turn(work: float) -> None:
        nonlocal table
        if table and work >= due:
            if table.fill(_TABLE_SHARE * work - table.work):
                raise _TableFinished
            table = None if table.is_hopeless else table

    return take_turn


def _solve_exactly(task: Task, run: Run) -> Guarantee:
    """Run branch and cut. If round-off leaves a gap in a small problem, close it with `dp`."""
    try:
        guarantee = branch_and_cut.solve(task, run, _table_as_rival(run))
    except _TableFinished:
        run.control.handed_to = "psaraftis"
        return OPTIMAL
    if guarantee.proved or not (run.problem.balanced or run.problem.root is not None):
        return guarantee
    from .trees import dp

    rooted = prepare(run, "outbranching", literal=False)
    if rooted is None:
        return OPTIMAL
    work = dp.estimate(rooted)
    if work.seconds > _SMALL_SECONDS or work.memory > free_memory():
        return guarantee
    run.control.handed_to = "dp"
    return dp.solve(rooted, run)
