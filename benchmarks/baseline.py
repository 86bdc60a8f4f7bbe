"""Small, hard and everyday work, beside the last release, each in a process of its own.

It is a tool for tuning, and its figures are not published.
Usage: python -m benchmarks.baseline [small_hard] [everyday] [methods] [--seed S]
"""

import csv
import random
import resource
import time
from itertools import product
from statistics import geometric_mean

import numpy as np

import mvtsp_kit as mv
from benchmarks import instances, released, report

CAP = 15  # seconds


def timed(work):
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def both(function, *arguments, turns=1):
    """The baseline's results and today's. They take turns, as the machine's speed drifts."""
    runs = [released.call(function, *arguments, released=old) for old in (True, False) * turns]
    return runs[::2], runs[1::2]


def hard_files(seed):
    folder = instances.CORPUS / "hard"
    for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        given = mv.read(folder / row["file"])
        order, costs = random.Random(seed).sample(range(given.n), given.n), given.costs
        yield row, given, mv.Instance([[costs[u][v] for v in order] for u in order])


def hard_times(seed, method, shuffled):
    report.warm_up()
    cells = []
    for row, *forms in hard_files(seed):
        instance = forms[shuffled]
        if method == "psaraftis" and instance.n > 25:
            cells.append("")
            continue
        mv.solve(instance, method, time_limit=0.2)
        limit = CAP if method == "auto" else 10 * CAP
        found, seconds = timed(lambda: mv.solve(instance, method, time_limit=limit))  # noqa: B023
        assert found.lower_bound <= int(row["optimum"] or found.cost) <= found.cost
        proved = found.status == "optimal"
        cells.append(
            f"{seconds:.3f} s" if proved else f"gap {1 - found.lower_bound / found.cost:.1%}"
        )
    return cells


def small_hard(seed):
    if not instances.CORPUS:
        return None
    runs = ("auto", 0, False), ("auto", 1, False), ("psaraftis", 0, False), ("auto", 0, True)
    columns = [released.call(hard_times, seed, *run[:2], released=run[2]) for run in runs]
    names = [row["file"] for row, *_ in hard_files(seed)]
    header = ["file", "`auto`", "cities shuffled", "`psaraftis`", f"baseline, in {CAP} s"]
    return report.table(header, zip(names, *columns, strict=True))


def small(seed):
    for number, (family, visits) in enumerate(product(instances.FAMILIES, (1, 5, 10**9))):
        for draw in range(50):
            make = getattr(mv.generate, family)
            yield (number, draw), make(4 + draw % 5, visits, seed=1000 * seed + draw)


def changeover(seed):
    for number, (n, visits) in enumerate(product((60, 90, 120, 150), (1, 10, 10**9))):
        yield number, mv.generate.changeover(n, visits, seed=1000 * seed + number)


SUITES = {
    "450 instances of 4 to 8 cities": small,
    "generated": instances.generated,
    "fixed suite": instances.corpus,
    "TSPLIB": instances.tsplib,
    "changeover, 60 to 150 products": changeover,
}


def suite_times(suite, seed):
    def cost(instance):
        try:
            return mv.solve(instance).cost
        except mv.InfeasibleError:
            return None

    report.warm_up()
    cost(mv.generate.changeover(8, 1, seed=0))
    return [timed(lambda one=one: cost(one)) for _, one in SUITES[suite](seed)]


def everyday(seed):
    rows = []
    for suite in SUITES:
        before, now = ([*map(min, *side)] for side in both(suite_times, suite, seed, turns=2))
        assert [cost for cost, _ in before] == [cost for cost, _ in now], suite
        if ratios := [old / new for (_, old), (_, new) in zip(before, now, strict=True)]:
            totals = (f"{sum(seconds for _, seconds in side):.2f} s" for side in (before, now))
            rows.append([suite, *totals, f"{geometric_mean(ratios):.2f}×"])
    return report.table(["suite", "baseline", "today", "speed-up, geometric mean"], rows)


def one_run(what, seed):
    if what == "floats":
        points = np.random.default_rng(seed).random((1000, 2))
        distances = np.hypot(*(points[:, None] - points).T)
        instance, seconds = timed(lambda: mv.Instance(distances))
        answer = hash((instance.matrix.scale, *instance.matrix.scaled.flat))
    else:
        n, visits, top = {
            "dp": (15, 1000, 1000),
            "polyspace": (14, 1000, 1000),
            "algebraic": (20, 1, 20),
        }[what]
        mv.solve(mv.generate.changeover(10, 2, max_cost=20, seed=1), what)
        instance = mv.generate.changeover(n, visits, max_cost=top, seed=seed)
        answer, seconds = timed(lambda: mv.solve(instance, what, seed=0).cost)
    return answer, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def methods(seed):
    captions = {
        "floats": "an `Instance` of 1,000 × 1,000 floats",
        "dp": "`dp`, 15 cities",
        "polyspace": "`polyspace`, 14 cities",
        "algebraic": "`algebraic`, 20 cities",
    }
    rows = []
    for what, caption in captions.items():
        (before,), (now,) = both(one_run, what, seed)
        assert before[0] == now[0], what
        cells = (f"{seconds:.1f} s, {megabytes:,.0f} MB" for _, seconds, megabytes in (before, now))
        rows.append([caption, *cells, f"{before[1] / now[1]:.2f}×"])
    return report.table(["work", "baseline", "today", "speed-up"], rows)


if __name__ == "__main__":
    report.run_parts("baseline", small_hard, everyday, methods)
