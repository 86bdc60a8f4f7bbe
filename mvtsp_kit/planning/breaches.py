"""The run limits and pinned ends that a sequence breaks."""

from collections import Counter
from collections.abc import Hashable, Iterator

from ..model.numbers import spell
from ..model.problems import Instance
from .rules import Rules, is_cycle, run_range
from .runs import PlanRun, PlanRuns


def breaches(instance: Instance, rules: Rules, runs: PlanRuns) -> Iterator[str]:
    """Say which run limits and pinned ends a sequence breaks."""
    for city, length in dict.fromkeys(_run_lengths(runs, is_cycle(instance, rules))):
        if not rules.min_run.get(city, 1) <= length <= rules.max_run.get(city, length):
            yield f"{city} has a run of {spell(length)}, where the rule is {run_range(rules, city)}"
    ordered = [run.city for block, _ in runs.blocks for run in block if run.length > run.extra]
    for verb, pin, city in (
        ("starts", instance.start, ordered[0]),
        ("ends", instance.end, ordered[-1]),
    ):
        if pin is not None and city != pin:
            yield f"it {verb} with {city}, where the rule is {pin}"


def _run_lengths(runs: PlanRuns, cycle: bool) -> Iterator[tuple[Hashable, int]]:
    """The city and length of the runs. In a cycle, the last may go on into the first."""
    made: Counter[PlanRun] = Counter()
    for block, repeat in runs.blocks:
        for run in block:
            made[run] += repeat
    first, last = runs.blocks[0].runs[0], runs.blocks[-1].runs[-1]
    if cycle and runs.length > 1 and first.city == last.city:
        made.subtract([first, last])
        yield first.city, first.length + last.length
    yield from ((run.city, run.length) for run in +made)
