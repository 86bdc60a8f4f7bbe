"""The run limits and pinned ends that a sequence breaks."""

from collections import Counter
from collections.abc import Hashable, Iterator

from ..model.numbers import spell
from ..model.problems import Instance
from .rules import Rules, is_cycle, run_range
from .runs import PlanRuns


def breaches(instance: Instance, rules: Rules, runs: PlanRuns) -> Iterator[str]:
    """Say which run limits and pinned ends a sequence breaks."""
    lengths = Counter[tuple[Hashable, int]]()
    for block, repeat in runs.blocks:
        for run in block:
            lengths[run.city, run.length] += repeat
    first, last = runs[0], runs[-1]
    if is_cycle(instance, rules) and runs.length > 1 and first.city == last.city:
        lengths.subtract([(first.city, first.length), (last.city, last.length)])
        lengths[first.city, first.length + last.length] += 1
    elif rules.after_run and first.city == rules.after:
        # It goes on with the run in progress, which may be too long but never too short.
        lengths[first.city, first.length] -= 1
        whole = max(first.length + rules.after_run, rules.min_run.get(first.city, 1))
        lengths[first.city, whole] += 1
    for city, length in +lengths:
        if not rules.min_run.get(city, 1) <= length <= rules.max_run.get(city, length):
            yield f"{city} has a run of {spell(length)}, where the rule is {run_range(rules, city)}"
    ordered = [run.city for block, _ in runs.blocks for run in block if run.length > run.extra]
    for verb, pin, city in (
        ("starts", instance.start, ordered[0]),
        ("ends", instance.end, ordered[-1]),
    ):
        if pin is not None and city != pin:
            yield f"it {verb} with {city}, where the rule is {pin}"
