"""Streaming the vectors with a given sum between two bounds, in lexicographic order."""

import math

import numpy as np

from ..._jit.dispatch import compiled
from ...model.costs import Integers


@compiled
def first_vector(vector: Integers, low: Integers, high: Integers, spare: int, last: int) -> None:
    """Give the `last` entries their first values that are `spare` above `low` in all."""
    for place in range(len(vector) - 1, len(vector) - 1 - last, -1):
        extra = min(spare, high[place] - low[place])
        vector[place] = low[place] + extra
        spare -= extra


@compiled
def next_vector(vector: Integers, low: Integers, high: Integers) -> bool:
    """Step to the next vector with the same sum. After the last, start again and return False."""
    spare, place = 0, len(vector) - 1
    while place >= 0 and (spare == 0 or vector[place] == high[place]):
        spare += vector[place] - low[place]
        place -= 1
    if place >= 0:
        vector[place] += 1
        spare -= 1
    first_vector(vector, low, high, spare, len(vector) - 1 - place)
    return place >= 0


def subset_at(rank: int, size: int, ones: int) -> Integers:
    """Return the vector of zeros and ones that `next_vector` reaches after `rank` steps."""
    vector, ways = np.zeros(size, dtype=np.int64), math.comb(size, ones)
    for place in range(size):
        with_zero = ways * (size - place - ones) // (size - place)
        if rank < with_zero:
            ways = with_zero
        else:
            vector[place], rank, ways, ones = 1, rank - with_zero, ways - with_zero, ones - 1
    return vector
