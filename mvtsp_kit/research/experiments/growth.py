"""How a counter grows, and how well the rows can tell."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

_FEWEST_SIZES = 5
_WIDEST = 1.2  # from the least base to the greatest, for one to be named
_STUDENT = (12.7, 4.3, 3.2, 2.8, 2.6, 2.5, 2.4, 2.3)  # for 95%, by the degrees of freedom


@dataclass(frozen=True, repr=False)
class Growth:
    """`ratios[x]` is the factor from x to x + 1, of the geometric mean over the rows.

    `interval` holds the bases b of x^power · b^x that the rows allow, given their scatter and that
    small sizes are untypical. It is None with fewer than five sizes. `base` and `power` are the
    best fit, and None unless the interval spans at most a fifth.
    """

    ratios: dict[float, float]
    base: float | None
    power: float | None
    interval: tuple[float, float] | None
    x: str = "n"

    def __repr__(self) -> str:
        steps = ", ".join(f"{size}: {ratio:.2f}" for size, ratio in self.ratios.items())
        fit = "these rows do not settle the base"
        if self.interval and self.interval[1] < 2 * self.interval[0]:
            low, high = math.floor(100 * self.interval[0]), math.ceil(100 * self.interval[1])
            fit = f"the base is from {low / 100:.2f} to {high / 100:.2f}"
        if self.power is not None:
            fit += f", with a factor {self.x}^{round(self.power, 1) + 0:.1f}"
        return f"Growth(ratios {{{steps}}}; {fit})"


def growth_of(counts: Mapping[float, Sequence[float]], x: str = "n") -> Growth:
    """`counts` has the positive values of a counter for each size."""
    heights = {size: fmean(map(math.log, counts[size])) for size in sorted(counts)}
    ratios = {a: _exp((heights[b] - heights[a]) / (b - a)) for a, b in pairwise(heights)}
    points = np.array(list(heights.items()), dtype=float)
    if len(points) < _FEWEST_SIZES:
        return Growth(ratios, None, None, None, x)
    # A term in 1/x takes up most of what is untypical. The rest may move the base a little more.
    (plain, _, _), (rate, power, scatter) = _fit(points, 3), _fit(points, 4)
    doubt = scatter + 1.25 * abs(rate - plain)
    interval = _exp(rate - doubt), _exp(rate + doubt)
    if 2 * doubt > math.log(_WIDEST):
        return Growth(ratios, None, None, interval, x)
    return Growth(ratios, _exp(rate), power, interval, x)


def _fit(points: NDArray[np.float64], number: int) -> tuple[float, float, float]:
    """By so many terms: the logarithm of the base, the power, and how far the former may be off."""
    sizes, heights = points.T
    terms = np.column_stack([sizes / sizes[-1], np.log(sizes), sizes**0, sizes[0] / sizes][:number])
    solver = np.linalg.pinv(terms)
    fitted, freedom = solver @ heights, len(points) - number
    scatter = np.linalg.norm(heights - terms @ fitted) / math.sqrt(freedom)
    doubt = _STUDENT[min(freedom, len(_STUDENT)) - 1] * scatter * np.linalg.norm(solver[0])
    return float(fitted[0] / sizes[-1]), float(fitted[1]), float(doubt / sizes[-1])


def _exp(power: float) -> float:
    return math.exp(power) if power < 700 else math.inf
