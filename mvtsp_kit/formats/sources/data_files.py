"""The data files of AMPL, MiniZinc and OPL: the square arrays among their parameters."""

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from .. import limits

Rows = list[list[Any]]

_SIGNS = {
    "an AMPL data file": r"(?m)^[ \t]*(?:param|set)\b[^;=]*:=",
    "a MiniZinc data file": r"\w[ \t]*=\s*(?:\[\||array[1-6]d\()",
    "a data file of OPL or MiniZinc": r"(?m)^[ \t]*\w+[ \t]*=\s*"
    r"(?:#\[|\[\s*[\[<]|[\[{][^=]*[\]}]\s*;\s*$)",
}
_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|(?://|%|(?<!\])#(?![\[<]))[^\n]*", re.DOTALL)
_AMPL_TABLE = re.compile(r"param\s+(\w+)\s*(?::=\s*)?:([^:]+):=([^:]+)")
_ARRAY = re.compile(r"(\w+)\s*=\s*(?:array2d\(([^,]*),([^,]*),\s*)?\[(.*)\]\s*\)?", re.DOTALL)


def kind_of_data_file(text: str) -> str | None:
    head = text[:20_000]
    return next(
        (kind for kind, sign in _SIGNS.items() if "=" in head and re.search(sign, head)), None
    )


def squares_in(text: str) -> Iterator[tuple[str, Rows]]:
    """AMPL's tables, [| 1, 2 | 3, 4 |], [[1, 2], [3, 4]] and array2d(1..2, 1..2, [1, 2, …])."""
    limits.CELLS.check(len(text) // 2, "the file")
    for statement in map(str.strip, _COMMENT.sub("", text).split(";")):
        if table := _AMPL_TABLE.fullmatch(statement):
            header, cells = _cells(table[2]), _cells(table[3])
            if len(cells) == len(header) * (len(header) + 1) and len(header) > 1:
                yield table[1], [["from", *header], *_in_rows(cells, len(header) + 1)]
        elif (array := _ARRAY.fullmatch(statement)) and not re.search(r"\[\s*\[", array[4]):
            rows = [cells for part in re.split(r"[\[\]|]", array[4]) if (cells := _cells(part))]
            if len(rows) == 1 and array[2] and array[2].strip() == array[3].strip():
                rows = _in_rows(rows[0], math.isqrt(len(rows[0])))
            if len(rows) > 1 and set(map(len, rows)) == {len(rows)}:
                yield array[1], rows


def _cells(text: str) -> list[Any]:
    """AMPL leaves a cell blank with a dot."""
    words = (word.strip("\"'") for word in re.findall(r"\"[^\"\n]*\"|'[^'\n]*'|[^\s,]+", text))
    return [Decimal(w) if re.fullmatch(r"-?\d+\.\d+", w) else "" if w == "." else w for w in words]


def _in_rows(cells: list[Any], width: int) -> Rows:
    return [cells[start : start + width] for start in range(0, len(cells), width)]
