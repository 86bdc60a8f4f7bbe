"""What only a workbook can hold: stored numbers, times, formulas and several sheets."""

import datetime
import io
import zipfile
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

import mvtsp_kit as mv
from mvtsp_kit.formats import limits

from .samples import CLEAN, COSTS, NAMES, VISITS, advised, read, table, workbook


def pair(first, second):
    return workbook([[None, "A", "B"], ["A", 0, first], ["B", second, 0]])


def edited(content, old, new):
    """The workbook with some of its XML replaced."""
    source, file = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    assert any(old in source.read(name) for name in source.namelist())
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return file.getvalue()


def test_a_stored_number_has_no_locale():
    for options in {}, {"decimal": ","}:
        instance = read(pair(1.234, "2,5"), **options)
        assert instance.costs == [[0, Fraction("1.234")], [2.5, 0]]
    assert read(pair(1.5e-7, 1e22)).costs == [[0, Fraction("1.5e-7")], [10**22, 0]]
    with pytest.raises(mv.InputError, match="--decimal"):
        read(pair(1.5, "1.234"))


def test_times_and_durations_are_minutes():
    content = pair(datetime.time(1, 5), datetime.timedelta(hours=26, seconds=30))
    assert read(content, doubt="minutes").costs == [[0, 65], [1560.5, 0]]


@pytest.mark.parametrize(
    ("value", "shown"),
    [(datetime.date(2031, 5, 1), "2031-05-01"), (True, "True"), ("#REF!", "#REF!")],
)
def test_other_values_are_named(value, shown):
    with pytest.raises(mv.InputError, match=f"row 2, column 3 .*'{shown}"):
        read(pair(value, 2))


def test_a_formula_is_its_saved_result():
    content = pair("=B3*2", 4)
    with pytest.raises(mv.InputError, match="no saved result"):
        read(content)
    cell = b'<c r="C2"><f>B3*2</f><v />'
    assert read(edited(content, cell, b'<c r="C2"><f>B3*2</f><v>8</v>')).cost("A", "B") == 8
    empty = edited(content, cell, b'<c r="C2" t="str"><f>B3*2</f><v></v>')
    assert read(empty).cost("A", "B") == 4  # blank, and so the mirror of the other triangle


def test_formulas_that_were_never_calculated():
    saved_as_zero = edited(pair("=B3*2", "=4*1"), b"<v />", b"<v>0</v>")
    with pytest.raises(mv.InputError, match=r"formula.*recalculate"):
        read(saved_as_zero)
    unmarked = edited(saved_as_zero, b'fullCalcOnLoad="1"', b"")
    assert read(unmarked, doubt="never calculated").cost("A", "B") == 0
    assert read(edited(unmarked, b"4*1</f><v>0", b"4*1</f><v>4")).costs == [[0, 0], [4, 0]]
    with pytest.raises(mv.InputError, match="formula"):
        read(workbook([["=0+0", "=1+1"], ["=1+1", "=0+0"]]))
    with pytest.raises(mv.InputError, match="formula"):
        read(table(), visits=workbook([["Product", "Plan"], *([name, "=1+1"] for name in NAMES)]))


def test_a_strict_workbook_keeps_its_errors():
    def strict(content):
        for schema in b"spreadsheetml", b"officeDocument":
            usual = b"http://schemas.openxmlformats.org/%s/2006/" % schema
            content = edited(content, usual, b"http://purl.oclc.org/ooxml/%s/" % schema)
        return content

    assert read(strict(workbook(table()))) == CLEAN
    with pytest.raises(mv.InputError, match="#REF!"):
        read(strict(pair("#REF!", 2)))


def ods(rows, old="", new=""):
    def cell(value):
        if isinstance(value, str):
            kind = 'office:value-type="string"' if value else ""
        elif isinstance(value, datetime.time):
            kind = f'office:value-type="time" office:time-value="{value:PT%HH%MM%SS}"'
        else:
            kind = f'office:value-type="float" office:value="{value}"'
        return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    body = body.replace(old, new, 1)
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="May">{body}</table:table>')
    return file.getvalue()


def test_what_an_open_document_hides_or_merges_is_not_passed_over():
    rows, end = [["", "A", "B"], ["A", 0, 4], ["B", 7, 0]], "</table:table-row>"
    hidden = ods(rows, f"{end}<table:table-row", f'{end}<table:table-row table:visibility="filter"')
    with pytest.raises(mv.InputError, match="hides some of its rows"):
        read(hidden)
    assert read(hidden, hidden="read").costs == [[0, 4], [7, 0]]
    assert read(ods(rows, "<table:table-row", '<table:table-row table:visibility="visible"')).n == 2
    with pytest.raises(mv.InputError, match="merged"):
        read(ods(rows, 'office:value="4"', 'office:value="4" table:number-rows-spanned="2"'))


def test_open_document():
    assert read(ods([[""], *(["", *row] for row in table())])) == CLEAN
    times = ods([["", "A", "B"], ["A", 0, datetime.time(1, 5)], ["B", datetime.time(0, 7), 0]])
    assert read(times, doubt="minutes").costs == [[0, 65], [7, 0]]
    with pytest.raises(mv.InputError, match="row 3, column 3"):
        read(ods([[""], ["", "A", "B"], ["A", 0, "1O"], ["B", 1.234, 0]]))


def test_an_old_workbook():
    """The sample was written by xlwt, from `table()` and an order list."""
    content = (Path(__file__).parent / "sample.xls").read_bytes()
    assert read(content, doubt="the sheet 'Orders'") == CLEAN


def test_a_sheet_and_a_column_of_it():
    moves = [["from", "to", "km", "min"], ["A", "B", 1, 2], ["B", "A", 3, 4]]
    content = workbook(May=table(), June=moves)
    assert advised(content, "table", 1, table="June").cost("A", "B") == 2


def test_costs_come_before_points():
    places = [["name", "x", "y"], *([name, i, i * i] for i, name in enumerate(NAMES))]
    assert read(workbook(Places=places, Roads=table())) == CLEAN


@pytest.mark.parametrize("claim", [b"A1:A1", b"A1:XFD1048576"])
def test_the_size_that_a_sheet_claims_is_ignored(claim):
    assert read(edited(workbook(table()), b"A1:F5", claim)) == CLEAN


def test_a_row_far_down_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "SHEET_ROWS", replace(limits.SHEET_ROWS, most=5000))
    with pytest.raises(mv.InputError, match="5,000 rows in a sheet"):
        read(edited(workbook(table()), b'r="F5"', b'r="F99999"'))


def test_sheets():
    double = table([[2 * cost for cost in row] for row in COSTS])
    orders = [["Product", "Qty"], *zip(NAMES, VISITS, strict=True)]
    content = workbook(Notes=[["Issue", 3]], Orders=orders, May=table(), June=double, Empty=[])
    assert advised(content, "table") == read(content, table="may") == CLEAN
    assert read(content, table="June").cost("Oak", "Ash") == 50
    assert read(workbook(May=table(), Empty=[])) == CLEAN
    with pytest.raises(mv.InputError, match=r"no table 'July'.*'June'"):
        read(content, table="July")


def test_a_mistake_in_the_first_matrix_does_not_lead_to_the_second():
    with pytest.raises(mv.InputError, match=r"'May', 'June' could be.*--table"):
        read(workbook(May=table()[:-1], June=table()))


def test_another_zip_archive_is_refused_by_name():
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", "")
    with pytest.raises(mv.InputError, match=r"\.ods"):
        read(file.getvalue())
