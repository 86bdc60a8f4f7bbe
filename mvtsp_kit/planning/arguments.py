"""A planner's rules as they are given, in numbers, mappings or files, checked and by label."""

from collections.abc import Hashable, Iterable
from os import PathLike
from typing import Any

import numpy as np

from ..formats import Selection
from ..formats.advice import refusal
from ..formats.cells.labels import Finder
from ..formats.cells.quantity import Quantity, as_costs, as_count, is_quantity, quantity
from ..formats.lists.figures import values_in
from ..formats.lists.listing import DURATIONS, MAX_RUN, MIN_RUN, Role, listing_in
from ..formats.lists.second_file import is_second_table, opened
from ..model import Exact, InputError, Instance
from ..model.numbers import exact, listed, spell
from ..model.wording import Sentence
from .rules import Rules


def checked_rules(
    instance: Instance,
    after: Any = None,
    min_run: Any = None,
    max_run: Any = None,
    via: Any = None,
    durations: Any = None,
    after_run: Any = 0,
) -> Rules:
    junctions = _via(instance, via)
    rules = Rules(
        after=None if after is None else city(instance, after, "after"),
        min_run=_run_limits(instance, min_run, MIN_RUN, junctions),
        max_run=_run_limits(instance, max_run, MAX_RUN, junctions),
        via=junctions,
        durations=None if durations is None else _durations(instance, durations),
        after_run=as_count(quantity(after_run, "after_run"), "after_run"),
    )
    if rules.after_run and after is None:
        raise InputError("after_run needs `after`, the city of that run")
    for label, least in rules.min_run.items():
        if least > rules.max_run.get(label, least):
            most = spell(rules.max_run[label])
            raise InputError(
                Sentence(
                    "{min_run} of {} is {}, above its {max_run} of {}", label, spell(least), most
                )
            )
    _refuse_unclear_repeat(instance, rules.after)
    refuse_negative_costs(instance, rules)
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
    instance: Instance, given: Any, role: Role, via: tuple[Hashable, ...]
) -> dict[Hashable, int]:
    if given is None:
        return {}
    values, name = _values(instance, given, role), role.keyword
    if not isinstance(values, dict):
        limit = as_count(values, f"{name} {given!r}" if values.unit else name, least=1)
        return dict.fromkeys((label for label in _ordered(instance) if label not in via), limit)
    if passed := [label for label in values if label in via]:
        raise InputError(
            Sentence(
                "{} names {}, but a {via} {city} can have no run limit",
                Sentence(f"{{{name}}}"),
                listed(passed),
            )
        )
    return {label: as_count(value, f"{name} of {label}", 1) for label, value in values.items()}


def _durations(instance: Instance, given: Any) -> dict[Hashable, Exact]:
    """The clock adds durations to changeovers, so both must be in one unit."""
    values, ordered = _values(instance, given, DURATIONS), _ordered(instance)
    times = values if isinstance(values, dict) else dict.fromkeys(ordered, values)
    if missing := [label for label in ordered if label not in times]:
        raise InputError(f"durations has no entry for {listed(missing)}")
    for label, (time, _) in times.items():
        if time < 0:
            raise InputError(f"the duration of {label} must be 0 or more, not {spell(time)}")
    unit = instance.matrix.origin.unit
    is_typed = not is_second_table(given) or not isinstance(values, dict)
    converted = as_costs(list(times.values()), unit, "durations", typed=is_typed)
    return dict(zip(times, map(exact, converted), strict=True))


def _values(instance: Instance, given: Any, role: Role) -> Quantity | dict[Hashable, Quantity]:
    """One figure, or a figure by label."""
    labels, name = instance.labels, role.keyword
    is_one = not isinstance(given, Iterable | Selection | PathLike)
    if is_one or (isinstance(given, str) and is_quantity(given)):
        return quantity(given, name)
    if is_second_table(given):
        try:
            with opened(given, labels, role) as (table, part):
                return values_in(listing_in(table, labels, role, part), role, part.decimal)
        except InputError as error:
            raise error.about(name) from None
    if not hasattr(given, "items"):
        raise InputError(f"{name}: it must be a number or a mapping by label, not {given!r}")
    finder = Finder(labels)
    values: dict[Hashable, Quantity] = {}
    for key, value in given.items():
        if (label := city(instance, key, name, finder)) in values:
            raise InputError(f"{name} names {label} twice")
        if value is not None and str(value) not in ("<NA>", "NaT"):
            values[label] = quantity(value, f"{name} of {label}")
    return values


def _refuse_unclear_repeat(instance: Instance, after: Hashable) -> None:
    """With one visit each, a blank diagonal was of no matter. It is once a city can be first."""
    row = None if after is None else instance.index(after)
    if row is not None and instance.visits[row] and row in instance.matrix.origin.blank_loops:
        raise refusal(
            f"the line is set up for {after}, but its diagonal is blank: "
            "is going on with it free, or forbidden?",
            "loops",
        )


def refuse_negative_costs(instance: Instance, rules: Rules) -> None:
    """With a negative cost, more extra stops could always be cheaper."""
    used = [*_ordered(instance), *rules.via, *([] if rules.after is None else [rules.after])]
    costs = instance.matrix.among([instance.index(label) for label in used]).scaled
    if rules.via and costs.min() < 0:
        origin, target = (used[place] for place in divmod(int(costs.argmin()), len(used)))
        raise InputError(
            Sentence("{via} needs {cost}s of 0 or more, but {} to {} is negative", origin, target)
        )
