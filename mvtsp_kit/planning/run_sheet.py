"""A plan as the sheet that the shop floor gets: the facts, then a row for each run."""

import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from ..formats.writers.cells import (
    BATCHES,
    BLOCK,
    CHANGEOVER,
    EXTRA,
    PRODUCT,
    REPEAT,
    Cell,
    as_string,
    csv_bytes,
    workbook_of,
    xlsx_bytes,
)
from ..model import Exact, spell
from ..model.numbers import counted
from .result import Plan, verdict
from .rules import in_words, is_cycle
from .runs import PlanRun, RunBlock

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

TITLE = "Run sheet"

_CLOCK = "hours:minutes"
_MOST_RUNS_LISTED = 1000  # a longer plan is written in blocks
_WIDEST_COLUMN = 48  # characters; longer text wraps
_LINE_POINTS = 15


class RunSheet(NamedTuple):
    """`runs` has the run of each row."""

    facts: dict[str, str]
    headings: list[str]
    rows: list[list[Cell]]
    runs: list[PlanRun]


def run_sheet(plan: Plan) -> RunSheet:
    in_blocks = plan.runs.length > _MOST_RUNS_LISTED and any(q > 1 for _, q in plan.blocks)
    blocks = plan.blocks if in_blocks else [RunBlock(tuple(plan.runs), 1)]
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
    records = list(_records(blocks))
    headings = [heading for heading in records[0] if shown.get(heading, True)]
    rows = [[record[heading] for heading in headings] for record in records]
    return RunSheet(_facts(plan, in_blocks), headings, rows, runs)


def _records(blocks: list[RunBlock]) -> Iterator[dict[str, Cell]]:
    runs_before = 0
    cost: Exact = 0
    for number, (runs, repeat) in enumerate(blocks, 1):
        cost_before = cost
        for place, run in enumerate(runs, 1):
            cost += run.changeover + run.within
            yield {
                BLOCK: number,
                REPEAT: repeat if place == 1 else None,
                "run": runs_before + place,
                PRODUCT: str(run.city),
                BATCHES: run.length - run.extra,
                EXTRA: run.extra or None,
                CHANGEOVER: run.changeover,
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
    products, batches = sum(map(bool, instance.visits)), sum(instance.visits)
    solved = f"{counted(batches, 'batch', 'batches')} of {counted(products, 'product', 'products')}"
    facts = {"solved": solved + (f", from {os.path.basename(origin.file)}" if origin.file else "")}
    facts |= verdict(plan) | in_words(instance, plan.rules)
    if origin.unit:
        facts["unit"] = origin.unit
    notes = ["A changeover comes before its run."]
    if is_cycle(instance, plan.rules):
        notes.append("That of the first run comes from the last.")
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
    bold, top_left = Font(bold=True), Alignment("left", "top", wrap_text=True)
    page["A1"].font = Font(bold=True, size=14)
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
            cell.border, cell.alignment = rule, top_left if heading in ("run", PRODUCT) else right
    for cell in page[top]:
        cell.font, cell.fill = bold, PatternFill("solid", fgColor="E8EAED")
    page.print_title_rows = f"{top}:{top}"
    page.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    page.page_setup.fitToHeight = 0
