"""The table of a race, and its verdict."""

from __future__ import annotations

from collections.abc import Sequence

import mvtsp_kit as mv
from mvtsp_kit.drawing.scene import brief
from mvtsp_widgets.frame import markup, words
from mvtsp_widgets.race.heats import Programme, Result, disagrees, work

_SIGNS = {"agrees": "✓", "within 1+ε": "≈", "no tour": "∅", "disagrees": "✕", "out of time": "△"}
_TONES: dict[str, markup.Tone] = {
    "agrees": "good",
    "within 1+ε": "good",
    "no tour": "good",
    "disagrees": "bad",
    "out of time": "warning",
}


def standing(result: Result, results: Sequence[Result]) -> str:
    if disagrees(result, results):
        return "disagrees"
    if result.solution and result.outcome == "solved":
        return "within 1+ε" if result.solution.status == "approximate" else "agrees"
    return result.outcome


def tally(results: Sequence[Result]) -> tuple[str, markup.Tone]:
    """Who agrees, in a sentence."""
    if wrong := dict.fromkeys(r.method for r in results if disagrees(r, results)):
        return f"a cheaper tour refutes {', '.join(wrong)}", "bad"
    finished = sum(result.outcome in ("solved", "no tour") for result in results)
    if finished < 2:
        return f"{words.counted(finished, 'runs')} finished, so there is no comparison", "warning"
    return f"all {finished} finished runs agree", "good"


def table(programme: Programme, results: Sequence[Result]) -> markup.Markup:
    sweep, sizes, methods = programme.sweep, list(programme.instances), programme.methods
    by_method = {method: [r for r in results if r.method == method] for method in methods}
    if sweep is None:
        lines = [_single_line(method, own, results) for method, own in by_method.items()]
        head = ["method", "time bound", "result", "cost", "counted work", "time"]
        return markup.table(head, lines, numeric=(3, 4, 5))
    head = ["method", "time bound", *(f"{sweep} = " * (s == sizes[0]) + brief(s) for s in sizes)]
    lines = [_sweep_line(method, own, results, len(sizes)) for method, own in by_method.items()]
    lines.append([markup.tag("b", "cheapest tour"), "", *(_cheapest(s, results) for s in sizes)])
    key = " · ".join(f"{sign} {meaning}" for meaning, sign in _SIGNS.items())
    grid = markup.table(head, lines, numeric=range(2, len(head)))
    return markup.join(grid, markup.hint(key, " · – refused or skipped"))


def _bound(method: str) -> markup.Markup:
    return markup.hint(markup.formula(mv.METHODS[method].time.split(",")[0]))


def _single_line(method: str, own: Sequence[Result], results: Sequence[Result]) -> list[object]:
    if not own:
        return [method, _bound(method), "", "", "", ""]
    (result,), (unit, counts) = own, work(own)
    said, solution = standing(result, results), result.solution
    settled = solution and solution.stats.get("settled_by_relaxation")
    effort = words.counted(counts[result.size], unit) if counts else ""
    return [
        method,
        _bound(method),
        markup.tag("span", markup.badge(said, _TONES.get(said, "plain")), title=result.reason),
        "≤ " * (said == "out of time") + words.in_full(solution.exact_cost, 15) if solution else "",
        markup.hint("none: the relaxation settled it") if settled else effort,
        words.duration(result.seconds),
    ]


def _sweep_line(
    method: str, own: Sequence[Result], results: Sequence[Result], width: int
) -> list[object]:
    def cell(result: Result) -> markup.Markup:
        said = standing(result, results)
        tip = f"{said}: {result.reason or words.duration(result.seconds)}"
        css = f"mvtsp-badge mvtsp-{_TONES[said]}" if said in _TONES else "mvtsp-hint"
        return markup.tag("span", _SIGNS.get(said, "–"), css=css, title=tip)

    return [method, _bound(method), *map(cell, own), *[""] * (width - len(own))]


def _cheapest(size: int, results: Sequence[Result]) -> str:
    costs = [r.solution.exact_cost for r in results if r.size == size and r.solution]
    return brief(min(costs)) if costs else ""
