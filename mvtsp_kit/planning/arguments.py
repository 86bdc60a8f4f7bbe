"""A planner's rules as they are given, in numbers, mappings or files, checked and by label."""

import re
from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from ..formats import remedies
from ..formats.draft import Reading, reporting
from ..formats.labels import Finder
from ..formats.sequence_tables import read_values
from ..formats.side_files import side_file
from ..formats.source import is_source
from ..formats.spelling import is_number, parse_number, short_unit
from ..model import Exact, InputError, Instance
from ..model.numbers import exact, listed, spell
from .rules import Rules

# The words by which one file can hold all three columns.
_HEADINGS = {
    "min_run": {"min", "minimum", "least", "shortest"},
    "max_run": {"max", "maximum", "most", "longest"},
    "durations": {"duration", "durations", "time", "minutes", "hours", "seconds"},
}
_SECONDS = {"s": 1, "min": 60, "h": 3600, "days": 86400}


def checked_rules(
    instance: Instance, after: Any, min_run: Any, max_run: Any, via: Any, durations: Any
) -> Rules:
    junctions = _via(instance, via)
    rules = Rules(
        after=None if after is None else city(instance, after, "after"),
        min_run=_run_limits(instance, min_run, "min_run", junctions),
        max_run=_run_limits(instance, max_run, "max_run", junctions),
        via=junctions,
        durations=None if durations is None else _durations(instance, durations),
    )
    for label, least in rules.min_run.items():
        if least > rules.max_run.get(label, least):
            most = spell(rules.max_run[label])
            raise InputError(f"min_run of {label} is {spell(least)}, above its max_run of {most}")
    _refuse_unclear_repeat(instance, rules.after)
    if junctions:
        _refuse_negative_costs(instance, rules)
    return rules


def city(instance: Instance, name: Any, role: str, finder: Finder | None = None) -> Hashable:
    """The label that a name means, in any spelling that matches only one city."""
    row = (finder or Finder(instance.labels)).find(name) if isinstance(name, Hashable) else None
    if row is None:
        known = listed(map(repr, instance.labels))
        raise InputError(f"{role}: {name!r} is not a city; the cities are {known}")
    return instance.labels[row]


def _via(instance: Instance, given: Any) -> tuple[Hashable, ...]:
    if given is None:
        return ()
    is_a_label = isinstance(given, Hashable) and given in instance.labels
    names = [given] if is_a_label or isinstance(given, str) or not np.iterable(given) else given
    finder = Finder(instance.labels)
    chosen = {city(instance, name, "via", finder) for name in names}
    return tuple(label for label in instance.labels if label in chosen)


def _ordered(instance: Instance) -> list[Hashable]:
    return [label for label, k in zip(instance.labels, instance.visits, strict=True) if k]


def _run_limits(
    instance: Instance, given: Any, role: str, via: tuple[Hashable, ...]
) -> dict[Hashable, int]:
    if given is None:
        return {}
    values, unit = _values(instance, given, role)
    # In a file, "min" is more likely the heading of a column of minima.
    if unit in _SECONDS and (unit != "min" or not isinstance(values, dict)):
        raise InputError(f"{role} counts batches, but is given in {unit}")
    if not isinstance(values, dict):
        return dict.fromkeys((c for c in _ordered(instance) if c not in via), _limit(values, role))
    if passed := [label for label in values if label in via]:
        raise InputError(f"{role} names {listed(passed)}, but a via city can have no run limit")
    return {label: _limit(value, f"{role} of {label}") for label, value in values.items()}


def _limit(value: Exact, what: str) -> int:
    if not isinstance(value, int) or value < 1:
        raise InputError(f"{what} must be a whole number, 1 or more, not {spell(value)}")
    return value


def _durations(instance: Instance, given: Any) -> dict[Hashable, Exact]:
    values, unit = _values(instance, given, "durations")
    ordered = _ordered(instance)
    times = values if isinstance(values, dict) else dict.fromkeys(ordered, values)
    if missing := [label for label in ordered if label not in times]:
        raise InputError(f"durations has no entry for {listed(missing)}")
    for label, time in times.items():
        if time < 0:
            raise InputError(f"the duration of {label} must be 0 or more, not {spell(time)}")
    factor = _conversion(unit, instance.matrix.origin.unit)
    return {label: exact(time * factor) for label, time in times.items()}


def _conversion(unit: str, cost_unit: str | None) -> Fraction:
    """The clock adds durations to changeovers, so both must be in one unit."""
    if not unit or unit == cost_unit:
        return Fraction(1)
    if unit in _SECONDS and cost_unit in _SECONDS:
        return Fraction(_SECONDS[unit], _SECONDS[cost_unit])
    if cost_unit is not None:
        raise InputError(f"durations are in {unit}, but the costs in {cost_unit}")
    with reporting(None, hints := Reading()):
        hints.warn(f"durations are in {unit}, so the clock takes the costs to be in {unit} too")
    return Fraction(1)


def _values(instance: Instance, given: Any, role: str) -> tuple[Exact | dict[Hashable, Exact], str]:
    """One number or a number by label, with the unit that text or a file gave it."""
    try:
        if isinstance(given, str) and is_number(given):
            if re.search(r"[0-9][.,][0-9]{3}(?![0-9])", given):
                raise InputError(f"{given!r} could have three decimals or a thousands separator")
            value, unit = parse_number(given, "," if "," in given else ".")
            return exact(value), short_unit(unit)
        if is_source(given):
            with side_file(given, instance.labels) as (grid, hints):
                return read_values(grid, instance.labels, hints, _HEADINGS[role])
        if not isinstance(given, Iterable):
            return exact(given), ""
        if not hasattr(given, "items"):
            raise InputError(f"it must be a number or a mapping by label, not {given!r}")
    except InputError as error:
        # The advice of a reader is about options that only the file of costs has.
        raise InputError(f"{role}: {error.plain}") from None
    return _by_label(instance, given, role), ""


def _by_label(instance: Instance, given: Any, role: str) -> dict[Hashable, Exact]:
    finder = Finder(instance.labels)
    values: dict[Hashable, Exact] = {}
    for name, value in given.items():
        label = city(instance, name, role, finder)
        if label in values:
            raise InputError(f"{role} names {label} twice")
        try:
            values |= {} if value is None else {label: exact(value)}
        except InputError as error:
            raise InputError(f"{role} of {label}: {error}") from None
    return values


def _refuse_unclear_repeat(instance: Instance, after: Hashable) -> None:
    """With one visit each, a blank diagonal was of no matter. It is once a city can be first."""
    row = None if after is None else instance.index(after)
    if row is not None and instance.visits[row] and row in instance.matrix.origin.blank_loops:
        raise InputError(
            f"the line is set up for {after}, but its diagonal is blank: "
            "is going on with it free, or forbidden?",
            remedy=remedies.LOOPS,
        )


def _refuse_negative_costs(instance: Instance, rules: Rules) -> None:
    """With a negative cost, more extra stops could always be cheaper."""
    used = [*_ordered(instance), *rules.via, *([] if rules.after is None else [rules.after])]
    costs = instance.matrix.among([instance.index(label) for label in used]).scaled
    if costs.min() < 0:
        origin, target = (used[place] for place in divmod(int(costs.argmin()), len(used)))
        raise InputError(f"via needs costs of 0 or more, but {origin} to {target} is negative")
