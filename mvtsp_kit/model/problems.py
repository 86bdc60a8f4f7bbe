"""The two problems: a many-visits tour, and a subgraph with fixed degrees."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Set
from numbers import Number
from typing import TYPE_CHECKING, Any

import numpy as np

from .costs import CostMatrix, cost_matrix, square_array
from .errors import InputError, InputWarning, warn_caller
from .frames import checked_labels, from_frame, is_default
from .machine import room_for_moves
from .numbers import Exact, count, counted, listed

if TYPE_CHECKING:
    import networkx as nx


class _Cities:
    """Labelled cities with a cost for each move. Problems never change once made."""

    def __init__(self, costs: Any, labels: Iterable[Hashable] | None) -> None:
        if hasattr(costs, "columns") and hasattr(costs, "index"):
            costs, labels = from_frame(costs, labels)
        if isinstance(costs, Mapping):
            raise InputError("costs must be a square table; mv.read takes a mapping of moves")
        table = costs if isinstance(costs, CostMatrix) else square_array(costs)
        self._labels = checked_labels(range(len(table)) if labels is None else labels, len(table))
        self._places = {label: place for place, label in enumerate(self._labels)}
        if not isinstance(table, CostMatrix):
            with room_for_moves(len(table), 18):
                table = cost_matrix(table, self._labels)
        self._matrix = table

    @property
    def labels(self) -> tuple[Hashable, ...]:
        """The cities, in the order of the rows."""
        return self._labels

    @property
    def n(self) -> int:
        """The number of cities."""
        return len(self._labels)

    @property
    def matrix(self) -> CostMatrix:
        """The costs in the form that solvers and readers use. Internal."""
        return self._matrix

    @property
    def costs(self) -> list[list[Exact | None]]:
        """The exact costs as new nested lists, with None for a forbidden move."""
        with room_for_moves(self.n, 24):
            return self._matrix.rows()

    def cost(self, origin: Hashable, target: Hashable) -> Exact | None:
        """Return the exact cost of one move, or None if it is forbidden."""
        return self._matrix.at(self.index(origin), self.index(target))

    def index(self, label: Hashable) -> int:
        """Return the row of a city."""
        try:
            return self._places[label]
        except (KeyError, TypeError):
            known = listed(map(repr, self._labels))
            raise InputError(f"{label!r} is not a city; the cities are {known}") from None

    def _city(self, label: Hashable | None, role: str) -> Hashable | None:
        try:
            return None if label is None else self._labels[self.index(label)]
        except InputError as error:
            raise InputError(f"{role}: {error}") from None

    def _counts(self, given: Any, name: str) -> tuple[int, ...]:
        """Read one number, a sequence or a mapping by label as a count for each city."""
        if hasattr(given, "to_dict") and hasattr(given, "index"):  # a pandas Series
            if given.ndim > 1 and (given := given.squeeze(axis="columns")).ndim > 1:
                raise InputError(f"{name} must be one column; mv.read takes a table of orders")
            by_position = is_default(given.index) and set(given.index) != set(self._labels)
            if given.index.has_duplicates:
                raise InputError(f"{name} lists {given.index[given.index.duplicated()][0]} twice")
            given = given.tolist() if by_position else given.to_dict()
        if isinstance(given, Mapping):
            for label in given:
                self._city(label, name)
            if missing := [label for label in self._labels if label not in given]:
                raise InputError(f"{name} has no entry for {listed(missing)}")
            given = [given[label] for label in self._labels]
        is_scalar = not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0
        if is_scalar or isinstance(given, str | bytes | Set):
            return (count(given, name),) * self.n
        values = list(given)
        if len(values) != self.n:
            raise InputError(f"{name} has {len(values)} entries for {self.n} cities")
        pairs = zip(self._labels, values, strict=True)
        return tuple(count(value, f"{name} of {label}") for label, value in pairs)

    def _graph(self, exact: bool, **counts: tuple[int, ...]) -> "nx.DiGraph[Hashable]":
        import networkx as nx

        graph: nx.DiGraph[Hashable] = nx.DiGraph()
        for place, label in enumerate(self._labels):
            graph.add_node(label, **{name: values[place] for name, values in counts.items()})
        for origin, row in zip(self._labels, self.costs, strict=True):
            for target, cost in zip(self._labels, row, strict=True):
                if cost is not None:
                    graph.add_edge(origin, target, weight=cost if exact else float(cost))
        return graph

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash(self._labels)


class Instance(_Cities):
    """A Many-Visits TSP: the cheapest tour that stops at each city a given number of times.

    Parameters
    ----------
    costs
        Nested lists, an array or a DataFrame; row i, column j is the move from i to j. None or
        inf forbids a move. The diagonal is the cost of visiting a city twice in a row.
    visits
        One whole number, a sequence, or a mapping by label. A city with 0 is left out.
    labels
        Any hashable values but None. The default is a DataFrame's index, or else 0..n-1.
        A DataFrame's own labels in another order put its cities in that order.
    closed
        False drops the move from the last stop back to the first.
    start, end
        The labels of the first and the last stop, if they matter.
    """

    def __init__(
        self,
        costs: Any,
        visits: Any = 1,
        *,
        labels: Iterable[Hashable] | None = None,
        closed: bool = True,
        start: Hashable | None = None,
        end: Hashable | None = None,
    ) -> None:
        super().__init__(costs, labels)
        self._visits = self._counts(visits, "visits")
        if not any(self._visits):
            raise InputError("visits is 0 for every city, so there is nothing to visit")
        if not isinstance(closed, int | np.bool_):
            raise InputError(f"closed must be True or False, not {closed!r}")
        blank = self._matrix.origin.blank_loops if hasattr(costs, "columns") else ()
        if unclear := [self._labels[city] for city in blank if self._visits[city] > 1]:
            fact = f"the pivot table has no cost for visiting {listed(unclear)} twice in a row"
            raise InputError(f"{fact}; fill it in, or use mv.read(table, loops=0) or 'forbid'")
        self._closed = bool(closed)
        self._start, self._end = self._city(start, "start"), self._city(end, "end")
        for role, label in ("start", start), ("end", end):
            if label is not None and not self._visits[self.index(label)]:
                raise InputError(f"{role}: {label} has 0 visits")

    @property
    def visits(self) -> tuple[int, ...]:
        """The number of visits to each city, in the order of `labels`."""
        return self._visits

    @property
    def closed(self) -> bool:
        """Whether the tour returns to its first stop."""
        return self._closed

    @property
    def start(self) -> Hashable | None:
        """The first stop, or None if it is free."""
        return self._start

    @property
    def end(self) -> Hashable | None:
        """The last stop, or None if it is free."""
        return self._end

    @classmethod
    def from_networkx(
        cls, graph: "nx.Graph[Any]", *, weight: Any = "weight", visits: Any = "visits"
    ) -> "Instance":
        """Make an instance whose allowed moves are the edges of a graph.

        An undirected edge can be used both ways, and of parallel edges the cheapest counts.
        `weight` is an attribute's name, or a function of (u, v, attributes) that gives None for no
        move. `visits` is an attribute's name, or else a number or a mapping by node.
        A missing visit count is 1. So is every weight if `weight` is None, or if no edge has any
        number. Another graph with an edge that lacks the weight is refused.
        """
        if not hasattr(graph, "is_directed"):
            raise InputError(f"graph must be a networkx graph, not {type(graph).__name__}")
        places = {node: place for place, node in enumerate(graph)}
        with room_for_moves(len(places), 34):  # with what `Instance` makes of it
            costs = np.full((len(places), len(places)), None, dtype=object)
        for origin, target, cost in _weighted_moves(graph, weight):
            i, j = places[origin], places[target]
            if type(cost) not in (int, float) and not isinstance(cost, Number | None):
                name = "weight" if callable(weight) else weight
                raise InputError(f"the {name} from {origin} to {target}, {cost!r}, is no number")
            if costs[i, j] is None or (cost is not None and cost < costs[i, j]):
                costs[i, j] = cost
        counts = _visits_of_nodes(graph, visits)
        ends = {name: graph.graph[name] for name in graph.graph.keys() & {"closed", "start", "end"}}
        return cls(costs, counts, labels=places, **ends)

    def to_networkx(self, *, exact: bool = True) -> "nx.DiGraph[Hashable]":
        """Return the allowed moves, with `weight` on the edges and `visits` on the nodes.

        With `exact=False` the weights are floats and nothing is None, as GraphML needs.
        """
        graph = self._graph(exact, visits=self._visits)
        ends = {"closed": self._closed, "start": self._start, "end": self._end}
        graph.graph.update({name: v for name, v in ends.items() if exact or v is not None})
        return graph

    def __repr__(self) -> str:
        parts = [counted(self.n, "cities"), counted(sum(self._visits), "visits")]
        parts += [] if self._closed else ["open"]
        parts += [] if self._start is None else [f"from {self._start}"]
        parts += [] if self._end is None else [f"to {self._end}"]
        return f"Instance({', '.join(parts)})"


class FixedDegree(_Cities):
    """The cheapest multigraph with given indegrees and outdegrees (Section 3 of the paper).

    With no `root` it must be connected, ignoring directions. With one, every city must be
    reachable from the root. `costs`, `labels` and the forms of a count are as for `Instance`,
    but a city with degrees 0 is not left out.
    """

    def __init__(
        self,
        costs: Any,
        indegree: Any,
        outdegree: Any,
        *,
        root: Hashable | None = None,
        labels: Iterable[Hashable] | None = None,
    ) -> None:
        super().__init__(costs, labels)
        self._indegree = self._counts(indegree, "indegree")
        self._outdegree = self._counts(outdegree, "outdegree")
        self._root = self._city(root, "root")

    @property
    def indegree(self) -> tuple[int, ...]:
        """The number of arcs into each city, in the order of `labels`."""
        return self._indegree

    @property
    def outdegree(self) -> tuple[int, ...]:
        """The number of arcs out of each city, in the order of `labels`."""
        return self._outdegree

    @property
    def root(self) -> Hashable | None:
        """The root of the outbranching, or None for the connected problem."""
        return self._root

    def to_networkx(self, *, exact: bool = True) -> "nx.DiGraph[Hashable]":
        """Return the allowed arcs, with `weight` on the edges and both degrees on the nodes."""
        return self._graph(exact, indegree=self._indegree, outdegree=self._outdegree)

    def __repr__(self) -> str:
        kind = "connected" if self._root is None else f"rooted at {self._root}"
        arcs = counted(sum(self._outdegree), "arcs")
        return f"FixedDegree({counted(self.n, 'cities')}, {arcs}, {kind})"


Problem = Instance | FixedDegree


def _weighted_moves(graph: "nx.Graph[Any]", weight: Any) -> Iterator[tuple[Any, Any, Any]]:
    edges = graph.edges(data=True)
    is_function = callable(weight) and not any(weight in data for _, _, data in edges)
    if not is_function and weight is not None and any(weight not in data for _, _, data in edges):
        _check_weights(graph, weight)
    is_directed = graph.is_directed()
    for u, v, data in edges:
        for origin, target in [(u, v)] if is_directed else [(u, v), (v, u)]:
            if is_function:  # in a multigraph, networkx hands it all the parallel edges
                yield origin, target, weight(origin, target, graph[origin][target])
            else:
                yield origin, target, 1 if weight is None else data.get(weight, 1)


def _visits_of_nodes(graph: "nx.Graph[Any]", visits: Any) -> Any:
    nodes: list[Mapping[Any, Any]] = [data for _, data in graph.nodes(data=True)]
    if isinstance(visits, Hashable) and any(visits in data for data in nodes):
        return [data.get(visits, 1) for data in nodes]
    if isinstance(visits, Number) or not isinstance(visits, Hashable):
        return visits
    if visits != "visits":
        raise InputError(f"no node has the attribute {visits!r}{_attributes(nodes)}")
    return 1


def _check_weights(graph: "nx.Graph[Any]", weight: str) -> None:
    edges = list(graph.edges(data=True))
    missing = [(origin, target) for origin, target, data in edges if weight not in data]
    values = (value for _, _, data in edges for value in data.values())
    if len(missing) < len(edges) or any(isinstance(value, Number) for value in values):
        raise InputError(
            f"{len(missing):,} of the {len(edges):,} edges have no {weight!r}, such as that from "
            f"{missing[0][0]} to {missing[0][1]}{_attributes(data for _, _, data in edges)}; "
            "give weight a name that each has, a function, or None for 1"
        )
    warn_caller(InputWarning(f"no edge has the attribute {weight!r}, so each costs 1"))


def _attributes(each: Iterable[Mapping[Any, Any]]) -> str:
    """The end of a message, with the names that might have been meant."""
    names = dict.fromkeys(name for data in each for name in data)
    return f"; they have {listed(map(repr, names))}" if names else ""
