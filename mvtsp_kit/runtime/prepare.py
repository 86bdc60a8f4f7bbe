"""The steps before any method: the relaxation, a first tour, and the kernel."""

from ..flow.patch import patch, rough
from ..flow.relaxation import relax
from .run import Run
from .task import Form, Task, make_task


def prepare(run: Run, form: Form, *, literal: bool) -> Task | None:
    """Give the run a bound, its task and, nearly always, a tour.

    Returns the task, or None if the bound and the tour already meet.
    """
    problem = run.problem
    run.relaxation = relaxation = relax(problem, run.check)
    run.prove(relaxation.cost)
    reduced = relaxation.reduced_costs(problem.costs)
    first_tour, first_cost = relaxation.arcs, None
    if not problem.connects(first_tour):
        first_tour = patch(first_tour, rough(reduced, problem.allowed))
    if problem.connects(first_tour):
        run.hold(first_tour)
        first_cost = problem.cost_of(first_tour)
    if run.cost == run.lower and (problem.n == 1 or not literal):
        run.stats["settled_by_relaxation"] = 1
        return None
    # The task decides the jobs. A checkpoint must fit them whatever tour the caller began with.
    upper = first_cost if run.control.checkpoint else run.cost
    run.task = make_task(problem, relaxation.arcs, reduced, form, literal=literal, upper=upper)
    return run.task
