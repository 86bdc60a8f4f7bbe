"""Zero-half cuts, which include blossoms, combs and their directed and many-visits relatives.

Take a sum of degree equations and subtour cuts whose right side is odd. Halved and rounded down,
it is violated if its *weight* is below 1: the slack of its cuts, plus the values of the arcs
whose coefficient is odd. Light sums are found by Gaussian elimination modulo 2, heavy terms first.
"""

from typing import NamedTuple

import numpy as np

from ..._jit.dispatch import compiled, compiled_inner
from ...model.costs import Mask
from . import tuning
from .cuts import HEAD_BIT, MAX_SETS, TAIL_BIT, Cuts, bit_count
from .formulation import Floats, Formulation, Ints, Support

_MAX_WEIGHT = 0.9
_WORD = 63  # bits in use, so that words stay positive


class _System(NamedTuple):
    """The rows that may be summed: the degree equations, and then the subtour cuts of `sets`."""

    demands: Ints
    head_offset: int
    sets: Mask
    limits: Ints


def zero_half_cuts(
    formulation: Formulation, support: Support, sets: Mask, rng: np.random.Generator
) -> Cuts:
    """Find violated cuts from the nearly tight `sets`, and from the ends of each arc in use."""
    if formulation.group_count > 2:
        sets = _with_ends_of_arcs(sets, formulation.task.groups, support)
    limits = formulation.inside_limits(sets)
    keys = rng.integers(2**50, size=formulation.n)
    slacks = _slacks_of_distinct(sets, limits, support, keys)
    chosen = slacks < _MAX_WEIGHT
    system = _System(formulation.demands, formulation.head_offset, sets[chosen], limits[chosen])

    weights = np.concatenate([support.values, slacks[chosen]])
    order = np.argsort(weights * rng.uniform(-1, -0.75, len(weights)), kind="stable")
    order = order[: np.count_nonzero(weights > 1e-6)]
    table = _parity_table(system, support, order)
    _eliminate(table, len(order), len(formulation.demands))
    merits = _merits_of_sums(table, weights[order], len(formulation.demands))
    light = np.flatnonzero(merits)
    if len(light) > tuning.SUMS:
        light = np.argsort(-merits, kind="stable")[: tuning.SUMS]
    cuts = Cuts(np.empty((len(light), 2 * formulation.n), np.int64), np.empty_like(light))
    sums = table[light, len(order) // _WORD + 2 :]
    return cuts[: _halve(sums, system, cuts.words, cuts.limits)]


@compiled
def _with_ends_of_arcs(sets: Mask, groups: Ints, support: Support) -> Mask:
    arcs, n = len(support.values), len(groups)
    both = np.empty((arcs + len(sets), n), np.bool_)
    for arc in range(arcs):
        first, second = groups[support.tails[arc]], groups[support.heads[arc]]
        for city in range(n):
            both[arc, city] = (groups[city] == first) | (groups[city] == second)
    for number in range(len(sets)):
        for city in range(n):
            both[arcs + number, city] = sets[number, city]
    return both


@compiled
def _arcs_by_tail(tails: Ints, n: int) -> tuple[Ints, Ints]:
    """Chain the arcs from each city: return its first arc, and the arc that follows each, or -1."""
    first, following = np.full(n, -1, np.int64), np.empty(len(tails), np.int64)
    for arc, tail in enumerate(tails):
        following[arc], first[tail] = first[tail], arc
    return first, following


@compiled
def _slacks_of_distinct(sets: Mask, limits: Ints, support: Support, keys: Ints) -> Floats:
    """Give the slacks of the nearly tight sets that constrain some arc, once each, and else 1."""
    first, following = _arcs_by_tail(support.tails, len(keys))
    slacks, seen, found = np.ones(len(sets)), np.empty(len(sets), np.int64), 0
    for number in range(len(sets)):
        inside, key = 0.0, 0
        for city in range(len(keys)):
            if sets[number, city]:
                key, arc = key ^ keys[city], first[city]
                while arc >= 0:
                    inside += support.values[arc] if sets[number, support.heads[arc]] else 0.0
                    arc = following[arc]
        if inside > 0 and limits[number] - inside < _MAX_WEIGHT:
            copies = 0
            for earlier in range(found):
                copies += seen[earlier] == key
            if not copies:
                seen[found], slacks[number] = key, limits[number] - inside
                found += 1
    return slacks


@compiled
def _parity_table(system: _System, support: Support, order: Ints) -> Ints:
    """Write the system modulo 2. The terms of the weight are the arcs and then the slacks.

    A row has a bit for each term in `order`; then a word for the right side; then a bit for each
    original row that went into it.
    """
    demands, head_offset, sets, limits = system
    tails, heads, equations = support.tails, support.heads, len(demands)
    terms = np.full(len(tails) + len(sets), -1, np.int64)
    for term, source in enumerate(order):
        terms[source] = term
    height, side = equations + len(sets), len(order) // _WORD + 1
    table = np.zeros((height, side + 2 + height // _WORD), np.int64)
    for row in range(height):
        table[row, side] = (demands[row] if row < equations else limits[row - equations]) & 1
        table[row, side + 1 + row // _WORD] = 1 << row % _WORD
    for arc in range(len(tails)):
        _toggle(table, tails[arc], terms[arc])
        _toggle(table, head_offset + heads[arc], terms[arc])
    first, following = _arcs_by_tail(tails, sets.shape[1])
    for number in range(len(sets)):
        _toggle(table, equations + number, terms[len(tails) + number])
        for city in range(sets.shape[1]):
            arc = first[city] if sets[number, city] else -1
            while arc >= 0:
                if sets[number, heads[arc]]:
                    _toggle(table, equations + number, terms[arc])
                arc = following[arc]
    return table


@compiled_inner
def _toggle(table: Ints, row: int, term: int) -> None:
    if term >= 0:
        table[row, term // _WORD] ^= 1 << term % _WORD


@compiled
def _eliminate(table: Ints, terms: int, equations: int) -> None:
    """Clear each term from all rows but one. Pivots made of few sets keep the cuts sparse."""
    height, width = table.shape
    burden, free = np.zeros(height, np.int64), np.ones(height, np.bool_)
    burden[equations:] = 1
    current = np.empty(height, np.int64)  # a copy of the word in hand, which is quicker to scan
    holders = np.empty(height + 1, np.int64)
    for term in range(terms):
        word, bit = term // _WORD, 1 << term % _WORD
        if bit == 1:
            for row in range(height):
                current[row] = table[row, word]
        count, pivot = 0, -1
        for row in range(height):
            if current[row] & bit:
                holders[count] = row
                count += 1
                if free[row] and (pivot < 0 or burden[row] < burden[pivot]):
                    pivot = row
        if pivot < 0:
            continue
        free[pivot] = False
        source = table[pivot, word:]
        for row in holders[:count]:
            if row != pivot:
                burden[row] = min(height, burden[row] + burden[pivot])
                current[row] ^= current[pivot]
                target = table[row, word:]
                for place in range(width - word):
                    target[place] ^= source[place]


@compiled
def _merits_of_sums(table: Ints, term_weights: Floats, equations: int) -> Floats:
    """Give a rough merit to each light row with an odd right side, and 0 to the others."""
    side, merits = len(term_weights) // _WORD + 1, np.zeros(len(table))
    for row in range(len(table)):
        weight = 0.0 if table[row, side] else 1.0
        for word in range(side):
            bits = table[row, word]
            while bits and weight < _MAX_WEIGHT:
                weight += term_weights[word * _WORD + bit_count((bits & -bits) - 1)]
                bits &= bits - 1
        if weight < _MAX_WEIGHT:
            sets = 1
            for word in range(side + 1 + equations // _WORD, table.shape[1]):
                sets += bit_count(table[row, word])
            merits[row] = (1 - weight) ** 2 / sets
    return merits


@compiled
def _halve(sums: Ints, system: _System, words: Ints, limits: Ints) -> int:
    """Write sums, given by a bit for each row, as cuts if they have few sets. Count those."""
    demands, head_offset, sets, set_limits = system
    n, equations = sets.shape[1], len(demands)
    parts = np.empty(equations + len(sets), np.int64)
    found = 0
    for bits in sums:
        taken = 0
        for row in range(len(parts)):
            parts[row] = bits[row // _WORD] >> row % _WORD & 1
            taken += parts[row] if row < equations else 0
        # All equations add up to something even, so the other ones serve as well, if fewer.
        flip = 1 if 2 * taken > equations else 0
        total, used = 0, 0
        for row in range(equations):
            total += demands[row] * (parts[row] ^ flip)
        as_tail, as_head = words[found, :n], words[found, n:]
        for city in range(n):
            as_tail[city] = HEAD_BIT | TAIL_BIT * (parts[city] ^ flip)
            as_head[city] = TAIL_BIT | HEAD_BIT * (parts[head_offset + city] ^ flip)
        for number in range(len(sets)):
            if parts[equations + number] and used <= MAX_SETS:
                total += set_limits[number]
                members = sets[number]
                for city in range(n):
                    bit = 1 << used if members[city] else 0
                    as_tail[city] |= bit
                    as_head[city] |= bit
                used += 1
        limits[found] = total // 2
        found += used <= MAX_SETS
    return found
