"""The sheets of a workbook as tables.

calamine gives the values. What it does not tell is taken from the sheet's XML: hidden rows and
columns, and in .xlsx also formulas that were never calculated and units in number formats.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from html import unescape
from typing import Any, TypeGuard

from ...model import InputError
from .. import limits
from ..advice import refusal, remark
from ..cells.quantity import known_unit
from ..cells.spelling import UNCALCULATED, cell_of
from ..cells.table import Table, blocks_in

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_AWAITS_CALCULATION = re.compile(r'fullCalcOnLoad="(?:1|true)"|calcOnSave="(?:0|false)"')
_CELL = r'<(?:\w+:)?c [^>]*?\br="([A-Z]+\d+)"([^>/]*)>'  # one that holds something

Rows = list[list[Any]]


def is_workbook(content: bytes | str) -> TypeGuard[bytes]:
    return isinstance(content, bytes) and content.startswith((_ZIP, _COMPOUND_FILE))


class Workbook:
    """`names` are its sheets, of which it hides those in `hidden`."""

    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        with _as_input_errors("this is no .xlsx, .xls, .xlsb or .ods workbook, or it is damaged"):
            self._archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(_ZIP) else None
            # zipfile unpacks no more than a part declares, so the sum can be trusted.
            size = sum(part.file_size for part in self._archive.infolist()) if self._archive else 0
            limits.BYTES.check(size, "the unpacked workbook")
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.hidden = [s.name for s in sheets if s.visible != SheetVisibleEnum.Visible]
        self._ods = self._part("content.xml")
        self._tables: dict[str, Table] = {}

    def table(self, name: str) -> Table:
        if name not in self._tables:
            with _as_input_errors("the workbook is damaged"):
                self._tables[name] = self._read(name, self._xml_of(name))
        return self._tables[name]

    def _read(self, name: str, xml: str) -> Table:
        # calamine fills the whole block around the cells, however far apart they are.
        last = max(map(int, set(re.findall(r'\br="[A-Z]+(\d+)"[^>/]*>', xml))), default=1)
        columns = {"A", *re.findall(r'\br="([A-Z]+)\d+"[^>/]*>', xml)}
        limits.SHEET_ROWS.check(last, "the sheet")
        limits.CELLS.check(last * (max(_position(f"{c}1")[1] for c in columns) + 1), "the sheet")
        sheet = self._book.get_sheet_by_name(name, load_merged_cells=not self._ods)
        bottom, right = sheet.end or (0, 0)
        limits.CELLS.check((bottom + 1) * (right + 1), "the sheet")
        values = sheet.to_python(skip_empty_area=False, preserve_errors=True)
        rows = [[c if type(c) is float else _cell(c) for c in row] for row in values]
        if xml:
            self._add_units(rows, xml)
            self._mark_uncalculated(rows, xml)
        if self._ods:
            return Table.of(rows, hidden=_hidden_in_ods(self._ods, name))
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
            _unmerge(rows, top, left, bottom, right)
        return Table.of(rows, hidden=_hidden_in(xml))

    def _part(self, ending: str) -> str:
        names = self._archive.namelist() if self._archive else []
        found = next((name for name in names if name.endswith(ending)), None)
        return self._archive.read(found).decode(errors="replace") if self._archive and found else ""

    def _xml_of(self, name: str) -> str:
        ids = {s["name"]: s.get("id") for s in _elements("sheet", self._part("workbook.xml"))}
        links = _elements("Relationship", self._part("workbook.xml.rels"))
        files = (link["Target"] for link in links if link["Id"] == ids.get(name))
        return "".join(self._part(file.lstrip("/.")) for file in files)

    def _add_units(self, rows: Rows, xml: str) -> None:
        """Write out the unit of a format such as 0" h"."""
        styles = self._part("styles.xml")
        units = {f["numFmtId"]: _unit_in(f["formatCode"]) for f in _elements("numFmt", styles)}
        used = _elements("xf", "".join(re.findall(r"cellXfs\b.*cellXfs>", styles, re.DOTALL)))
        by_style = {
            str(i): unit for i, xf in enumerate(used) if (unit := units.get(xf.get("numFmtId", "")))
        }
        for address, attributes in re.findall(_CELL, xml) if by_style else ():
            (row, column), style = _position(address), re.search(r'\bs="(\d+)"', attributes)
            if style and style[1] in by_style and type(value := _at(rows, row, column)) is float:
                sign, digits, exponent = Decimal(repr(value)).as_tuple()  # with no decimal mark
                figures = "-" * sign + "".join(map(str, digits))
                rows[row][column] = f"{figures}e{exponent} {by_style[style[1]]}"

    def _mark_uncalculated(self, rows: Rows, xml: str) -> None:
        """A program that writes formulas cannot calculate them, and saves 0 or nothing for each."""
        has_any = re.search(r"[<:]f[ >]", xml)
        formulas = re.findall(_CELL + r"\s*<(?:\w+:)?f\b[^>]*>([^<]*)", xml) if has_any else []
        saved = [_at(rows, *_position(address)) for address, _, _ in formulas]
        is_unsure = not any(saved) and any(text != "0" for _, _, text in formulas)
        awaits = is_unsure and _AWAITS_CALCULATION.search(self._part("workbook.xml"))
        for (address, attributes, text), value in zip(formulas, saved, strict=True):
            if (value == "" and 't="str"' not in attributes) or (value == 0 and awaits):
                row, column = _position(address)
                rows += [[] for _ in range(row + 1 - len(rows))]
                rows[row] += [""] * (column + 1 - len(rows[row]))
                rows[row][column] = f"={unescape(text)[:20]} {UNCALCULATED}"
        if is_unsure and not awaits and 0 in saved:
            remark("every formula was saved with the result 0, as if it was never calculated")


def shown_part(table: Table, hidden: str | None) -> Table:
    """Follow the option `hidden`."""
    shown = [
        [place for place, number in enumerate(numbers.tolist()) if number not in unseen]
        for numbers, unseen in zip((table.rows, table.columns), table.hidden, strict=True)
        if any(table.hidden)
    ]
    if not shown or hidden == "read" or (table.height, table.width) == tuple(map(len, shown)):
        return table
    if hidden is None:
        raise refusal("the sheet hides some of its rows or columns, or filters them out", "hidden")
    return table.part(*shown).trimmed()


def _cell(value: Any) -> Any:
    is_error = type(value).__name__ == "CellError"
    return (
        value.value
        if is_error
        else cell_of(value.replace("_x000D_", "") if isinstance(value, str) else value)
    )


def _elements(tag: str, xml: str) -> list[dict[str, str]]:
    found = re.findall(rf"<(?:\w+:)?{tag}((?: [^>]*)?)/?>", xml)
    pairs = (re.findall(r"""(\w+)=(["'])(.*?)\2""", inside) for inside in found)
    return [{key: unescape(value) for key, _, value in each} for each in pairs]


def _position(address: str) -> tuple[int, int]:
    [((row, _), (column, _))] = blocks_in(address)
    return row - 1, column - 1


def _at(rows: Rows, row: int, column: int) -> Any:
    return rows[row][column] if row < len(rows) and column < len(rows[row]) else ""


def _unit_in(code: str) -> str:
    literals = re.findall(r'"([^"]*)"|\\(.)', code.partition(";")[0])
    return known_unit("".join(map("".join, literals)))


def _unmerge(rows: Rows, top: int, left: int, bottom: int, right: int) -> None:
    """A merged cell holds for all that it covers. Text that spans columns is only a title."""
    value = _at(rows, top, left)
    is_title = isinstance(value, str) and not re.fullmatch(r"(?i)x|inf|[\d.,: ]+\w{0,3}", value)
    for row in rows[top : bottom + 1]:
        for column in range(left, min(left + 1 if is_title else right + 1, len(row))):
            row[column] = value


def _hidden_in(xml: str) -> tuple[frozenset[int], frozenset[int]]:
    def hiding(tag: str) -> list[dict[str, str]]:
        found = _elements(tag, xml) if re.search('hidden="[1t]', xml) else []
        return [element for element in found if element.get("hidden") in ("1", "true")]

    spans = (range(int(c["min"]), min(int(c["max"]), 2**14) + 1) for c in hiding("col"))
    return frozenset(int(row["r"]) for row in hiding("row")), frozenset().union(*spans)


def _hidden_in_ods(content: str, name: str) -> tuple[frozenset[int], frozenset[int]]:
    """Merged numbers are refused, as calamine would give them for their first cell alone."""
    sheets = re.split("(?=<table:table )", content)[1:]
    xml = "".join(each for each in sheets if _elements("table", each)[0]["name"] == name)
    spanning = re.findall(r"<table:table-cell [^>]*-spanned=[^>]*>", xml)
    if any(re.search('value-type="(?!string)', cell) for cell in spanning):
        raise InputError("it has a number in merged cells; unmerge them, or save it as .xlsx")

    def hidden(tag: str) -> Iterator[int]:
        first = 1
        for line in _elements(tag, xml):
            count = min(int(line.get("repeated", 1)), limits.SHEET_ROWS.most)
            yield from range(first, first + count) if "visibility" in line else ()
            first += count

    xml = xml.replace('table:visibility="visible"', "")
    return frozenset(hidden("table-row")), frozenset(hidden("table-column"))


@contextmanager
def _as_input_errors(cause: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(f"{cause}: {error}") from error
