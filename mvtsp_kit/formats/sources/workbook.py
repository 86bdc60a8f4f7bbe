"""The sheets of a workbook as grids.

openpyxl reads .xlsx, because it shows formulas and error values, which calamine gives as blanks.
calamine reads the kinds that openpyxl does not know: .xls, .xlsb and .ods.
"""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import islice
from typing import Any, Protocol, TypeGuard

from ...model import InputError
from .. import limits
from ..cells.grid import Grid, Hidden
from ..cells.quantity import known_unit
from ..cells.spelling import Formatted, Merged, Stored, Uncalculated, UnsureZero, is_unit

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_STRICT = b"http://purl.oclc.org/ooxml/"
_STRICT_NAME = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")
_HIDING = re.compile(rb"<(?:\w+:)?(row|col)( [^>]*\bhidden=.(?:1|true)[^>]*)>")
_AWAITS_CALCULATION = re.compile(rb'fullCalcOnLoad="(?:1|true)"|calcOnSave="(?:0|false)"')


class Workbook(Protocol):
    names: list[str]  # hidden sheets last
    hidden: list[str]

    def grid(self, name: str, most_rows: int | None = None) -> Grid:
        """A sheet's cells. A formula stands for the result that was saved with it."""


def is_workbook(content: bytes | str) -> TypeGuard[bytes]:
    return isinstance(content, bytes) and content.startswith((_ZIP, _COMPOUND_FILE))


def open_workbook(data: bytes) -> Workbook:
    if data.startswith(_COMPOUND_FILE):
        with _as_input_errors("this is no old .xls workbook, or is damaged or has a password"):
            return _OtherWorkbook(data)
    with _as_input_errors():
        archive = zipfile.ZipFile(io.BytesIO(data))
        # zipfile unpacks no more than a part declares, so the sum can be trusted.
        size = sum(part.file_size for part in archive.infolist())
        limits.BYTES.check(size, "the unpacked workbook")
        if main := next((n for n in archive.namelist() if n.endswith("workbook.xml")), None):
            settings = archive.read(main)
            return _Xlsx(_as_transitional(archive) if _STRICT in settings else data, settings)
    with _as_input_errors("this zip archive is no .xlsx, .xlsb or .ods workbook, or is damaged"):
        return _OtherWorkbook(data)


def _as_transitional(strict: zipfile.ZipFile) -> bytes:
    """A strict workbook has its cells in the usual form, under other names for its schemas."""
    with zipfile.ZipFile(file := io.BytesIO(), "w") as usual:
        for name in dict.fromkeys(strict.namelist()):
            part = _STRICT_NAME.sub(
                rb"http://schemas.openxmlformats.org/\1/2006/", strict.read(name)
            )
            usual.writestr(name, part)
    return file.getvalue()


class _Xlsx:
    def __init__(self, data: bytes, settings: bytes) -> None:
        self._data = data
        self._awaits_calculation = bool(_AWAITS_CALCULATION.search(settings))
        self._book = self._open(results=False)
        sheets = sorted(self._book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
        self.names: list[str] = [sheet.title for sheet in sheets]
        self.hidden: list[str] = [s.title for s in sheets if s.sheet_state != "visible"]

    def grid(self, name: str, most_rows: int | None = None) -> Grid:
        with _as_input_errors():
            rows: list[list[str]] = []
            formulas = []
            for cells in islice(_rows(self._book[name]), most_rows):
                formulas += [
                    (len(rows), c) for c, cell in enumerate(cells) if cell.data_type == "f"
                ]
                rows.append(list(map(_shown, cells)))
            if formulas:
                self._put_results(rows, formulas, name)
            if most_rows is not None:
                return Grid.of(rows, typed=True)
            # Read row by row, openpyxl tells nothing of hidden or merged cells.
            xml = zipfile.ZipFile(io.BytesIO(self._data)).read(self._book[name]._worksheet_path)
            _mark_merged(rows, xml)
            return replace(Grid.of(rows, typed=True), hidden=_hidden_in(xml))

    def _put_results(
        self, rows: list[list[str]], formulas: list[tuple[int, int]], name: str
    ) -> None:
        """A program that writes formulas cannot calculate them, and saves 0 or nothing for each."""
        saved = list(islice(_rows(self._results[name]), formulas[-1][0] + 1))
        all_zero = not any(saved[row][column].value for row, column in formulas)
        for row, column in formulas:
            cell, formula = saved[row][column], rows[row][column]
            unsure = cell.value == 0 and formula != "=0" and (all_zero or self._awaits_calculation)
            missing = cell.value is None and cell.data_type == "n"
            if missing or (unsure and all_zero and self._awaits_calculation):
                rows[row][column] = Uncalculated(f"{formula[:20]} (a formula with no saved result)")
            else:
                rows[row][column] = UnsureZero("0") if unsure else _shown(cell)

    @cached_property
    def _results(self) -> Any:
        return self._open(results=True)

    def _open(self, *, results: bool) -> Any:
        from openpyxl import load_workbook

        file = io.BytesIO(self._data)
        return load_workbook(file, read_only=True, data_only=results, keep_links=False)


def _hidden_in(xml: bytes) -> Hidden:
    rows: set[int] = set()
    columns: set[int] = set()
    for tag, inside in _HIDING.findall(xml) if b"hidden=" in xml else []:
        at = {key: int(number) for key, number in re.findall(rb"\b(r|min|max)=.(\d+)", inside)}
        if tag == b"row":
            rows.add(at[b"r"])
        else:
            columns.update(range(at[b"min"], min(at[b"max"], 2**14) + 1))
    return Hidden(frozenset(rows), frozenset(columns))


def _mark_merged(rows: list[list[str]], xml: bytes) -> None:
    from openpyxl.utils import range_boundaries

    for block in re.findall(rb"mergeCell ref=.([A-Z]+\d+:[A-Z]+\d+)", xml):
        left, top, _, bottom = (end or 1 for end in range_boundaries(block.decode()))
        for row in rows[top:bottom]:
            if len(rows[top - 1]) >= left <= len(row) and not row[left - 1]:
                row[left - 1] = cell = Merged()
                cell.text = rows[top - 1][left - 1]


def _shown(cell: Any) -> str:
    text = text_of(cell.value)
    if type(text) is Stored and (unit := _unit_of_format(cell.number_format)):
        text = Formatted(text)
        text.unit = unit
    return text


@lru_cache(maxsize=2**8)
def _unit_of_format(code: str) -> str:
    """The literal text in a number format such as 0" h", if that is a unit."""
    literals = re.findall(r'"([^"]*)"|\\(.)', code.partition(";")[0])
    unit = known_unit("".join(map("".join, literals)))
    return unit if is_unit(unit) else ""


def _rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # the size that a sheet claims can be too small, or far too large
    return _within_limits(sheet.iter_rows())


class _OtherWorkbook:
    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        sheets.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
        self.names = [sheet.name for sheet in sheets]
        self.hidden = [s.name for s in sheets if s.visible != SheetVisibleEnum.Visible]

    def grid(self, name: str, most_rows: int | None = None) -> Grid:
        with _as_input_errors():
            sheet = self._book.get_sheet_by_name(name)
            bottom, right = sheet.end or (0, 0)
            limits.CELLS.check((bottom + 1) * (right + 1), "the sheet")
            rows = _within_limits(sheet.to_python(skip_empty_area=False, nrows=most_rows))
            grid = Grid.of((list(map(text_of, row)) for row in rows), typed=True)
            return replace(grid, hidden=None)


@contextmanager
def _as_input_errors(cause: str = "the workbook is damaged") -> Iterator[None]:
    """Both libraries meet damage with any exception. openpyxl also warns of styles."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(f"{cause}: {error}") from error


def _within_limits(rows: Iterable[Any]) -> Iterator[Any]:
    count = 0
    for number, cells in enumerate(rows, 1):
        count += len(cells)
        limits.SHEET_ROWS.check(number, "the sheet")
        limits.CELLS.check(count, "the sheet")
        yield cells


def text_of(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta) and value.days >= 0:
        minutes, rest = divmod(value, datetime.timedelta(minutes=1))
        part = f".{rest.microseconds:06}" if rest.microseconds else ""
        return f"{minutes // 60}:{minutes % 60:02}:{rest.seconds:02}{part}"
    return str(value).replace("_x000D_", "").strip()
