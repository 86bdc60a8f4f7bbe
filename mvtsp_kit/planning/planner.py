"""`plan` and `price`."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from ..formats.advice import remark
from ..formats.lists.sequences import read_sequence
from ..model import InputError, Instance
from ..model.sequences import (
    CLOSES_ITSELF,
    Blocks,
    Stretch,
    closes_itself,
    merged,
    require_counts,
    sequence_cost,
    shared_out,
    stop_counts,
)
from .arguments import checked_rules, city
from .breaches import breaches
from .restating import plan_under
from .result import Plan, everyday
from .rules import Rules
from .runs import PlanRuns


def plan(
    instance: Instance,
    *,
    after: Hashable = None,
    after_run: int = 0,
    min_run: Any = None,
    max_run: Any = None,
    via: Iterable[Hashable] = (),
    durations: Any = None,
    compare: Any = None,
    **solve_options: Any,
) -> Plan:
    """Find the cheapest sequence of an instance's visits that keeps a planner's rules.

    Every rule is exact. The work is that of `solve` on at most 2n + 1 cities, whatever the counts.

    Parameters
    ----------
    after
        What the line is set up for now. The first move is charged from it, and the sequence is
        open. It uses no visit.
    after_run
        How many stops in a row have just been made at `after`. If the plan goes on with that run,
        they count toward its `max_run`, and it has no `min_run`.
    min_run, max_run
        How many stops a run may have: one number, a mapping by label, a file, a DataFrame or a
        `Selection`. A run is a longest stretch of stops at one city. In a closed tour it wraps.
    via
        Cities that may be passed as extra stops, any number of times, such as a rinse. An extra
        stop breaks a run. These cities have no run limits, and costs must not be negative.
    durations
        The time of one ordered stop, given like a run limit, perhaps as "1 h" or a timedelta. It
        moves the clock, not the cost.
    compare
        Today's sequence of the same visits, as for `price`. It gives `saving`, and a warning if it
        breaks a rule. If it keeps them all, the plan is never dearer.
    solve_options
        Those of `solve`, such as `method` and `time_limit`. `initial` must keep the rules, and
        `improved` is given plans.

    Raises `InputError` for a malformed rule, and `InfeasibleError` if the rules cannot be met.
    After Ctrl-C, the `KeyboardInterrupt` has the best plan so far, or None, as `.solution`.
    """
    _require_instance(instance)
    rules = checked_rules(instance, after, min_run, max_run, via, durations, after_run)
    today = None if compare is None else _given_runs(instance, rules, compare, "compare")
    known = []
    if today is not None:
        if broken := list(breaches(instance, rules, today)):
            remark(f"compare breaks a rule: {'; '.join(broken)}")
        else:
            known.append(today)
    if (initial := solve_options.pop("initial", None)) is not None:
        known.append(_given_runs(instance, rules, initial, "initial"))
        if broken := list(breaches(instance, rules, known[-1])):
            raise InputError(f"initial breaks a rule: {'; '.join(broken)}")
    best_known = min(known, key=lambda runs: runs.exact_cost, default=None)
    return plan_under(instance, rules, today, best_known, **solve_options)


def price(instance: Instance, sequence: Any, *, after: Hashable = None) -> int | float:
    """Return the cost of any sequence, in the same form as a plan's `cost`.

    `sequence` is labels, a `Tour`, moves with their counts, a solution, a plan, or a file: a column
    of names, names with run lengths, or a sheet, JSON or .tour file that `write` saved. The way
    back counts if the instance is closed and there is no `after`. A forbidden move is an
    `InputError` with its position.
    """
    _require_instance(instance)
    if after is not None and instance.closed and isinstance(sequence, Mapping):
        raise InputError("the moves of a closed tour name no first stop to follow `after`")
    setup = None if after is None else city(instance, after, "after")
    blocks = read_sequence(instance, sequence, "sequence")
    if after is None and closes_itself(instance, blocks):
        remark(f"{CLOSES_ITSELF}, so its last stop was priced as a repeat; drop it if it is none")
    return everyday(instance, sequence_cost(instance, blocks, setup))


def _require_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"an Instance is needed, not {type(instance).__name__}")


def _given_runs(instance: Instance, rules: Rules, given: Any, role: str) -> PlanRuns:
    """A user's sequence of the instance's visits."""
    try:
        blocks = read_sequence(instance, given, role)
        require_counts(instance, blocks, rules.via)
        sequence_cost(instance, blocks, rules.after)
    except InputError as error:
        raise error.about(role) from None
    wanted = dict(zip(instance.labels, instance.visits, strict=True))
    marked: Blocks[Stretch] = [
        ([s._replace(length=s.length - s.extra) for s in some], q) for some, q in blocks
    ]
    if +stop_counts(marked) != {label: k for label, k in wanted.items() if k}:
        # It does not say which stops are extra, so the earliest ones count as ordered.
        blocks = [
            ([s._replace(extra=s.length - ordered) for s, ordered in served], repeat)
            for served, repeat in shared_out(blocks, wanted)
        ]
    return PlanRuns(instance, rules, merged(blocks))
