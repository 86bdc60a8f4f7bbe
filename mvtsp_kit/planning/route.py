"""A plan among places, as a map."""

import io

from ..drawing import scene
from ..model.tour import Tour, moves_of
from .result import Plan
from .rules import is_cycle


def route(plan: Plan) -> scene.Scene:
    before = [] if plan.rules.after is None else [([plan.rules.after], 1)]
    order = Tour([*before, *(([run.city for run in runs], repeat) for runs, repeat in plan.blocks)])
    made = moves_of(order, closed=is_cycle(plan.instance, plan.rules))
    moves = {(u, v): times for (u, v), times in made.items() if u != v}
    return scene.scene_of(plan.instance, moves=moves)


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
