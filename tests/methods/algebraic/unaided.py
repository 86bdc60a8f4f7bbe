"""Running a method with no first tour, which would often hide a wrong answer."""

from mvtsp_kit.flow.relaxation import relax
from mvtsp_kit.model.errors import InfeasibleError
from mvtsp_kit.model.numbered import numbered_problem
from mvtsp_kit.pipeline.table import METHODS
from mvtsp_kit.runtime.control import Control
from mvtsp_kit.runtime.run import Run
from mvtsp_kit.runtime.task import make_task


def unaided(problem, method, *, literal=False, seed=0, **options):
    """The cost of the method's own answer, or None, and its counters."""
    try:
        numbered = numbered_problem(problem)
        flow = relax(numbered)
    except InfeasibleError:
        return None, {}
    run, reduced = Run(numbered, Control(seed=seed)), flow.reduced_costs(numbered.costs)
    run.task = make_task(numbered, flow.arcs, reduced, "connected", literal=literal, upper=None)
    METHODS[method].module.solve(run.task, run, **METHODS[method].checked_options(options))
    return None if run.cost is None else numbered.user_cost(run.cost), run.stats
