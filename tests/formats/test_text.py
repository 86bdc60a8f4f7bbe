"""Sources, encodings, separators and the spelling of numbers."""

import csv
import gzip
import io
import random
from fractions import Fraction
from itertools import count

import numpy as np
import pandas as pd
import pytest

import mvtsp_kit as mv
from mvtsp_kit.formats.cells.numbers import numbers_in
from mvtsp_kit.formats.cells.spelling import amount

from .samples import BARE, CLEAN, COSTS, NAMES, ONCE, VISITS, advised, read, table, text, workbook

CSV = text(table())
FRAME = pd.DataFrame(COSTS, NAMES, NAMES)


def test_every_kind_of_source(tmp_path):
    path = tmp_path / "costs.anything"
    path.write_bytes(data := CSV.encode())
    with path.open("rb") as binary, path.open(encoding="utf-8") as opened:
        sources = [path, str(path), binary, opened, io.StringIO(CSV), data, memoryview(data)]
        for source in [*sources, gzip.compress(data), gzip.compress(workbook(table()))]:
            assert mv.read(source) == CLEAN


def test_errors_name_the_file(tmp_path):
    for source in tmp_path / "missing.csv", tmp_path:
        with pytest.raises(mv.InputError, match=f"{source.name}: cannot be read"):
            mv.read(source)
    with pytest.raises(mv.InputError, match="not int"):
        mv.read(7)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b" \r\n", "empty"),
        (b"\xd0\xcf\x11\xe0 and so on", r"\.xls"),
        (b"<html><table>", "HTML"),
        (gzip.compress(CSV.encode())[:-9], "gzip file is damaged"),
        (b"PK\x03\x04 and no more", "is damaged"),
        (bytes(range(128)), "not text"),
    ],
)
def test_other_files_are_refused_by_kind(content, message):
    with pytest.raises(mv.InputError, match=message):
        mv.read(content)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_unicode_is_recognized(encoding):
    assert read(CSV.encode(encoding)) == CLEAN


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Crème", "Weiß", "Grün", "Añil"]),
        ("cp1250", ["Biały", "Żółty", "Różowy", "Brązowy"]),
        ("cp1251", ["Белый", "Красный", "Жёлтый", "Чёрный"]),
        ("cp932", ["ホワイト", "クリーム", "赤色", "黒色"]),
    ],
)
def test_a_code_page_is_guessed_aloud(encoding, names):
    content = text(table(names=names)).encode(encoding)
    expected = mv.Instance(COSTS, VISITS, labels=names)
    assert read(content, doubt="--encoding").costs == COSTS
    assert read(content, encoding=encoding) == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"encoding": "ascii"}, "not ascii text"),
        ({"encoding": "zip"}, "no text encoding"),
        ({"separator": ";;"}, "one character"),
        ({"decimal": ";"}, "decimal must be"),
        ({"table": "May"}, "no table 'May'"),
    ],
)
def test_a_wrong_option_is_named(options, message):
    with pytest.raises(mv.InputError, match=message):
        read(CSV, **options)


@pytest.mark.parametrize(
    "content",
    [
        *(text(table(), separator) for separator in ";\t| "),
        text(table(), ";", quoting=csv.QUOTE_ALL),
        CSV.replace(",", " , "),
        CSV.replace(",", ",\t"),
        CSV.replace("\r\n", "\r"),
        CSV.replace("\r\n", ",,,\r\r\n") + "\x1a",
        "sep=:\n" + text(table(), ":"),
        "n=4;;\nUnit=[min];;\n" + text(table(), ";"),
        "Costs; in minutes; by wood\n" + CSV,
        text([[line] for line in CSV.splitlines()]),
        workbook([[line] for line in text(table(), ";").splitlines()]),
        FRAME.assign(visits=VISITS).to_string(),
        FRAME.assign(visits=VISITS).to_string().replace(" ", "\xa0"),
        "\n".join(" ".join(map(str, row)) for row in table()),
        "\n".join("".join(f"{cell:<12}" for cell in row) for row in table()),
        "\n".join(
            f"| {' | '.join(map(str, r))} |" for r in [table()[0], ["---"] * 6, *table()[1:]]
        ),
    ],
    ids=count(),
)
def test_separators_and_alignment(content):
    assert read(content) == CLEAN


def test_what_numpy_and_pandas_write():
    np.savetxt(file := io.StringIO(), COSTS, header="minutes")
    assert read(file.getvalue()) == read(pd.DataFrame(COSTS).to_csv()) == BARE
    assert read(pd.DataFrame(COSTS).to_string()) == BARE
    assert read(FRAME.astype(float).to_csv(sep=";", decimal=",")) == ONCE
    assert read(FRAME.to_json(orient="split")) == ONCE
    assert read(FRAME.to_json(orient="index"), doubt="outer keys") == ONCE
    assert read(FRAME.to_csv(), visits=pd.Series(VISITS, NAMES)[::-1]) == CLEAN


def pair(first, second, separator=";", **options):
    costs = read(text([["", "A", "B"], ["A", 0, first], ["B", second, 0]], separator), **options)
    return costs.cost("A", "B"), costs.cost("B", "A")


@pytest.mark.parametrize(
    ("first", "second", "values"),
    [
        ("1,5", "1.234", ("1.5", "1234")),
        ("1.5", "1,234", ("1.5", "1234")),
        ("0,125", "1,234", ("0.125", "1.234")),
        ("1.234,567", "1.000", ("1234.567", "1000")),
        ("1,234,567", "1,000", ("1234567", "1000")),
        ("1 234,5", "2\u202f000", ("1234.5", "2000")),
        ("1’234.50", "12'000", ("1234.5", "12000")),
        ("12,34,567", "+.5", ("1234567", "0.5")),
        ("1,5E+03", "2e-2", ("1500", "0.02")),
        ("\u22125", "(7)", ("-5", "-7")),
        ("5-", "１２", ("-5", "12")),
        ("$1,200.50", "-$3", ("1200.5", "-3")),
        (" $-   ", "$3", ("0", "3")),
        ("12,50 €", "3 €", ("12.5", "3")),
        ("1 min", "15 mins", ("1", "15")),
        ("'5", '="6"', ("5", "6")),
        ("9" * 40, "0." + "0" * 30 + "1", ("9" * 40, "1e-31")),
        ("999999999999999999", "0.5", ("999999999999999999", "0.5")),
    ],
)
def test_spellings_of_numbers(first, second, values):
    for separator in ";,\t":
        assert pair(first, second, separator) == tuple(map(Fraction, values))


def test_clock_times_are_minutes():
    assert pair("1:30", "0:00:20", doubt="'1:30' is 90") == (90, Fraction(1, 3))


@pytest.mark.parametrize(
    "cell",
    [
        *("1h 30min", "1h30", "1h30m", "1 hr 30 mins", "1 hour and 30 minutes", "1 Std. 30 Min."),
        *("PT90M", "PT1H30M", "PT1.5H", "P0DT1H30M0S", "PT5400S", "89m 60s", "1,5 h", "0d 1h 30m"),
    ],
)
def test_durations_are_minutes(cell):
    for other, minutes in ("45min", 45), ("45m", 45), ("30 s", 0.5), ("0:10", 10):
        assert pair(cell, other, doubt="read as minutes") == (90, minutes)


@pytest.mark.parametrize("cell", ["1.234", "1,234"])
def test_three_digits_after_a_mark_need_the_option(cell):
    with pytest.raises(mv.InputError, match=rf"row 2, column 3 .*'{cell}'.*--decimal"):
        pair(cell, 7)
    assert pair(cell, 7, decimal=cell[1]) == (Fraction("1.234"), 7)
    assert pair(cell, 7, decimal=".,".replace(cell[1], "")) == (1234, 7)


def test_comma_separated_files_follow_the_english_custom():
    assert pair("1.234", "2.500", ",") == (Fraction("1.234"), 2.5)
    assert pair("1.234", 7, ",", doubt="--decimal") == (Fraction("1.234"), 7)
    assert pair("1,234", 7, ",", doubt="--decimal") == (1234, 7)


def test_a_quantity_with_three_decimals_is_asked_about():
    assert advised(";A;B;qty\nA;0;1;1.500\nB;2;0;2.000", "decimal").visits == (1500, 2000)
    assert advised(",A,B,qty\nA,0,1,1.500\nB,2,0,2", "decimal").visits == (1500, 2)
    assert read(";A;B;qty\nA;0;1,5;1.000\nB;2;0;2").visits == (1000, 2)
    with pytest.raises(mv.InputError, match="--decimal"):
        read(";A;B;qty\nA;0;1;1.000\nB;2;0;2")


@pytest.mark.parametrize(
    "cell", ["1O", "1-May", "01.05.2031", "5-10", ">30", "#REF!", "1 5", "1_0", "-inf", "?", "1/2"]
)
def test_a_cell_that_is_nearly_a_number_is_not_read_as_one(cell):
    with pytest.raises(mv.InputError, match=r"row 2, column 3 \(from A to B\)") as error:
        pair(cell, "2.5")
    assert repr(cell) in str(error.value)


@pytest.mark.parametrize("other", ["2 km", "20", "$3"])
def test_units_must_agree(other):
    with pytest.raises(mv.InputError, match="one unit"):
        pair("15 min", other)


def test_the_scan_agrees_with_the_plain_parser_and_with_fractions():
    rng = random.Random(0)

    def digits():
        return "".join(rng.choices("0123456789", k=rng.choice([1, 1, 2, 5, 9, 17, 18, 19])))

    for size in 1, 2, 5, 3000:
        for _ in range(3000 // size // 10 + 1):
            forms = "{}", "-{}", "{}.{}", "-.{}", "{}."
            cells = [rng.choice(forms).format(digits(), digits()) for _ in range(size)]
            numbers = numbers_in(cells, str, ".")
            found = [Fraction(int(value), numbers.scale) for value in numbers.scaled]
            assert found == [amount(cell)[0] for cell in cells] == list(map(Fraction, cells))
