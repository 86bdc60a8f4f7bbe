"""From an `Instance` to the paper's d and k, and from its m back to the instance's labels."""

from collections import Counter

from ..model.arcs import Multiplicities
from ..model.errors import InfeasibleError, InputError
from ..model.numbered import numbered_problem
from ..model.numbers import spell
from ..model.problems import Instance
from .arguments import checked
from .basics import Costs, Degrees, Multigraph, finite_costs


def unpack(instance: Instance) -> tuple[Costs, Degrees]:
    """Return the costs d and the visits k of the cities that have visits, numbered from 0."""
    if not isinstance(instance, Instance):
        raise InputError(f"the paper's algorithms take an Instance, not {type(instance).__name__}")
    if not instance.closed or instance.end is not None:
        raise InputError(
            "the paper's algorithms take a closed tour with no pinned end; "
            "mvtsp_kit.solve takes the others"
        )
    V, costs = [v for v, visits in enumerate(instance.visits) if visits], instance.costs
    d = [[costs[u][v] for v in V] for u in V]
    for (u, v), c in finite_costs(d).items():
        if not isinstance(c, int):
            move = f"from {instance.labels[V[u]]} to {instance.labels[V[v]]}"
            raise InputError(
                f"the paper's algorithms take whole costs, but the move {move} costs {spell(c)}; "
                "use a smaller unit, or mvtsp_kit.solve"
            )
    return d, [instance.visits[v] for v in V]


@checked
def labelled(instance: Instance, m: Multigraph | None) -> Multiplicities:
    """Check that m is a tour (Observation 2.1), and return it by the labels of its cities."""
    if m is None:
        raise InfeasibleError("no tour makes these visits with the allowed moves alone")
    problem = numbered_problem(instance)
    m = Counter({arc: copies for arc, copies in Counter(m).items() if copies})
    if (
        min(m.values(), default=0) < 0
        or any(v not in range(problem.n) for arc in m for v in arc)
        or not problem.is_solved_by(m)
    ):
        raise InputError(f"m = {dict(m)} is no tour of {instance!r}")
    return problem.labelled(m)
