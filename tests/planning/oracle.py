"""A search over whole sequences, and a check of one, that share no code with the package."""

import heapq
import random
from fractions import Fraction
from itertools import count, groupby, pairwise
from math import inf

import mvtsp_kit as mv


def cheapest(case):
    """The cost of the best plan or None, by Dijkstra's search over every stop that can be next."""
    costs, visits, via = case["costs"], case["visits"], case.get("via", ())
    least, most = dict(case.get("min_run", ())), dict(case.get("max_run", ()))
    after, start, end = case.get("after"), case.get("start"), case.get("end")
    cycle, made = case["closed"] and after is None, case.get("after_run", 0)
    # Negative costs come only without via. Then all plans make as many moves, and a shift is safe.
    shift = -min([0, *(cost for row in costs for cost in row if cost is not None)])

    def fits(city, length):
        if length < 0:  # the run in progress, which has no least length, and may have overrun
            return -length == made or -length <= most.get(city, inf)
        return least.get(city, 1) <= length <= most.get(city, inf)

    def finish(here, length, first, first_length):
        if not cycle:
            return 0 if fits(here, length) else None
        if first_length is None:
            good = fits(here, length)
        elif here == first:
            good = fits(here, length + first_length)
        else:
            good = fits(here, length) and fits(first, first_length)
        return costs[here][first] if good else None

    # A state: the stop, its run so far, the visits left, and a cycle's first stop and first run.
    tie, best, seen = count(), None, set()
    queue = [(0, 0, next(tie), (after, -made, tuple(visits), None, None))]
    while queue:
        _, paid, _, state = heapq.heappop(queue)
        if state in seen:
            continue
        seen.add(state)
        here, length, left, first, first_length = state
        if not any(left) and (rest := finish(here, length, first, first_length)) is not None:
            best = paid + rest if best is None else min(best, paid + rest)
        for city in range(len(costs)):
            step = 0 if here is None else costs[here][city]
            if step is None:
                continue
            run, head = length + (-1 if length < 0 else 1) if city == here else 1, first_length
            if city != here and length:
                if cycle and first_length is None:
                    head = length
                elif not fits(here, length):
                    continue
            choices = []
            if city in via and here is not None:
                choices.append(left)
            pinned = [start] * (left == tuple(visits)) + [end] * (sum(left) == 1)
            if left[city] and all(pin in (None, city) for pin in pinned):
                choices.append((*left[:city], left[city] - 1, *left[city + 1 :]))
            for rest in choices:
                origin = city if cycle and first is None else first
                following = city, 1 if city in via else run, rest, origin, head
                key = paid + step + shift * (sum(visits) - sum(rest))
                heapq.heappush(queue, (key, paid + step, next(tie), following))
    return best


def check(case, plan):
    """Spell a plan out, and assert that it keeps the rules and costs what it says."""
    costs, after = case["costs"], case.get("after")
    cycle = case["closed"] and after is None
    stops = [run.city for run in plan.runs for _ in range(run.length)]
    ordered = [run.city for run in plan.runs for _ in range(run.length - run.extra)]
    assert [ordered.count(city) for city in range(len(costs))] == case["visits"]
    assert all(run.city in case.get("via", ()) for run in plan.runs if run.extra)
    assert case.get("start") in (None, ordered[0]) and case.get("end") in (None, ordered[-1])
    runs = [[city, len(list(same))] for city, same in groupby(stops)]
    assert runs == [[run.city, run.length] for run in plan.runs]
    if cycle and len(runs) > 1 and runs[0][0] == runs[-1][0]:
        runs[0][1] += runs.pop()[1]
    least, most = dict(case.get("min_run", ())), dict(case.get("max_run", ()))
    if case.get("after_run") and runs[0][0] == after:
        assert runs.pop(0)[1] + case["after_run"] <= most.get(after, inf)
    assert all(least.get(city, 1) <= length <= most.get(city, inf) for city, length in runs)
    path = [stops[-1], *stops] if cycle else stops if after is None else [after, *stops]
    assert sum(costs[u][v] for u, v in pairwise(path)) == plan.exact_cost
    assert sum(run.changeover + run.within for run in plan.runs) == plan.exact_cost


def instance_of(case):
    ends = {key: case.get(key) for key in ("closed", "start", "end")}
    return mv.Instance(case["costs"], case["visits"], **ends)


def plan_of(case, **options):
    rules = {key: dict(case[key]) for key in ("min_run", "max_run") if key in case}
    rules |= {key: case[key] for key in ("after", "after_run", "via") if key in case}
    return mv.plan(instance_of(case), **rules, **options)


def random_case(seed):
    """Up to four cities with every kind of rule, pinned ends, decimals and negative costs."""
    rng = random.Random(seed)
    n = rng.choice([1, 2, 2, 3, 3, 3, 4, 4])
    visits = [rng.choice([0, 1, 2, 3, 4, 5, 6][: 9 - n]) for _ in range(n)]
    visits[rng.randrange(n)] = rng.randint(1, 5)
    via = [city for city in range(n) if rng.random() < 0.5] if rng.random() < 0.45 else []
    lowest = -4 if not via and rng.random() < 0.2 else 0
    top, scale = rng.choice([3, 25]), rng.choice([1, 1, 10])

    def cost(i, j):
        if rng.random() < 0.12:
            return None
        return 0 if i == j and rng.random() < 0.5 else Fraction(rng.randint(lowest, top), scale)

    case = {"costs": [[cost(i, j) for j in range(n)] for i in range(n)], "visits": visits}
    case |= {"closed": rng.random() < 0.6, "via": via}
    free = [city for city in range(n) if city not in via]
    case["min_run"] = {city: rng.randint(1, 2) for city in free if rng.random() < 0.3}
    case["max_run"] = {city: rng.randint(2, 4) for city in free if rng.random() < 0.6}
    if rng.random() < 0.3:
        case["after"] = rng.randrange(n)
    visited = [city for city in range(n) if visits[city]]
    return case | {end: rng.choice(visited) for end in ("start", "end") if rng.random() < 0.45}
