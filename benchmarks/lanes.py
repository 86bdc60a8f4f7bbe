"""Large trees with and without lanes, and the measured jobs replayed on more workers."""

import heapq
import math
import time
from concurrent.futures import ThreadPoolExecutor
from statistics import geometric_mean
from unittest.mock import patch

import mvtsp_kit as mv
from mvtsp_kit.methods.branch_and_cut import lanes, tuning

from . import report

WORKERS = 4, 8, 16
CASES = ("changeover", 220, 10, 6), ("changeover", 300, 10, 4), ("changeover", 400, 1, 5)


def timed(family, n, k, seed, **controls):
    report.warm_up()
    instance, began = getattr(mv.generate, family)(n, k, seed=seed), time.perf_counter()
    found = mv.solve(instance, **controls)
    return time.perf_counter() - began, found.cost, found.stats["nodes"]


def replayed(case):
    """The seconds on each number of workers, from a run whose jobs were timed one at a time."""
    rounds, search = {}, lanes._search

    def job(shared, part, halt):
        began = time.perf_counter()
        result = search(shared, part, halt)
        rounds.setdefault(id(shared), [shared]).append(time.perf_counter() - began)
        return result

    lanes._search = job
    with ThreadPoolExecutor(1) as one:
        whole = timed(*case, executor=one)[0]
    lanes._search, times = search, []
    for workers in 2, *WORKERS:
        times.append(whole)
        for _, *jobs in rounds.values():
            ends = [0.0] * workers
            for seconds in jobs:
                heapq.heapreplace(ends, ends[0] + seconds)
            times[-1] += max(ends) - sum(jobs)
    return times


def main():
    rows, ratios = [], []
    for case in CASES:
        with patch.object(tuning, "LANES_AFTER", math.inf):
            old = timed(*case)
        new = timed(*case)
        assert old[1] == new[1]
        times = [old[0], new[0], *replayed(case)]
        ratios.append([old[0] / seconds for seconds in times[1:]])
        rows.append(["{}, n = {}, k ≤ {}".format(*case), *(f"{t:.1f}" for t in times)])
    rows.append(["speed-up", "", *(f"{geometric_mean(r):.2f}" for r in zip(*ratios, strict=True))])
    header = ["seconds", "no lanes", "lanes", *(f"replay on {w}" for w in (2, *WORKERS))]
    report.publish("lanes", report.table(header, rows))


if __name__ == "__main__":
    main()
