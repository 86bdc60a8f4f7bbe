"""What a solver returns."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal

from .arcs import Multiplicities
from .errors import InfeasibleError, InputError
from .html import as_text
from .moves import arcs_of_moves
from .numbered import numbered_problem
from .numbers import rounded, spell
from .problems import Problem
from .tour import Tour

if TYPE_CHECKING:
    import networkx as nx

Status = Literal["optimal", "probably-optimal", "approximate", "feasible"]


@dataclass(frozen=True, repr=False)
class Solution:
    """A verified solution, with what is known about its quality.

    Attributes
    ----------
    status
        "optimal" is proved. "probably-optimal" is wrong with at most `error_probability`.
        "approximate" is within a factor 1 + `epsilon`. "feasible" claims only `lower_bound`.
    exact_cost, exact_lower_bound
        Fractions; `cost` and `lower_bound` are their everyday forms. The bound is always proved.
    multiplicities
        How often each move `(from_label, to_label)` is made; positive counts only.
    tour
        The stops in order, or None for a `FixedDegree` whose in- and outdegrees differ.
    method, seed, stats
        The method that ran, the seed that repeats the run, and counters of the work done.
    seconds, compile_seconds
        How long the method worked, and how long it waited for code to be compiled or loaded. Both
        count against a time limit.
    """

    problem: Problem
    status: Status
    exact_cost: Fraction
    exact_lower_bound: Fraction
    multiplicities: Multiplicities
    tour: Tour | None
    method: str
    seed: int | None = None
    stats: Mapping[str, int] = field(default_factory=dict)
    error_probability: float = 0.0
    epsilon: float | None = None
    compile_seconds: float = field(default=0.0, compare=False)
    seconds: float = field(default=0.0, compare=False)

    @classmethod
    def from_moves(cls, problem: Problem, moves: Mapping[Any, int]) -> "Solution":
        """Observation 2.1: the "feasible" solution that makes `{(from_label, to_label): count}`.

        Raises `InputError` with the first reason why there is none.
        """
        try:
            numbered = numbered_problem(problem)
        except InfeasibleError as error:
            raise InputError(f"the moves are no solution, as {error}") from None
        arcs = arcs_of_moves(numbered, moves)
        return cls(
            problem,
            status="feasible",
            exact_cost=numbered.user_cost(numbered.cost_of(arcs)),
            exact_lower_bound=numbered.user_cost(numbered.cheapest_moves_bound()),
            multiplicities=numbered.labelled(arcs),
            tour=numbered.tour(arcs),
            method="given",
        )

    @property
    def cost(self) -> int | float:
        """The cost: an int if all costs are whole, else `exact_cost` rounded once."""
        return rounded(self.exact_cost, whole=self.problem.matrix.scale == 1)

    @property
    def lower_bound(self) -> int | float:
        """A cost that no solution beats, in the same form as `cost`."""
        return rounded(self.exact_lower_bound, whole=self.problem.matrix.scale == 1)

    def to_networkx(self, *, exact: bool = True) -> "nx.DiGraph[Hashable]":
        """Return the moves made, each with its `multiplicity` and its `weight` per move.

        With `exact=False` the weights are floats, as GraphML needs.
        """
        import networkx as nx

        graph: nx.DiGraph[Hashable] = nx.DiGraph()
        graph.add_nodes_from(self.tour[:1] if self.tour else ())
        for move, copies in self.multiplicities.items():
            cost = self.problem.cost(*move) or 0
            graph.add_edge(*move, multiplicity=copies, weight=cost if exact else float(cost))
        return graph

    def _facts(self) -> dict[str, str]:
        facts = {"status": str(self.status), "cost": _shown(self.cost)}
        if self.status != "optimal":
            facts["lower bound"] = _shown(self.lower_bound)
        if self.epsilon is not None:
            facts["within"] = f"1 + {self.epsilon:.3g}"
        if self.error_probability:
            facts["chance of error"] = f"at most {self.error_probability:.2g}"
        return facts

    def __repr__(self) -> str:
        facts = [f"{name} {value}" for name, value in self._facts().items() if name != "status"]
        plan = f": {self.tour!r}" if self.tour else ""
        return f"Solution({', '.join([self.status, *facts])}{plan})"

    def _repr_html_(self) -> str:
        settled = self.stats.get("settled_by_relaxation")
        facts = self._facts()
        facts["method"] = self.method + (" (the flow relaxation settled it)" if settled else "")
        if self.tour:
            facts["tour"] = repr(self.tour)
        else:
            facts["arcs"] = f"{len(self.multiplicities)} distinct, in .multiplicities"
        rows = (
            f'<tr><th>{name}</th><td style="text-align:left">{as_text(text)}</td></tr>'
            for name, text in facts.items()
        )
        return f"<table>{''.join(rows)}</table>"


def _shown(number: int | float) -> str:
    return spell(number) if isinstance(number, int) else repr(number)
