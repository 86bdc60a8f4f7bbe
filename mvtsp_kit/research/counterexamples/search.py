"""Searching for the instances on which a method fails, or does worst."""

import random
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ...model import InfeasibleError, InputError, Instance, Solution, spell
from ...model.numbered import numbered_problem
from ...model.numbers import count, exact
from ...pipeline.solving import solve
from ...pipeline.table import Given, method_of
from ...pipeline.user_method import answers
from ...runtime.progress import Progress, ProgressBar, Shown
from .candidates import Candidate, changed, drawn, smaller
from .finding import Finding

Repair = Callable[[Instance], Instance | None]

MOST_CITIES = 100
_CLIMBS = 4  # the first half of the tries goes into so many, and the rest into the best
_DRAWS = 0.15  # the share of a climb that picks its start


def counterexample(
    method: Given,
    *,
    ratio: float | Fraction = 1,
    max_visits: int = 4,
    max_cities: int = 6,
    repair: Repair | None = None,
    tries: int = 1500,
    seed: int = 0,
    progress: Shown = None,
    **options: Any,
) -> Finding | None:
    """Find a smallest instance on which a method fails, or return None after `tries` instances.

    It fails if it raises, gives no tour, or costs more than `ratio` times the optimum. The
    instances are closed, have a tour, and have whole costs of 0 or more. What is found is shrunk
    until no city or visit can be taken away. A seed gives the same result in every run.

    `repair(instance)` is applied to each, and returns one of the class under study, such as
    `generate.metric_closure` does, or None to pass over it. `options` go to the method.
    """
    if (allowed := exact(ratio)) < 1:
        raise InputError(f"ratio must be 1 or more, not {ratio!r}")
    _check_sizes(max_visits=max_visits, max_cities=max_cities, tries=tries)
    compare, rng = _Comparison(method, options, repair, seed), random.Random(seed)

    def failure(candidate: Candidate) -> Finding | None:
        found = compare(candidate)
        return found if found and (found.ratio is None or found.ratio > allowed) else None

    with ProgressBar(progress, by_default=True) as bar:
        for done in range(tries):
            most = min(max_cities, 2 + 2 * max_cities * done // tries)  # small ones come first
            if found := failure(drawn(rng, rng.randint(max(1, most - 2), most), int(max_visits))):
                bar(Progress("instances", done, tries), "One fails, and is being shrunk.")
                return _shrunk(found, failure)
            bar(Progress("instances", done + 1, tries))
    compare.require_some_tried()
    return None


def worst_case(
    method: Given,
    n: int,
    *,
    max_visits: int = 4,
    repair: Repair | None = None,
    tries: int = 4000,
    seed: int = 0,
    progress: Shown = None,
    **options: Any,
) -> Finding:
    """Climb towards the largest ratio of a method's cost to the optimum, on `n` cities.

    The ratio found is a lower bound on the worst case, and no more. Instances on which the method
    gives no tour are counted in `reason`. The arguments are those of `counterexample`.
    """
    _check_sizes(n=n, max_visits=max_visits, tries=tries)
    compare, rng = _Comparison(method, options, repair, seed), random.Random(seed)
    best = current = failed = None
    length, failures = max(1, tries // (2 * _CLIMBS)), 0
    with ProgressBar(progress, by_default=True) as bar:
        for done in range(tries):
            climb, step = divmod(done, length)
            if not step and climb <= _CLIMBS:
                current = best if climb == _CLIMBS else None
            if current is None or (climb < _CLIMBS and step < _DRAWS * length):
                found = compare(drawn(rng, int(n), int(max_visits)))
            else:
                found = compare(changed(rng, Candidate.of(current.instance), int(max_visits)))
            if found and found.ratio is None:
                failed, failures = failed or found, failures + 1
            elif found and found.instance.n == n:
                # A small step down now and then gets off a ridge.
                slack = Fraction(1, 200) * (rng.random() < 0.1)
                current = found if _height(found) >= _height(current) * (1 - slack) else current
                best = found if _height(found) > _height(best) else best
            bar(
                Progress("instances", done + 1, tries),
                f"The worst ratio so far is {float(_height(best)):.4g}.",
            )
    compare.require_some_tried()
    if best and failures:
        return replace(best, reason=f"{best.reason}; on {failures} other instances it gave no tour")
    if found := best or failed:
        return found
    raise InputError(f"repair left no instance with {n} cities")


def _height(found: Finding | None) -> Fraction | float:
    return found.ratio or 0 if found else 0


def _shrunk(found: Finding, failure: Callable[[Candidate], Finding | None]) -> Finding:
    seen = set()
    while True:
        current = Candidate.of(found.instance)
        for candidate in smaller(current):
            if candidate not in seen:
                seen.add(candidate)
                simpler = failure(candidate)
                if simpler and Candidate.of(simpler.instance).size < current.size:
                    found = simpler
                    break
        else:
            return found


def _check_sizes(**numbers: Any) -> None:
    for name, value in numbers.items():
        if not count(value, name):
            raise InputError(f"{name} must be 1 or more, not 0")
        if name in ("n", "max_cities") and value > MOST_CITIES:
            raise InputError(f"{name} is over the limit of {MOST_CITIES} cities")


class _Comparison:
    """Holds a method against the optimum, on one instance after another."""

    def __init__(
        self, method: Given, options: dict[str, Any], repair: Repair | None, seed: int
    ) -> None:
        self._method, self._options = method_of(method), options
        self._method.checked_options({k: v for k, v in options.items() if k != "literal"})
        if repair is not None and not callable(repair):
            raise InputError(f"repair must be a function, not {repair!r}")
        self._repair, self._seed, self._tried = repair, count(seed, "seed"), 0

    def __call__(self, candidate: Candidate) -> Finding | None:
        """What the method does there, or None if it is out of the class or has no tour."""
        if (instance := self._repaired(Instance(*candidate))) is None:
            return None
        with suppress(InfeasibleError):
            return self._compared(instance, solve(instance))
        return None

    def require_some_tried(self) -> None:
        if not self._tried:
            raise InputError("repair left no instance with a tour, so nothing was tried")

    def _repaired(self, instance: Instance) -> Instance | None:
        if self._repair is None or (repaired := self._repair(instance)) is None:
            return None if self._repair else instance
        if not isinstance(repaired, Instance):
            raise InputError(f"repair must return an Instance or None, not {repaired!r:.60}")
        plain = repaired.closed and repaired.start is None and repaired.end is None
        if not plain or repaired.matrix.scale > 1 or repaired.matrix.scaled.min() < 0:
            raise InputError("repair must keep the tour closed and free, and costs whole and ≥ 0")
        return repaired

    def _compared(self, instance: Instance, best: Solution) -> Finding:
        name = self._method.name
        self._tried += 1
        try:
            solution = self._solution(instance)
        except InfeasibleError:
            return Finding(instance, f"{name} says that there is no tour, but there is", None, best)
        except Exception as error:
            ours = isinstance(error, InputError) and str(error).startswith(f"{name} gave no")
            reason = str(error) if ours else f"{name} raises {type(error).__name__}: {error}"
            return Finding(instance, reason, None, best)
        if solution.exact_cost < best.exact_lower_bound:
            raise RuntimeError(
                f"internal error: {name} beats the optimum of {Candidate.of(instance)}"
            )
        costs = spell(solution.exact_cost), spell(best.exact_cost)
        return Finding(
            instance, "{} costs {}, and the optimum is {}".format(name, *costs), solution, best
        )

    def _solution(self, instance: Instance) -> Solution:
        if self._method.function is None:
            return solve(instance, self._method, seed=self._seed, **self._options)
        # `solve` would add a bound, which is as much work again and of no use beside the optimum.
        numbered = numbered_problem(instance)
        supplied = {"stats": Counter(), "seed": self._seed, "stop": lambda: False}
        tours = answers(self._method.function, numbered, supplied, self._options)
        if (arcs := min(tours, key=numbered.cost_of, default=None)) is None:
            raise InputError(f"{self._method.name} gave no tour")
        return replace(
            Solution.from_moves(instance, numbered.labelled(arcs)), method=self._method.name
        )
