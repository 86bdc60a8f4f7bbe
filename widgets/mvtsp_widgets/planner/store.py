"""The Planner's store: a production line, whose edits and rules outlast each day's files."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

import mvtsp_kit as mv
from mvtsp_kit.model import spell
from mvtsp_kit.model.wording import PRODUCTS, Terms
from mvtsp_kit.planning.rules import is_cycle, terms_of
from mvtsp_widgets.data.edits import UNSET, UNSPOKEN, EditedTable, Edits, Entry, Key
from mvtsp_widgets.data.reading import File, Source
from mvtsp_widgets.data.state import State
from mvtsp_widgets.data.store import Store
from mvtsp_widgets.planner import sequence

Ending = tuple[Key, int]  # the city at which a plan leaves the line, and the run that it is in

_OF_THE_DATA = "name", "removed", "visits", "cost", "closed", "start", "end", *UNSPOKEN


class LineStore(Store):
    @property
    def terms(self) -> Terms:
        return terms_of(self.table.instance) if self.reading.instance else PRODUCTS

    def end_of(self, plan: mv.Plan) -> Ending:
        """Where a plan for the present data leaves the line."""
        rules = plan.rules
        if self.terms is not PRODUCTS and is_cycle(plan.instance, rules):  # back home
            return self.table.keys[plan.instance.index(plan.runs[0].city)], 0
        run = plan.runs[-1]
        before = rules.after_run if plan.runs.length == 1 and run.city == rules.after else 0
        return self.table.keys[plan.instance.index(run.city)], before + run.length - run.extra

    def is_set_up_for(self, ending: Ending) -> bool:
        made = self.state.edits.get("after_run") or "0"
        return (self.table.pins["after"], made) == (ending[0], spell(ending[1]))

    def go_on_from(self, ending: Ending, *, has_orders: bool) -> None:
        """Start from there, and wait for new orders unless they have come."""
        last, made = ending
        edits: dict[Entry, object] = {
            ("after",): last,
            ("after_run",): spell(made) if made else UNSET,
        }
        edits |= {("ended", last): UNSET, ("awaiting",): UNSET if has_orders else True}
        news = f"The next plan starts from {self.state.edits.name(last)}"
        news += f", after a run of {spell(made)}." if made else "."
        today = self.state.edits.get("compare")
        if not has_orders and sequence.has_counts(today, self.table.instance):
            edits["compare",] = UNSET
            news += " Today's sequence is cleared, as it was for the last orders."
        self.edit(edits, news)

    def _continues(self, costs: Source | File) -> bool:
        return isinstance(costs, File) and not self._on_example

    def _kept_for(self, costs: Source | File) -> Edits:
        """The example's rules must not pass for the user's. An instance is taken as it is."""
        return Edits() if self._on_example else self.state.edits.without(*_OF_THE_DATA)

    @property
    def _on_example(self) -> bool:
        return isinstance(costs := self.last_read()[0].costs, Source) and costs.made_up

    def _completed(self, state: State, table: EditedTable) -> State:
        edits, before = state.edits, self.table
        if state.costs is self.state.costs and (given := edits.get("compare")):
            old = dict(zip(before.keys, before.instance.labels, strict=True))
            new = dict(zip(table.keys, table.instance.labels, strict=True))
            if renamed := {old[key]: new[key] for key in old if new.get(key, old[key]) != old[key]}:
                given = sequence.renamed(given, before.instance, renamed)
                edits = edits.plus({("compare",): given})
        is_unsaid = ("after",) not in edits.entries and isinstance(state.costs, File)
        is_fresh = state.costs is not self.state.costs or self.reading.instance is None
        if is_unsaid and is_fresh and (idle := _idle(table)) is not None:
            edits = edits.plus({("after",): idle})
        return replace(state, edits=edits)


def _idle(table: EditedTable) -> Key:
    """A row such as "initial", which can be left but not reached."""
    allowed = table.instance.matrix.allowed
    only_left = allowed.any(axis=1) & ~allowed.any(axis=0)
    idle = [table.keys[i] for i in np.flatnonzero(only_left) if not table.instance.visits[i]]
    return idle[0] if len(idle) == 1 else None
