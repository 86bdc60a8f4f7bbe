"""The check that every plan passes. It shares no code with the reduction that found the plan."""

from collections import Counter
from collections.abc import Hashable, Iterator

from ..model.errors import InputError
from ..model.numbers import Exact, spell
from ..model.problems import Instance
from ..model.tour import Tour, moves_of
from .breaches import breaches
from .result import Plan
from .rules import Rules
from .runs import PlanRuns


def verify_plan(plan: "Plan") -> None:
    """Raise `InputError` unless a plan keeps its rules and costs what it says."""
    for fault in _faults(plan):
        raise InputError(f"the plan is not valid: {fault}")


def _faults(plan: "Plan") -> Iterator[str]:
    instance, rules = plan.instance, plan.rules
    yield from sequence_faults(instance, rules, plan.runs, plan.exact_cost)
    yield from breaches(instance, rules, plan.runs)
    bound, cost = plan.exact_lower_bound, plan.exact_cost
    if bound > cost or (plan.status == "optimal" and bound != cost):
        yield f"its lower bound {spell(bound)} does not fit its cost and status"
    if plan.today is not None:
        faults = sequence_faults(instance, rules, plan.today, plan.today.exact_cost)
        yield from (f"in today's sequence, {fault}" for fault in faults)


def sequence_faults(instance: Instance, rules: Rules, runs: PlanRuns, cost: Exact) -> Iterator[str]:
    """Say what is wrong with the counts, the moves and the cost of a sequence."""
    ordered: Counter[Hashable] = Counter()
    moves: Counter[tuple[Hashable, Hashable]] = Counter()
    for block, repeat in runs.blocks:
        for run in block:
            if not 0 <= run.extra <= (run.length if run.city in rules.via else 0):
                yield f"a run of {run.city} has {spell(run.extra)} extra stops"
            ordered[run.city] += repeat * (run.length - run.extra)
            moves[run.city, run.city] += repeat * (run.length - 1)
    for city, wanted in zip(instance.labels, instance.visits, strict=True):
        if ordered[city] != wanted:
            yield f"{city} has {spell(ordered[city])} ordered stops, not {spell(wanted)}"
    order = Tour(([run.city for run in block], repeat) for block, repeat in runs.blocks)
    changeovers = moves_of(order, closed=False)
    yield from (f"two runs of {u} follow each other" for u, v in changeovers if u == v)
    moves.update(changeovers)
    if rules.after is not None:
        moves[rules.after, order[0]] += 1
    elif instance.closed:
        moves[order[-1], order[0]] += 1
    total: Exact = 0
    for (origin, target), copies in (+moves).items():
        if (price := instance.cost(origin, target)) is None:
            yield f"the move from {origin} to {target} is forbidden"
        else:
            total += price * copies
    if total != cost:
        yield f"its moves cost {spell(total)}, not {spell(cost)}"
