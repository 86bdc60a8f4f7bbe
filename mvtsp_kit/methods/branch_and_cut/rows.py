"""Cuts as sparse rows for HiGHS, each in the shorter of two equivalent forms.

A cut as it is stored has a term for every arc inside its sets. Take from it each city's degree
equation, times the coefficient of that city's loop, and terms are left only on the sets' borders.
That *border form* is far shorter for a large set on a map.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._jit.dispatch import compiled
from ...model.costs import Mask
from .cuts import bit_count
from .formulation import Floats, Ints


class ColumnEnds(NamedTuple):
    """The tails and the heads of some columns."""

    tails: Ints
    heads: Ints
    undirected: bool


class Rows(NamedTuple):
    """A sparse matrix: row r has `values` at `places`, from `starts[r]` to `starts[r + 1]`."""

    starts: NDArray[np.int32]
    places: NDArray[np.int32]
    values: Floats


def equation_shares(words: Ints, undirected: bool) -> Floats:
    """How much of each of the first n equations the border form takes from each cut."""
    n = words.shape[1] // 2
    loops = np.bitwise_count(words[:, :n] & words[:, n:]) >> 1
    shares: Floats = loops * (0.5 if undirected else 1.0)
    return shares


@compiled
def row_lengths(words: Ints, ends: ColumnEnds) -> Ints:
    """Count the terms of each cut as it is stored, and in border form. The result has two rows."""
    n, tails, heads = words.shape[1] // 2, ends.tails, ends.heads
    others = heads if ends.undirected else tails  # an edge is in the equations of both its ends
    lengths = np.zeros((2, len(words)), np.int64)
    loops = np.empty(n, np.int64)
    for cut in range(len(words)):
        for city in range(n):
            loops[city] = bit_count(words[cut, city] & words[cut, n + city]) >> 1
        as_stored, on_border = 0, 0
        for arc in range(len(tails)):
            value = bit_count(words[cut, tails[arc]] & words[cut, n + heads[arc]]) >> 1
            as_stored += value != 0
            on_border += 2 * value != loops[tails[arc]] + loops[others[arc]]
        lengths[0, cut], lengths[1, cut] = as_stored, on_border
    return lengths


def sparse_rows(words: Ints, ends: ColumnEnds, in_border_form: Mask, lengths: Ints) -> Rows:
    """Return the rows over the given columns, in the given forms. `row_lengths` gives the last."""
    size = int(np.where(in_border_form, lengths[1], lengths[0]).sum())
    starts = np.zeros(len(words) + 1, np.int32)
    places, values = np.empty(size + 1, np.int32), np.empty(size + 1)
    _fill_rows(words, ends, in_border_form, Rows(starts, places, values))
    return Rows(starts, places[:size], values[:size])


@compiled
def _fill_rows(words: Ints, ends: ColumnEnds, in_border_form: Mask, rows: Rows) -> None:
    n, tails, heads = words.shape[1] // 2, ends.tails, ends.heads
    others = heads if ends.undirected else tails
    starts, places, values = rows
    loops, filled = np.empty(n, np.int64), 0
    for cut in range(len(words)):
        for city in range(n):
            shared = words[cut, city] & words[cut, n + city] if in_border_form[cut] else 0
            loops[city] = bit_count(shared) >> 1
        for arc in range(len(tails)):
            doubled = bit_count(words[cut, tails[arc]] & words[cut, n + heads[arc]]) & ~1
            doubled -= loops[tails[arc]] + loops[others[arc]]
            places[filled], values[filled] = arc, doubled / 2
            filled += doubled != 0
        starts[cut + 1] = filled
