"""The table of a race, and its verdict."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from mvtsp_kit.drawing.scene import brief
from mvtsp_kit.solvers.table import Method
from mvtsp_widgets.frame import markup, words
from mvtsp_widgets.race.heats import Programme, Result, work

_SIGNS = {
    "agrees": "✓",
    "within 1+ε": "≈",
    "no tour": "∅",
    "disagrees": "✕",
    "out of time": "△",
    "cheapest": "↓",
    "dearer": "↑",
    "alone": "○",
    "failed": "!",
}
_TONES: dict[str, markup.Tone] = {
    "agrees": "good",
    "within 1+ε": "good",
    "no tour": "good",
    "disagrees": "bad",
    "out of time": "warning",
    "failed": "bad",
}


def standing(result: Result, results: Sequence[Result]) -> str:
    if result.refuted:
        return "disagrees"
    if not _finished(result):
        return result.outcome
    rivals = [other for other in results if other.size == result.size and other is not result]
    if (solution := result.solution) is None:
        return "no tour" if any(map(_finished, rivals)) else "alone"
    if any(other.solution and other.solution.exact_cost < solution.exact_cost for other in rivals):
        return "within 1+ε" if solution.status == "approximate" else "dearer"
    tied = any(
        o.solution and o.solution.exact_cost == solution.exact_cost for o in rivals if _finished(o)
    )
    near = any(o.solution and o.solution.status == "approximate" for o in rivals if _finished(o))
    return "agrees" if tied or near else "cheapest" if any(map(_finished, rivals)) else "alone"


def _finished(result: Result) -> bool:
    return result.outcome in ("solved", "no tour")


def tally(results: Sequence[Result]) -> tuple[str, markup.Tone]:
    """Who agrees, in a sentence."""
    if wrong := dict.fromkeys(result.method for result in results if result.refuted):
        return f"a cheaper tour refutes {', '.join(wrong)}", "bad"
    said = Counter(standing(result, results) for result in results)
    finished, agreeing = (
        sum(map(_finished, results)),
        said["agrees"] + said["within 1+ε"] + said["no tour"],
    )
    parts = [
        f"all {finished} finished runs agree" if agreeing == finished else f"{agreeing} runs agree"
    ] * bool(agreeing)
    others = {
        "dearer": "found a dearer tour than another",
        "alone": "finished alone, with nothing to compare",
        "out of time": "ran out of time",
        "failed": "failed",
    }
    parts += [f"{words.counted(said[k], 'runs')} {text}" for k, text in others.items() if said[k]]
    return "; ".join(parts) or "no run finished", "good" if 0 < agreeing == finished and not said[
        "failed"
    ] else "warning"


def table(programme: Programme, results: Sequence[Result]) -> markup.Markup:
    sweep, sizes, methods = programme.sweep, list(programme.instances), programme.methods
    by_method = {method: [r for r in results if r.method == method] for method in methods}
    names = {caption: [caption, _bound(method)] for caption, (method, _) in methods.items()}
    if sweep is None:
        lines = [[*names[method], *_single_line(own, results)] for method, own in by_method.items()]
        head = ["method", "time bound", "result", "cost", "counted work", "time"]
        return markup.table(head, lines, numeric=(3, 4, 5))
    head = ["method", "time bound", *(f"{sweep} = " * (s == sizes[0]) + brief(s) for s in sizes)]
    lines = [[*names[m], *_sweep_line(own, results, len(sizes))] for m, own in by_method.items()]
    lines.append([markup.tag("b", "cheapest tour"), "", *(_cheapest(s, results) for s in sizes)])
    key = " · ".join(f"{sign} {meaning}" for meaning, sign in _SIGNS.items())
    grid = markup.table(head, lines, numeric=range(2, len(head)))
    return markup.join(grid, markup.hint(key, " · – refused or skipped"))


def _bound(method: Method) -> markup.Markup:
    return markup.hint(markup.formula(method.time.split(",")[0]))


def _single_line(own: Sequence[Result], results: Sequence[Result]) -> list[object]:
    if not own:
        return ["", "", "", ""]
    (result,), (unit, counts) = own, work(own)
    said, solution = standing(result, results), result.solution
    settled = solution and solution.stats.get("settled_by_relaxation")
    effort = words.counted(counts[result.size], unit) if counts else ""
    return [
        markup.tag("span", markup.badge(said, _TONES.get(said, "plain")), title=result.reason),
        "≤ " * (said == "out of time") + words.in_full(solution.exact_cost, 15) if solution else "",
        markup.hint("none: the relaxation settled it") if settled else effort,
        words.duration(result.seconds),
    ]


def _sweep_line(own: Sequence[Result], results: Sequence[Result], width: int) -> list[object]:
    def cell(result: Result) -> markup.Markup:
        said = standing(result, results)
        tip = f"{said}: {result.reason or words.duration(result.seconds)}"
        css = f"mvtsp-badge mvtsp-{_TONES[said]}" if said in _TONES else "mvtsp-hint"
        return markup.tag("span", _SIGNS.get(said, "–"), css=css, title=tip)

    return [*map(cell, own), *[""] * (width - len(own))]


def _cheapest(size: int, results: Sequence[Result]) -> str:
    costs = [r.solution.exact_cost for r in results if r.size == size and r.solution]
    return brief(min(costs)) if costs else ""
