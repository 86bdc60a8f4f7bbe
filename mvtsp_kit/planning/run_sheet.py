"""A plan as the sheet that the shop floor gets: the facts, then a row for each run."""

import datetime
import os
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from ..formats.writers.sheets import (
    BLOCK,
    EXTRA,
    REPEAT,
    RUN,
    WAY_HOME,
    Cell,
    as_string,
    csv_bytes,
    workbook_of,
    xlsx_bytes,
)
from ..model import Exact, spell
from ..model.numbers import counted
from ..model.wording import PLACES, Terms
from .result import Plan, verdict
from .rules import in_words, is_cycle, terms_of
from .runs import PlanRun, RunBlock, period

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

TITLE = "Run sheet"

_CLOCK = "hours:minutes"
_MOST_RUNS_LISTED = 1000  # a longer plan is written in blocks
_WIDEST_COLUMN = 48  # characters; longer text wraps
_LINE_POINTS = 15


class RunSheet(NamedTuple):
    """`runs` has the run of each row, and `named` is the column of their names."""

    facts: dict[str, str]
    headings: list[str]
    rows: list[list[Cell]]
    runs: list[PlanRun]
    named: int


def run_sheet(plan: Plan) -> RunSheet:
    in_blocks = plan.runs.length > _MOST_RUNS_LISTED and any(q > 1 for _, q in plan.blocks)
    blocks = plan.blocks if in_blocks else [RunBlock(tuple(plan.runs), 1)]
    terms = terms_of(plan.instance)
    if goes_home := terms is PLACES and is_cycle(plan.instance, plan.rules):
        blocks = _with_way_home(blocks)
    runs = [run for block in blocks for run in block.runs]
    timed, unit = plan.rules.durations is not None, plan.instance.matrix.origin.unit
    shown = {
        BLOCK: in_blocks,
        REPEAT: in_blocks,
        EXTRA: any(run.extra for run in runs),
        "repeats cost": any(run.within for run in runs),
        "begin": timed,
        "end": timed,
        _CLOCK: timed and unit == "min" and not in_blocks and all(map(_keeps_time, runs)),
    }
    records = list(_records(blocks, terms))
    if goes_home:
        records[-1] |= {RUN: WAY_HOME, terms.visits: None, BLOCK: None, REPEAT: None}
    headings = [heading for heading in records[0] if shown.get(heading, True)]
    rows = [[record[heading] for heading in headings] for record in records]
    return RunSheet(_facts(plan, in_blocks), headings, rows, runs, headings.index(terms.city))


def _with_way_home(blocks: list[RunBlock]) -> list[RunBlock]:
    """The move into a cycle's first run as a last row, since a driver makes it last."""
    (runs, repeat), *rest = blocks
    way = runs[0].changeover

    def moved(some: tuple[PlanRun, ...], by: Exact) -> tuple[PlanRun, ...]:
        return tuple(
            run
            if run.begin is None or run.end is None
            else replace(run, begin=run.begin + by, end=run.end + by)
            for run in some
        )

    first = RunBlock(moved((replace(runs[0], changeover=0), *runs[1:]), -way), 1)
    again = [RunBlock(moved(runs, period(runs) - way), repeat - 1)] if repeat > 1 else []
    others = [RunBlock(moved(some, -way), times) for some, times in rest]
    last, times = blocks[-1]
    end = None if last[-1].end is None else last[-1].end + (times - 1) * period(last)
    return [first, *again, *others, RunBlock((PlanRun(runs[0].city, 0, 0, way, 0, end, end),), 1)]


def _records(blocks: list[RunBlock], terms: Terms) -> Iterator[dict[str, Cell]]:
    runs_before = 0
    cost: Exact = 0
    for number, (runs, repeat) in enumerate(blocks, 1):
        cost_before = cost
        for place, run in enumerate(runs, 1):
            cost += run.changeover + run.within
            yield {
                BLOCK: number,
                REPEAT: repeat if place == 1 else None,
                RUN: runs_before + place,
                terms.city: str(run.city),
                terms.visits: run.length - run.extra,
                EXTRA: run.extra or None,
                terms.cost: run.changeover,
                "repeats cost": run.within,
                "begin": run.begin,
                "end": run.end,
                _CLOCK: _on_the_clock(run),
                "cost so far": cost,
            }
        runs_before += len(runs) * repeat
        cost = cost_before + (cost - cost_before) * repeat


def _keeps_time(run: PlanRun) -> bool:
    """Negative costs can set the clock back."""
    return 0 <= (run.begin or 0) <= (run.end or 0)


def _on_the_clock(run: PlanRun) -> str:
    times = (divmod(round(minutes or 0), 60) for minutes in (run.begin, run.end))
    return " – ".join(f"{spell(hours)}:{minutes:02}" for hours, minutes in times)


def _facts(plan: Plan, in_blocks: bool) -> dict[str, str]:
    instance, origin = plan.instance, plan.instance.matrix.origin
    terms = terms_of(instance)
    visits = counted(sum(instance.visits), terms.visits)
    solved = f"{visits} of {counted(sum(map(bool, instance.visits)), terms.cities)}"
    facts = {"solved": solved + (f", from {os.path.basename(origin.file)}" if origin.file else "")}
    if origin.visits_from not in (None, "visits="):
        facts["orders"] = os.path.basename(str(origin.visits_from))
    facts["date"] = datetime.date.today().isoformat()
    facts |= verdict(plan) | in_words(instance, plan.rules)
    if origin.unit:
        facts["unit"] = origin.unit
    notes = [f"A {terms.cost} comes before its run."]
    if is_cycle(instance, plan.rules):
        home = "The last row is the way home."
        notes.append(home if terms is PLACES else "That of the first run comes from the last.")
    elif plan.rules.after is not None:
        notes.append(f"That of the first run comes from {plan.rules.after}.")
    if plan.rules.durations is not None:
        notes.append("The clock starts at 0.")
    if in_blocks:
        notes.append("Repeat each block of runs as it says. Its rows show the first pass.")
    return facts | {"how to read": " ".join(notes)}


def _all_rows(sheet: RunSheet) -> list[list[Cell]]:
    facts: list[list[Cell]] = [[name, value] for name, value in sheet.facts.items()]
    return [[TITLE], *facts, [], [*sheet.headings], *sheet.rows]


def to_csv(plan: Plan) -> bytes:
    rows = _all_rows(sheet := run_sheet(plan))
    return csv_bytes([*row, *[None] * (len(sheet.headings) - len(row))] for row in rows)


def to_xlsx(plan: Plan) -> bytes:
    sheet = run_sheet(plan)
    book = workbook_of(_all_rows(sheet), TITLE)
    _style(book.worksheets[0], sheet)
    return xlsx_bytes(book)


def _style(page: "Worksheet", sheet: RunSheet) -> None:
    """Make the sheet easy to read, and print it on pages of one width with its headings."""
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.properties import PageSetupProperties

    columns = zip(sheet.headings, *sheet.rows, strict=True)
    widths = [min(_WIDEST_COLUMN, max(len(as_string(c)) for c in cells) + 3) for cells in columns]
    widths[0] = max(widths[0], *(len(name) + 2 for name in sheet.facts))
    for column, width in enumerate(widths, 1):
        page.column_dimensions[get_column_letter(column)].width = width
    bold, top_left = Font("Calibri", 11, bold=True), Alignment("left", "top", wrap_text=True)
    page["A1"].font = Font("Calibri", 14, bold=True)
    for row, value in enumerate(sheet.facts.values(), 2):
        page.cell(row, 1).font = bold
        page.cell(row, 1).alignment = page.cell(row, 2).alignment = top_left
        page.merge_cells(start_row=row, end_row=row, start_column=2, end_column=len(widths))
        # A merged cell does not grow to fit its text.
        page.row_dimensions[row].height = _LINE_POINTS * (len(value) // sum(widths[1:]) + 1)
    top = len(sheet.facts) + 3
    rule, right = Border(bottom=Side("thin", color="BBBBBB")), Alignment("right", "top")
    for cells in page.iter_rows(min_row=top):
        for heading, cell in zip(sheet.headings, cells, strict=True):
            is_name = heading in (RUN, sheet.headings[sheet.named])
            cell.border, cell.alignment = rule, top_left if is_name else right
    for cell in page[top]:
        cell.font, cell.fill = bold, PatternFill("solid", fgColor="E8EAED")
    page.print_title_rows = f"{top}:{top}"
    page.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    page.page_setup.fitToHeight = 0
