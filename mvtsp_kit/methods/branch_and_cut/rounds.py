"""The rounds of cutting at the root of branch and cut, by the solver's own program and separation.

They run on the problem as given. A real run first shrinks it, which would hide the user's moves.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ..._jit.first_call import first_calls
from ...model.numbered import NumberedProblem
from ...runtime.task import make_task
from .cuts import Cuts
from .formulation import Formulation, Support
from .program import Program
from .rows import ColumnEnds, row_lengths, sparse_rows
from .separation import Separator

Move = tuple[int, int]

MOST_ROUNDS = 12
_VIOLATED = 1e-4
_LARGEST_DENOMINATOR = 1000


@dataclass(frozen=True)
class Cut:
    """Every tour has Σ coefficient · x(move) ≤ limit. A subtour cut counts moves among `cities`."""

    coefficients: dict[Move, int]
    limit: int
    cities: frozenset[int]

    def left_side(self, x: dict[Move, Fraction]) -> Fraction:
        return Fraction(sum(self.coefficients.get(move, 0) * value for move, value in x.items()))


@dataclass(frozen=True)
class CuttingRound:
    """A solution of the linear program, and the cuts that it breaks, the most broken first.

    With symmetric costs it is not `directed`, and a move stands for both of its directions.
    """

    x: dict[Move, Fraction]
    cost: Fraction
    cuts: list[Cut]
    directed: bool

    @property
    def fractional(self) -> bool:
        return any(value.denominator > 1 for value in self.x.values())


def cutting_rounds(problem: NumberedProblem) -> list[CuttingRound]:
    """Solve and cut until no cut is found, for a small problem that has a tour."""
    with first_calls(interpret=True):
        return list(_rounds(problem))


def _rounds(problem: NumberedProblem) -> Iterator[CuttingRound]:
    # The form "tour" takes no kernel, and leaves the costs as they are.
    task = make_task(problem, {}, problem.costs, "tour", literal=True, upper=None)
    formulation = Formulation(replace(task, root=None), task.ceiling, undirected=task.symmetric)
    program = Program(formulation, lambda: None)
    program.add_columns(np.flatnonzero(formulation.capacities))
    separator = Separator(program, seed=0)
    for _ in range(MOST_ROUNDS):
        support = program.solve(np.inf)
        while program.filled and program.raise_filler_cost():
            support = program.solve(np.inf)
        if support is None or program.filled:
            return
        if not separator.add_subtour_cuts(support) and support.fractional.any():
            separator.add_stronger_cuts(support)
        excess = program.cuts.violations(support)
        broken = [
            int(i) for i in np.argsort(-excess.round(6), kind="stable") if excess[i] > _VIOLATED
        ]
        x = _values(support)
        cost = sum(value * problem.user_cost(problem.costs.item(move)) for move, value in x.items())
        cuts = [_spelled_out(program.cuts[i : i + 1], formulation) for i in broken]
        yield CuttingRound(x, Fraction(cost), cuts, directed=not formulation.undirected)
        if not cuts:
            return


def _values(support: Support) -> dict[Move, Fraction]:
    """The program's floats as the simple fractions that they stand for."""
    return {
        (int(tail), int(head)): Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
        for tail, head, value in zip(support.tails, support.heads, support.values, strict=True)
    }


def _spelled_out(cut: Cuts, formulation: Formulation) -> Cut:
    ends = ColumnEnds(formulation.tails, formulation.heads, formulation.undirected)
    _, columns, weights = sparse_rows(
        cut.words, ends, np.zeros(1, bool), row_lengths(cut.words, ends)
    )
    moves = zip(
        formulation.tails[columns].tolist(), formulation.heads[columns].tolist(), strict=True
    )
    cities = np.flatnonzero(cut.subtour_sets()).tolist()
    return Cut(
        dict(zip(moves, map(int, weights), strict=True)), int(cut.limits[0]), frozenset(cities)
    )
