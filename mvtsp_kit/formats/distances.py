"""The distances between points, as exact costs."""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..model import CostMatrix, Origin
from .advice import quote, refusal

Floats: TypeAlias = NDArray[np.float64]

GREAT_CIRCLE = "great-circle"
_EARTH_RADIUS = 6371.0088  # the mean, in km
_DIGITS = 7  # that the largest distance keeps
_MOST_DECIMALS = 300  # as many as a double can scale by


def _great_circle(point: Floats, others: Floats) -> Floats:
    """The haversine formula, for points that are (longitude, latitude)."""
    (east, north), (easts, norths) = np.radians(point[:2]), np.radians(others[:, :2]).T
    across = np.cos(north) * np.cos(norths) * np.sin((easts - east) / 2) ** 2
    haversine = np.minimum(np.sin((norths - north) / 2) ** 2 + across, 1)
    kilometres: Floats = 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(haversine))
    return kilometres


# From one point to each of many.
METRICS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "euclidean": lambda point, others: np.sqrt(((others - point) ** 2).sum(axis=1)),
    "manhattan": lambda point, others: np.abs(others - point).sum(axis=1),
    "chebyshev": lambda point, others: np.abs(others - point).max(axis=1),
    GREAT_CIRCLE: _great_circle,
}


def distances_between(points: Floats, metric: str, labels: Sequence[Hashable]) -> CostMatrix:
    """Round all distances to one number of decimals, so that a proof about them is exact."""
    n, is_geographic = len(points), metric == GREAT_CIRCLE
    if is_geographic:
        require_degrees(points, labels)
    distances = np.zeros((n, n))
    for row, point in enumerate(points):
        distances[row, :row] = distances[:row, row] = METRICS[metric](point, points[:row])
    largest = distances.max()
    whole_digits = math.floor(math.log10(largest)) + 1 if largest else _DIGITS
    decimals = min(max(_DIGITS - whole_digits, 0), _MOST_DECIMALS)
    distances *= 10.0**decimals
    origin = Origin(
        layout="points",
        unit="km" if is_geographic else None,
        points=tuple((x, y) for x, y in points[:, :2].tolist()),
        geographic=is_geographic,
        blank_loops=tuple(range(n)),
        metric=metric,
        decimals=decimals,
    )
    scaled = np.rint(distances, out=distances).astype(np.int64)
    return CostMatrix(scaled, ~np.eye(n, dtype=bool), 10**decimals, origin)


def require_degrees(points: Floats, labels: Sequence[Hashable]) -> None:
    for axis, name, limit in (1, "latitude", 90), (0, "longitude", 360):
        city = int(np.abs(points[:, axis]).argmax())
        if abs(points[city, axis]) > limit:
            fact = f"the {name} of {quote(labels[city])}, {points[city, axis]:g}, is not in degrees"
            raise refusal(fact, "metric", "euclidean", when="if the points lie in a plane, ")
