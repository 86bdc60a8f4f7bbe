"""dp and polyspace at their largest sizes, and beside the plain and the earlier algorithms."""

import multiprocessing
import os
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import mvtsp_kit as mv
from benchmarks import report
from mvtsp_kit.paper.basics import sequences
from mvtsp_kit.paper.dp import best_outbranching
from tests.support import cases

RUNS = [  # method, literal, family, cities, most visits
    ("dp", False, "changeover", 14, 1000),
    ("dp", False, "changeover", 15, 1000),
    ("dp", False, "changeover", 20, 1),
    ("psaraftis", False, "changeover", 20, 1),
    ("dp", False, "plane", 14, 1000),
    ("polyspace", False, "changeover", 8, 1000),
    ("polyspace", False, "changeover", 12, 1000),
    ("polyspace", False, "changeover", 14, 1000),
    ("polyspace", False, "plane", 12, 1000),
    ("dp", False, "changeover", 10, 1000),
    ("polyspace", False, "changeover", 10, 1000),
    ("berger", False, "changeover", 10, 1000),
    ("dp", True, "changeover", 9, 1000),
    ("polyspace", True, "changeover", 9, 1000),
    ("berger", True, "changeover", 9, 1000),
    ("cosmadakis", False, "changeover", 7, 1000),
]


def instance_for(family, n, visits):
    """The corpus's instance of this size if there is one, or else a generated one."""
    if family == "changeover" and (folder := os.environ.get("MVTSP_CORPUS")):
        for row in cases(Path(folder), "paper.jsonl"):
            if (row["n"], row["kmax"], row["top"]) == (n, visits, 1000):
                return mv.Instance(row["costs"], row["visits"])
    return getattr(mv.generate, family)(n, visits, seed=1)


def warm_up(method):
    mv.solve(mv.generate.changeover(5, 3, seed=1), method)


def measure(method, literal, family, n, visits):
    warm_up(method)
    instance = instance_for(family, n, visits)
    wall, cpu = time.perf_counter(), time.process_time()
    solution = mv.solve(instance, method, literal=literal)
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    assert solution.cost == mv.solve(instance, "branch-and-cut").cost
    work = ", ".join(
        f"{count:,} {name.replace('_', ' ')}" for name, count in solution.stats.items()
    )
    name = f"`{method}`{', literal' * literal}"
    return [name, family, n, f"{visits:,}", f"{wall:.2f} s", f"{cpu:.2f} s", f"{peak:.0f} MB", work]


def plain_seconds(n):
    """The time of Algorithm 1 alone, as a memoised recursion in Python."""
    d, memo, began = instance_for("changeover", n, 1000).costs, {}, time.process_time()
    for delta in sequences(range(n)):
        best_outbranching(d, delta, memo)
    return time.process_time() - began


def main():
    # Each run has a process of its own, so that the peak memory is its own, without a compiler's.
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
    ) as pool:
        list(pool.map(warm_up, ["dp", "polyspace", "psaraftis"]))
        rows = [pool.submit(measure, *run).result() for run in RUNS]
    header = ["method", "family", "n", "most visits", "time", "CPU time", "peak memory", "work"]
    baseline = (
        f"Algorithm 1 as a memoised recursion in Python takes {plain_seconds(10):.2f} s at n = 10, "
        "before any flow. Peak memory is that of the entire process, with numpy and numba loaded."
    )
    report.publish("deterministic", f"{report.table(header, rows)}\n\n{baseline}")


if __name__ == "__main__":
    main()
