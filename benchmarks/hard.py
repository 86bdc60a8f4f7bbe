"""solve() on large hard instances, some of which it cannot prove in time.

Usage: python -m benchmarks.hard [shapes] [large] [thousand] [memory] [--seed S] [--write]
The first two need MVTSP_CORPUS.
"""

import resource
import time

import mvtsp_kit as mv
from benchmarks import instances, released, report

MEMORY_CITIES, MEMORY_SECONDS = 3000, 15


def gap(solution):
    return f"gap {1 - solution.lower_bound / solution.cost:.2%}"


def timed(suite, seed, cap, optima=None):
    rows, proved = [], 0
    for name, instance in suite(seed):
        began = time.perf_counter()
        solution = mv.solve(instance, time_limit=cap)
        seconds, is_proved = time.perf_counter() - began, solution.status == "optimal"
        assert not optima or solution.lower_bound <= optima[name] <= solution.cost, name
        rows.append([name, f"{seconds:.2f} s" if is_proved else f"{cap} s, {gap(solution)}"])
        proved += is_proved
    listing = report.folded("Each instance", report.table(["instance", "time"], rows))
    return rows and f"It proves {proved} of {len(rows)} in {cap} s each.\n\n{listing}"


def shapes(seed):
    return timed(instances.shapes, seed, 20)


def large(seed):
    return timed(instances.large, seed, 20, instances.large_optima())


def thousand(seed):
    return timed(instances.thousand, seed, 10)


def peak_memory(family, visits, seed):
    report.warm_up()
    instance = getattr(mv.generate, family)(MEMORY_CITIES, visits, seed=seed)
    solution = mv.solve(instance, time_limit=MEMORY_SECONDS)
    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000:,.0f} MB, {gap(solution)}"


def memory(seed):
    rows = [
        [
            instances.case_name(family, MEMORY_CITIES, visits),
            released.call(peak_memory, family, visits, seed, released=False),
        ]
        for family, visits in (("changeover", 10), ("plane", 1))
    ]
    return report.table(["instance", f"peak memory in {MEMORY_SECONDS} s"], rows)


if __name__ == "__main__":
    report.warm_up()
    report.run_parts("hard", shapes, large, thousand, memory)
