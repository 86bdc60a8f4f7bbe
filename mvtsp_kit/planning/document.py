"""A plan as JSON that reads back exactly."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

from ..formats.draft import Draft, Reading, reporting
from ..formats.exact import documents
from ..formats.exact.json_values import finite, json_label, json_number, json_positive, member
from ..formats.sources.source import Source
from ..model import InputError, Instance
from .result import Plan
from .rules import Rules
from .runs import PlanRuns
from .verify import verify_plan

T = TypeVar("T")

_ORIGIN_KEYS = ("file", "unit")


def summary(plan: Plan) -> dict[str, Any]:
    """The plan without its instance and rules, as the command line prints it."""
    saving = None if plan.exact_saving is None else finite(plan.saving or 0, plan.exact_saving)
    facts = {"saving": saving, "breaches": tuple(plan.breaches), "blocks": _blocks(plan.runs)}
    return documents.claims(plan) | facts


def to_json(plan: Plan) -> bytes:
    rules, origin = plan.rules, plan.instance.matrix.origin
    members = {
        "today": None if plan.today is None else _blocks(plan.today),
        "rules": {
            "after": json_label(rules.after),
            "min_run": _pairs(rules.min_run),
            "max_run": _pairs(rules.max_run),
            "via": tuple(map(json_label, rules.via)),
            "durations": None if rules.durations is None else _pairs(rules.durations),
        },
        "origin": {key: getattr(origin, key) for key in _ORIGIN_KEYS},
    }
    return documents.document_bytes(
        {"kind": "plan"} | summary(plan) | members | documents.exact_claims(plan, plan.instance)
    )


def _pairs(values: Mapping[Hashable, Any]) -> list[list[Any]]:
    return [[json_label(city), value] for city, value in values.items()]


def _blocks(runs: PlanRuns) -> list[dict[str, Any]]:
    return [
        {"runs": [vars(run) | {"city": json_label(run.city)} for run in block], "repeat": repeat}
        for block, repeat in runs.blocks
    ]


def read_plan(source: Source) -> Plan:
    """Read a plan that `write` saved as JSON, and check it against the rules saved with it.

    That it is optimal, if it says so, is not proved again. A run sheet in another format lacks
    the costs, so it can only be a sequence: for `compare`, `initial` or `price`.
    """
    reading = Reading()
    with reporting(source, reading):
        document = documents.load_saved(source, "plan", reading)
        instance = _instance(document, reading)
        rules = _rules(member(document, "rules", dict), instance)

        def runs(key: str) -> PlanRuns:
            return PlanRuns(instance, rules, documents.saved_stretches(member(document, key)))

        today = None if member(document, "today") is None else runs("today")
        claims = documents.claims_of(document)
        plan = Plan(instance, rules, runs=runs("blocks"), today=today, **claims)
        verify_plan(plan)
        documents.check_rounded(document, plan)
        return plan


def _instance(document: dict[str, Any], reading: Reading) -> Instance:
    draft = documents.read_problem(document, reading)
    if not isinstance(draft, Draft) or draft.visits is None:
        raise InputError("the problem of a plan must be an instance with its visits")
    saved = member(document, "origin", dict)
    origin = {key: member(saved, key, str, type(None)) for key in _ORIGIN_KEYS}
    draft.note(**origin)
    ends: dict[str, Any] = {"closed": draft.closed, "start": draft.start, "end": draft.end}
    return Instance(draft.matrix, draft.visits, labels=draft.labels, **ends)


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
    )
