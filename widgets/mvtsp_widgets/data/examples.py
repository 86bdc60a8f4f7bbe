"""Made-up instances to start from. The flow relaxation alone settles none of them."""

import math
from collections.abc import Callable
from typing import NamedTuple

from mvtsp_kit import Instance, generate


class Example(NamedTuple):
    story: str
    make: Callable[[], Instance]


def _paint(batches: int = 1) -> Instance:
    minutes = {
        "White": [0, 2, 3, 3, 4, 4],
        "Cream": [3, 0, 2, 4, 5, 4],
        "Yellow": [9, 4, 0, 2, 14, 12],
        "Red": [22, 15, 5, 0, 16, 14],
        "Blue": [12, 6, 14, 13, 0, 2],
        "Black": [30, 26, 22, 18, 7, 0],
    }
    visits = [batches * count for count in (3, 2, 2, 2, 2, 1)]
    return Instance(list(minutes.values()), visits, labels=minutes)


def _deliveries() -> Instance:
    places = {
        "Depot": (44, 30, 3),
        "Mill": (6, 50, 1),
        "Farm": (0, 24, 2),
        "Inn": (16, 2, 1),
        "School": (50, 58, 1),
        "Market": (56, 2, 2),
        "Clinic": (84, 54, 1),
        "Harbour": (98, 26, 1),
    }
    costs = [
        [None if a is b else round(math.dist(a[:2], b[:2])) for b in places.values()]
        for a in places.values()
    ]
    return Instance(costs, [visits for _, _, visits in places.values()], labels=places)


def _triangles() -> Instance:
    def cost(u: str, v: str) -> int | None:
        if u == v:
            return None
        return 2 if u[0] == v[0] else 1 if u[1] == v[1] else 4

    cities = ["A1", "A2", "A3", "B3", "B2", "B1"]
    return Instance([[cost(u, v) for v in cities] for u in cities], labels=cities)


def _three() -> Instance:
    return Instance([[0, 1, 5], [2, 0, 1], [9, 3, 0]], [3, 2, 2], labels="ABC")


EXAMPLES = {
    "Paint line": Example(
        "Twelve batches of six colours, and the minutes of cleaning between them.",
        _paint,
    ),
    "Delivery round": Example(
        "A van calls at some places more than once, but never twice in a row.",
        _deliveries,
    ),
    "Three cities": Example("Small enough to solve by hand.", _three),
    "Two triangles": Example(
        "Half moves beat every tour here. Solve it, and see the cut that rules them out.",
        _triangles,
    ),
    "Paint line, 10¹⁸ times over": Example(
        "The same colours in quantities that no list could hold. The kernel makes light of them.",
        lambda: _paint(10**18),
    ),
    "Twelve products": Example(
        "Small changeover costs, on which every method can show how its work grows.",
        lambda: generate.changeover(12, 4, max_cost=20, seed=1),
    ),
    "A hundred products": Example(
        "Changeovers in twenty families: easy for auto, and far beyond the exponential methods.",
        lambda: generate.changeover(100, 10, seed=1),
    ),
}
