"""Damaged and oversized files end in InputError, and in nothing else."""

import gzip
import io
import random
import re
import warnings
import zipfile
from dataclasses import replace

import pytest

import mvtsp_kit as mv
from mvtsp_kit.formats import limits
from mvtsp_kit.formats.advice import VALUES
from mvtsp_kit.writing import to_bytes

from .samples import COSTS, read, table, text, workbook
from .test_json import google, osrm, routes
from .test_layouts import LIST, MOVES, SAME_AS_CLEAN
from .test_meanings import SHOPS, shop
from .test_points import IN_A_PLANE, PLANE
from .test_tsplib import explicit, points
from .test_writing import SAVED, shuttle

SCRAPS = [
    *",;\t\n\r\"' -.:x0[]{}\0\xa0²٣",
    *("", "", "null", "true", "[]", "{}", '"a"', "1e999999999", "9" * 5000, "-1", "0.5", "NaN"),
    *("visits", "Total", "from", "to", "Oak", "EOF", '"1/0"', '"1/3"', "[[1]]", "\n\n", "1:30"),
]
TEXTS = [
    *map(text, [*SAME_AS_CLEAN.values(), COSTS, MOVES, LIST, [[0], [1, 0], [2, 3, 0]]]),
    *(text(table(), separator) for separator in "; "),
    "    A   B   C\nA       7  12\nB           5\nC",
    explicit("UPPER_ROW", "1 2 3 4 5 6"),
    points("GEO", "1 2", "3 4"),
    "TYPE: HCP\nDIMENSION: 3\nEDGE_DATA_FORMAT: ADJ_LIST\nEDGE_DATA_SECTION\n2 1 3 -1\n-1",
    *(osrm(), google(), str(COSTS), '{"a": {"b": 1}, "b": {"a": 2}}'),
    '{"columns": ["a"], "index": ["a"], "data": [[1]]}',
    '[{"from": "a", "to": "b", "cost": 1}, {"from": "b", "to": "a", "cost": 1}]',
    routes(),
    *(text(rows(PLANE)) for rows in IN_A_PLANE.values()),
    *(text(rows(shop(4, 3)), " ") for rows in SHOPS.values()),
    'name,lat/lon\nA,"50.1, 8.2"\nB,"52.3, 9.4"\nC,50°1\'N 8°E',
    "4 4\n0 1 5\n1 2 5\n2 3 5\n0 3 5",
    "line,from,to,min\n1,A,B,1h 5min\n1,B,A,PT2M\n2,A,B,3:00\n2,initial,A,0",
    "Order,Product,Qty,Batch size\n4401,Oak,900,600\n4402,Oak,5,2\n4403,Ash,1,1",
    "param c: A B :=\nA 0 1\nB 2 0;\nd = array2d(1..2, 1..2, [0, 1, 2, 0]);",
    '{"names": ["a", "b"], "visits": [1, 2], "times": [[0, 1], [2, 0]]}',
    '{"type": "", "features": [{"geometry": {"type": "Point", "coordinates": [1, 2]}}]}',
    *(path.read_text() for path in sorted(SAVED.glob("*.json"))),
]


OPTIONS = [
    *({"header": True}, {"header": False}, {"visits": [1, 2, 3]}, {"forbidden": 0}),
    *({"cells": "B2:E5"}, {"where": {"line": 1}}, {"metric": "great-circle"}),
    *({"layout": name} for name in VALUES["layout"]),
]


def damaged(content, rng):
    """Replace, drop or copy a few tokens or lines, or cut the end off."""
    for _ in range(rng.choice([1, 1, 2, 5])):
        pattern = rng.choice([r'"[^"]*"|[\w.]+|\W', r"\[[^][]*\]|[\w.]+|\W", r".*\n?"])
        parts = re.findall(pattern, content) or [""]
        place = rng.randrange(len(parts))
        parts[place] = rng.choice([rng.choice(SCRAPS), rng.choice(SCRAPS), rng.choice(parts), ""])
        content = "".join(parts[:place] if rng.random() < 0.05 else parts)
    return content


def is_refused(reader, *args, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", mv.InputWarning)
        try:
            reader(*args, **options)
        except mv.InputError:
            return True
    return False


def test_damaged_text():
    rng, refused = random.Random(0), 0
    for _ in range(600):
        content = damaged(rng.choice(TEXTS), rng).encode(rng.choice(["utf-8"] * 9 + ["utf-16"]))
        options = rng.choice([{}, rng.choice(OPTIONS)])
        refused += is_refused(mv.read, content, **options)
        is_refused(mv.read, text(table()).encode(), visits=content)
        is_refused(mv.read_solution, content)
    assert 120 < refused < 560


def test_damaged_bytes():
    rng, refused = random.Random(0), 0
    samples = [workbook(table()), gzip.compress(TEXTS[0].encode()), TEXTS[0].encode("utf-16")]
    for _ in range(150):
        content = bytearray(rng.choice([*samples, TEXTS[0].encode()]))
        content[rng.randrange(len(content))] = rng.randrange(256)
        refused += is_refused(mv.read, content)
    assert refused > 50


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        (explicit("FULL_MATRIX", "0", n=10**9), "5,000 cities"),
        (explicit("FULL_MATRIX", "0", n="9" * 5000), "5,000 cities"),
        ("".join(f"a{i},a{i + 1},1\n" for i in range(5001)), "5,000 cities"),
        ("0,1e999999999\n1,0", "1,000 digits"),
        ("0,1e-" + "9" * 5000 + "\n1,0", "1,000 digits"),
        (",A,visits\nA,0," + "9" * 1001, "1,000 digits"),
        ("[[1e999999999]]", "1,000 digits"),
        ("[[" + "9" * 5000 + "]]", "1,000 digits"),
        ('{"costs": [[0]], "visits": 1e999999999}', "1,000 digits"),
        ("a" * 40_000, "32,767 characters"),
        ("[" * 100_000, "50 levels"),
        ("\n" * 5_000_001 + "0", "5,000,000 rows"),
        ("0," * 10_000 + "0\n" + "0,0\n" * 10_000, "30,000,000 cells"),
    ],
    ids=lambda value: value[:16],
)
def test_a_limit_is_named(content, limit):
    with pytest.raises(mv.InputError, match=f"over the limit of {limit}"):
        read(content)


def test_a_file_may_not_be_or_swell_too_large(monkeypatch):
    monkeypatch.setattr(limits, "BYTES", replace(limits.BYTES, most=100_000))
    with zipfile.ZipFile(file := io.BytesIO(workbook(table())), "a", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/sharedStrings2.xml", b" " * 10**6)
    for content in b"0" * 100_001, gzip.compress(b"0" * 10**6), file.getvalue():
        with pytest.raises(mv.InputError, match="limit of 100,000 bytes"):
            mv.read(content)


def test_one_tiny_cost_may_not_make_all_the_others_huge(monkeypatch):
    monkeypatch.setattr(limits, "ALL_DIGITS", replace(limits.ALL_DIGITS, most=3000))
    with pytest.raises(mv.InputError, match="3,000 digits in all"):
        read("0,1\n1e-990,0")


def test_a_huge_tour_is_a_small_plan_but_no_tour_file():
    solution = shuttle(visits=(10**18, 10**18, 1))
    assert len(to_bytes(solution, ".csv")) < 500
    with pytest.raises(mv.InputError, match="10,000,000 stops"):
        to_bytes(solution, ".tour")
