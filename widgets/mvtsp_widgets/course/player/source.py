"""The source of a function, with one line marked."""

import ast
import inspect
import keyword
import re
from collections.abc import Container
from functools import cache
from types import CodeType

from mvtsp_widgets.frame.markup import Markup, join, tag
from mvtsp_widgets.frame.sheet import choice

_TOKENS = re.compile(
    rf'(?P<comment>#.*)|(?P<string>"[^"]*")|\b(?P<keyword>{"|".join(keyword.kwlist)})\b'
)


@cache
def lines_of(code: CodeType) -> dict[int, str]:
    """A function's lines by their numbers in its file, but for blank ones and its docstring."""
    lines, first = inspect.getsourcelines(code)
    (function,) = ast.increment_lineno(ast.parse("".join(lines)), first - 1).body
    assert isinstance(function, ast.FunctionDef)
    docstring = range(function.body[0].lineno, (function.body[0].end_lineno or 0) + 1)
    return {
        number: line.rstrip()
        for number, line in enumerate(lines, first)
        if line.strip() and number >= function.lineno and number not in docstring
    }


def find_line(code: CodeType, start: str) -> int:
    """The number of the one line of a function that begins so."""
    found = [number for number, line in lines_of(code).items() if line.lstrip().startswith(start)]
    if len(found) != 1:
        raise LookupError(f"{len(found)} lines of {code.co_name} begin with {start!r}")
    return found[0]


def listing(code: CodeType, current: int, stops: Container[int]) -> Markup:
    """The function as markup. The number of each line in `stops` is a button."""
    rows = []
    for number, line in lines_of(code).items():
        text, here = line.lstrip(), number == current
        margin = tag("span", number)
        if number in stops:
            margin = choice(number, number, chosen=here, title="Go to the next step on this line")
        indent = f"--indent: {len(line) - len(text)}ch"
        words = _coloured(text)
        rows.append(tag("div", margin, tag("code", words, style=indent), css="mvtsp-marked" * here))
    return tag("div", *rows, css="mvtsp-scroll")


def _coloured(text: str) -> Markup:
    parts: list[object] = []
    done = 0
    for token in _TOKENS.finditer(text):
        parts += [text[done : token.start()], tag("i", token[0], css=f"mvtsp-{token.lastgroup}")]
        done = token.end()
    return join(*parts, text[done:])
