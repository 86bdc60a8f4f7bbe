"""A plan as JSON that reads back exactly."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from ..formats.advice import reporting
from ..formats.costs import Draft
from ..formats.exact import documents
from ..formats.exact.json_values import (
    finite,
    json_count,
    json_label,
    json_number,
    json_positive,
    member,
)
from ..formats.sources.source import Source, name_of
from ..model import InputError, Instance
from .arguments import refuse_negative_costs
from .result import Plan
from .rules import Rules, cheapest_move_bound
from .runs import PlanRuns
from .verify import verify_plan

T = TypeVar("T")


def summary(plan: Plan) -> dict[str, Any]:
    """The plan without its instance and rules, as the command line prints it."""
    saving = None if plan.exact_saving is None else finite(plan.saving or 0, plan.exact_saving)
    facts = {"saving": saving, "breaches": tuple(plan.breaches), "blocks": _blocks(plan.runs)}
    return documents.claims(plan) | facts


def to_json(plan: Plan) -> bytes:
    return documents.document_bytes(members_of(plan))


def members_of(plan: Plan) -> dict[str, Any]:
    today, rules = None if plan.today is None else _blocks(plan.today), _rule_members(plan.rules)
    members = {"today": today, "rules": rules, "origin": origin_members(plan.instance)}
    members |= documents.exact_claims(plan, plan.instance, rules)
    return {"kind": "plan"} | summary(plan) | members


def _rule_members(rules: Rules) -> dict[str, Any]:
    return {
        "after": json_label(rules.after),
        "min_run": _pairs(rules.min_run),
        "max_run": _pairs(rules.max_run),
        "via": tuple(map(json_label, rules.via)),
        "durations": None if rules.durations is None else _pairs(rules.durations),
    } | ({"after_run": rules.after_run} if rules.after_run else {})


def origin_members(instance: Instance) -> dict[str, Any]:
    """What a run sheet tells of the files. All but `file` and `unit` are left out if unknown."""
    origin = instance.matrix.origin
    more = ("visits_from", "points", "geographic", "blank_loops")
    known = {key: value for key in more if (value := getattr(origin, key))}
    return {"file": origin.file, "unit": origin.unit} | known


def _pairs(values: Mapping[Hashable, Any]) -> list[list[Any]]:
    return [[json_label(city), value] for city, value in values.items()]


def _blocks(runs: PlanRuns) -> list[dict[str, Any]]:
    return [
        {"runs": [vars(run) | {"city": json_label(run.city)} for run in block], "repeat": repeat}
        for block, repeat in runs.blocks
    ]


def read_plan(source: Source) -> Plan:
    """Read a plan that `write` saved as JSON, and check it against the rules saved with it.

    That it is optimal, if it says so, is not proved again, but a file that was edited is only
    "feasible". A run sheet in another format lacks
    the costs, so it can only be a sequence: for `compare`, `initial` or `price`.
    """
    with reporting(name_of(source)):
        return plan_in(documents.load_saved(source, "plan"))


def plan_in(document: dict[str, Any]) -> Plan:
    instance = instance_in(document)
    rules = _rules(member(document, "rules", dict), instance)

    def runs(key: str) -> PlanRuns:
        return PlanRuns(instance, rules, documents.saved_stretches(member(document, key)))

    today = None if member(document, "today") is None else runs("today")
    plan = Plan(instance, rules, runs=runs("blocks"), today=today, **documents.claims_of(document))
    verify_plan(plan)
    documents.check_rounded(document, plan)
    if documents.is_as_saved(document, plan, instance, _rule_members(rules)):
        return plan
    refuse_negative_costs(instance, rules)
    return replace(
        plan, exact_lower_bound=cheapest_move_bound(instance, rules), **documents.NO_CLAIM
    )


def instance_in(document: dict[str, Any]) -> Instance:
    """The instance of a plan or of an instance's own members, with what stands under "origin"."""
    draft = documents.read_problem({k: v for k, v in document.items() if k != "origin"})
    if not isinstance(draft, Draft) or (visits := draft.orders(draft.labels)) is None:
        raise InputError("the problem of a plan must be an instance with its visits")
    saved, n = member(document, "origin", dict), len(draft.labels)
    saved = {"visits_from": None, "points": [], "geographic": False, "blank_loops": []} | saved
    points = member(saved, "points", list)
    if len(points) not in (0, n) or any(type(p) is not list or len(p) != 2 for p in points):
        raise InputError("'points' must hold a pair of numbers for each city")
    draft.note(
        **{key: member(saved, key, str, type(None)) for key in ("file", "unit", "visits_from")},
        points=tuple(tuple(float(json_number(x, "a point")) for x in p) for p in points) or None,
        geographic=member(saved, "geographic", bool),
        blank_loops=tuple(row for row in range(n) if row in member(saved, "blank_loops", list)),
    )
    ends: dict[str, Any] = {"closed": draft.closed, "start": draft.start, "end": draft.end}
    return Instance(draft.matrix, visits, labels=draft.labels, **ends)


def _rules(saved: dict[str, Any], instance: Instance) -> Rules:
    def city(name: Any) -> Hashable:
        return instance.labels[instance.index(json_label(name))]

    def by_city(key: str, read: Callable[[Any, str], T]) -> dict[Hashable, T]:
        pairs = member(saved, key, list)
        if not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
            raise InputError(f"{key!r} must be a list of [city, value] pairs")
        return {city(name): read(value, key) for name, value in pairs}

    return Rules(
        after=None if member(saved, "after") is None else city(saved["after"]),
        min_run=by_city("min_run", json_positive),
        max_run=by_city("max_run", json_positive),
        via=tuple(map(city, member(saved, "via", list))),
        durations=None if member(saved, "durations") is None else by_city("durations", json_number),
        after_run=json_count(saved.get("after_run", 0), "after_run"),
    )
