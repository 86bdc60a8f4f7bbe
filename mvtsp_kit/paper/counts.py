"""Section 6.4: the work of Algorithm 2, counted exactly, and the base of its running time."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .arguments import checked

__all__ = ["base", "count_work", "growth"]


class Shape(NamedTuple):
    """The guesses whose core has `size` cities, `leaves` of them leaves, among n cities."""

    n: int
    size: int
    leaves: int

    @property
    def subsets(self) -> list[tuple[int, int]]:
        """A guess is three subsets, each given here as (out of how many, how many).

        They pick the core beside the root, its leaves, and the places at which its row of
        size - 1 children is cut into one run for each parent.
        """
        others = self.size - 1
        cuts = (others - 1, others - self.leaves) if others else (0, 0)
        return [(self.n - 1, others), (others, self.leaves), cuts]

    @property
    def guesses(self) -> int:
        return math.prod(math.comb(*subset) for subset in self.subsets)


def shapes(n: int, K: int, size: int) -> Iterator[Shape]:
    """Yield the shapes of one size that C1 to C3 permit. With no layers the core is everything."""
    if size == 1 and K:
        yield Shape(n, 1, 0)
    for leaves in range(1, size):
        if leaves * K > n - size or (not K and size < n):
            break
        yield Shape(n, size, leaves)


@lru_cache(maxsize=2**14)
def count_layerings(cities: int, K: int, least: int) -> int:
    """Count the ways to fill K layers that never grow, the last with `least` or more."""
    if not K:
        return int(not cities)
    return sum(
        math.comb(cities, size) * count_layerings(cities - size, K - 1, size)
        for size in range(least, cities // K + 1)
    )


@checked
def count_work(n: int, K: int) -> tuple[int, int]:
    """Count the guesses (R, L_{K+1}, δ) and the flow problems, for K layers."""
    every = [shape for size in range(1, n + 1) for shape in shapes(n, K, size)]
    flows = sum(s.guesses * count_layerings(n - s.size, K, s.leaves) for s in every)
    return sum(shape.guesses for shape in every), flows


def growth(K: int, beta: NDArray[np.float64]) -> tuple[NDArray[np.float64], ...]:
    """Return the bases of the flow work and the tree work for cores of r = β·n cities.

    The guesses are C(n, r) cores, each with at most C(r, c)² ways to choose
    c leaves and the outdegrees. Each costs K^(n-r) flows and one tree in about 4^r steps.
    """
    leaves = np.minimum(0.5, (1 - beta) / (K * beta))
    guesses = _binomial_base(beta) * _binomial_base(leaves) ** (2 * beta)
    return guesses * float(K) ** (1 - beta), guesses * 4.0**beta


@checked
def base(K: int) -> float:
    """Return the b for which Algorithm 2 takes b^(n+o(n)) time with K layers."""
    return max(float(term.max()) for term in growth(K, np.linspace(0, 1, 10**5)[1:-1]))


def _binomial_base(beta: NDArray[np.float64]) -> NDArray[np.float64]:
    """C(n, β·n) grows as the n-th power of this."""
    return beta**-beta * (1 - beta) ** (beta - 1)
