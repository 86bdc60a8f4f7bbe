"""Rows of cells as CSV or xlsx, in which text stays text and numbers keep their digits."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from ...model import Exact, spell
from .. import limits

if TYPE_CHECKING:
    from openpyxl import Workbook

Cell = str | Exact | None

# With its terms, the words by which a run sheet is read back as a sequence.
RUN, EXTRA, BLOCK, REPEAT, WAY_HOME = "run", "extra stops", "block", "repeat", "back"

_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_EXCEL_EXACT = 10**15  # it keeps 15 digits


def as_string(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        return _NOT_IN_XML.sub("\ufffd", cell)
    # A spreadsheet would take 1/3 for a date, so such a number is rounded to 17 places.
    text = spell(cell)
    return spell(Fraction(round(cell * 10**17), 10**17)) if "/" in text else text


def csv_bytes(rows: Iterable[Sequence[Cell]]) -> bytes:
    def guarded(cell: Cell) -> str:
        # A spreadsheet would run a cell that begins like a formula, unless an apostrophe leads.
        text = as_string(cell)
        is_formula = isinstance(cell, str) and text.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{text}" if is_formula else text

    file = io.StringIO()
    csv.writer(file).writerows(map(guarded, row) for row in rows)
    return file.getvalue().encode("utf-8-sig")  # without the mark, Excel assumes a code page


def workbook_of(rows: Iterable[Sequence[Cell]], title: str) -> "Workbook":
    """A workbook of one sheet, yet to be styled."""
    from openpyxl import Workbook

    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = title
    for row, cells in enumerate(rows, 1):
        limits.SHEET_ROWS.check(row, "the plan")
        for column, value in enumerate(cells, 1):
            cell = sheet.cell(row, column)
            if isinstance(value, str) or (value and not -_EXCEL_EXACT < value < _EXCEL_EXACT):
                text = as_string(value)
                limits.CELL.check(len(text), f"row {row} of the plan")
                cell.value, cell.data_type = text, "s"  # never a formula
            elif value is not None:
                cell.value = int(value) if value.denominator == 1 else float(value)
    return book


def xlsx_bytes(book: "Workbook") -> bytes:
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
