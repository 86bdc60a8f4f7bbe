"""One warm HiGHS model over a few of the columns. Nothing that it says is trusted."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import highspy
import numpy as np

from ...model.costs import Mask
from . import tuning
from .cuts import Cuts, crossing_cuts, subtour_cuts
from .formulation import PRICE_BITS, Floats, Formulation, Ints, Support
from .rows import ColumnEnds, equation_shares, row_lengths, sparse_rows
from .simplex import Simplex

# HiGHS's tolerances are absolute, so larger costs are scaled down to this many bits.
COST_BITS = 24
ZERO = 1e-6

_STATUSES = {int(status): status for status in highspy.HighsBasisStatus.__members__.values()}
_DEAREST_FILLER = 2.0 ** (PRICE_BITS - 20)

# What is kept of each cut's row: how many solutions in a row left it slack, its form, what that
# form takes from its limit, and the number of the branch that it stands for, or 0.
_ROW = np.dtype([("idle", int), ("border", bool), ("taken", float), ("branch", int)])


class Branch(NamedTuple):
    """The demand that a variable be at least `value` if it `rises`, and else at most that.

    A variable is a column, or the number of arcs inside a set, given by the bytes of its mask.
    """

    variable: int | bytes
    rises: bool
    value: int


class Snapshot(NamedTuple):
    """Enough to begin a second program where the first one stands."""

    held: Ints
    cuts: Cuts
    basis: tuple[bytes, bytes] | None  # the status of each column, and of each row


class Program:
    """The degree equations and the current cuts, over the columns that are `held`.

    Each equation has a costly filler column, and one more serves all cuts in border form. So the
    program stays feasible however few columns it has, and its duals always tell which are missing.
    `lower` and `upper` bound every column of the formulation. After `solve`, `objective` and
    `duals` are in units of 2^`exponent`.
    """

    def __init__(self, formulation: Formulation, check: Callable[[], None]) -> None:
        self.formulation = formulation
        self.exponent = max(0, formulation.top.bit_length() - COST_BITS)
        self.lower = np.zeros(len(formulation.capacities), np.int64)
        self.upper = formulation.capacities.copy()
        self.place = np.full(len(formulation.tails), -1, np.int32)  # of each column in HiGHS
        self.cuts = Cuts.none(formulation.n)
        self.objective = 0.0
        self.filled = False  # whether the last solution used a filler
        self.relieved = False  # whether it used that of the cuts, and so may break some
        self.simplex = Simplex(check)
        self._highs = highs = self.simplex.highs
        self._rows = np.zeros(0, _ROW)
        self._branch_numbers: dict[tuple[bytes, bool], int] = {}
        self._loose_limits: dict[int, int] = {}  # of the rows that branches have tightened
        self.equations = count = len(formulation.demands)
        self.duals: Floats = np.zeros(count)
        self._filler_cost = 2.0 * (formulation.top >> self.exponent) + 2
        demands, each = formulation.demands.astype(float), np.arange(count, dtype=np.int32)
        highs.addRows(count, demands, demands, 0, each[:0], each[:0], demands[:0])
        highs.addCols(count, 0 * demands, 0 * demands, demands, count, each, each, np.ones(count))
        highs.addCol(0, 0, math.inf, 0, each[:0], demands[:0])
        self._price_fillers()
        self._set_held(np.zeros(0, np.int64))

    def snapshot(self) -> Snapshot:
        """Take it while no branch is in force."""
        basis = self._highs.getBasis()
        statuses = bytes(map(int, basis.col_status)), bytes(map(int, basis.row_status))
        return Snapshot(
            self.held, self.cuts[np.arange(len(self.cuts))], statuses if basis.valid else None
        )

    def restore(self, snapshot: Snapshot) -> None:
        """Fill a new program."""
        self.add_columns(snapshot.held)
        self.add_cuts(snapshot.cuts)
        if snapshot.basis:
            basis = highspy.HighsBasis()
            basis.col_status, basis.row_status = (
                [_STATUSES[s] for s in some] for some in snapshot.basis
            )
            basis.valid, basis.alien = True, False
            self._highs.setBasis(basis)

    def add_columns(self, columns: Ints) -> None:
        formulation, count = self.formulation, len(columns)
        ends = self._ends_of(columns)
        words = self.cuts.words
        rows = sparse_rows(words, ends, self._rows["border"].copy(), row_lengths(words, ends))
        each, head_rows = np.arange(count), ends.heads + formulation.head_offset
        double = ends.tails == head_rows  # an undirected loop meets one equation twice
        cut_rows = np.repeat(self.equations + np.arange(len(self.cuts)), np.diff(rows.starts))
        owners = np.concatenate([each, each[~double], rows.places])
        order = np.argsort(owners, kind="stable")
        self._highs.addCols(
            count,
            self._costs_of(columns),
            self.lower[columns].astype(float),
            self.upper[columns].astype(float),
            len(order),
            np.searchsorted(owners[order], each).astype(np.int32),
            np.concatenate([ends.tails, head_rows[~double], cut_rows])[order].astype(np.int32),
            np.concatenate([1.0 + double, np.ones(count)[~double], rows.values])[order],
        )
        self._set_held(np.append(self.held, columns))

    def drop_columns(self, columns: Ints) -> None:
        """Let go of held columns. One that is in the basis would cost the warm start."""
        places = np.sort(self.place[columns])
        self._highs.deleteCols(len(places), places)
        self.place[columns] = -1
        self._set_held(self.held[self.place[self.held] >= 0])

    def _set_held(self, held: Ints) -> None:
        self.held, self.ends = held, self._ends_of(held)
        self.place[held] = self.equations + 1 + np.arange(len(held))

    def _ends_of(self, columns: Ints) -> ColumnEnds:
        formulation = self.formulation
        return ColumnEnds(
            formulation.tails[columns], formulation.heads[columns], formulation.undirected
        )

    def _costs_of(self, columns: Ints) -> Floats:
        return np.ldexp(self.formulation.prices[columns], -self.formulation.shift - self.exponent)

    def add_cuts(self, cuts: Cuts) -> None:
        formulation, new = self.formulation, np.zeros(len(cuts), _ROW)
        stored, on_border = lengths = row_lengths(cuts.words, self.ends)
        border = on_border + tuning.BORDER_SAVING < stored
        starts, places, values = sparse_rows(cuts.words, self.ends, border, lengths)
        starts, places = starts[:-1], places + self.equations + 1
        if border.any():
            shares = equation_shares(cuts.words[border], formulation.undirected)
            new["border"] = border
            new["taken"][border] = (shares * formulation.demands[: formulation.n]).sum(axis=1)
            places = np.insert(places, starts[border], self.equations)  # the filler of the cuts
            values = np.insert(values, starts[border], -1.0)
            starts = (starts + np.cumsum(border) - border).astype(np.int32)
        floors, limits = np.full(len(cuts), -math.inf), cuts.limits - new["taken"]
        self._highs.addRows(len(cuts), floors, limits, len(places), starts, places, values)
        self.cuts += cuts
        self._rows = np.concatenate([self._rows, new])

    def purge_cuts(self, patience: int) -> Cuts:
        """Remove the rows that were slack in each of the last `patience` solutions.

        Returns those of them that are cuts, as opposed to branches.
        """
        stale = self._rows["idle"] >= patience
        if self._loose_limits:
            stale &= ~np.isin(self._rows["branch"], list(self._loose_limits))
        if np.count_nonzero(stale) < tuning.PURGE_AT_ONCE:
            return self.cuts[:0]
        removed = self.cuts[stale & (self._rows["branch"] == 0)]
        rows = (self.equations + np.flatnonzero(stale)).astype(np.int32)
        self._highs.deleteRows(len(rows), rows)
        self.cuts, self._rows = self.cuts[~stale], self._rows[~stale]
        return removed

    def set_bounds(self, columns: Ints, lower: Ints, upper: Ints) -> None:
        """Bound some distinct columns, and take hold of those that must be used."""
        changed = (self.lower[columns] != lower) | (self.upper[columns] != upper)
        moved = columns[changed]
        self.lower[moved], self.upper[moved] = lower[changed], upper[changed]
        if len(sent := moved[self.place[moved] >= 0]):
            bounds = self.lower[sent].astype(float), self.upper[sent].astype(float)
            self._highs.changeColsBounds(len(sent), self.place[sent], *bounds)
        if len(needed := moved[(self.place[moved] < 0) & (self.lower[moved] > 0)]):
            self.add_columns(needed)

    def bound_sets(self, branches: Iterable[Branch]) -> None:
        """Impose these branches on sets, in place of all earlier ones."""
        for number, limit in self._loose_limits.items():
            self._set_limit(self._row_of(number), limit)
        self._loose_limits = {}
        for branch in branches:
            row = self._branch_row(branch)
            limit = int(self.cuts.limits[row])
            loose = self._loose_limits.setdefault(int(self._rows["branch"][row]), limit)
            self._set_limit(row, min(limit, _tightened(loose, branch)))

    def _branch_row(self, branch: Branch) -> int:
        """Find or add the cut that a branch on a set tightens."""
        assert isinstance(branch.variable, bytes)
        numbers = self._branch_numbers
        number = numbers.setdefault((branch.variable, branch.rises), len(numbers) + 1)
        if number not in self._rows["branch"]:
            cuts_for = crossing_cuts if branch.rises else subtour_cuts
            members = np.frombuffer(branch.variable, bool)
            self.add_cuts(cuts_for(self.formulation, np.array([members])))
            self._rows["branch"][-1] = number
        return self._row_of(number)

    def _row_of(self, branch_number: int) -> int:
        return int((self._rows["branch"] == branch_number).argmax())

    def _set_limit(self, row: int, limit: int) -> None:
        self.cuts.limits[row], self._rows["idle"][row] = limit, 0
        self._highs.changeRowBounds(
            self.equations + row, -math.inf, limit - self._rows["taken"][row]
        )

    def forced(self) -> Support:
        """The point at which every column is at its lower bound."""
        columns = self.held[self.lower[self.held] > 0]
        tails, heads, _ = self._ends_of(columns)
        return Support(columns, tails, heads, self.lower[columns].astype(float))

    def forced_excess(self) -> Floats:
        """By how much the lower bounds alone exceed each equation, and then each cut."""
        point, formulation = self.forced(), self.formulation
        rows = np.append(point.tails, point.heads + formulation.head_offset)
        used = np.bincount(rows, np.tile(point.values, 2), self.equations)
        return np.append(used - formulation.demands, self.cuts.violations(point))

    def raise_filler_cost(self) -> bool:
        """Make the fillers dearer, unless that would drown the real costs."""
        if self._filler_cost > _DEAREST_FILLER:
            return False
        self._filler_cost *= 8
        self._price_fillers()
        return True

    def _price_fillers(self) -> None:
        count = self.equations + 1
        costs = np.full(count, self._filler_cost)
        costs[-1] *= self.formulation.n  # it stands in for many cuts at once
        self._highs.changeColsCost(count, np.arange(count, dtype=np.int32), costs)

    def solve_for(self, costs: Floats, binding: Mask) -> tuple[Support, Floats] | None:
        """Optimise other costs of the held columns, with the `binding` cuts as equations.

        Returns the solution and its duals, if all goes well. The program's own stay as they were.
        """
        own = self.objective, self.duals
        highs, places = self._highs, self.place[self.held]
        limits = self.cuts.limits - self._rows["taken"]
        rows = np.flatnonzero(binding).tolist()
        highs.changeColsCost(len(places), places, costs)
        for row in rows:
            highs.changeRowBounds(self.equations + row, limits[row], limits[row])
        support = self.solve(math.inf, np.where(binding, math.inf, 0))
        for row in rows:
            highs.changeRowBounds(self.equations + row, -math.inf, limits[row])
        highs.changeColsCost(len(places), places, self._costs_of(self.held))
        duals, (self.objective, self.duals) = self.duals, own
        return (support, duals) if support and not self.filled else None

    def solve(self, cutoff: float, most_duals: Floats | float = 0) -> Support | None:
        """Optimise. Return None if the objective passes `cutoff` first, or if HiGHS gives up."""
        highs, status, equations = self._highs, highspy.HighsModelStatus, self.equations
        highs.setOptionValue("objective_bound", cutoff)
        outcome = self.simplex.finish()
        solution = highs.getSolution()
        self.objective = highs.getObjectiveValue()
        self._take_duals(solution.row_dual, most_duals)
        if outcome != status.kOptimal:
            if outcome != status.kObjectiveBound:
                highs.clearSolver()
            return None
        slacks = self.cuts.limits - self._rows["taken"] - solution.row_value[equations:]
        self._rows["idle"] = (self._rows["idle"] + 1) * (slacks > ZERO)
        values = np.fromiter(solution.col_value, float, equations + 1 + len(self.held))
        self.filled = bool(values[: equations + 1].max() > ZERO)
        self.relieved = bool(values[equations] > ZERO)
        values = values[equations + 1 :]
        used = np.flatnonzero(values > ZERO)
        return Support(self.held[used], self.ends.tails[used], self.ends.heads[used], values[used])

    def _take_duals(self, row_duals: list[float], most: Floats | float) -> None:
        """Store the duals as they would be if no cut were in border form."""
        self.duals = duals = np.zeros(self.equations + len(self.cuts))
        if len(row_duals) == len(duals):
            duals[:] = row_duals
        duals[~(np.abs(duals) < 1e30)] = 0  # also clears NaN
        of_cuts = np.minimum(duals[self.equations :], most, out=duals[self.equations :])
        if len(rows := self._rows["border"].nonzero()[0]):
            rows = rows[of_cuts[rows] != 0]
            shares = equation_shares(self.cuts.words[rows], self.formulation.undirected)
            duals[: self.formulation.n] -= np.einsum("c,cv->v", of_cuts[rows], shares)

    def probe(self, branch: Branch, iterations: int) -> float:
        """Estimate the objective under one more branch, by a few simplex iterations."""
        highs, (variable, rises, value) = self._highs, branch
        if isinstance(variable, bytes):
            row = self._branch_row(branch)
            limit = int(self.cuts.limits[row])
            loose = self._loose_limits.get(int(self._rows["branch"][row]), limit)
            self._set_limit(row, _tightened(loose, branch))
            objective = self._estimate(iterations)
            self._set_limit(row, limit)
            return objective
        place = int(self.place[variable])
        if place < 0:
            return self.objective
        lower, upper = self.lower[variable], self.upper[variable]
        highs.changeColBounds(place, *((value, upper) if rises else (lower, value)))
        objective = self._estimate(iterations)
        highs.changeColBounds(place, lower, upper)
        return objective

    def _estimate(self, iterations: int) -> float:
        infeasible = self.simplex.run(iterations) == highspy.HighsModelStatus.kInfeasible
        return math.inf if infeasible else float(self._highs.getObjectiveValue())


def _tightened(loose_limit: int, branch: Branch) -> int:
    """The limit of a set's cut under a branch. Each arc inside takes two ends from the border."""
    return loose_limit - 2 * branch.value if branch.rises else branch.value
