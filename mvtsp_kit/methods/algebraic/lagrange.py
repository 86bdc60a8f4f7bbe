"""The coefficients of P' in y, as Lemma 4.12 gets them: evaluate at ℓD + 1 points, interpolate.

The i-th value of y is the i-th power of the field's generator. Arithmetic goes through the tables
of `polynomials.tutte`, in which `power[logarithm[a] + logarithm[b]]` is the product of a and b.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..._jit.dispatch import compiled
from ..._jit.halt import halted
from ...polynomials.tutte import Integers, sum_over_numbered_cuts, tables
from ...runtime.jobs import Counted, Halt
from ...runtime.run import Run

_JOB_STEPS = 50_000_000  # about a tenth of a second; checkpoints depend on it


class TutteMatrix(NamedTuple):
    """Its entries are `x` times y^`weights`, and each row and column is a copy of some city."""

    x: Integers
    weights: Integers
    row_cities: Integers
    column_cities: Integers


@dataclass(frozen=True, eq=False)
class Polynomial:
    """P' with values for the edge variables, its number of cuts, and the values of y it needs."""

    field: Any
    matrix: TutteMatrix
    cuts: int
    points: int


def steps_per_cut(size: int) -> int:
    """Two determinants of about half the size, and copying their blocks."""
    return size**3 // 9 + 2 * size**2 + 8 * size


def job_shape(size: int, cuts: int) -> tuple[int, int]:
    """How many values of y, and how many cuts, one job takes."""
    terms = max(1, _JOB_STEPS // steps_per_cut(size))
    return max(1, terms // cuts), min(terms, cuts)


def coefficients(polynomial: Polynomial, run: Run, phase: str) -> Integers:
    """Return the coefficients of y^0, y^1, and so on."""
    points, cuts = job_shape(len(polynomial.matrix.x), polynomial.cuts)
    jobs = -(-polynomial.points // points) * -(-polynomial.cuts // cuts)
    planned = {"evaluations": polynomial.points, "cuts": polynomial.points * polynomial.cuts}
    zeros = [0] * polynomial.points
    values = run.fold(phase, _job, polynomial, jobs, _add_terms, zeros, planned=planned)
    return run.call(_interpolate, np.array(values), *tables(polynomial.field))


def _job(p: Polynomial, index: int, halt: Halt) -> Counted:
    """Return the number of a value of y, and what some cuts add there and at the next values."""
    points, cuts = job_shape(len(p.matrix.x), p.cuts)
    point_block, cut_block = divmod(index, -(-p.cuts // cuts))
    first, start = point_block * points, cut_block * cuts
    terms = np.zeros(min(points, p.points - first), dtype=np.int64)
    block = start, min(start + cuts, p.cuts)
    evaluations, summed = _evaluate(terms, first, p.matrix, block, tables(p.field), halt)
    # A value of P' is shared among the blocks of cuts, and counted by the first.
    work = {"evaluations": evaluations if cut_block == 0 else 0, "cuts": summed}
    return Counted([first, terms.tolist()], work)


def _add_terms(values: list[int], result: list[Any]) -> list[int]:
    first, terms = result
    added = [values[first + i] ^ term for i, term in enumerate(terms)]
    return values[:first] + added + values[first + len(terms) :]


@compiled
def _evaluate(
    terms: Integers,
    first: int,
    tutte: TutteMatrix,
    block: tuple[int, int],
    field_tables: tuple[Integers, Integers],
    halt: Halt,
) -> tuple[int, int]:
    """Sum a block of cuts at the values of y from `first` on. Count the values and the cuts."""
    (x, weights, row_cities, column_cities), (power, logarithm) = tutte, field_tables
    matrix, period, evaluations, summed = np.empty_like(x), len(logarithm) - 1, 0, 0
    for i in range(len(terms)):
        if halted(halt):
            break
        for row in range(len(x)):
            for column in range(len(x)):
                exponent = (first + i) * weights[row, column] % period
                matrix[row, column] = power[logarithm[x[row, column]] + exponent]
        terms[i], cuts = sum_over_numbered_cuts(
            matrix, row_cities, column_cities, block[0], block[1], power, logarithm
        )
        evaluations, summed = evaluations + 1, summed + cuts
    return evaluations, summed


@compiled
def _interpolate(values: Integers, power: Integers, logarithm: Integers, halt: Halt) -> Integers:
    """Lagrange's formula, for the polynomial that takes `values[i]` at `power[i]`."""
    count, period = len(values), len(logarithm) - 1
    product = np.zeros(count + 1, np.int64)  # of all y - power[i]
    product[0] = 1
    for i in range(count):
        if halted(halt):
            break
        for degree in range(i + 1, 0, -1):
            product[degree] = product[degree - 1] ^ power[logarithm[product[degree]] + i]
        product[0] = power[logarithm[product[0]] + i]
    result, basis = np.zeros(count, np.int64), np.zeros(count + 1, np.int64)
    for i in range(count):
        if halted(halt):
            break
        at_point = 0
        for degree in range(count - 1, -1, -1):  # divide by y - power[i], and evaluate there
            basis[degree] = product[degree + 1] ^ power[logarithm[basis[degree + 1]] + i]
            at_point = basis[degree] ^ power[logarithm[at_point] + i]
        factor = logarithm[power[logarithm[values[i]] + (period - logarithm[at_point]) % period]]
        for degree in range(count):
            result[degree] ^= power[factor + logarithm[basis[degree]]]
    return result
