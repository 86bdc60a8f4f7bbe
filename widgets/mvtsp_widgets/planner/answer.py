"""The third step: the saving and the status first, then the picture and the runs."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from itertools import islice
from typing import TYPE_CHECKING

import ipywidgets as w

import mvtsp_kit as mv
from mvtsp_kit.model import Exact
from mvtsp_kit.model.wording import Terms
from mvtsp_kit.planning import timeline
from mvtsp_kit.planning.route import route
from mvtsp_kit.planning.rules import in_words
from mvtsp_kit.planning.run_sheet import run_sheet
from mvtsp_kit.planning.runs import spell_run
from mvtsp_widgets.data.store import Store
from mvtsp_widgets.frame import markup, words
from mvtsp_widgets.frame.controls import Guard, Text, beside, column, reveal, row
from mvtsp_widgets.frame.export import Export
from mvtsp_widgets.frame.graph_view import GraphView
from mvtsp_widgets.frame.markup import Markup, tag
from mvtsp_widgets.frame.progress import ProgressPlot, is_compiling, phase_words
from mvtsp_widgets.planner.sequence import listed_order_cost
from mvtsp_widgets.planner.today import amount

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase

CODE_FILE = "plan.py"
_FILES = {
    "Run sheet (Excel)": "run-sheet.xlsx",
    "Run sheet to print": "run-sheet.html",
    "CSV": "run-sheet.csv",
    "Python code": CODE_FILE,
}
_MOST_ROWS = 1000
_TIMELINE_WIDTHS = 400, 700, 1100


class AnswerStep:
    """Shows plans for the data of `store`. `make` gives the content of a download by its name."""

    def __init__(
        self, store: Store, guard: Guard, make: Callable[[str], bytes], go_on: w.Widget
    ) -> None:
        self._store = store
        self._status = Text(css="mvtsp-status mvtsp-verdict")
        self._export = Export(make, guard)
        self._export.files = _FILES
        self._plot = ProgressPlot(cost="best plan", bound="no plan beats")
        self._solved, self._timeline = Text(), Text(css="mvtsp-timeline")
        self._runs = Text(css="mvtsp-runs")
        self._map = GraphView("The places and the route", height=400)
        self._details = column(self._solved, self._timeline, beside(self._map, self._runs))
        self._actions = row(self._export, go_on, css="mvtsp-actions")
        self.box = column(self._status, self._actions, self._plot, self._details)
        self.clear()

    def clear(self, *status: object) -> None:
        """Show no plan, and perhaps why."""
        self._status.show(*status)
        self._plot.clear()
        self._show_parts(self._status)

    def _show_parts(self, *parts: w.Widget) -> None:
        for part in self.box.children:
            reveal(part, part in parts)

    def show_progress(self, record: mv.Progress, seconds: float, best: mv.Plan | None) -> None:
        if is_compiling(record):
            said = markup.callout("Getting ready.", phase_words(record)[1])
            self._status.show(said, markup.bar(None))
            return
        self._plot.add(seconds, record.cost, record.lower_bound)
        figures: dict[str, object] = {}
        if best:
            bound = self._plot.bounds[-1][1] if self._plot.bounds else best.exact_lower_bound
            gap = _gap(best.instance, best.exact_cost, bound)
            figures = {"best plan so far": amount(best.instance, best.exact_cost)}
            figures["still to gain, at most"] = gap
        figures["time"] = f"{seconds:.0f} s"
        said = markup.callout("Searching.", "Stop keeps the best plan so far.")
        self._status.show(said, markup.facts(figures), markup.bar(None))
        self._show_parts(self._status, self._plot, *([self._details] if best else []))

    def show(self, plan: mv.Plan, stopped: bool | None) -> None:
        """`stopped` is None if it is not known how the search ended."""
        self.show_runs(plan)
        figures = _figures(plan, self._store.terms)
        self._status.show(markup.facts(figures), _verdict(plan, stopped))
        self._show_parts(self._status, self._actions, self._details)

    def show_runs(self, plan: mv.Plan) -> None:
        instance, terms = plan.instance, self._store.terms
        self._solved.show(_what_was_solved(plan, terms, self._store.title))
        on_map = instance.matrix.origin.points is not None
        reveal(self._map, on_map)
        if on_map:
            self._map.show(*route(plan))
        self._timeline.show("" if on_map and not plan.today else _timelines(plan))
        self._runs.show(_run_list(plan, terms))


def _timelines(plan: mv.Plan) -> Markup:
    """One for each width of panel. The style sheet shows the one whose text has its true size."""
    laid_out = timeline.timeline(plan)
    return markup.join(
        *(Markup(timeline.timeline_svg(laid_out, width)) for width in _TIMELINE_WIDTHS)
    )


def paint_answer(plan: mv.Plan, figure: FigureBase) -> None:
    """The map or the timeline, over the runs as text, for a saved notebook."""
    above, below = figure.subplots(2, height_ratios=[3, 2])
    if plan.instance.matrix.origin.points is None:
        timeline.paint_timeline(plan, above)
    else:
        from mvtsp_kit.drawing.paint import paint

        paint(route(plan), above)
    runs = " → ".join(map(spell_run, islice(plan.runs, _MOST_ROWS)))
    text = textwrap.fill(runs, 120, max_lines=10, placeholder=" … (the run sheet has them all)")
    below.text(0, 1, text, va="top", size=8, parse_math=False, in_layout=False)
    below.set_axis_off()


def _share(part: Exact, whole: Exact) -> str:
    return f" ({float(Fraction(part) / whole):.1%})" if 0 < part <= whole else ""


def _gap(instance: mv.Instance, cost: Exact, bound: Exact) -> str:
    gap = max(cost - bound, 0)
    return amount(instance, gap) + _share(gap, cost)


def _figures(plan: mv.Plan, terms: Terms) -> dict[str, object]:
    instance = plan.instance
    figures: dict[str, object] = {}
    before: Exact | None
    if plan.today is not None:
        other, before = "today", plan.today.exact_cost
    else:
        other, before = "the listed order", listed_order_cost(instance, plan.rules)
    if before is not None:
        saving = before - plan.exact_cost
        name = f"saving against {other}" if saving >= 0 else f"more than {other}"
        figures[name] = amount(instance, abs(saving)) + _share(saving, before)
    figures[f"{terms.cost} in all"] = amount(instance, plan.exact_cost)
    if before is not None:
        figures[other] = amount(instance, before)
    return figures


def _verdict(plan: mv.Plan, stopped: bool | None) -> Markup:
    broken = "; ".join(plan.breaches)
    note = markup.hint(f"Today's sequence breaks a rule: {broken}.") if broken else ""
    if plan.status == "optimal":
        proof = "It is proved that no other order does better under your rules."
        return markup.callout("This is the best possible plan.", proof, note, tone="good")
    gap = _gap(plan.instance, plan.exact_cost, plan.exact_lower_bound)
    headline = {True: "Stopped.", False: "The time is up.", None: "Not proved best."}[stopped]
    meaning = f"This is the best plan found, and it keeps your rules. Another may save up to {gap}."
    return markup.callout(headline, meaning, note, tone="warning")


def _what_was_solved(plan: mv.Plan, terms: Terms, source: str) -> Markup:
    visits = plan.instance.visits
    size = words.counted(sum(visits), terms.visits, written=words.in_full)
    runs = words.counted(plan.runs.length, "runs")
    facts = [f"{source}: {size} of {words.counted(sum(map(bool, visits)), terms.cities)} in {runs}"]
    rules = in_words(plan.instance, plan.rules)
    facts += [rules.pop("sequence"), *(f"{name}: {rule}" for name, rule in rules.items())]
    offer = "" if plan.today else " · to compare with today's sequence, give it under Rules"
    return markup.hint(" · ".join(facts), offer)


def _run_list(plan: mv.Plan, terms: Terms) -> Markup:
    """The rows of the run sheet, each with its city's colour and number in the timeline."""
    sheet = run_sheet(plan)
    colours = timeline.colours(plan)
    numbers = timeline.product_numbers(plan)
    named = sheet.named

    def line(cells: Sequence[object], city: Hashable) -> list[object]:
        shown: list[object] = [
            words.in_full(cell) if isinstance(cell, int | Fraction) else cell or ""
            for cell in cells
        ]
        number = "" if str(city).isdecimal() else numbers[city]
        swatch = tag("i", number, style=f"background: {colours[city]}")
        shown[named] = tag("div", swatch, tag("span", cells[named]))
        return shown

    ours = {terms.cost: f"{terms.cost} before it", "cost so far": f"{terms.cost} so far"}
    head = [ours.get(heading, heading) for heading in sheet.headings]
    rows = map(line, sheet.rows[:_MOST_ROWS], (run.city for run in sheet.runs))
    table = markup.table(head, rows, numeric=[i for i in range(len(head)) if i != named])
    cut = f"These are the first {_MOST_ROWS:,} rows. The run sheet has them all."
    return markup.join(table, markup.hint(cut) if len(sheet.rows) > _MOST_ROWS else "")
