"""Telling which city a name means, however it was typed."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any

from ...model import InputError
from ..advice import quote, quote_some, remark
from .spelling import UNCALCULATED, is_digits, plain, text_of, unquote


def tidy(cell: str) -> str:
    return " ".join(unicodedata.normalize("NFC", unquote(cell)).replace("\u200b", "").split())


def as_labels(cells: Iterable[Any], *, as_given: bool = False) -> list[Hashable]:
    """Names as labels: integers if every one is written as Python would write it."""
    if as_given:
        return list(cells)
    names = [tidy(text_of(cell)) for cell in cells]
    if broken := [name for name in names if UNCALCULATED in name or name in ("#REF!", "#NAME?")]:
        raise InputError(f"{quote(broken[0])} is not a name")
    if all(re.fullmatch("0|-?[1-9][0-9]{0,17}", name) for name in names):
        return [int(name) for name in names]
    return list(names)


def told_apart(names: Sequence[Hashable]) -> list[Hashable] | None:
    """Labels for places whose names can be missing or shared: such a one gets its number too."""
    uses = Counter(names)
    if not uses.keys() - {""}:
        return None
    return [n if n != "" and uses[n] == 1 else f"{n} #{i}".strip() for i, n in enumerate(names)]


@lru_cache(maxsize=2**14)  # each label is asked for many times
def loose(name: str) -> str:
    """A key that survives spreadsheets and R: 007 is 7.0, and 'to A.B' is 'a b'. Not so 1.10."""
    if is_digits(name):
        return f"{name.lstrip('0')}."
    key = re.sub("^(from|to)[ _:]+(?=.)", "", plain(name).strip("'"))
    if number := re.fullmatch("([0-9]+)(?:[.,]([0-9]+))?", key):
        return f"{number[1].lstrip('0')}.{number[2] if (number[2] or '').strip('0') else ''}"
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

    def in_cell(self, cell: Any) -> int | None:
        return None if cell == "" else self.find(text_of(cell) if type(cell) is float else cell)

    def count_in(self, cells: Iterable[Any]) -> int:
        """How many different labels the cells name."""
        return len({self.in_cell(cell) for cell in set(cells)} - {None})


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells are two or more consecutive whole numbers."""
    found = [re.fullmatch(r"([0-9]{1,18})(?:[.,]0+)?", cell) for cell in cells]
    numbers = [int(number[1]) for number in found if number]
    steps = {b - a for a, b in pairwise(numbers)}
    return len(numbers) == len(cells) and steps == {1}


def tally(
    given: Iterable[tuple[int, int]], labels: Sequence[Hashable], *, says_sums: bool = True
) -> list[int]:
    """Add up (city, count) pairs, and say what was not one for one."""
    lists: list[list[int]] = [[] for _ in labels]
    for city, count in given:
        lists[city].append(count)
    if missing := [label for label, counts in zip(labels, lists, strict=True) if not counts]:
        remark(f"left out for want of a count: {quote_some(missing)}")
    repeated = [label for label, counts in zip(labels, lists, strict=True) if len(counts) > 1]
    if repeated and says_sums:
        remark(f"listed more than once, and the counts added: {quote_some(repeated)}")
    return [sum(counts) for counts in lists]
