"""Minimum-cost flows, by networkx: the polynomial part of every algorithm."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from ..model.numbers import Exact
from .arguments import checked
from .basics import Costs, Degrees, Multigraph, finite_costs

__all__ = ["Network", "cheapest_subgraph", "contraction", "degree_network"]

Node = tuple[int, str]  # a city, and "out", "in" or "connect": the paper's v^O, v^I and v^C
Flow = dict[tuple[Node, Node], int]


@dataclass(frozen=True)
class Network:
    """A flow network, with the arcs at its source and sink as `supply` and `demand`.

    `arcs` gives the cost of each other arc; they have no capacities.
    """

    supply: dict[Node, int]
    demand: dict[Node, int]
    arcs: dict[tuple[Node, Node], Exact]

    def cheapest_flow(self) -> Flow | None:
        """Return the arcs that a cheapest full flow uses, with amounts, or None if none exists."""
        import networkx as nx

        if min(*self.supply.values(), *self.demand.values()) < 0:
            return None
        graph: nx.DiGraph[Node] = nx.DiGraph()
        graph.add_nodes_from((node, {"demand": -amount}) for node, amount in self.supply.items())
        graph.add_nodes_from((node, {"demand": amount}) for node, amount in self.demand.items())
        graph.add_edges_from((*arc, {"weight": cost}) for arc, cost in self.arcs.items())
        try:
            flow = nx.network_simplex(graph)[1]
        except nx.NetworkXUnfeasible:
            return None
        return {(tail, head): flow[tail][head] for tail, head in self.arcs if flow[tail][head]}

    def cost(self, flow: Mapping[tuple[Node, Node], int]) -> Exact:
        """Return cost(f)."""
        return sum(self.arcs[arc] * amount for arc, amount in flow.items())


@checked
def degree_network(d: Costs, In: Degrees, Out: Degrees) -> Network:
    """The network in which Out(u) units leave u^O and In(v) units enter v^I."""
    supply = {(u, "out"): units for u, units in enumerate(Out)}
    demand = {(v, "in"): units for v, units in enumerate(In)}
    arcs = {((u, "out"), (v, "in")): c for (u, v), c in finite_costs(d).items()}
    return Network(supply, demand, arcs)


def contraction(f: Flow) -> Multigraph:
    """Each unit of flow from a node of u to a node of v is one copy of the arc (u, v)."""
    m: Multigraph = Counter()
    for ((u, _), (v, _)), units in f.items():
        m[u, v] += units
    return m


@checked
def cheapest_subgraph(d: Costs, In: Degrees, Out: Degrees) -> Multigraph | None:
    """Observation 3.3: the cheapest m with these degrees, connected or not, is a flow."""
    f = degree_network(d, In, Out).cheapest_flow()
    return None if f is None else contraction(f)
