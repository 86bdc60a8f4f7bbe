"""The algebraic method: evaluations against a determinant per cut, threads, memory, full runs."""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import galois
import numpy as np

import mvtsp_kit as mv
from benchmarks import report
from mvtsp_kit.methods.algebraic import field
from mvtsp_kit.methods.algebraic.evaluation import arrange, partial_sums
from mvtsp_kit.methods.algebraic.lanes import LANES
from mvtsp_kit.polynomials import tutte
from tests.support import cases

RUNNING = np.zeros(1, dtype=np.uint8)

# Linux only. The portable ru_maxrss would start from the peak of the parent process.
_PEAK = """
import mvtsp_kit as mv
mv.solve(mv.generate.changeover(6, 3, max_cost=20, seed=1), "algebraic")
mv.solve(mv.generate.changeover({n}, {visits}, max_cost=20, seed=1), "algebraic", time_limit=3)
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def seconds(function, runs=1, clock=time.perf_counter):
    """The least time of some runs."""
    times = []
    for _ in range(runs):
        began = clock()
        function()
        times.append(clock() - began)
    return min(times)


def evaluate_fast(x, weights, cities, ys):
    matrix = arrange(x, cities, cities, weights, np.arange(len(weights)), len(ys))
    return [partial_sums(matrix, ys, choice, RUNNING) for choice in range(2**matrix.plan.chosen)]


def evaluations():
    rng, rows = np.random.default_rng(0), []
    tables = tutte.tables(galois.GF(2**8))
    for n, k in (18, 1), (16, 3), (17, 2), (11, 10):
        cities, shape = np.arange(n).repeat(k), (n * k, n * k)
        small = rng.integers(1, 2**8, shape)
        plain = partial(
            tutte.sum_over_numbered_cuts, small, cities, cities, 0, 2 ** (n - 1), *tables
        )
        baseline = seconds(plain, 3, time.thread_time)
        x, weights = (
            rng.integers(1, field.SIZE, shape, dtype=np.uint32),
            rng.integers(21, size=(n, n)),
        )
        row = [n, k, f"{1000 * baseline:.0f} ms"]
        for points in 1, LANES:
            ys = rng.integers(1, field.SIZE, points, dtype=np.uint32)
            fast = partial(evaluate_fast, x, weights, cities, ys)
            each = seconds(fast, 5, time.thread_time) / points
            row.append(f"{1000 * each:.1f} ms ({baseline / each:.0f}×)")
        rows.append(row)
    header = ["n", "k", "determinants per cut", "one point alone", f"each of {LANES} points"]
    return report.table(header, rows)


def threads():
    problem, times = mv.generate.changeover(19, 2, max_cost=20, seed=1), []
    for count in 1, 2:
        with ThreadPoolExecutor(count) as pool:
            times.append(seconds(partial(mv.solve, problem, "algebraic", seed=1, executor=pool)))
    return (
        f"A full run at n = 19 with up to 2 visits takes {times[0]:.1f} s on one thread and "
        f"{times[1]:.1f} s on two: {times[0] / times[1]:.2f} times as fast."
    )


def memory():
    def peak(n, visits):
        command = [sys.executable, "-c", _PEAK.format(n=n, visits=visits)]
        return int(subprocess.check_output(command)) * 1024 / 1e6

    rows = []
    for visits in 1, 3, 10**9:
        small, large = peak(16, visits), peak(26, visits)
        rows.append([f"{visits:,}", *(f"{round(mb)} MB" for mb in (small, large, large - small))])
    return report.table(["visits up to", "peak at n = 16", "at n = 26", "growth"], rows)


def full_runs():
    problems = [
        ("generated", mv.generate.changeover(n, visits, max_cost=20, seed=7), None)
        for n, visits in ((10, 10**9), (16, 3), (20, 1))
    ]
    if folder := os.environ.get("MVTSP_CORPUS"):
        problems += [
            ("corpus", mv.Instance(row["costs"], row["visits"]), row["optimum"])
            for row in cases(Path(folder), "paper.jsonl")
            if row["top"] == 20
        ]
    rows = []
    for source, problem, optimum in problems:
        began = time.perf_counter()
        solution = mv.solve(problem, "algebraic", seed=1)
        taken = time.perf_counter() - began
        assert solution.cost == (optimum or mv.solve(problem).cost)
        assert solution.tour.length == sum(problem.visits)
        counts = problem.n, max(problem.visits), solution.stats["evaluations"]
        rows.append([source, *(f"{count:,}" for count in counts), f"{taken:.1f} s"])
    return report.table(["instance", "n", "most visits", "evaluations of P", "time"], rows)


def main():
    mv.solve(mv.generate.changeover(8, 3, max_cost=20, seed=1), "algebraic")  # compile
    sections = [
        "One evaluation of P on a complete digraph with k visits to each city, on one thread. The "
        "baseline is the compiled code of `numeric.P` in GF(2^8), whose tables fit the fastest "
        "cache; the solver works in GF(2^30).",
        evaluations(),
        threads(),
        "Peak memory of a process that runs the method for 3 s on changeover instances:",
        memory(),
        "From instance to tour on all processors, for changeover instances with costs up to 20:",
        full_runs(),
    ]
    report.publish("algebraic", "\n\n".join(sections))


if __name__ == "__main__":
    main()
