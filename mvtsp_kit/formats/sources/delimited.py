"""Text to a grid: cells between separators, or in columns lined up with spaces."""

import csv
import io
import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import islice, takewhile

from ...model import InputError
from .. import limits, remedies
from ..cells.coordinates import is_place
from ..cells.grid import SAMPLE, Grid, count_costs
from ..cells.spelling import is_cost
from ..draft import Reading

Span = tuple[int, int]

SEPARATORS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[^\w\r\n]*(?=[\r\n])', re.IGNORECASE)  # Excel's first line
_RULE = re.compile(r"(?<![^\r\n])[ \t|+:]*[-=_─]{3}[-=_─ \t|+:]*(?![^\r\n])")
_RUN_TOGETHER = re.compile(r"(?:[0-9][\s;|,]+|\s\s)(?:[-0-9.,]*|x|inf)$")
_MARKDOWN = re.compile(r"^[ |:]*-[-|: ]*(?=\r?$)|\*\*([^*|\n]+)\*\*", re.MULTILINE)
_LONE_NUMBER = re.compile(r"^ *(-?[0-9]+(?:,[0-9]+)?)[ \r]*$", re.MULTILINE)
_WIDELY_SPACED = re.compile(r'"[^"]*"|[^ \t]+(?: [^ \t"]+)*')
_SINGLY_SPACED = r'"[^"]*"|[^ \t]+'


def grids_of(text: str, reading: Reading) -> Iterator[Grid]:
    """The ways to cut the text into cells, likeliest first. Only aligned text has several."""
    limits.ROWS.check(max(text.count("\n"), text.count("\r")), "the file")
    separator = reading.separator
    if declared := _DECLARED.match(text):
        separator, text = separator or declared[1], text[declared.end() :]
    if any(stroke * 3 in text for stroke in "-=_─"):
        text = _RULE.sub("", text)
    if text.startswith("# "):  # NumPy writes its header as a comment
        text = " " + text[1:]
    separator = separator or _guess_separator(text)
    if separator == "|":
        text = _MARKDOWN.sub(r"\1", text)
    if separator == " ":
        yield from _aligned(text, reading)
        return
    limits.CELLS.check(text.count(separator), "the table")
    try:
        rows = (list(map(str.strip, row)) for row in _split(text, separator))
        grid = Grid.of(rows, commas_separate=separator == ",")
    except csv.Error as error:
        raise InputError(f"a cell does not end ({error})", remedy=remedies.SEPARATOR) from None
    yield grid


def _split(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _guess_separator(text: str) -> str:
    """The separator that sets most numbers free and leaves fewest stuck together."""

    def score(separator: str) -> int:
        if separator not in sample or (separator == "," and _is_pair_of_decimals(sample)):
            return 0
        total = 0
        for row in islice(_split(sample, separator), 200):
            for cell in map(str.strip, islice(filter(None, row), SAMPLE if len(row) > 1 else 0)):
                if (is_cost(cell) and not cell.endswith(",")) or is_place(cell):
                    total += 1
                elif _RUN_TOGETHER.search(cell[-40:]):
                    total -= 1 if re.search(r"[^\W\d]", cell) else 2
        return total

    sample = text[: csv.field_size_limit() - 1]
    scores = {separator: score(separator) for separator in SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    if scores[best] > 0:
        return best
    # No cell is a number, but cutting them right lets the error name one.
    lines = [line for line in sample.splitlines()[:SAMPLE] if line]
    everywhere = (s for s in SEPARATORS if not scores[s] and all(s in line for line in lines))
    return " " if re.search("[0-9],[0-9]", sample) else next(everywhere, " ")


def _is_pair_of_decimals(text: str) -> bool:
    """Whether the text has just 0,5 on one line and 1,5 further left on the next.

    That is two cities with a blank diagonal: the one table with no separator between numbers.
    """
    if len(re.findall("[0-9],[0-9]", text)) > 2:
        return False
    text = text.expandtabs()
    spans = [(m.start(1) - m.start(), m.end(1) - m.start()) for m in _LONE_NUMBER.finditer(text)]
    return len(spans) == 2 and spans[0][0] >= spans[1][1]


def _aligned(text: str, reading: Reading) -> Iterator[Grid]:
    """Names may hold spaces if two or more part the columns; a blank cell shows by position."""
    if not text.isascii():  # a no-break space parts columns too, unless it parts thousands
        text = re.sub("[\xa0\u3000](?!(?<=[0-9].)[0-9]{3}(?![0-9]))", " ", text)
    lines = [line.expandtabs() for line in text.splitlines()]
    for line in (line for line in lines if len(line) > limits.CELL.most):
        limits.CELLS.check(len(line) // 2, "a line")
        limits.CELL.check(max(map(len, line.split()), default=0), "a word")
    padded = any("  " in line or line.startswith(" ") for line in lines)
    # In a flow shop, '1 375' is a machine and its time, and not a number with a space in it.
    patterns = list(_word_patterns(lines, padded and reading.layout != "flow-shop"))
    for pattern in patterns + [re.compile(_SINGLY_SPACED)] * bool(reading.columns):
        grid = Grid.of(_words(line, pattern) for line in lines)
        if pattern is _WIDELY_SPACED and (grid.width < 2 or _has_numbers_together(grid)):
            continue
        if padded and (stacked := _by_position(grid, lines, pattern)):
            yield stacked
        yield grid


def _word_patterns(lines: list[str], padded: bool) -> Iterator[re.Pattern[str]]:
    if padded:
        yield _WIDELY_SPACED
    # With single spaces throughout, the words before a row's first cost are one name.
    starts = (line.split(maxsplit=SAMPLE) for line in lines[: limits.CITIES.most + 100])
    names = {
        " ".join(takewhile(lambda word: not is_cost(word), start))
        for start in starts
        if any(map(is_cost, start))
    }
    phrases = [
        re.escape(name) for name in names if " " in name and '"' not in name and len(name) < 100
    ]
    phrases.sort(key=len, reverse=True)
    patterns = ["|".join([*(f"{phrase}(?![^ ])" for phrase in phrases), _SINGLY_SPACED])]
    last = [words for line in lines[-SAMPLE:] if (words := line.split(maxsplit=3))]
    if phrases and all(len(words) <= 3 for words in last):
        # Or they are two names, as in the edge 'A B 5', which is likelier if both sides share some.
        tails, heads = ({words[side] for words in last if len(words) == 3} for side in (0, 1))
        patterns.insert(0 if len(tails & heads) > 1 else 1, _SINGLY_SPACED)
    yield from map(re.compile, patterns)


def _words(line: str, pattern: re.Pattern[str]) -> list[str]:
    if pattern.pattern == _SINGLY_SPACED and '"' not in line and line.isascii():
        return line.split()
    words = pattern.findall(line)
    return [word.strip('" ') for word in words] if '"' in line else words


def _has_numbers_together(grid: Grid) -> bool:
    cells = (cell for row in grid.rows[: 2 * SAMPLE] for cell in row[:SAMPLE])
    together = (cell for cell in cells if re.fullmatch("[-0-9.,]+( [-0-9.,]+)+", cell))
    return any(not is_cost(cell) and not (", " in cell and is_place(cell)) for cell in together)


def _by_position(grid: Grid, lines: list[str], pattern: re.Pattern[str]) -> Grid | None:
    """The grid whose columns are stacks of overlapping words, if the words do stack."""
    stacked = _stacks_of(grid, lines, pattern)
    if stacked is None:
        return None
    stacks, table = stacked
    starts = [start for start, _ in stacks]

    def cells(line: int) -> list[str]:
        if line not in table:
            return _words(lines[line], pattern)
        row = [""] * len(starts)
        for start, end in table[line]:
            row[bisect_right(starts, start) - 1] = lines[line][start:end].strip('" ')
        return row

    return Grid.of(map(cells, range(len(lines))))


def _stacks_of(
    grid: Grid, lines: list[str], pattern: re.Pattern[str]
) -> tuple[list[Span], dict[int, list[Span]]] | None:
    """The stacks, and the words of each line that is in them.

    The stacks grow up and down from the line with most numbers, until a title or a note does
    not fit. If a line of numbers does not fit, the text is not aligned.
    """
    counts = [count_costs(row) for row in grid.rows]
    if not (most := max(counts, default=0)):
        return None
    middle = counts.index(most)
    solid = {row for row, count in enumerate(counts) if count > max(1, most // 2)}
    footer = _footer(grid, counts, max(solid, default=middle))
    stacks: list[Span] = []
    table: dict[int, list[Span]] = {}
    for side in range(middle, footer), range(middle - 1, -1, -1):
        for step, row in enumerate(side):
            line = grid.row_numbers[row] - 1
            spans = [word.span() for word in pattern.finditer(lines[line])]
            grown = _stacked(stacks, spans)
            if grown is None or len(grown) > grid.width + 1:
                if solid.intersection(side[step:]):
                    return None
                break
            stacks, table[line] = grown, spans
    return stacks, table


def _footer(grid: Grid, counts: list[int], last_solid: int) -> int:
    """The first row with no numbers that stands apart below the table, or else the end."""
    starts = (rows.start for rows in grid.paragraphs())
    return next((row for row in starts if row > last_solid and not counts[row]), len(counts))


def _stacked(stacks: list[Span], words: list[Span]) -> list[Span] | None:
    """The stacks with a line's words on them, unless a word joins two or two words share one."""
    grown: list[Span] = []
    paired = False
    for start, end in sorted(stacks + words):
        if not grown or start >= grown[-1][1]:
            grown.append((start, end))
            paired = False
        elif paired:
            return None
        else:
            grown[-1], paired = (grown[-1][0], max(grown[-1][1], end)), True
    return grown
