"""A planner's rules, by label."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from ..model.numbers import Exact, spell
from ..model.problems import Instance
from ..model.wording import PLACES, PRODUCTS, Terms


@dataclass(frozen=True)
class Rules:
    """What a plan keeps to besides its instance. `mvtsp_kit.plan` explains each field.

    A city that `min_run` or `max_run` does not name has no such limit.
    """

    after: Hashable = None
    min_run: Mapping[Hashable, int] = field(default_factory=dict)
    max_run: Mapping[Hashable, int] = field(default_factory=dict)
    via: tuple[Hashable, ...] = ()
    durations: Mapping[Hashable, Exact] | None = None
    after_run: int = 0


def terms_of(instance: Instance) -> Terms:
    """Data with positions is about places, and any other about products."""
    return PLACES if instance.matrix.origin.points else PRODUCTS


def is_cycle(instance: Instance, rules: Rules) -> bool:
    """Whether the plan returns to its first stop."""
    return instance.closed and rules.after is None


def run_range(rules: Rules, city: Hashable) -> str:
    """The lengths that a city's runs may have, in words."""
    least, most = rules.min_run.get(city, 1), rules.max_run.get(city)
    if most is None:
        return f"at least {spell(least)}"
    if least == most:
        return f"exactly {spell(most)}"
    return f"at most {spell(most)}" if least == 1 else f"{spell(least)} to {spell(most)}"


def with_unit(instance: Instance, cost: Exact) -> str:
    unit = instance.matrix.origin.unit
    return f"{spell(cost)} {unit}" if unit else spell(cost)


def in_words(instance: Instance, rules: Rules) -> dict[str, str]:
    """Every rule in force, under a heading."""
    cycle, terms = is_cycle(instance, rules), terms_of(instance)
    words = {"sequence": "a cycle: it returns to its first run" if cycle else "open: no way back"}
    before = "set up for" if terms is PRODUCTS else "starting from"
    cities = {before: rules.after, "first": instance.start, "last": instance.end}
    words |= {name: str(city) for name, city in cities.items() if city is not None}
    if rules.after_run:
        words[before] += f", after a run of {spell(rules.after_run)}"
    ordered = [city for city, k in zip(instance.labels, instance.visits, strict=True) if k]
    limited = (city for city in ordered if city in rules.min_run or city in rules.max_run)
    if ranges := {city: run_range(rules, city) for city in limited}:
        words[f"{terms.visits} in a run"] = _grouped(ranges, len(ordered))
    if rules.via:
        every = len(rules.via) == instance.n
        words["extra stops allowed at"] = f"any {terms.city}" if every else _all(rules.via)
    if rules.durations is not None:
        times = {city: with_unit(instance, rules.durations[city]) for city in ordered}
        words[f"time of a {terms.visit}"] = _grouped(times, len(ordered))
    return words


def _grouped(values: Mapping[Hashable, str], everyone: int) -> str:
    """Name each value once, with its cities. One that holds for all the others comes last."""
    groups: dict[str, list[Hashable]] = {}
    for city, value in values.items():
        groups.setdefault(value, []).append(city)
    usual = max(groups, key=lambda value: len(groups[value]))
    if len(groups[usual]) == everyone:
        return usual
    names = {value: _all(cities) for value, cities in groups.items()}
    if len(values) == everyone and len(groups[usual]) > 1:
        del names[usual]
        names[usual] = "the others"
    return "; ".join(f"{value} for {cities}" for value, cities in names.items())


def _all(cities: Iterable[Hashable]) -> str:
    return ", ".join(map(str, cities))


def cheapest_move_bound(instance: Instance, rules: Rules) -> Fraction:
    """What no plan beats, as no move is cheaper than the cheapest. With `via`, none is negative."""
    cheapest = Fraction(min(0, int(instance.matrix.scaled.min())), instance.matrix.scale)
    return Fraction(0 if rules.via else cheapest * sum(instance.visits))
