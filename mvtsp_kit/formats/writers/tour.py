"""A tour for people and for other programs: a table as CSV or xlsx, and TSPLIB's .tour."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from ...model import Exact, InputError, Instance, Solution, Tour, spell
from .. import limits
from .sheets import Cell, csv_bytes, workbook_of, xlsx_bytes

HEADINGS = ("position", "stops", "repeat", "changeover", "within", "running cost", "note")
_RETURN = "back to the start"
ARROW = " → "


class PlanRow(NamedTuple):
    """A run of one city, or a block of several that is repeated."""

    position: int | None  # of its first stop, from 1; None for a closed tour's way back
    stops: tuple[Hashable, ...]
    repeat: int
    changeover: Exact  # the move into it
    within: Exact  # the moves inside it, over all repeats
    running: Exact


def plan_rows(solution: Solution) -> Iterator[PlanRow]:
    """The rows of the plan. The last running cost is the solution's."""
    problem, tour = solution.problem, _tour(solution)

    def cost(origin: Hashable, target: Hashable) -> Exact:
        return problem.cost(origin, target) or 0  # a forbidden move is never made

    position, previous = 1, None
    running: Exact = 0
    for stops, repeat in _runs(tour):
        changeover = 0 if previous is None else cost(previous, stops[0])
        within = repeat * sum(cost(*move) for move in pairwise(stops))
        within += (repeat - 1) * cost(stops[-1], stops[0])
        running += changeover + within
        yield PlanRow(position, stops, repeat, changeover, within, running)
        position, previous = position + repeat * len(stops), stops[-1]
    if not isinstance(problem, Instance) or problem.closed:
        back = cost(previous, tour[0])
        yield PlanRow(None, (tour[0],), 0, back, 0, running + back)


def _tour(solution: Solution) -> Tour:
    if not solution.tour:
        raise InputError("this solution has no tour, only multiplicities; write it as .json")
    return solution.tour


def _runs(tour: Tour) -> Iterator[tuple[tuple[Hashable, ...], int]]:
    pieces = (
        piece
        for stops, repeat in tour.blocks
        for piece in ([(stops, repeat)] if repeat > 1 else [((stop,), 1) for stop in stops])
    )
    for stops, same in groupby(pieces, key=lambda piece: piece[0]):
        yield stops, sum(repeat for _, repeat in same)


def _cells(solution: Solution) -> Iterator[list[Cell]]:
    yield list(HEADINGS)
    for row in plan_rows(solution):
        stops = ARROW.join(map(str, row.stops))
        yield [row.position, stops, *row[2:], None if row.position else _RETURN]


def to_csv(solution: Solution) -> bytes:
    return csv_bytes(_cells(solution))


def to_xlsx(solution: Solution) -> bytes:
    from openpyxl.styles import Font

    book = workbook_of(_cells(solution), "plan")
    sheet = book.worksheets[0]
    sheet.freeze_panes = "A2"
    for cell in sheet[1]:
        cell.font = Font(bold=True)
        sheet.column_dimensions[cell.coordinate[0]].width = 32 if cell.value == "stops" else 16
    return xlsx_bytes(book)


def tour_numbers(labels: Sequence[Hashable]) -> dict[Hashable, Hashable]:
    """In a .tour file a city has its label if all are positive integers, else its row from 1."""
    numbered = all(type(label) is int and 0 < label < 10**18 for label in labels)
    return {label: label if numbered else row for row, label in enumerate(labels, 1)}


def to_tsplib_tour(solution: Solution) -> bytes:
    problem, tour = solution.problem, _tour(solution)
    limits.STOPS.check(tour.length, f"a .tour file of {spell(tour.length)} (use .csv or .json)")
    lines = {label: f"{number}\n" for label, number in tour_numbers(problem.labels).items()}
    shape = "open sequence" if isinstance(problem, Instance) and not problem.closed else "tour"
    return (
        f"NAME : tour\nCOMMENT : {solution.status} {shape} of cost {spell(solution.exact_cost)}\n"
        f"TYPE : TOUR\nDIMENSION : {tour.length}\nTOUR_SECTION\n"
        + "".join("".join(map(lines.__getitem__, stops)) * repeat for stops, repeat in tour.blocks)
        + "-1\n-1\nEOF\n"
    ).encode()
