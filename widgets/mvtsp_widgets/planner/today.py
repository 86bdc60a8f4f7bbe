"""Today's sequence, which the plan is compared with."""

from __future__ import annotations

import os
from collections.abc import Callable
from itertools import compress
from pathlib import Path
from typing import Any

import ipywidgets as w

import mvtsp_kit as mv
from mvtsp_kit.formats import collected_doubts, to_bytes
from mvtsp_kit.formats.extract.sequences import read_sequence
from mvtsp_kit.model import Exact
from mvtsp_kit.model.sequences import Blocks, Stretch, require_counts, sequence_cost
from mvtsp_kit.planning.breaches import breaches
from mvtsp_kit.planning.rules import Rules
from mvtsp_kit.planning.runs import PlanRuns
from mvtsp_widgets.data.reading import File
from mvtsp_widgets.data.terms import Terms
from mvtsp_widgets.data.upload import DropZone
from mvtsp_widgets.frame import words
from mvtsp_widgets.frame.controls import Guard, column, watch

_TYPED, _PASTED = "as typed below", "pasted today's sequence"


class Today:
    """A sequence from a file, the clipboard or the keyboard. `changed` hears of each new one."""

    def __init__(self, guard: Guard, changed: Callable[[], object]) -> None:
        self._changed = changed
        self.given: File | mv.Tour | None = None
        self._quiet = False
        self._card = DropZone("Today's sequence", guard(self._take), guard(self._take))
        self._typed = w.Textarea(continuous_update=False, rows=3, tooltip="Today's sequence")
        take_text = guard(self._take_text)
        watch(lambda: self._quiet or take_text(), self._typed)
        self.box = column(self._card, self._typed, css="mvtsp-today")

    def use(self, given: Any) -> None:
        """Take a sequence in any form that `mv.plan` does, or None."""
        self.given = _kept(given)
        is_text = isinstance(given, File) and given.name in (_TYPED, _PASTED)
        self._quiet = True
        self._typed.value = given.content.decode() if is_text else ""
        self._quiet = False

    def use_text(self, text: str) -> None:
        self.use(File(_TYPED, text.encode()) if text.strip() else None)

    def argument(self) -> dict[str, Any]:
        """`compare`, for `mv.plan` or for code."""
        if self.given is None:
            return {}
        return {"compare": self.given.content if isinstance(self.given, File) else self.given}

    def _take(self, *files: File) -> None:
        if len(files) > 1:
            raise mv.InputError("give one file for today's sequence")
        self.use(files[0] if files else None)
        self._changed()

    def _take_text(self) -> None:
        self.use_text(self._typed.value)
        self._changed()

    def show(self, instance: mv.Instance, rules: Rules, terms: Terms) -> None:
        """Say what the sequence costs, or raise `InputError` if it does not fit the orders."""
        example = f"{instance.labels[0]}, 3"
        self._typed.placeholder = f"Or type it, a run on each line:\n{example}"
        if self.given is None:
            wish = (
                f"List the {terms.cities} in today's order, with or without their {terms.visits}."
            )
            self._card.show(f"Optional, to see the saving. {wish}")
            return
        name = self.given.name if isinstance(self.given, File) else "from Python"
        self._card.show("Not used yet: see above.", name, clearable=True)
        try:
            with collected_doubts() as doubts:
                blocks = read_sequence(instance, self.argument()["compare"])
            require_counts(instance, blocks, rules.via)
            cost = sequence_cost(instance, blocks, rules.after)
        except mv.InputError as error:
            raise mv.InputError(f"compare: {error.plain}") from None
        runs = words.counted(sum(len(some) * repeat for some, repeat in blocks), "runs")
        notes = "".join(f" Note: {doubt.plain}." for doubt in doubts)
        self._card.show(f"{runs}, for {amount(instance, cost)}.{notes}", name, clearable=True)


def amount(instance: mv.Instance, cost: Exact) -> str:
    """A cost with its unit."""
    return f"{words.in_full(cost, digits=15)} {instance.matrix.origin.unit or ''}".strip()


def listed_order_cost(instance: mv.Instance, rules: Rules) -> Exact | None:
    """What one run of each city, in the order of the rows, costs if it keeps the rules."""
    ordered = compress(zip(instance.labels, instance.visits, strict=True), instance.visits)
    blocks: Blocks[Stretch] = [([Stretch(label, visits) for label, visits in ordered], 1)]
    try:
        cost = sequence_cost(instance, blocks, rules.after)
    except mv.InputError:
        return None
    return None if any(breaches(instance, rules, PlanRuns(instance, rules, blocks))) else cost


def _kept(given: Any) -> File | mv.Tour | None:
    """A sequence in a form that can be read again after each edit, and be written as code."""
    if given is None or isinstance(given, File | mv.Tour):
        return given
    if isinstance(given, mv.Plan | mv.Solution):
        return File("from Python", to_bytes(given, ".json"))
    if isinstance(given, bytes):
        return File("from Python", given)
    if isinstance(given, str | os.PathLike):
        return File.at(Path(given))
    return mv.Tour([(list(given), 1)])
