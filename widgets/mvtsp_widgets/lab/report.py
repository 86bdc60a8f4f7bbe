"""A run in plain words: its progress, its verdict and its plan."""

import math
import textwrap
from collections.abc import Sequence
from fractions import Fraction
from itertools import islice

from mvtsp_kit import Progress, Solution
from mvtsp_kit.drawing.scene import brief
from mvtsp_kit.formats.writers.tour import PlanRow, plan_rows
from mvtsp_kit.model import Exact
from mvtsp_kit.model.numbers import exact
from mvtsp_widgets.frame import markup, words
from mvtsp_widgets.frame.progress import phase_words

_PLAN_ROWS = 300
_MOST_LINES = 50
_BY_FLOW = "cut_off_at_flow_bound"


def starting() -> markup.Markup:
    return markup.join(markup.callout("Starting."), markup.bar(None))


def progress(record: Progress, seconds: float) -> markup.Markup:
    known = {"best tour": record.cost, "lower bound": record.lower_bound}
    figures = {
        k: _headline(exact(v)) for k, v in known.items() if v is not None and abs(v) != math.inf
    }
    figures["time"] = markup.join(f"{seconds:.0f} s")
    share = record.done / record.total if record.total else None
    said = markup.callout(*phase_words(record))
    return markup.join(said, markup.facts(figures), markup.bar(share))


def was_cut_off(solution: Solution) -> bool:
    return solution.status == "feasible" or _BY_FLOW in solution.stats


def verdict(solution: Solution, stopped: bool, before: Fraction | None) -> markup.Markup:
    """`before` is the cost of the tour from before the last edits."""
    figures: dict[str, object] = {"cost": _headline(solution.exact_cost)}
    if solution.status != "optimal" and not solution.error_probability:
        figures["lower bound"] = _headline(solution.exact_lower_bound)
    if before is not None:
        change = solution.exact_cost - before
        figures["since the edit"] = ("+" if change >= 0 else "−") + words.in_full(abs(change), 12)
    figures["time"] = words.duration(solution.seconds)
    if solution.compile_seconds >= 1:
        figures["compiling, once"] = words.duration(solution.compile_seconds)
    headline, meaning, tone = _status(solution, stopped)
    said = markup.callout(headline, meaning, markup.hint(_effort(solution)), tone=tone)
    return markup.join(said, markup.facts(figures))


def _status(solution: Solution, stopped: bool) -> tuple[str, str, markup.Tone]:
    odds = 1 // Fraction(exact(solution.error_probability or 1))
    chance = f"The chance that this is wrong is at most 1 in {brief(odds)}."
    if _BY_FLOW in solution.stats:
        bound = "the cheapest flow in which no city makes all its visits as repeats"
        proof = f"But this tour is optimal all the same: it costs no more than {bound}."
        return (
            f"{'Stopped' if stopped else 'Out of time'} before {solution.method} had finished.",
            proof,
            "good",
        )
    if solution.status == "optimal":
        return "Proved optimal.", "No tour costs less.", "good"
    if solution.status == "probably-optimal":
        return "Almost surely optimal.", chance, "good"
    if solution.status == "approximate":
        within = (
            f"It costs at most {100 * (solution.epsilon or 0):.3g}% more than the cheapest tour."
        )
        return "Near the optimum.", f"{within} {chance * bool(solution.error_probability)}", "good"
    gap = words.in_full(solution.exact_cost - solution.exact_lower_bound)
    meaning = f"This is the best tour found. A better one could save at most {gap}."
    return "Stopped." if stopped else "Ended without a proof.", meaning, "warning"


def _effort(solution: Solution) -> str:
    if solution.stats.get("settled_by_relaxation"):
        return "The flow relaxation settled it, so the method had nothing to do."
    work = {name: n for name, n in solution.stats.items() if n and name != _BY_FLOW}
    counts = [words.counted(n, name.replace("_", " ")) for name, n in work.items()]
    seed = [] if solution.seed is None else [f"seed {solution.seed}"]
    return " · ".join([solution.method, *counts, *seed])


def plan(solution: Solution) -> markup.Markup:
    rows = list(islice(plan_rows(solution), _PLAN_ROWS + 1))
    head = ["stop", "visit", "cost", "so far"]
    table = markup.table(head, map(_plan_line, rows[:_PLAN_ROWS]), numeric=(0, 2, 3))
    cut = f"These are the first {_PLAN_ROWS} rows. The download has them all."
    return markup.join(table, markup.hint(cut) if len(rows) > _PLAN_ROWS else "")


def stops(solution: Solution, width: int) -> list[str]:
    """The tour in lines of text, as far as a still picture has room for it."""
    rows = (
        row for row in islice(plan_rows(solution), _MOST_LINES * width) if row.position is not None
    )
    blocks = (_block(r.stops) + (f" × {brief(r.repeat)}" if r.repeat > 1 else "") for r in rows)
    text = " → ".join(block.replace(" ", "\N{NO-BREAK SPACE}") for block in blocks)
    return textwrap.wrap(text, width, max_lines=_MOST_LINES, placeholder=" …")


def _block(stops: Sequence[object]) -> str:
    text = " → ".join(map(str, stops))
    return text if len(stops) == 1 else f"({text})"


def _plan_line(row: PlanRow) -> Sequence[object]:
    costs = _figure(row.changeover + row.within), _figure(row.running)
    if row.position is None:
        return "", markup.hint("back to ", row.stops[0]), *costs
    repeat = markup.tag("b", " × ", _figure(row.repeat)) if row.repeat > 1 else ""
    return _figure(row.position), markup.join(_block(row.stops), repeat), *costs


def _headline(number: Exact) -> markup.Markup:
    return _figure(number, digits=24 if number.denominator == 1 else 12)


def _figure(number: Exact, digits: int = 12) -> markup.Markup:
    """A number that fits in a column. If that is not all of it, the rest is in a tooltip."""
    short, full = words.in_full(number, digits), words.in_full(number)
    return markup.join(full) if short == full else markup.tag("span", short, title=full)
