"""How a counter grows with n, and whether the rows can tell."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

import numpy as np

_FEWEST_SIZES = 5
_TOLERANCE = math.log(1.1)  # how far the base may move, with the noise or with the range of n
_STUDENT = (12.7, 4.3, 3.2, 2.8, 2.6, 2.5, 2.4, 2.3)  # for 95%, by the degrees of freedom


@dataclass(frozen=True, repr=False)
class Growth:
    """`ratios[n]` is the factor from n cities to n + 1, of the geometric mean over the rows.

    `base` and `power` fit n^power · base^n. They are None unless there are five sizes, and the base
    stays within 10% under the scatter of the rows, on the smaller sizes, and on the larger ones.
    """

    ratios: dict[int, float]
    base: float | None
    power: float | None

    def __repr__(self) -> str:
        steps = ", ".join(f"{n}: {ratio:.2f}" for n, ratio in self.ratios.items())
        fit = "these rows do not settle the base"
        if self.base is not None and self.power is not None:
            fit = f"fits n^{round(self.power, 1) + 0:.1f} · {self.base:.2f}^n"
        return f"Growth(ratios {{{steps}}}; {fit})"


def growth_of(counts: Mapping[int, Sequence[float]]) -> Growth:
    """`counts` has the positive values of a counter for each n."""
    heights = {n: fmean(map(math.log, counts[n])) for n in sorted(counts)}
    ratios = {n: math.exp((heights[m] - heights[n]) / (m - n)) for n, m in pairwise(heights)}
    points = list(heights.items())
    # The smallest sizes are the least typical, so they go until the rest agree.
    for first in range(min(len(points) // 3, len(points) - _FEWEST_SIZES) + 1):
        kept = points[first:]
        rate, power, doubt = _fit(kept)
        part = max(4, len(kept) // 2)
        drift = abs(_fit(kept[:part])[0] - _fit(kept[-part:])[0])
        if doubt + drift <= _TOLERANCE:
            return Growth(ratios, math.exp(rate), power)
    return Growth(ratios, None, None)


def _fit(points: Sequence[tuple[int, float]]) -> tuple[float, float, float]:
    """The logarithm of the base, the power, and how far the former may be off."""
    sizes, heights = np.array(points, dtype=float).T
    terms = np.column_stack([sizes, np.log(sizes), np.ones_like(sizes)])
    solver = np.linalg.pinv(terms)
    fitted, freedom = solver @ heights, len(points) - 3
    scatter = np.linalg.norm(heights - terms @ fitted) / math.sqrt(freedom)
    doubt = _STUDENT[min(freedom, len(_STUDENT)) - 1] * scatter * np.linalg.norm(solver[0])
    return float(fitted[0]), float(fitted[1]), float(doubt)
