"""Choosing the few columns that the linear program holds, out of up to n²."""

import numpy as np

from ..._jit.dispatch import compiled
from ...model.arcs import Arcs
from . import tuning
from .dual_bound import DualBound
from .formulation import Formulation, Ints
from .program import Program

_KEY_BITS = 40  # keys that agree in this many leading bits count as equal
_SCATTER_BITS = 16


def add_first_columns(program: Program, tour: Arcs, reduced: Ints) -> None:
    """Begin with each city's columns of least `reduced` price, and those of a tour."""
    formulation = program.formulation
    usable = np.flatnonzero(formulation.capacities)
    cheapest = _best_of_each_city(formulation, usable, reduced[usable], tuning.FIRST_COLUMNS)
    program.add_columns(np.union1d(cheapest, formulation.columns_of(tour)))


def add_missing_columns(program: Program, proof: DualBound) -> int:
    """Add columns of negative reduced cost, and tell how many."""
    cheap = np.flatnonzero(proof.reduced < -proof.noise)
    columns = proof.columns[cheap]
    wanted = (program.place[columns] < 0) & (program.upper[columns] > 0)
    if not wanted.any():
        return 0
    keys, each = proof.reduced[cheap[wanted]], tuning.COLUMNS_PER_ROUND
    program.add_columns(
        best := _best_of_each_city(program.formulation, columns[wanted], keys, each)
    )
    return len(best)


def drop_dear_columns(program: Program, proof: DualBound) -> None:
    """Slim the program by a proof for its last solution. Pricing brings back what is needed."""
    held, kept = program.held, tuning.COLUMNS_AFTER_ROOT * program.formulation.n
    ruled_out = program.upper[held] == 0
    reduced = np.full(len(held), 2**62)
    reduced[~ruled_out] = proof.at(held[~ruled_out])
    ceiling = np.partition(reduced, kept)[kept] if kept < len(held) else 2**62
    program.drop_columns(held[ruled_out | (reduced > max(ceiling, proof.noise))])


def _best_of_each_city(formulation: Formulation, columns: Ints, keys: Ints, each: int) -> Ints:
    least = ranked_columns(formulation, columns, keys, 2 * each if formulation.undirected else each)
    return np.unique(least[least >= 0])


def ranked_columns(formulation: Formulation, columns: Ints, keys: Ints, each: int) -> Ints:
    """List for each equation its `each` columns of least key, padded with -1.

    Ties are scattered. Else, where costs take few values, all cities would pick the same few.
    """
    ends = formulation.tails, formulation.heads
    ranking = np.full((len(formulation.demands), each), -1)
    size = max(int(keys.max(initial=0)), -int(keys.min(initial=0)))
    shift = max(0, size.bit_length() - _KEY_BITS)
    keys = keys + (1 << shift >> 1)  # so that round-off on both sides of a whole number agrees
    keys >>= shift
    _rank(ends, formulation.head_offset, columns, keys, ranking)
    return ranking


@compiled
def _rank(
    ends: tuple[Ints, Ints], head_offset: int, columns: Ints, keys: Ints, ranking: Ints
) -> None:
    (tails, heads), each = ends, ranking.shape[1]
    ranked_keys = np.full(ranking.shape, 2**62, np.int64)
    for number, column in enumerate(columns):
        middle_of_square = (column * 48271 % 2**24) ** 2 >> _SCATTER_BITS
        key = (keys[number] << _SCATTER_BITS) + middle_of_square % 2**_SCATTER_BITS
        for row in tails[column], heads[column] + head_offset:
            place = each
            while place and key < ranked_keys[row, place - 1]:
                place -= 1
                if place + 1 < each:
                    ranking[row, place + 1] = ranking[row, place]
                    ranked_keys[row, place + 1] = ranked_keys[row, place]
            if place < each:
                ranking[row, place], ranked_keys[row, place] = column, key
