"""Large instances, huge visit counts and start-up time.

Usage: python -m benchmarks.scale [--write]
"""

import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import geometric_mean

import mvtsp_kit as mv
from benchmarks import report
from mvtsp_kit.model.machine import processors

SEEDS = range(1, 4)
LARGE = [
    ("uniform", 1000, 10, 10),
    ("uniform", 1000, 10**9, 10),
    ("plane", 1000, 1, 10),
    ("plane", 1000, 10, 10),
    ("plane", 1000, 10**9, 10),
    ("changeover", 300, 10, 10),
]


def timed(function, *arguments, **options):
    began = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - began


def ours(family, n, visits, limit, seed):
    report.warm_up()
    instance = getattr(mv.generate, family)(n, visits, seed=seed)
    solution, seconds = timed(mv.solve, instance, time_limit=limit)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    return seconds, megabytes, solution.cost / solution.lower_bound - 1


def peer(family, n, visits, limit, seed):
    from benchmarks.peers import highs_milp

    instance = getattr(mv.generate, family)(n, visits, seed=seed)
    (_, proved), seconds = timed(highs_milp, instance.costs, instance.visits, limit, processors())
    return f"proved in {seconds:.0f} s" if proved else f"no tour after {seconds:.0f} s"


def in_new_process(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def large_instances():
    rows = []
    for case in LARGE:
        runs = [in_new_process(ours, *case, seed) for seed in SEEDS]
        seconds, megabytes, gap = map(max, zip(*runs, strict=True))
        outcome = f"within {gap:.2%} of the bound" if gap else "proved optimal"
        name = f"{case[0]}, n = {case[1]:,}, k ≤ {case[2]:,}"
        baseline = in_new_process(peer, *case, SEEDS[0])
        rows.append([name, case[3], outcome, f"{seconds:.1f}", f"{megabytes:.0f}", baseline])
    header = ["instance", "limit (s)", "outcome", "seconds", "peak MB", "HiGHS MILP, first seed"]
    return f"The worst of {len(SEEDS)} seeds:\n\n{report.table(header, rows)}"


def huge_counts():
    report.warm_up()
    rows = []
    for family in mv.generate.uniform, mv.generate.changeover, mv.generate.plane:
        few, many = (
            geometric_mean(timed(mv.solve, family(60, visits, seed=s))[1] for s in range(10))
            for visits in (10**3, 10**18)
        )
        rows.append(
            [family.__name__, f"{few * 1000:.1f}", f"{many * 1000:.1f}", f"{many / few:.2f}"]
        )
    table = report.table(["family", "k ≤ 10^3 (ms)", "k ≤ 10^18 (ms)", "ratio"], rows)
    return f"The same costs at n = 60 with both counts, geometric mean of 10 seeds:\n\n{table}"


def start_up():
    def best_of_three(*arguments):
        command = [sys.executable, *arguments]
        return min(
            timed(subprocess.run, command, capture_output=True, check=True)[1] for _ in "123"
        )

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "ten.json"
        mv.write(mv.generate.changeover(10, 100, seed=1), path)
        solving = best_of_three("-m", "mvtsp_kit", "solve", path)
    own, numba = (best_of_three("-c", f"import {name}") for name in ("mvtsp_kit", "numba"))
    return (
        f"With a warm compile cache, `mvtsp solve` on a 10-city changeover file takes "
        f"{solving:.2f} s. Importing mvtsp_kit takes {own:.2f} s, "
        f"and importing numba alone {numba:.2f} s."
    )


def main():
    parts = large_instances, huge_counts, start_up
    report.publish("scale", "\n\n".join(part() for part in parts))


if __name__ == "__main__":
    main()
