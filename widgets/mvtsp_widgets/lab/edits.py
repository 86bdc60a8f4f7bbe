"""The edits that are made in the picture. Instances never change, so each makes a new one."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from fractions import Fraction
from typing import Any

from mvtsp_kit.drawing.layout import Point
from mvtsp_kit.model import Instance
from mvtsp_widgets.data.edits import Edits


def with_costs(instance: Instance, costs: Mapping[tuple[int, int], Fraction | None]) -> Instance:
    """New costs by row and column. None forbids a move."""
    labels = instance.labels
    by_label = {("cost", labels[i], labels[j]): cost for (i, j), cost in costs.items()}
    return Edits(by_label).applied_to(instance).instance


def with_distances(instance: Instance, city: Hashable, points: Mapping[Any, Point]) -> Instance:
    """The allowed moves to and from `city` cost their length, as finely as the other costs."""
    matrix, i = instance.matrix, instance.index(city)
    costs = {}
    for j, other in enumerate(instance.labels):
        length = round(math.dist(points[city], points[other]) * matrix.scale)
        for cell in (i, j), (j, i):
            if i != j and matrix.allowed[cell]:
                costs[cell] = Fraction(length, matrix.scale)
    return with_costs(instance, costs)
