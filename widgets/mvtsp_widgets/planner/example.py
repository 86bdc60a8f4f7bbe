"""A made-up yoghurt line, on which the Planner opens."""

from mvtsp_kit.model import Instance
from mvtsp_kit.model.origin import Origin
from mvtsp_widgets.data.edits import Edits
from mvtsp_widgets.data.reading import File, Source
from mvtsp_widgets.planner.sequence import EXAMPLE

# The milk, how strongly the flavour lingers, and the batches.
_PRODUCTS = {
    "Natural": ("whole", 0, 6),
    "Strawberry": ("whole", 2, 4),
    "Hazelnut": ("whole", 4, 3),
    "Greek Plain": ("strained", 0, 5),
    "Greek Honey": ("strained", 1, 4),
    "Greek Cherry": ("strained", 3, 4),
    "Light Vanilla": ("skimmed", 1, 4),
    "Light Peach": ("skimmed", 2, 4),
}

_TODAY = """\
Natural, 3
Greek Plain, 5
Strawberry, 4
Light Vanilla, 4
Hazelnut, 3
Greek Honey, 4
Natural, 3
Greek Cherry, 4
Light Peach, 4
"""
RULES = Edits({("durations",): "30", ("compare",): File(EXAMPLE, _TODAY.encode())})


def example() -> Source:
    minutes = [[_minutes(before, after) for after in _PRODUCTS] for before in _PRODUCTS]
    batches = [count for _, _, count in _PRODUCTS.values()]
    matrix = Instance(minutes).matrix.with_origin(Origin(unit="min"))
    instance = Instance(matrix, batches, labels=_PRODUCTS)
    return Source(instance, made_up=True, title="Made-up example")


def _minutes(before: str, after: str) -> int:
    """A flush, a change of milk, and a wash that is longer the milder the next flavour is."""
    (milk, flavour, _), (next_milk, next_flavour, _) = _PRODUCTS[before], _PRODUCTS[after]
    if before == after:
        return 0
    return 10 + (0 if milk == next_milk else 20) + 15 * max(0, flavour - next_flavour)
