"""A sequence of any length, held as a few repeated blocks."""

import operator
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Generic, SupportsIndex, TypeVar, overload

from .errors import LimitError
from .numbers import spell

T = TypeVar("T")

MAX_SLICE = 10_000_000


class Repeated(ABC, Generic[T]):
    """Finds the block and the pass in which an index falls. `_NOUN` names an item in errors."""

    _NOUN: str

    def __init__(self, blocks: Iterable[tuple[Sequence[T], int]]) -> None:
        self._starts = [0, *accumulate(len(items) * repeat for items, repeat in blocks)]

    @abstractmethod
    def _item(self, block: int, offset: int) -> T:
        """The item that stands so far into a block, counted over all its passes."""

    @property
    def length(self) -> int:
        """The number of items. `len` gives the same, but ends at 2**63."""
        return self._starts[-1]

    def __len__(self) -> int:
        if self.length >= 2**63:
            raise OverflowError(
                f"{spell(self.length)} {self._NOUN}s are too many for len(); use .length"
            )
        return self.length

    def __bool__(self) -> bool:
        return self.length > 0

    @overload
    def __getitem__(self, index: SupportsIndex) -> T: ...
    @overload
    def __getitem__(self, index: slice) -> list[T]: ...
    def __getitem__(self, index: SupportsIndex | slice) -> T | list[T]:
        if isinstance(index, slice):
            places = range(self.length)[index]
            if places[MAX_SLICE:]:
                raise LimitError(f"a slice holds at most {MAX_SLICE:,} {self._NOUN}s; use .blocks")
            return self._slice(places) if places.step > 0 else self._slice(places[::-1])[::-1]
        place = operator.index(index)
        if not -self.length <= place < self.length:
            noun = self._NOUN
            raise IndexError(f"no {noun} {spell(place)} in a tour of {spell(self.length)} {noun}s")
        place %= self.length
        block = bisect_right(self._starts, place) - 1
        return self._item(block, place - self._starts[block])

    def _slice(self, places: range) -> list[T]:
        items: list[T] = []
        while places:
            block = bisect_right(self._starts, places[0]) - 1
            start, end = self._starts[block : block + 2]
            offsets = range(places[0] - start, min(end, places.stop) - start, places.step)
            items += self._items(block, offsets)
            places = places[len(offsets) :]
        return items

    def _items(self, block: int, offsets: range) -> Iterable[T]:
        return (self._item(block, offset) for offset in offsets)
