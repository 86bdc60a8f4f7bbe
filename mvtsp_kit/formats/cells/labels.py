"""Telling which city a name means, however it was typed."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import lru_cache

from ...model import InputError
from ..quoting import quote
from .spelling import Uncalculated, is_digits, plain, unquote


def tidy(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFC", unquote(cell)).replace("\u200b", "").split())


def as_labels(cells: Sequence[str]) -> list[Hashable]:
    """Names as labels: integers if every one is written as Python would write it."""
    if formula := next((cell for cell in cells if isinstance(cell, Uncalculated)), None):
        raise InputError(f"{quote(formula)} is not a name")
    names = [tidy(cell) for cell in cells]
    if all(re.fullmatch("0|-?[1-9][0-9]{0,17}", name) for name in names):
        return [int(name) for name in names]
    return list(names)


def told_apart(names: Sequence[str]) -> list[Hashable] | None:
    """Labels for places whose names can be missing or shared: such a one gets its number too."""
    if not any(names):
        return None
    uses = Counter(names)
    return [n if n and uses[n] == 1 else f"{n} #{i}".strip() for i, n in enumerate(names)]


@lru_cache(maxsize=2**14)  # each label is asked for many times
def loose(name: str) -> str:
    """A key that survives a spreadsheet or R: 007 is 7, 1,50 is 1.5, and 'to A.B' is 'a b'."""
    if is_digits(name):
        return f"{name.lstrip('0')}."
    key = re.sub("^(from|to)[ _:]+(?=.)", "", plain(name).strip("'"))
    if number := re.fullmatch("([0-9]+)(?:[.,]([0-9]+))?", key):
        return f"{number[1].lstrip('0')}.{(number[2] or '').rstrip('0')}"
    return re.sub("[ ._]+", " ", key).strip()


class Finder:
    """Finds a label by its exact text if it can, and else by ever looser spellings.

    A spelling that two labels share finds neither, so 'a' and 'A' may be two cities.
    """

    def __init__(self, labels: Sequence[Hashable]) -> None:
        self._labels = labels
        self._exact = {label: index for index, label in enumerate(labels)}
        self._indexes: dict[Callable[[str], str], dict[str, int | None]] = {}

    def find(self, name: Hashable) -> int | None:
        if name in self._exact:
            return self._exact[name]
        for key in (tidy, plain, loose):
            if key not in self._indexes:
                index = self._indexes[key] = {}
                for position, label in enumerate(self._labels):
                    spelled = key(str(label))
                    index[spelled] = None if spelled in index else position
            if (found := self._indexes[key].get(key(str(name)))) is not None:
                return found
        return None

    def in_cell(self, cell: str) -> int | None:
        return self.find(tidy(cell)) if cell else None

    def count_in(self, cells: Iterable[str]) -> int:
        """How many different labels the cells name."""
        return len({self.in_cell(cell) for cell in set(cells)} - {None})


def is_whole(cell: str) -> bool:
    """Whether the cell is a whole number as ids and sizes are written: in digits alone."""
    return bool(re.fullmatch("[0-9]{1,18}", cell))


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells are two or more consecutive whole numbers."""
    found = [re.fullmatch(r"([0-9]{1,18})(?:[.,]0+)?", cell) for cell in cells]
    numbers = [int(number[1]) for number in found if number]
    return len(numbers) == len(cells) > 1 and numbers == list(
        range(numbers[0], numbers[-1] + 1)[: len(cells) + 1]
    )
