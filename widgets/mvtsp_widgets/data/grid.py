"""A grid with a row for each city. The cells stay in Python, but for those around the view."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, NamedTuple

import traitlets

from mvtsp_kit.model import Exact, InputError, spell
from mvtsp_widgets.frame import words
from mvtsp_widgets.frame.controls import Guard, View
from mvtsp_widgets.frame.static import script

NAME, VISITS = -2, -1  # the two columns that never scroll, before those from 0 on

Entries = dict[tuple[int, int], str]  # what was typed or pasted, by row and column

_BLOCK = 48  # rows and columns sent at a time


class Cell(NamedTuple):
    """What a cell shows, and what it holds while it is edited. One that is off holds the reason."""

    shown: str
    exact: str
    style: Literal["", "used", "forbidden", "blank", "default", "tick", "off"] = ""
    was: str = ""  # in the data, if it has been edited

    @classmethod
    def of(cls, number: Exact) -> Cell:
        return cls(words.in_full(number, digits=9), spell(number))


class GridView(View):
    """`entered` gets a typed cell or a pasted block, and `removed` the row whose × was pressed.

    An entry also ends with a click elsewhere, perhaps on Solve. If `entered` refuses that one,
    `lost` gets the reason, to hold up the run. Without `removed`, names cannot be edited.
    """

    _esm = script("grid.js")
    sheet: traitlets.Dict[str, Any] = traitlets.Dict().tag(sync=True)

    def __init__(
        self,
        guard: Guard,
        entered: Callable[[Entries], object],
        lost: Callable[[str], object],
        removed: Callable[[int], object] | None = None,
        *,
        rows_in_sight: int = 9,
    ) -> None:
        super().__init__()
        self._entered, self._lost, self._removed = entered, lost, removed
        self.rows_in_sight = rows_in_sight
        self._corner = (0, 0)
        self._edition = 0
        self._guarded_edit = guard(self._edit)
        self.on_msg(self._receive)

    def show(
        self,
        labels: Iterable[object],
        visits: str,
        cell: Callable[[int, int], Cell],
        heads: Sequence[str] | None = None,
    ) -> None:
        """`visits` heads that column, and `heads` the rest. Without them, those are the cities."""
        self._labels, self._visits = list(map(str, labels)), visits
        self._cell, self._heads = cell, heads
        self._width = len(heads or self._labels)
        if self._corner[0] >= len(self._labels) or self._corner[1] >= self._width:
            self._corner = (0, 0)
        self._edition += 1
        self._publish()

    def point_at(self, row: int, column: int) -> None:
        """Scroll to a cell and mark it."""
        self.send({"row": row, "column": column})

    def _receive(self, _widget: object, message: dict[str, Any], _buffers: object) -> None:
        if "corner" in message:
            self._corner = tuple(message["corner"])
            self._publish()
        else:
            self._guarded_edit(message)

    def _edit(self, message: dict[str, Any]) -> None:
        row, column = message["row"], message.get("column", NAME)
        try:
            if "text" in message:
                self._entered({(row, column): message["text"]})
            elif "block" in message:
                self._entered(self._pasted(row, column, message["block"]))
            elif self._removed:
                self._removed(row)
        except InputError as error:
            if not message.get("left"):
                raise
            self._lost(str(error))
        finally:
            self._edition += 1  # a refused entry changes nothing else, yet must be wiped out
            self._publish()

    def _pasted(self, row: int, column: int, block: str) -> Entries:
        try:
            lines = [line or [""] for line in csv.reader(io.StringIO(block, ""), csv.excel_tab)]
        except csv.Error as error:
            raise InputError(f"these are not cells of a spreadsheet ({error})") from None
        height, width = len(lines), max(map(len, lines))
        if column == NAME:
            # In another order, these names would land on the costs of other cities.
            raise InputError("several cells cannot be pasted over names; give them as a file")
        room = len(self._labels) - row, self._width - column
        if height > room[0] or width > room[1]:
            pasted = f"{height} × {width} cells were pasted"
            raise InputError(f"{pasted} where there is room for {room[0]} × {room[1]}")
        return {
            (row + i, column + j): text
            for i, line in enumerate(lines)
            for j, text in enumerate(line)
        }

    def _publish(self) -> None:
        rows = range(len(self._labels))[self._corner[0] :][:_BLOCK]
        columns = range(self._width)[self._corner[1] :][:_BLOCK]
        self.sheet = {
            "labels": self._labels,
            "heads": self._heads,
            "visitsHead": self._visits,
            "renames": self._removed is not None,
            "rows": min(len(self._labels), self.rows_in_sight),
            "corner": self._corner,
            "edition": self._edition,
            "visits": [self._cell(i, VISITS) for i in rows],
            "cells": [[self._cell(i, j) for j in columns] for i in rows],
        }
