"""The exact optimum of a subtour program, from the columns and cuts that a float solution found.

HiGHS picks a basis, and elimination in rationals gives its point and its duals. If these fall
short, HiGHS runs again on the exact reduced costs, magnified (iterative refinement).
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import highspy
import numpy as np

from ..methods.branch_and_cut.formulation import Formulation, Ints
from ..methods.branch_and_cut.simplex import Simplex
from ..model import LimitError
from ..model.costs import Integers, Mask, integers

_MOST_ROUNDS = 300
_MAGNIFIED, _CLIPPED = 2**6, 2**24  # the size of the worst reduced cost, and of any


class RationalProgram:
    """The degree equations, and a cut with a slack for each row of `sets`. Costs are doubled."""

    def __init__(
        self, formulation: Formulation, columns: Ints, sets: Mask, check: Callable[[], None]
    ) -> None:
        self._formulation = formulation
        self._columns = columns
        self._sets = sets
        self._check = check
        self._duals = [Fraction()] * (len(formulation.demands) + len(sets))
        self._scale = Fraction(_CLIPPED // 2, max(_CLIPPED // 2, 2 * formulation.top))

    def add_cut(self, members: Mask) -> None:
        self._sets = np.vstack([self._sets, members])
        self._duals.append(Fraction())

    def optimum(self) -> dict[int, Fraction]:
        """The value of each column in use, at a point whose cost equals the bound of some duals."""
        formulation, (reduced, denominator) = self._formulation, self._reduced_costs()
        for _ in range(_MOST_ROUNDS):
            limits = [
                *formulation.demands.tolist(),
                *formulation.inside_limits(self._sets).tolist(),
            ]
            rates = [Fraction(rate, denominator) for rate in reduced[self._columns].tolist()]
            values = self._step(rates + self._slack_rates(), limits)
            reduced, denominator = self._reduced_costs()
            point = {c: x for c, x in zip(self._columns.tolist(), values, strict=False) if x}
            cost = sum(
                formulation.doubled_costs(np.array([*point], int)) * np.array([*point.values()])
            )
            below = np.flatnonzero((reduced < 0) & (formulation.capacities > 0))
            savings = reduced[below].astype(object) * formulation.capacities[below].astype(object)
            bound = sum(map(Fraction.__mul__, self._duals, limits)) + Fraction(
                sum(savings), denominator
            )
            if cost == bound and min(self._slack_rates(), default=0) >= 0:
                return point
            wrong = [
                -reduced.item(c)
                for c in below.tolist()
                if point.get(c, 0) < formulation.capacities[c]
            ]
            worst = Fraction(max([0, *wrong, *map(reduced.item, point)]), denominator)
            slacks = zip(self._slack_rates(), values[len(self._columns) :], strict=True)
            self._scale = _MAGNIFIED / max([worst, *(abs(r) for r, s in slacks if r < 0 or s)])
            cheapest = below[np.argsort(reduced[below], kind="stable")[: 5 * formulation.n]]
            self._columns = np.union1d(self._columns, cheapest)
        raise LimitError("round-off kept the linear program from an exact solution")

    def _slack_rates(self) -> list[Fraction]:
        return [-dual for dual in self._duals[len(self._formulation.demands) :]]

    def _reduced_costs(self) -> tuple[Integers, int]:
        """Those of all columns, and their common denominator."""
        formulation, first = self._formulation, len(self._formulation.demands)
        denominator = math.lcm(*(dual.denominator for dual in self._duals))
        whole = [int(dual * denominator) for dual in self._duals]
        is_small = 2 * (sum(map(abs, whole)) + formulation.top * denominator) < 2**62
        duals = np.array(whole, np.int64 if is_small else object)
        tails, heads = formulation.tails, formulation.heads
        charges = np.zeros((formulation.n,) * 2, duals.dtype)
        for cut in np.flatnonzero(duals[first:]):
            charges[np.ix_(self._sets[cut], self._sets[cut])] += duals[first + cut]
        costs = formulation.doubled_costs(slice(None)).astype(duals.dtype) * denominator
        ends = duals[tails] + duals[heads + formulation.head_offset]
        return integers(costs - ends - charges[tails, heads]), denominator

    def _step(self, rates: list[Fraction], limits: list[int]) -> list[Fraction]:
        """Optimise these reduced costs, correct the duals, and return the columns and slacks."""
        matrix, most = self._matrix(), _CLIPPED / self._scale
        rates = [max(-most, min(rate, most)) for rate in rates]
        capacities = self._formulation.capacities[self._columns].tolist() + [math.inf] * len(
            self._sets
        )
        places, rows = np.nonzero(matrix.T)
        simplex, sides = Simplex(self._check), np.array(limits, float)
        simplex.highs.addRows(len(sides), sides, sides, 0, rows[:0], rows[:0], sides[:0])
        costs = np.array([float(rate * self._scale) for rate in rates])
        starts, entries = np.searchsorted(places, range(len(costs))), matrix[rows, places]
        simplex.highs.addCols(
            len(costs), costs, 0 * costs, capacities, len(rows), starts, rows, entries
        )
        if simplex.finish() != highspy.HighsModelStatus.kOptimal:
            raise LimitError("HiGHS could not solve the linear program")
        basis, status = simplex.highs.getBasis(), highspy.HighsBasisStatus
        states = basis.col_status
        basic = [j for j, state in enumerate(states) if state == status.kBasic]
        tight = [i for i, state in enumerate(basis.row_status) if state != status.kBasic]
        at_upper = np.array(
            [c if s == status.kUpper else 0 for c, s in zip(capacities, states, strict=True)]
        )
        square, used = matrix[np.ix_(tight, basic)], np.flatnonzero(at_upper)
        rest = (np.array(limits) - matrix[:, used] @ at_upper[used])[tight]
        values = [*map(Fraction, at_upper.tolist())]
        for column, value in zip(basic, solved(square, rest.tolist()), strict=True):
            values[column] = value
        for row, change in zip(tight, solved(square.T, [rates[j] for j in basic]), strict=True):
            self._duals[row] += change
        return values

    def _matrix(self) -> Any:
        formulation, each = self._formulation, np.arange(len(self._columns))
        tails, heads = formulation.tails[self._columns], formulation.heads[self._columns]
        equations = np.zeros((len(formulation.demands), len(each) + len(self._sets)), np.int8)
        equations[tails, each] += 1
        equations[heads + formulation.head_offset, each] += 1
        inside = self._sets[:, tails] & self._sets[:, heads]
        return np.vstack([equations, np.hstack([inside, np.eye(len(inside), dtype=bool)])])


def solved(matrix: Any, sides: list[Any]) -> list[Fraction]:
    """Solve a sparse square system, always eliminating by its shortest row."""
    rows: list[dict[int, Any]] = [{} for _ in sides]
    users: defaultdict[int, set[int]] = defaultdict(set)
    for i, j in np.argwhere(matrix).tolist():
        rows[i][j] = matrix.item(i, j)
        users[j].add(i)
    pivots: dict[int, int] = {}
    waiting = sorted((len(row), i) for i, row in enumerate(rows))
    while waiting:
        length, i = heapq.heappop(waiting)
        if i in pivots or length != len(row := rows[i]):
            continue
        pivots[i] = j = min(row, key=lambda column: len(users[column]))
        for other in users[j] - pivots.keys():
            target = rows[other]
            factor = _ratio(target[j], row[j])
            sides[other] -= factor * sides[i]
            for column, entry in row.items():
                target[column] = target.get(column, 0) - factor * entry
                users[column].add(other)
                if not target[column]:
                    del target[column]
                    users[column].remove(other)
            heapq.heappush(waiting, (len(target), other))
    values: list[Any] = [0] * len(sides)
    for i, j in reversed(pivots.items()):
        values[j] = _ratio(sides[i] - sum(e * values[c] for c, e in rows[i].items()), rows[i][j])
    return [*map(Fraction, values)]


def _ratio(top: Any, bottom: Any) -> Any:
    """Most pivots are ±1, and integers are far quicker than fractions."""
    return top * bottom if bottom in (1, -1) else Fraction(top) / bottom
