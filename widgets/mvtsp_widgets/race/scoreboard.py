"""The table of a race, and its verdict."""

from collections import Counter

from mvtsp_kit import Solution
from mvtsp_kit.drawing.scene import brief
from mvtsp_kit.pipeline.table import Method
from mvtsp_widgets.frame import markup, words
from mvtsp_widgets.race.runs import Race, Row, outcome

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


def standing(row: Row, solution: Solution | None, race: Race) -> str:
    if row in race.refuted:
        return "disagrees"
    if not _finished(row):
        return outcome(row)
    rivals = [run for run in race.runs(instance=row["instance"]) if run[0] is not row]
    finished = [found for other, found in rivals if _finished(other)]
    if solution is None:
        return "no tour" if finished else "alone"
    cost = solution.exact_cost
    if any(found and found.exact_cost < cost for _, found in rivals):
        return "within 1+ε" if solution.status == "approximate" else "dearer"
    # Heuristics that meet at one cost may all be dear, and so may one that beats an approximation.
    claims = [s for s in finished if s and {s.status, solution.status} != {"feasible"}]
    if any(
        s.exact_cost == cost or (s.status == "approximate" and solution.status != "feasible")
        for s in claims
    ):
        return "agrees"
    return "cheapest" if finished else "alone"


def _finished(row: Row) -> bool:
    return outcome(row) in ("solved", "no tour")


def tally(race: Race) -> tuple[str, markup.Tone]:
    """Who agrees, in a sentence."""
    if wrong := dict.fromkeys(row["method"] for row in race.refuted):
        return f"a cheaper tour refutes {', '.join(wrong)}", "bad"
    said = Counter(standing(*run, race) for run in race.runs())
    finished = sum(_finished(row) for row, _ in race.runs())
    agreeing = said["agrees"] + said["within 1+ε"] + said["no tour"]
    parts = [
        f"all {finished} finished runs agree" if agreeing == finished else f"{agreeing} runs agree"
    ] * bool(agreeing)
    others = {
        "alone": "finished alone, with nothing to compare",
        "out of time": "ran out of time",
    }
    for caption in race.methods:
        runs = race.runs(method=caption)
        if dearer := sum(standing(*run, race) == "dearer" for run in runs):
            parts.append(f"{caption} found a dearer tour in {dearer} of {len(runs)} runs")
        errors = [row["message"] for row, _ in runs if outcome(row) == "failed"]
        parts += [f"{caption} failed ({message})" for message in errors[:1]]
    parts += [f"{words.counted(said[k], 'runs')} {text}" for k, text in others.items() if said[k]]
    is_good = 0 < agreeing == finished and not said["failed"]
    return "; ".join(parts) or "no run finished", "good" if is_good else "warning"


def table(race: Race) -> markup.Markup:
    sweep, sizes, methods = race.sweep, list(race.instances), race.methods
    names = {caption: [caption, _bound(method)] for caption, (method, _) in methods.items()}
    if sweep is None:
        lines = [[*names[caption], *_single_line(caption, race)] for caption in methods]
        head = ["method", "time bound", "result", "cost", "counted work", "time"]
        return markup.table(head, lines, numeric=(3, 4, 5))
    head = ["method", "time bound", *(f"{sweep} = " * (s == sizes[0]) + brief(s) for s in sizes)]
    lines = [[*names[c], *(_sign(c, size, race) for size in sizes)] for c in methods]
    lines.append([markup.tag("b", "cheapest tour"), "", *(_cheapest(s, race) for s in sizes)])
    key = " · ".join(f"{sign} {meaning}" for meaning, sign in _SIGNS.items())
    grid = markup.table(head, lines, numeric=range(2, len(head)))
    return markup.join(grid, markup.hint(key, " · – refused or skipped"))


def _bound(method: Method) -> markup.Markup:
    return markup.hint(markup.formula(method.time.split(",")[0]))


def _single_line(caption: str, race: Race) -> list[object]:
    for row, solution in race.runs(method=caption):
        said, (unit, counts) = standing(row, solution, race), race.work(caption)
        effort = words.counted(counts[row["instance"]], unit) if counts else ""
        cost = words.in_full(solution.exact_cost, 15) if solution else ""
        badge = markup.badge(said, _TONES.get(said, "plain"))
        settled = row.get("settled_by_relaxation")
        return [
            markup.tag("span", badge, title=row["message"] or ""),
            f"≤ {cost}" if cost and row["timed_out"] else cost,
            markup.hint("none: the relaxation settled it") if settled else effort,
            words.duration(row["seconds"]),
        ]
    return ["", "", "", ""]


def _sign(caption: str, size: int, race: Race) -> object:
    for row, solution in race.runs(method=caption, instance=size):
        said = standing(row, solution, race)
        tip = f"{said}: {row['message'] or words.duration(row['seconds'])}"
        css = f"mvtsp-badge mvtsp-{_TONES[said]}" if said in _TONES else "mvtsp-hint"
        return markup.tag("span", _SIGNS.get(said, "–"), css=css, title=tip)
    return markup.hint("–") if race.has_dropped_out(caption) else ""


def _cheapest(size: int, race: Race) -> str:
    costs = [solution.exact_cost for _, solution in race.runs(instance=size) if solution]
    return brief(min(costs)) if costs else ""
