"""The controls for today's sequence, which the plan is compared with."""

from __future__ import annotations

import ipywidgets as w

import mvtsp_kit as mv
from mvtsp_kit.formats import collected_remarks
from mvtsp_kit.model import Exact
from mvtsp_kit.model.sequences import require_counts, sequence_cost
from mvtsp_kit.planning.rules import Rules
from mvtsp_kit.planning.runs import PlanRuns
from mvtsp_widgets.data.edits import UNSET
from mvtsp_widgets.data.reading import File
from mvtsp_widgets.data.store import Store
from mvtsp_widgets.data.upload import DropZone
from mvtsp_widgets.frame import words
from mvtsp_widgets.frame.controls import Guard, assign, column, watch
from mvtsp_widgets.planner import sequence


class Today:
    """A sequence from a file, the clipboard or the keyboard."""

    def __init__(self, store: Store, guard: Guard) -> None:
        self._store = store
        self._card = DropZone("Today's sequence", guard(self._take), guard(self._take))
        self._typed = w.Textarea(continuous_update=False, rows=3, tooltip="Today's sequence")
        watch(guard(self._take_text), self._typed)
        self.box = column(self._card, self._typed, css="mvtsp-today")

    def _take(self, *files: File) -> None:
        if len(files) > 1:
            raise mv.InputError("give one file for today's sequence")
        self._store.edit({("compare",): files[0] if files else UNSET})

    def _take_text(self) -> None:
        text = self._typed.value
        self._take(*([File(sequence.TYPED, text.encode())] if text.strip() else []))

    def show(self) -> None:
        terms, given = self._store.terms, self._store.state.edits.get("compare")
        example = f"{self._store.table.instance.labels[0]}, 3"
        self._typed.placeholder = f"Or type it, a run on each line:\n{example}"
        # A browser's box would hand other line ends back as a change.
        assign(self._typed, value=sequence.as_text(given).replace("\r\n", "\n"))
        wish = f"List the {terms.cities} in today's order, with or without their {terms.visits}."
        if given is None:
            self._card.show(f"Optional, to see the saving. {wish}")
        else:
            self._card.show("Not used yet: see above.", given.name, clearable=True)

    def runs(self, instance: mv.Instance, rules: Rules) -> PlanRuns | None:
        """Say what the sequence costs, or raise `InputError` if it does not fit the orders."""
        if (given := self._store.state.edits.get("compare")) is None:
            return None
        try:
            with collected_remarks() as doubts:
                blocks = sequence.runs_of(given, instance, rules.via)
            require_counts(instance, blocks, rules.via)
            cost = sequence_cost(instance, blocks, rules.after)
        except mv.InputError as error:
            if given.name != sequence.EXAMPLE:
                raise error.about("compare") from None
            self._card.show(
                "Left out, as it does not fit your changes.", given.name, clearable=True
            )
            return None
        runs = PlanRuns(instance, rules, blocks)
        notes = "".join(f" Note: {words.as_sentence(d.plain, self._store.terms)}" for d in doubts)
        said = f"{words.counted(runs.length, 'runs')}, for {amount(instance, cost)}.{notes}"
        self._card.show(said, given.name, clearable=True)
        return runs


def amount(instance: mv.Instance, cost: Exact) -> str:
    """A cost with its unit."""
    return f"{words.in_full(cost)} {instance.matrix.origin.unit or ''}".strip()
