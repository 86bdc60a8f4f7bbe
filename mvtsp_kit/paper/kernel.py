"""Section 3: one flow brings all the degrees down to n² or less (Theorem 3.4)."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping

from ..model.arcs import Multiplicities
from ..model.errors import InputError
from ..model.problems import Instance
from . import dp
from .arguments import checked
from .basics import Arc, Costs, Degrees, Multigraph, residual
from .flows import cheapest_subgraph
from .instances import labelled, unpack

__all__ = ["fixed_copies", "nearby_optimum", "solve", "through_kernel"]

Solver = Callable[[Costs, Degrees, Degrees], Multigraph | None]


@checked
def nearby_optimum(r: Mapping[Arc, int], c: Mapping[Arc, int], B: Iterable[Arc]) -> Multigraph:
    """Lemma 3.2's c': go from r towards c, by one alternating cycle for each arc of B that is new.

    On every arc c' lies between r and c, and within |B| copies of r. It holds B, a subgraph of c.
    If r is a cheapest flow, no cycle saves anything, so c' costs no more than c.
    """
    near, c = Counter(r), Counter(c)
    for arc in B:
        if not c[arc]:
            raise InputError(f"B must be a subgraph of c, which lacks the arc {arc}")
        if not near[arc]:
            added, dropped = _alternating_cycle(arc, c - near, near - c)
            near = near + Counter(added) - Counter(dropped)
    return +near


def _alternating_cycle(arc: Arc, A_c: Multigraph, A_r: Multigraph) -> tuple[list[Arc], list[Arc]]:
    """Go forwards along an arc of A_c, backwards along one of A_r, and so on, from `arc` round."""
    import networkx as nx

    steps = nx.DiGraph([((u, "out"), (v, "in")) for u, v in A_c])
    steps.add_edges_from(((v, "in"), (u, "out")) for u, v in A_r)
    try:
        path = [v for v, _ in nx.shortest_path(steps, (arc[1], "in"), (arc[0], "out"))]
    except nx.NetworkXNoPath:
        raise InputError("r and c must have the same degrees") from None
    heads, tails = path[::2], path[1::2]
    return [arc, *zip(tails, heads[1:], strict=False)], list(zip(tails, heads, strict=True))


@checked
def fixed_copies(r: Mapping[Arc, int], s: int) -> Multigraph:
    """Lemma 3.2: if s arcs can connect the cities, some optimum lies within s copies of r.

    One more copy of each arc stays free, so that the kernel's optimum is connected by itself.
    """
    f: Multigraph = Counter()
    for arc, copies in r.items():
        if copies > s + 1:
            f[arc] = copies - s - 1
    return f


@checked
def through_kernel(
    d: Costs, In: Degrees, Out: Degrees, solver: Solver, s: int | None = None
) -> Multigraph | None:
    """Theorem 3.4: fix the copies f, and let `solver` meet the small degrees that are left.

    s is s_n(F), the most arcs in a member of the family F. By default it is a tree's n - 1.
    """
    r = cheapest_subgraph(d, In, Out)
    if r is None:
        return None
    f = fixed_copies(r, len(d) - 1 if s is None else s)
    In_left, Out_left = residual(In, Out, f)
    m = solver(d, In_left, Out_left)
    return None if m is None else f + m


def solve(instance: Instance) -> Multiplicities:
    """Find an optimal tour by way of the kernel. Any exact solver would do; this takes `dp`."""
    d, k = unpack(instance)
    return labelled(instance, through_kernel(d, k, k, dp.cheapest_solution))
