"""Jobs on a local Dask cluster, what larger clusters would reach, and how fast runs stop.

Usage: python -m benchmarks.cluster [--write]
"""

import math
import time
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass
from itertools import count
from statistics import median

from distributed import Client, LocalCluster

import mvtsp_kit as mv
from benchmarks import report
from mvtsp_kit.model.machine import processors
from tests.runtime.test_long_runs import long_run

# Each method's instances, and the size that one core solves in up to about a minute.
RUNS = {
    "algebraic": ({"max_visits": 3, "max_cost": 20}, 22),
    "polyspace": ({"max_visits": 1000}, 15),
    "berger": ({"max_visits": 1000}, 12),
    "polyspace, literal": ({"max_visits": 1000}, 12),
}


def instance(method, n):
    return mv.generate.changeover(n, seed=1, **RUNS[method][0])


def settings(name):
    method, _, literal = name.partition(", ")
    return {"method": method, "literal": bool(literal)}


class Counting(Executor):
    """Passes work on, and notes how many jobs each batch had and how long it ran."""

    def __init__(self, inner):
        self.inner, self.batches = inner, []

    def submit(self, function, *arguments):
        future = self.inner.submit(function, *arguments)
        future.add_done_callback(self._note)
        return future

    def _note(self, future):
        results, seconds = future.result()
        self.batches.append((len(results), seconds))


@dataclass
class Timing:
    seconds: float
    batches: list
    tour: mv.Tour

    @property
    def busy(self):
        return sum(seconds for _, seconds in self.batches)


def timed(method, executor):
    """Time one run, after a small one that loads the compiled code everywhere."""
    for seed in range(3):
        mv.solve(instance(method, 9), **settings(method), seed=seed, executor=executor)
    counting, began = Counting(executor), time.perf_counter()
    problem = instance(method, RUNS[method][1])
    solution = mv.solve(problem, **settings(method), seed=0, executor=counting)
    return Timing(time.perf_counter() - began, counting.batches, solution.tour)


def on_threads(threads):
    with ThreadPoolExecutor(threads) as pool:
        return {method: timed(method, pool) for method in RUNS}


def on_dask(workers):
    options = {"n_workers": workers, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        return {method: timed(method, client.get_executor()) for method in RUNS}


def reach(method, measured, workers):
    """The largest n for an hour, by the method's estimate, scaled to the measured core-seconds."""
    known = RUNS[method][1]
    scale = measured / mv.estimate(instance(method, known), **settings(method)).seconds
    too_long = (
        n
        for n in count(known)
        if scale * mv.estimate(instance(method, n), **settings(method)).seconds > 3600 * workers
    )
    return next(too_long) - 1


def scaling():
    setups = on_threads(1), on_threads(2), on_dask(1), on_dask(2)
    measured, projected = [], []
    for method, (_, n) in RUNS.items():
        alone, paired, single, double = (runs[method] for runs in setups)
        assert alone.tour == paired.tour == single.tour == double.tour
        job = median(seconds / done for done, seconds in single.batches if done)
        overhead = (single.seconds - single.busy) / len(single.batches)
        measured.append(
            [
                f"{method}, n = {n}",
                *(f"{run.seconds:.1f}" for run in (alone, paired, single, double)),
                f"{single.seconds / double.seconds:.2f}×",
                f"{double.busy / double.seconds / 2:.0%}",
                sum(done for done, _ in single.batches),
                *(f"{1000 * seconds:.0f}" for seconds in (job, overhead)),
            ]
        )
        sizes = (
            reach(method, 2 * double.seconds, workers) for workers in (processors(), 100, 10_000)
        )
        projected.append([method, *sizes])
    header = ["run", "one thread (s)", "two threads (s)", "one worker (s)", "two workers (s)"]
    header += [
        "workers' speed-up",
        "both busy",
        "jobs",
        "median job (ms)",
        "overhead per batch (ms)",
    ]
    return (
        report.table(header, measured),
        report.table(["method", f"{processors()} cores", "100 cores", "10,000 cores"], projected),
    )


def stopping():
    rows = []
    for method in mv.METHODS:
        long_run(method, time_limit=0.5)
        late = -math.inf
        for limit in 0.3, 1.0:
            began = time.perf_counter()
            long_run(method, time_limit=limit)
            late = max(late, time.perf_counter() - began - limit)
        rows.append((late, method))
    return (
        f"With limits of 0.3 s and 1 s on instances beyond each method's reach, the latest "
        f"return is {max(rows)[0]:.2f} s after the limit ({max(rows)[1]})."
    )


def main():
    report.warm_up()
    measured, projected = scaling()
    for name, text in ("cluster", measured), ("projection", projected), ("stopping", stopping()):
        report.publish(name, text)


if __name__ == "__main__":
    main()
