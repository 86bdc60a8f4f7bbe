"""Choosing what to branch on: by its record where it has one, and else by trying it.

Besides a column, that can be how many arcs lie inside a set. Where cities form clusters, ruling
out one arc only moves the solution to the arc beside it, but a set covers all those at once.
"""

import math
from typing import NamedTuple

import numpy as np

from . import tuning
from .cuts import subtour_cuts
from .formulation import FRACTIONAL, Support
from .program import Branch, Program
from .subtours import Sets

_LEAST_RISE = 1e-4
_UNKNOWN_RATE = 1e30
_CLEARLY_FRACTIONAL = 0.2


class BranchVariable(NamedTuple):
    """A variable, as in `Branch`, and its value in the solution."""

    variable: int | bytes
    value: float

    def branches(self) -> tuple[Branch, Branch]:
        below = math.floor(self.value)
        return Branch(self.variable, False, below), Branch(self.variable, True, below + 1)


class PseudoCosts:
    """The average rise of the objective per unit that a variable was moved, down and up.

    Records are kept for each variable, and for each of the two kinds, by type.
    `news` lists the rates that `learn` has not yet passed on to another's records.
    """

    def __init__(self) -> None:
        self._records: dict[tuple[int | bytes | type, bool], tuple[float, int]] = {}
        self.news: list[tuple[Branch, float]] = []

    def record(self, branch: Branch, value: float, rise: float) -> None:
        """Note how far the objective rose when a branch moved its variable away from `value`."""
        rate = max(0.0, rise) / max(abs(branch.value - value), FRACTIONAL)
        self.news.append((branch, rate))
        self._add(branch, rate)

    def copy(self) -> "PseudoCosts":
        other = PseudoCosts()
        other._records = self._records.copy()
        return other

    def learn(self, other: "PseudoCosts") -> None:
        for branch, rate in other.news:
            self._add(branch, rate)
        other.news = []

    def _add(self, branch: Branch, rate: float) -> None:
        for subject in branch.variable, type(branch.variable):
            total, count = self._records.get((subject, branch.rises), (0.0, 0))
            self._records[subject, branch.rises] = total + rate, count + 1

    def _rate(self, variable: int | bytes, rises: bool) -> float:
        """A variable with no record goes by that of its kind, and a kind with none comes first."""
        record = self._records.get((variable, rises)) or self._records.get((type(variable), rises))
        return record[0] / record[1] if record else _UNKNOWN_RATE

    def _expected_score(self, choice: BranchVariable) -> float:
        variable, value = choice
        down, up = self._rate(variable, False), self._rate(variable, True)
        return _score(value % 1 * down, -value % 1 * up)

    def choose(
        self, program: Program, choices: list[BranchVariable], cutoff: float
    ) -> BranchVariable:
        """Pick the choice that should raise both children most. Try a few that have no record."""
        ranked = sorted(((self._expected_score(c), c) for c in choices), key=lambda pair: -pair[0])
        best_score, best, probes, fruitless = -1.0, ranked[0][1], 0, 0
        for score, choice in ranked:
            untried = (choice.variable, True) not in self._records
            if untried and probes < tuning.MAX_PROBES and len(ranked) > 1:
                probes += 1
                score = self._probe(program, choice, cutoff)
                fruitless = 0 if score > best_score else fruitless + 1
            elif untried and probes:
                continue
            if score > best_score:
                best_score, best = score, choice
            if fruitless >= tuning.PROBE_PATIENCE:
                break
        return best

    def _probe(self, program: Program, choice: BranchVariable, cutoff: float) -> float:
        rises = []
        for branch in choice.branches():
            objective = min(cutoff, program.probe(branch, tuning.PROBE_ITERATIONS))
            rises.append(objective - program.objective)
            self.record(branch, choice.value, rises[-1])
        return _score(*rises)


def _score(down: float, up: float) -> float:
    return max(down, _LEAST_RISE) * max(up, _LEAST_RISE)


def fractional_choices(program: Program, support: Support, thin: Sets) -> list[BranchVariable]:
    """List some sets, and all columns, that have a fractional value inside their bounds."""
    columns, values = support.columns, support.values
    inside = (program.lower[columns] < values) & (values < program.upper[columns])
    fractional = np.flatnonzero(support.fractional & inside)
    # Where scores tie, a dear column comes first: the solution has more reason to avoid it.
    prices = program.formulation.prices[columns[fractional]]
    fractional = fractional[np.argsort(-prices, kind="stable")]
    choices = list(map(BranchVariable, columns[fractional].tolist(), values[fractional].tolist()))
    return [*_set_choices(program, support, thin), *choices] if choices else []


def _set_choices(program: Program, support: Support, thin: Sets) -> list[BranchVariable]:
    """Pick the sets, of those at hand, whose arcs inside are furthest from a whole number."""
    half_open = thin.members[thin.borders > 2 + 2 * _CLEARLY_FRACTIONAL]
    sets = np.concatenate([half_open, program.cuts.subtour_sets()])
    cuts, sizes = subtour_cuts(program.formulation, sets), np.count_nonzero(sets, axis=1)
    inside = cuts.violations(support) + cuts.limits
    away = np.abs(inside - np.rint(inside))
    fit = np.flatnonzero((away > _CLEARLY_FRACTIONAL) & (sizes > 2))
    ranked = fit[np.argsort(-(away * sizes**tuning.SET_SIZE_POWER)[fit], kind="stable")]
    return [
        BranchVariable(sets[s].tobytes(), float(inside[s])) for s in ranked[: tuning.SET_CHOICES]
    ]
