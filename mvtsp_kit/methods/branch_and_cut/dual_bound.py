"""Exact lower bounds from inexact duals.

Any multipliers y, those of cuts being 0 or less, prove that a solution costs at least
b·y + Σ min(r·lower, r·upper), where r = c − yA. So the duals of HiGHS are rounded to fixed point
and this sum is taken in integers, over all columns. Round-off can weaken it but not falsify it.
"""

import math
from dataclasses import dataclass, replace
from operator import mul
from typing import NamedTuple

import numpy as np

from ...model.costs import Integers, Mask
from .cuts import MAX_COEFFICIENT, Cuts, add_cut_charges
from .formulation import Floats, Ints, Support, shifted
from .program import COST_BITS, ZERO, Program

_HUGE = 2**62
_FINE_BITS = 30  # how many more bits `magnify` gives the multipliers, at most


class Multipliers(NamedTuple):
    """Of the equations and then of `cuts`, times 2^`shift`.

    With no shift they leave out the costs, and show that the rows contradict each other.
    """

    values: Integers
    shift: int | None
    cuts: Cuts


@dataclass(frozen=True, eq=False)
class DualBound:
    """A bound, and a floor under the reduced cost of each of `columns`, all times 2^`shift`.

    `noise` is the size of a reduced cost that HiGHS cannot tell from 0.
    """

    total: int
    shift: int
    columns: Ints
    reduced: Ints
    noise: int
    multipliers: Multipliers

    def at(self, columns: Ints) -> Ints:
        """The reduced costs of some of the columns."""
        return self.reduced[np.searchsorted(self.columns, columns)]

    def only(self, kept: Mask) -> "DualBound":
        """The same proof, for the solutions that use only some of the columns."""
        return replace(self, columns=self.columns[kept], reduced=self.reduced[kept])

    @property
    def bound(self) -> int:
        """The least whole cost that is not ruled out."""
        return -shifted(-self.total, -self.shift)

    def most_copies(self, upper: int) -> Ints:
        """How far above its lower bound each column can be in a solution cheaper than `upper`."""
        room = shifted(upper - 1, self.shift) - self.total
        if room >= _HUGE:
            return np.full(len(self.columns), _HUGE)
        return np.where(self.reduced > 0, max(0, room) // np.maximum(self.reduced, 1), _HUGE)


def certify(program: Program, columns: Ints, *, exact_reduced_costs: bool = False) -> DualBound:
    """Prove a bound from the last duals, if the solutions of interest use only `columns`."""
    formulation = program.formulation
    multipliers, shift = _multipliers(program)
    reduced = formulation.prices[columns] >> min(63, formulation.shift - shift)
    # Cuts only add, so a column that is unused and already dear enough can do without them.
    forced = np.flatnonzero(program.lower[columns])
    reduced[forced] -= _HUGE
    _subtract(reduced, program, columns, multipliers, _HUGE if exact_reduced_costs else 0)
    reduced[forced] += _HUGE
    total = _total(program, columns, multipliers, reduced)
    noise = int(math.ldexp(ZERO, shift + program.exponent))
    return DualBound(
        total, shift, columns, reduced, noise, Multipliers(multipliers, shift, program.cuts)
    )


def contradiction(program: Program, *, either_way: bool = False) -> Multipliers | None:
    """Find a row that the lower bounds alone exceed, which no filler can mend.

    If they are the only point left, an equation that they miss `either_way` will do.
    """
    excess = program.forced_excess()
    excess[program.equations :].clip(min=0, out=excess[program.equations :])
    row = int(excess.argmax() if excess.max() > 0 or not either_way else excess.argmin())
    if excess[row] == 0 or (excess[row] < 0 and not either_way):
        return None
    values = np.zeros(len(excess), np.int64)
    values[row] = -np.sign(excess[row])
    return Multipliers(values, None, program.cuts)


def magnify(program: Program, columns: Ints) -> tuple[DualBound, Support] | None:
    """Settle what round-off leaves open at an optimum, as where 17-digit costs tie.

    The program is solved once more on its exact reduced costs, magnified, and the new duals
    correct the old (iterative refinement, after Gleixner, Steffy and Wolter). Returns a far
    sharper proof and the solution that goes with it, or None if HiGHS fails.
    """
    equations, most = program.equations, 2**COST_BITS
    coarse, shift = _multipliers(program)
    binding = coarse[equations:] < -most
    coarse[equations:] *= binding

    def reduced_costs(columns: Ints, extra_bits: int) -> Integers:
        doubled = program.formulation.doubled_costs(columns).astype(object)
        charges = _charges(program, columns, coarse) << extra_bits
        reduced: Integers = shifted(doubled, shift + extra_bits - 1) + charges
        return reduced

    left_over = reduced_costs(program.held, _FINE_BITS).clip(
        -most << _FINE_BITS, most << _FINE_BITS
    )
    solved = program.solve_for(np.ldexp(left_over.astype(float), -_FINE_BITS), binding)
    if solved is None or (spare := _bits_to_spare(solved[1], equations)) < 0:
        return None
    (support, duals), extra_bits = solved, min(_FINE_BITS, spare)
    fine = np.rint(np.ldexp(duals, extra_bits)).astype(np.int64)
    multipliers = (coarse.astype(object) << extra_bits) + fine.astype(object)
    if (multipliers[equations:] > 0).any():
        return None
    reduced = reduced_costs(columns, extra_bits) + _charges(program, columns, fine)
    total = _total(program, columns, multipliers, reduced)
    floors = reduced.clip(-_HUGE, _HUGE).astype(np.int64)  # or, if far below 0, nearly so
    noise = int(math.ldexp(ZERO, extra_bits))
    kept = Multipliers(multipliers, shift + extra_bits, program.cuts)
    return DualBound(total, shift + extra_bits, columns, floors, noise, kept), support


def _multipliers(program: Program) -> tuple[Ints, int]:
    """Round the duals to whole numbers times 2^-shift, and return those and the shift."""
    duals, equations = program.duals.copy(), program.equations
    np.minimum(duals[equations:], 0, out=duals[equations:])
    shift = min(program.formulation.shift, _bits_to_spare(duals, equations) - program.exponent)
    return np.rint(np.ldexp(duals, shift + program.exponent)).astype(np.int64), shift


def _bits_to_spare(duals: Floats, equations: int) -> int:
    """How far the duals can be shifted so that no reduced cost, nor part of one, overflows."""
    sizes = np.abs(duals)
    largest = 2 * sizes[:equations].max() + MAX_COEFFICIENT * sizes[equations:].sum()
    return 61 - math.frexp(largest + 1)[1]


def _subtract(
    costs: Ints, program: Program, columns: Ints, multipliers: Ints, ceiling: int
) -> None:
    """Take yA from the costs. Those that reach `ceiling` without the cuts' part are spared it."""
    formulation, of_cuts = program.formulation, multipliers[program.equations :]
    tails, heads = formulation.tails[columns], formulation.heads[columns]
    costs -= multipliers[tails]
    costs -= multipliers[formulation.head_offset :][heads]
    binding = np.flatnonzero(of_cuts)
    words = np.ascontiguousarray(program.cuts.words[binding].T)
    add_cut_charges(costs, (tails, heads), words, -of_cuts[binding], ceiling)


def _charges(program: Program, columns: Ints, multipliers: Ints) -> Integers:
    """Return −yA as Python integers."""
    charges = np.zeros(len(columns), np.int64)
    _subtract(charges, program, columns, multipliers, _HUGE)
    return charges.astype(object)


def _total(program: Program, columns: Ints, multipliers: Integers, reduced: Integers) -> int:
    at = program.lower[columns]
    negative = np.flatnonzero(reduced < 0)
    at[negative] = program.upper[columns[negative]]
    used = np.flatnonzero(at)
    amounts = np.concatenate([program.formulation.demands, program.cuts.limits, at[used]])
    rates = np.concatenate([multipliers, reduced[used]])
    return int(sum(map(mul, amounts.tolist(), rates.tolist())))
