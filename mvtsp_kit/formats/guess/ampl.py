"""The data files of AMPL, MiniZinc and OPL: finding the one square array among their parameters."""

import math
import re
from collections.abc import Iterator

from ...model import InputError
from .. import limits, remedies
from ..cells.grid import Grid
from ..cells.spelling import Stored
from ..draft import Draft, Reading
from ..quoting import quote, quote_some
from .rules import read_table

Rows = list[list[str]]

_HEAD = 20_000  # characters in which the first statement must stand
_SIGNS = {
    "an AMPL data file": re.compile(r"^[ \t]*(?:param|set)\b[^;=]*:=", re.MULTILINE),
    "a MiniZinc data file": re.compile(r"\w[ \t]*=\s*(?:\[\||array[1-6]d\()"),
    "a data file of OPL or MiniZinc": re.compile(
        r"^[ \t]*\w+[ \t]*=\s*(?:#\[|[\[{]\s*[-\[<\"0-9])", re.MULTILINE
    ),
}
_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|(?://|%|(?<!\])#(?![\[<]))[^\n]*", re.DOTALL)
_WORD = re.compile(r"\"[^\"\n]*\"|'[^'\n]*'|[^\s,]+")
_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_AMPL_TABLE = re.compile(r"param\s+(\w+)\s*(?::=\s*)?:([^:]+):=([^:]+)")
_ARRAY = re.compile(r"(\w+)\s*=\s*(?:array2d\([^\[]*)?\[(.*)\]\s*\)?", re.DOTALL)


def kind_of_data_file(text: str) -> str | None:
    head = text[:_HEAD]
    return next((kind for kind, sign in _SIGNS.items() if "=" in head and sign.search(head)), None)


def read_data_file(text: str, kind: str, reading: Reading) -> Draft:
    limits.CELLS.check(len(text) // 2, "the file")
    tables = dict(_squares_in(text))
    if not tables:
        raise InputError(
            f"this is {kind}, in which no plain square table of costs was found; copy the rows of "
            "that table, without brackets and with one row to a line, into a .csv or .txt file"
        )
    names = list(tables)
    chosen = reading.choose(names)
    if chosen is None and len(names) > 1:
        fact = f"this is {kind}, and any of {quote_some(names)} could be the costs"
        raise InputError(fact, remedy=remedies.measure(names))
    name = names[chosen or 0]
    reading.warn(f"this is {kind}, of which only {quote(name)} was read")
    try:
        return read_table(Grid.of(tables[name], typed=True), reading)
    except InputError as error:
        raise InputError(f"{quote(name)}: {error.plain}", remedy=error.remedy) from None


def _squares_in(text: str) -> Iterator[tuple[str, Rows]]:
    for statement in map(str.strip, _COMMENT.sub("", text).split(";")):
        if table := _AMPL_TABLE.fullmatch(statement):
            header, cells = _cells(table[2]), _cells(table[3])
            if len(cells) == len(header) * (len(header) + 1) and len(header) > 1:
                yield table[1], [["from", *header], *_in_rows(cells, len(header) + 1)]
        elif (array := _ARRAY.fullmatch(statement)) and (rows := _square(array[2], statement)):
            yield array[1], rows


def _square(body: str, statement: str) -> Rows | None:
    """The rows of [| 1, 2 | 3, 4 |], [[1, 2], [3, 4]] or array2d(1..2, 1..2, [1, 2, 3, 4])."""
    rows = [cells for part in re.split(r"[\[\]|]", body) if (cells := _cells(part))]
    if len(rows) == 1 and "array2d" in statement:
        sides = re.findall(r"[^,(]+", statement.partition("array2d(")[2].partition("[")[0])
        is_square = len(sides) > 1 and sides[0].strip() == sides[1].strip()
        rows = _in_rows(rows[0], math.isqrt(len(rows[0]))) if is_square else []
    is_flat = not re.search(r"\[\s*\[", body)
    return rows if is_flat and len(rows) > 1 and set(map(len, rows)) == {len(rows)} else None


def _cells(text: str) -> list[str]:
    """AMPL leaves a cell blank with a dot."""
    found = (word.strip("\"'") for word in _WORD.findall(text))
    return [
        Stored(word) if _NUMBER.fullmatch(word) else "" if word == "." else word for word in found
    ]


def _in_rows(cells: list[str], width: int) -> Rows:
    return [cells[start : start + width] for start in range(0, len(cells), width)]
