"""A plan among places, as a map."""

import io
from collections.abc import Hashable
from itertools import pairwise

from ..drawing import scene
from .result import Plan
from .rules import is_cycle


def route(plan: Plan) -> scene.Scene:
    moves: dict[tuple[Hashable, Hashable], int] = {}
    previous = plan.runs[-1].city if is_cycle(plan.instance, plan.rules) else plan.rules.after
    for runs, repeat in plan.blocks:
        cities = [run.city for run in runs]
        steps = [((previous, cities[0]), 1), ((cities[-1], cities[0]), repeat - 1)]
        steps += [(move, repeat) for move in pairwise(cities)]
        for move, times in steps:
            if times and move[0] is not None and move[0] != move[1]:
                moves[move] = moves.get(move, 0) + times
        previous = cities[-1]
    return scene.scene_of(plan.instance)._replace(arcs=scene.counted_arcs(moves))


def route_svg(plan: Plan) -> str:
    """The map as an element of a page."""
    from matplotlib.figure import Figure

    from ..drawing.paint import paint

    figure, stream = Figure(figsize=(8, 4.6)), io.StringIO()
    paint(route(plan), figure.add_axes((0, 0, 1, 1)))
    figure.savefig(
        stream, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"])
    )
    text = stream.getvalue()
    return text[text.index("<svg") :].replace("<svg", '<svg role="img" aria-label="Map"', 1)
