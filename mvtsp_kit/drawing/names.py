"""Names that fit a small space, and can still be told apart."""

import textwrap
from collections import Counter
from collections.abc import Hashable, Iterable
from itertools import pairwise
from typing import NamedTuple, TypeVar

Label = TypeVar("Label", bound=Hashable)

_WORD_LENGTHS = range(8, 1, -1)  # to which long words are cut, the mildest first
_ROOMS = [(18, 2), (12, 3), (14, 2), (10, 2)]  # characters by lines, the roomiest first


def distinct_names(labels: Iterable[Label], width: int = 18, lines: int = 1) -> dict[Label, str]:
    """A different text for each label, on at most `lines` lines of `width` characters.

    A name is wrapped if that is enough. Otherwise its words are abbreviated, so that "Greek Style
    Strawberry 450g" may become "Gre. Sty. Str. 450g", and as a last resort its middle is cut out.
    Names that would then look alike begin with their number among `labels`, as in "#7". That
    number is never cut, so `width` should leave room for it.
    """
    names = {label: " ".join(str(label).split()) for label in labels}
    needed = _telling_lengths(word for name in names.values() for word in name.split())
    short = {label: _fitted(name, needed, width, lines) for label, name in names.items()}
    numbers = {label: number for number, label in enumerate(names, 1)}
    # A numbered name can meet one that really begins so. Two numbered names always differ.
    while alike := _alike(short):
        for label in alike:
            short[label] = _numbered(numbers[label], names[label], width, lines)
    return short


def _alike(names: dict[Label, str]) -> list[Label]:
    uses = Counter(name.replace("\n", " ") for name in names.values())
    return [label for label, name in names.items() if uses[name.replace("\n", " ")] > 1]


def _numbered(number: int, name: str, width: int, lines: int) -> str:
    mark = f"#{number}"
    if lines > 1:
        return f"{mark}\n{_cut(name, width, lines - 1)}"
    room = width - len(mark) - 1
    return f"{mark} {_cut(name, room, 1)}" if room > 2 else mark


def _telling_lengths(words: Iterable[str]) -> dict[str, int]:
    """How many letters of each word tell it from all the others."""
    needed = dict.fromkeys(sorted(set(words)), 1)
    for first, second in pairwise(list(needed)):
        differing = (i for i, (a, b) in enumerate(zip(first, second, strict=False)) if a != b)
        shared = next(differing, len(first))
        needed[first], needed[second] = max(needed[first], shared + 1), shared + 1
    return needed


def _fitted(name: str, needed: dict[str, int], width: int, lines: int) -> str:
    for length in (len(name), *_WORD_LENGTHS):
        text = " ".join(_abbreviated(word, max(length, needed[word])) for word in name.split())
        if wrapped := _wrapped(text, width, lines):
            return wrapped
    return _wrapped(text.replace(". ", "."), width, lines) or _cut(text, width, lines)


def _abbreviated(word: str, length: int) -> str:
    """Codes and sizes stay whole, since any of their characters may be the one that matters."""
    return f"{word[:length]}." if word.isalpha() and len(word) > length + 1 else word


def _wrapped(text: str, width: int, lines: int) -> str | None:
    """The text on as few lines as it needs, of even length, or None if it does not fit."""
    if len(text) <= width:
        return text
    rows = textwrap.wrap(text, width, break_long_words=False)
    if len(rows) > lines or max(map(len, rows)) > width:
        return None
    for narrower in range(len(text) // len(rows), width):
        even = textwrap.wrap(text, max(narrower, 1), break_long_words=False)
        if len(even) == len(rows):
            return "\n".join(even)
    return "\n".join(rows)


def _cut(text: str, width: int, lines: int) -> str:
    """Break the text anywhere, and leave out its middle if it is still too long."""
    room = width * lines
    if len(text) > room:
        head = (room - 1) // 2
        text = f"{text[:head]}…{text[len(text) - (room - 1 - head) :]}"
    return "\n".join(text[start : start + width].strip() for start in range(0, len(text), width))


class Spelling(NamedTuple):
    """One way to write all the names of a picture. It is `whole` if none has lost a letter."""

    names: dict[str, str]
    whole: bool


def spellings(names: Iterable[str]) -> list[Spelling]:
    """Ever tighter ways to write the names, of which a picture takes the first that fits."""
    names = list(dict.fromkeys(names))
    found: list[Spelling] = []
    for width, lines in _ROOMS:
        short = distinct_names(names, width, lines)
        whole = all("".join(name.split()) == "".join(short[name].split()) for name in names)
        if (spelling := Spelling(short, whole)) not in found:
            found.append(spelling)
    return found
