"""Text to a table: cells between separators, or in columns lined up with spaces."""

import csv
import io
import re
from bisect import bisect_right
from collections.abc import Collection
from itertools import islice, takewhile

from .. import limits
from ..advice import refusal
from ..cells.coordinates import pair_in
from ..cells.spelling import is_cost, is_number
from ..cells.table import HEAD, SAMPLE, Table

Span = tuple[int, int]

_DECLARED = re.compile(r'"?sep=(.)"?[^\w\r\n]*(?=[\r\n])', re.IGNORECASE)  # Excel's first line
_RULE = re.compile(r"(?<![^\r\n])[ \t|+:]*(?:[-=_─]{3}|:-|-:)[-=_─ \t|+:]*(?![^\r\n])")
_PADDING = re.compile(r"(?<=[^\s,;|])[ \xa0]{2,}(?=[^\s,;|])")
_WIDELY_SPACED = re.compile(r'"[^"]*"|[^ ]+(?: [^ "]+)*')
_SINGLY_SPACED = r'"[^"]*"|[^ ]+'
_MANY_WORDS = 100_000  # beyond which rows that are all full are not lined up word by word


def table_of(text: str, separator: str | None, names: Collection[str] = ()) -> Table:
    """`names` are known to be cells, though they may hold spaces."""
    limits.ROWS.check(max(text.count("\n"), text.count("\r")), "the file")
    if declared := _DECLARED.match(text):
        separator, text = separator or declared[1], text[declared.end() :]
    if any(stroke in text for stroke in ("---", "===", "___", "───", ":-", "-:")):
        text = _RULE.sub("", text)
    text = re.sub("^# ", "  ", text)  # NumPy writes its header as a comment
    if (separator := separator or _separator(text)) == " ":
        return _aligned(text, names)
    if separator == "|":
        text = text.replace("**", "")  # Markdown's bold
    limits.CELLS.check(text.count(separator), "the table")
    try:
        rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
        gaps = {f" {separator}", " \r", " \n", "\t", '"'} - {separator}
        is_padded = not text.isascii() or text.endswith(" ") or any(gap in text for gap in gaps)
        cells = ([*map(str.strip, row)] for row in rows) if is_padded else rows
        return Table.of(cells, is_text=True, commas_separate=separator == ",")
    except csv.Error as error:
        fact, when = f"a cell does not end ({error})", "close its quotation marks, or "
        raise refusal(fact, "separator", when=when) from None


def split_up(table: Table) -> Table:
    """A spreadsheet that expects another separator leaves each line in one cell."""
    lines = table.column(0) if table.width == 1 else []
    is_joined = any(len(re.findall("[,;\t]", line)) > 1 for line in lines[:HEAD])
    return table_of("\n".join(lines), None) if is_joined else table


def _separator(text: str) -> str:
    """Padding shows as a sign of its own, so that it competes with decimal commas."""
    from clevercsv import Detector

    lines = islice(filter(str.strip, text[: 2**20].splitlines()), HEAD)
    sample = _PADDING.sub("¦", "\n".join(line[:200].lstrip(" ") for line in lines))
    dialect = Detector().detect(sample, delimiters=[*",;\t|¦"])
    return str((dialect and dialect.delimiter) or "").strip("¦") or " "


def _aligned(text: str, names: Collection[str]) -> Table:
    """Names may hold spaces if two or more part the columns; a blank cell shows by position."""
    if not text.isascii():  # a no-break space parts columns too, unless it parts thousands
        text = re.sub("[\xa0\u3000](?!(?<=[0-9].)[0-9]{3}(?![0-9]))", " ", text)
    lines = [line.expandtabs() for line in text.splitlines()]
    for line in (line for line in lines if len(line) > limits.CELL.most):
        limits.CELLS.check(len(line) // 2, "a line")
        limits.CELL.check(max(map(len, line.split()), default=0), "a word")
    is_padded = any("  " in line.strip() or line.startswith("   ") for line in lines)
    pattern = _WIDELY_SPACED if is_padded and _is_widely_spaced(lines) else _words(lines, names)
    is_plain = pattern.pattern == _SINGLY_SPACED and '"' not in text
    rows = [line.split() if is_plain else pattern.findall(line) for line in lines]
    if is_padded:
        _line_up(rows, lines, pattern)
    rows = [[word.strip('" ') for word in row] for row in rows] if '"' in text else rows
    return Table.of(rows, is_text=True)


def _is_widely_spaced(lines: list[str]) -> bool:
    """Whether no two numbers are parted by just one space, as a machine and its time may be."""
    rows = [_WIDELY_SPACED.findall(line) for line in lines[:HEAD]]
    joined = [
        (cell, row)
        for row in rows
        for cell in row[:SAMPLE]
        if re.fullmatch(r"(?:[^ ]+ )?[-\d.,]+( [-\d.,]+)+", cell)
    ]
    widest = max(map(len, rows))
    return all(
        (is_cost(cell) and len(row) == widest) or (", " in cell and pair_in(cell))
        for cell, row in joined
    )


def _words(lines: list[str], known: Collection[str]) -> re.Pattern[str]:
    """With single spaces, the words before a row's first cost are one name, unless it is a move."""
    starts = [line.split(maxsplit=SAMPLE) for line in lines[: limits.CITIES.most + HEAD]]
    names = [
        [*takewhile(lambda word: not is_cost(word), s)] for s in starts if any(map(is_number, s))
    ]
    pairs = [name for name in names if len(name) == 2]
    is_list = len({u for u, _ in pairs} & {v for _, v in pairs}) > 1 and len(starts[-1]) <= 3
    phrases = {*known, *([] if is_list or known else map(" ".join, names))}
    longest_first = sorted((p for p in phrases if " " in p and '"' not in p), key=len, reverse=True)
    whole = (f"(?i:{re.escape(phrase)})(?![^ ])" for phrase in longest_first)
    return re.compile("|".join([*whole, _SINGLY_SPACED]))


def _line_up(rows: list[list[str]], lines: list[str], pattern: re.Pattern[str]) -> None:
    """Put each word into its stack of overlapping words, if the rows of numbers do stack."""
    costs = [sum(map(is_cost, row[:SAMPLE])) for row in rows]
    widest, stacks, spans = max(map(len, rows)), list[Span](), dict[int, list[Span]]()
    is_large = sum(map(len, rows)) > _MANY_WORDS
    for line in sorted(range(len(rows)), key=lambda line: (-costs[line], -len(rows[line]))):
        if is_large and len(spans) > 2 and len(rows[line]) == len(stacks):
            continue
        words = [word.span() for word in pattern.finditer(lines[line])]
        if (grown := _stacked(stacks, words)) and len(grown) <= widest + 1:
            stacks, spans[line] = grown, words
        elif costs[line] > max(1, max(costs) // 2):
            return
    starts = [start for start, _ in stacks]
    for line, words in spans.items():
        cells = {bisect_right(starts, a) - 1: lines[line][a:b] for a, b in words}
        rows[line] = [cells.get(column, "") for column in range(len(starts))]


def _stacked(stacks: list[Span], words: list[Span]) -> list[Span] | None:
    """The stacks with a line's words on them, unless a word joins two or two words share one."""
    grown: list[Span] = []
    is_paired = False
    for start, end in sorted(stacks + words):
        if not grown or start >= grown[-1][1]:
            grown.append((start, end))
            is_paired = False
        elif is_paired:
            return None
        else:
            grown[-1], is_paired = (grown[-1][0], max(grown[-1][1], end)), True
    return grown
