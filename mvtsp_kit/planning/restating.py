"""Solving the reduced instance, with all that `solve` tells put back in the user's terms."""

from dataclasses import replace
from fractions import Fraction
from math import inf, nextafter
from typing import Any

from ..model import InfeasibleError, Instance, LimitError, MVTSPError, Solution
from ..model.numbers import exact
from ..model.solution import Status
from ..pipeline.result import kept_on_interrupt
from ..pipeline.solving import check_callables, checked_time_limit, solve
from ..pipeline.table import Given, method_of
from ..runtime.control import Control
from ..runtime.progress import Progress, ProgressBar
from .contraction import contracted
from .detours import Detours
from .expansion import expanded
from .reasons import short_reason
from .reduction import ReducedRules
from .result import Plan, everyday
from .rules import Rules, cheapest_move_bound, terms_of
from .runs import PlanRuns
from .verify import verify_plan


def plan_under(
    instance: Instance, rules: Rules, today: PlanRuns | None, known: PlanRuns | None, **options: Any
) -> Plan:
    """Reduce and solve, on one clock. `known` keeps the rules, and the result is never dearer."""
    stop, improved = options.get("stop"), options.get("improved")
    time_limit = checked_time_limit(options.get("time_limit"))
    check_callables(stop=stop, improved=improved)
    as_known = _unproved(instance, rules, today, known) if known else None
    with ProgressBar(options.get("progress")) as bar:
        control = Control(time_limit=time_limit, stop=stop, progress=bar)
        with kept_on_interrupt(lambda: as_known):
            detours = Detours(instance.matrix, [*map(instance.index, rules.via)], control)
            if as_known and not detours.are_cheapest:
                return as_known
            reduction = ReducedRules(instance, rules, detours)
        if known:
            options["initial"] = contracted(reduction, known)
        if time_limit is not None:
            options["time_limit"] = control.seconds_left
        if not detours.are_cheapest:
            options |= {"time_limit": 0, "checkpoint": None}
        options["progress"] = lambda record: bar(_progress(reduction, record))
        options["improved"] = improved and (lambda found: improved(_plan(reduction, today, found)))
        try:
            solution = solve(reduction.problem, **options)
        except InfeasibleError:
            if method_of(options.get("method", "auto")).function:
                raise  # its own claim, which we do not repeat as ours
            raise _no_plan(reduction, options.get("method", "auto")) from None
        except KeyboardInterrupt as interrupt:
            found = getattr(interrupt, "solution", None)
            with kept_on_interrupt(lambda: _plan(reduction, today, found) if found else as_known):
                raise
    return _plan(reduction, today, solution)


def _unproved(instance: Instance, rules: Rules, today: PlanRuns | None, runs: PlanRuns) -> Plan:
    bound = cheapest_move_bound(instance, rules)
    return Plan(instance, rules, "feasible", runs.exact_cost, bound, runs, "none", today)


def _progress(reduction: ReducedRules, record: Progress) -> Progress:
    def restated(cost: int | float | None) -> int | float | None:
        if cost is None or abs(cost) == inf:
            return cost
        return everyday(reduction.instance, exact(cost) + reduction.offset)

    bound = restated(record.lower_bound) if reduction.detours.are_cheapest else None
    return replace(record, cost=restated(record.cost), lower_bound=bound)


def _plan(reduction: ReducedRules, today: PlanRuns | None, solution: Solution) -> Plan:
    instance, rules = reduction.instance, reduction.rules
    status, epsilon = _claim(solution, reduction.offset)
    plan = Plan(
        instance,
        rules,
        status=status,
        exact_cost=solution.exact_cost + reduction.offset,
        exact_lower_bound=solution.exact_lower_bound + reduction.offset,
        runs=PlanRuns(instance, rules, expanded(reduction, solution)),
        method=solution.method,
        today=today,
        seed=solution.seed,
        stats=solution.stats,
        error_probability=0.0 if status == "feasible" else solution.error_probability,
        epsilon=epsilon,
    )
    if not reduction.detours.are_cheapest:  # the solver's claims are about other costs
        plan = replace(_unproved(instance, rules, today, plan.runs), method=plan.method)
    verify_plan(plan)
    return plan


def _claim(solution: Solution, offset: Fraction) -> tuple[Status, float | None]:
    """A ratio holds when the same is added to both costs, but weakens when it is taken off."""
    if solution.epsilon is None:
        return solution.status, None
    cost, epsilon = solution.exact_cost, solution.epsilon
    if offset == 0 or (offset > 0 and cost > 0):
        return solution.status, epsilon
    least = solution.exact_lower_bound
    if cost > 0:
        least = max(least, cost / (1 + Fraction(epsilon)))
    if least + offset <= 0:
        return "feasible", None
    return solution.status, nextafter(float((cost - least) / (least + offset)), inf)


def _no_plan(reduction: ReducedRules, method: Given) -> MVTSPError:
    """The solver's own reason would count the reduced instance's visits, and name its helpers."""
    if not reduction.detours.are_cheapest:
        return LimitError("the run ended while it looked for detours, before any plan was found")
    if (reason := short_reason(reduction)) is None:
        cities = terms_of(reduction.instance).cities
        reason = f"every order of the {cities} breaks a rule or makes a forbidden move"
        if method_of(method).randomized:
            reason += " (this is wrong with at most the error_probability of the method)"
    instance = reduction.instance
    is_both = instance.start is not None and instance.start == instance.end
    advice = "; drop `end` (a closed tour returns to its start without it)"
    is_single = is_both and instance.visits[instance.index(instance.start)] == 1
    return InfeasibleError.of("plan", reason, advice if is_single else "")
