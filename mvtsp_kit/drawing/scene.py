"""What a picture shows, whoever paints it: matplotlib here, or the widgets' graph view."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, NamedTuple

import numpy as np

from mvtsp_kit.drawing.layout import Point, arrange, given_points, on_a_map, spread
from mvtsp_kit.model import FixedDegree, Instance, Solution, spell
from mvtsp_kit.model.numbers import counted

_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
ALL_MOVES_UP_TO = 5  # cities; beyond that the complete graph is a tangle
_KEEP_ORDER_UP_TO = 8  # cities; so that small pictures of one problem can be compared
TRUE_SHAPE_UP_TO = 20  # cities; a map of more is stretched, to give their names room


class Palette(NamedTuple):
    """Okabe and Ito's colours, which colour-blind readers can tell apart, and a grey."""

    blue: str = "#0072b2"
    orange: str = "#e69f00"
    green: str = "#009e73"
    red: str = "#d55e00"
    purple: str = "#cc79a7"
    sky: str = "#56b4e9"
    yellow: str = "#f0e442"
    grey: str = "#8a8f98"


PALETTE = Palette()


@dataclass(frozen=True)
class Node:
    """A vertex at (x, y), in any unit, with y upwards. Colours are names from the palette."""

    key: Hashable
    x: float
    y: float
    label: str | None = None
    note: str = ""
    color: str = "blue"
    shape: Literal["round", "box", "caption"] = "round"
    faded: bool = False
    tip: str = ""

    @property
    def text(self) -> str:
        return str(self.key) if self.label is None else self.label


@dataclass(frozen=True)
class Arc:
    """An arc between two node keys. A positive `bend` curves it to its left."""

    source: Hashable
    target: Hashable
    label: str = ""
    color: str = "blue"
    width: float = 1.8
    dashed: bool = False
    faded: bool = False
    directed: bool = True
    bend: float | None = None
    tip: str = ""


class Scene(NamedTuple):
    """Nodes and arcs. With `stretch`, x and y are scaled separately to fill the picture."""

    nodes: Sequence[Node]
    arcs: Sequence[Arc]
    stretch: bool = True


def bends(arcs: Sequence[Arc]) -> list[float]:
    """How far each arc curves, so that parallel and opposite arcs lie apart.

    For a loop the number is its rank among the loops of its node.
    """
    bundles: dict[frozenset[Hashable], list[int]] = {}
    for index, arc in enumerate(arcs):
        bundles.setdefault(frozenset((arc.source, arc.target)), []).append(index)
    result = [0.0] * len(arcs)
    for ends, bundle in bundles.items():
        forward = arcs[bundle[0]].source
        bundle.sort(key=lambda index: arcs[index].source != forward)
        for rank, index in enumerate(bundle):
            arc = arcs[index]
            side = (len(bundle) - 1) / 2 - rank
            fanned = 0.3 * (side if arc.source == forward else -side)
            result[index] = rank if len(ends) == 1 else fanned if arc.bend is None else arc.bend
    return result


def brief(number: int | float | Fraction) -> str:
    """A number short enough for a label: 1,250 or 10¹⁸, and ≈3.1×10¹² when it is rounded."""
    exact = Fraction(str(number)) if isinstance(number, float) else Fraction(number)
    if exact.denominator == 1 and abs(exact) < 10**7:
        return f"{exact.numerator:,}"
    value = Decimal(exact.numerator) / exact.denominator
    plain = -4 <= value.adjusted() < 7
    rounded = Decimal(f"{value:.{max(5, value.adjusted()) if plain else 1}e}").normalize()
    about = "" if Fraction(rounded) == exact else "≈"
    if plain:
        return f"{about}{rounded:,f}"
    digits, exponent = f"{rounded:e}".split("e")
    power = power_of_ten(int(exponent))
    return about + (power if digits == "1" else f"{digits}×{power}")


def power_of_ten(exponent: int) -> str:
    return {0: "1", 1: "10"}.get(exponent, "10" + str(exponent).translate(_SUPERSCRIPTS))


def times(count: int) -> str:
    """A repeat count: ×3, or just the number where it has a sign of its own."""
    text = brief(count)
    return text if "×" in text or "≈" in text else f"×{text}"


def counted_arcs(counts: Mapping[tuple[Any, Any], Any], color: str = "blue") -> list[Arc]:
    """One arc for each positive count, thicker for a larger one, and dashed for a fraction."""
    largest = math.log(int(max([8, *counts.values()])))
    return [
        Arc(
            u,
            v,
            label="" if count == 1 else amount(count) if count % 1 else times(count),
            color=color,
            width=1.6 + 1.8 * math.log(math.ceil(count)) / largest,
            dashed=bool(count % 1),
            tip=f"{u} → {v}, " + ("once" if count == 1 else f"{spell(count)} times"),
        )
        for (u, v), count in counts.items()
        if count > 0
    ]


def amount(value: Fraction) -> str:
    """4½, or 4.2."""
    whole, part = divmod(value, 1)
    glyph = {"1/2": "½", "1/3": "⅓", "2/3": "⅔", "1/4": "¼", "3/4": "¾"}.get(str(part))
    return f"{whole or ''}{glyph}" if glyph and whole < 10**7 else brief(value)


def priced_arcs(problem: Instance | FixedDegree) -> list[Arc]:
    """Every allowed move with its cost or, among many cities, the cheapest way out of each."""
    labels, matrix = problem.labels, problem.matrix
    arcs = []
    for i, u in enumerate(labels):
        targets = np.flatnonzero(matrix.allowed[i])
        if problem.n > ALL_MOVES_UP_TO and len(targets := targets[targets != i]):
            targets = targets[[np.argmin(matrix.scaled[i, targets])]]
        for j in targets:
            cost = Fraction(int(matrix.scaled[i, j]), matrix.scale)
            tip = f"{u} → {labels[j]} costs {spell(cost)}"
            arcs.append(Arc(u, labels[j], brief(cost), "grey", width=1.2, dashed=True, tip=tip))
    return arcs


def city_nodes(problem: Instance | FixedDegree, positions: Mapping[Any, Point]) -> list[Node]:
    """The cities, each with its visits or its degrees. A city that is left out is faded."""
    if isinstance(problem, FixedDegree):
        degrees = zip(problem.labels, problem.indegree, problem.outdegree, strict=True)
        return [
            Node(
                city,
                *positions[city],
                note=f"in {brief(entering)}, out {brief(leaving)}",
                color="orange" if city == problem.root else "blue",
            )
            for city, entering, leaving in degrees
        ]
    noted = set(problem.visits) != {1}
    return [
        Node(
            city,
            *positions[city],
            note=counted(visits, "visits", brief) if noted else "",
            color="orange" if city in (problem.start, problem.end) else "blue",
            faded=visits == 0,
            tip=f"{city}: {counted(visits, 'visits')}",
        )
        for city, visits in zip(problem.labels, problem.visits, strict=True)
    ]


def in_tour_order(solution: Solution) -> list[Hashable]:
    """All the cities, in the order in which the tour first reaches them."""
    blocks = [] if solution.tour is None else solution.tour.blocks
    reached = [stop for stops, _ in blocks for stop in stops]
    return list(dict.fromkeys([*reached, *solution.problem.labels]))


def scene_of(
    subject: Instance | FixedDegree | Solution,
    positions: Mapping[Any, Point] | None = None,
    moves: Mapping[Any, Any] | None = None,
) -> Scene:
    """A problem with its costs or with some `moves`, or a solution with its multiplicities."""
    problem = subject.problem if isinstance(subject, Solution) else subject
    order: Sequence[Hashable] = problem.labels
    if isinstance(subject, Solution):
        arcs = counted_arcs(subject.multiplicities)
        if problem.n > _KEEP_ORDER_UP_TO:
            order = in_tour_order(subject)
    else:
        arcs = priced_arcs(problem) if moves is None else counted_arcs(moves)
    if positions is None:
        positions = given_points(problem)
    if positions is None and (points := on_a_map(problem)):
        return Scene(city_nodes(problem, spread(points)), arcs, problem.n > TRUE_SHAPE_UP_TO)
    placed = positions or arrange(order, [(arc.source, arc.target) for arc in arcs])
    return Scene(city_nodes(problem, placed), arcs, stretch=positions is None)
