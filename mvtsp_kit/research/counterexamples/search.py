"""Searching for the instances on which a method fails, or does worst."""

import random
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ...model import InfeasibleError, InputError, Instance, Solution, spell
from ...model.numbered import numbered_problem
from ...model.numbers import count, exact
from ...pipeline.solving import check_callables, solve
from ...pipeline.table import Given, method_of
from ...pipeline.user_method import answers
from ...runtime.progress import Progress, ProgressBar, Shown
from .candidates import Candidate, changed, drawn, smaller
from .finding import Finding

Repair = Callable[[Instance], Instance | None]

MOST_CITIES = 100
_CLIMBS = 4  # the first half of the tries goes into so many, and the rest into the best
_CLIMB_TRIES = 3  # for each one that is drawn
_DRAWS = 0.15  # the share of a climb that picks its start


def counterexample(
    method: Given,
    *,
    ratio: float | Fraction = 1,
    max_visits: int = 4,
    max_cities: int = 6,
    closed: bool = True,
    against: Callable[[Instance], Any] | None = None,
    repair: Repair | None = None,
    tries: int = 1500,
    seed: int = 0,
    progress: Shown = None,
    **options: Any,
) -> Finding | None:
    """Find a small instance on which a method fails, or return None.

    It fails if it raises, gives no tour, or costs more than `ratio` times the optimum. The
    instances have a tour, and whole costs of 0 or more. `tries` are drawn, and if some came near,
    a climb follows. What is found is shrunk until no city or visit can be taken away, and the
    search is repeated on fewer cities. That is no proof that nothing smaller fails. A seed gives
    the same result in every run.

    `closed=False` draws open sequences, some with pinned ends. `against(instance)` returns
    something whose `.cost` takes the place of the optimum, as `relax` does.
    `repair(instance)` is applied to each, and returns one of the class under study, such as
    `generate.metric_closure` does, or None to pass over it. `options` go to the method.
    """
    if (allowed := exact(ratio)) < 1:
        raise InputError(f"ratio must be 1 or more, not {ratio!r}")
    _check_sizes(max_visits=max_visits, max_cities=max_cities, tries=tries)
    compare, rng = _Comparison(method, options, repair, seed, closed, against), random.Random(seed)

    def fails(found: Finding | None) -> bool:
        return found is not None and (found.ratio is None or found.ratio > allowed)

    def search(cities: int) -> Finding | None:
        is_near = False
        for done in range(tries):
            most = min(cities, 2 + 2 * cities * done // tries)  # small ones come first
            n = rng.randint(max(1, most - 2), most)
            if fails(found := compare(drawn(rng, n, int(max_visits), closed))):
                return found
            is_near |= _height(found) > 1
            bar(Progress("instances", done + 1, tries))
        steps = _CLIMB_TRIES * tries * is_near
        for done, found in enumerate(_climb(compare, rng, cities, int(max_visits), steps)):
            if fails(found):
                return found
            bar(Progress("climbing", done + 1, steps))
        return None

    smallest, cities = None, int(max_cities)
    with ProgressBar(progress, by_default=True) as bar:
        while cities and (found := search(cities)):
            bar(Progress("shrinking", 0, None), "One fails.")
            found = _shrunk(found, lambda some: f if fails(f := compare(some)) else None)
            smallest = found if not smallest or found.instance.n < smallest.instance.n else smallest
            cities = min(cities, found.instance.n) - 1
    compare.require_some_tried()
    return smallest


def worst_case(
    method: Given,
    n: int,
    *,
    max_visits: int = 4,
    closed: bool = True,
    against: Callable[[Instance], Any] | None = None,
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
    compare, rng = _Comparison(method, options, repair, seed, closed, against), random.Random(seed)
    best, failed, failures = None, None, 0
    with ProgressBar(progress, by_default=True) as bar:
        for done, found in enumerate(_climb(compare, rng, int(n), int(max_visits), tries), 1):
            if found and found.ratio is None:
                failed, failures = failed or found, failures + 1
            elif found and found.instance.n == n and _height(found) > _height(best):
                best = found
            note = f"The worst ratio so far is {float(_height(best)):.4g}."
            bar(Progress("instances", done, tries), note)
    compare.require_some_tried()
    if best and failures:
        return replace(best, reason=f"{best.reason}; on {failures} other instances it gave no tour")
    if found := best or failed:
        return found
    raise InputError(f"repair left no instance with {n} cities")


def _climb(
    compare: "_Comparison", rng: random.Random, n: int, max_visits: int, tries: int
) -> Iterator[Finding | None]:
    """Yield what each try gives."""
    best = current = None
    length = max(1, tries // (2 * _CLIMBS))
    for done in range(tries):
        climb, step = divmod(done, length)
        if not step and climb <= _CLIMBS:
            current = best if climb == _CLIMBS else None
        if current is None or (climb < _CLIMBS and step < _DRAWS * length):
            found = compare(drawn(rng, n, max_visits, compare.closed))
        else:
            found = compare(changed(rng, Candidate.of(current.instance), max_visits))
        if found and found.ratio is not None and found.instance.n == n:
            # A small step down now and then gets off a ridge.
            slack = Fraction(1, 200) * (rng.random() < 0.1)
            current = found if _height(found) >= _height(current) * (1 - slack) else current
            best = found if _height(found) > _height(best) else best
        yield found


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
        self,
        method: Given,
        options: dict[str, Any],
        repair: Repair | None,
        seed: int,
        closed: bool,
        against: Any,
    ) -> None:
        self._method, self._options = method_of(method), options
        self._method.checked_options({k: v for k, v in options.items() if k != "literal"})
        check_callables(repair=repair, against=against)
        self.closed, self._against = bool(closed), against
        self._repair, self._seed, self._tried = repair, count(seed, "seed"), 0

    def __call__(self, candidate: Candidate) -> Finding | None:
        """What the method does there, or None if it is out of the class or has no tour."""
        if (instance := self._repaired(candidate.instance)) is None:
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
        matrix = repaired.matrix
        if repaired.closed != self.closed or matrix.scale > 1 or matrix.scaled.min() < 0:
            raise InputError("repair must keep the tour closed or open, and costs whole and ≥ 0")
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
        what, best = (
            ("`against` gives", self._against(instance))
            if self._against
            else ("the optimum is", best)
        )
        if not hasattr(best, "cost"):
            raise InputError(f"against must return something with a .cost, not {best!r:.60}")
        reason = f"{name} costs {spell(solution.exact_cost)}, and {what} {spell(exact(best.cost))}"
        return Finding(instance, reason, solution, best)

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
