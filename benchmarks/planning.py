"""A plan with its run sheets at 10^18 visits a product, beside the same products at 10^3."""

import statistics
import time

import mvtsp_kit as mv
from mvtsp_kit.writing import to_bytes

from . import report

PRODUCTS, SEEDS = 30, range(5)
SMALL = {"visits": 10**3, "min_run": 10, "max_run": 100}
HUGE = {"visits": 10**18, "min_run": 10**5, "max_run": 10**6}


def measure(costs, visits, **limits):
    """The least seconds of three runs, and the rows of the sheet."""
    best = float("inf")
    for _ in range(3):
        began = time.perf_counter()
        plan = mv.plan(mv.Instance(costs, visits), durations=1, **limits)
        sheets = [to_bytes(plan, suffix) for suffix in (".csv", ".xlsx", ".html")]
        best = min(best, time.perf_counter() - began)
        assert plan.status == "optimal"
    return best, sheets[2].count(b"<tr") - 1


def main():
    report.warm_up()
    rows, ratios = [], []
    for seed in SEEDS:
        costs = mv.generate.changeover(PRODUCTS, 1, seed=seed).costs
        (small, few), (huge, many) = measure(costs, **SMALL), measure(costs, **HUGE)
        ratios.append(huge / small)
        rows.append([seed, f"{small:.2f} s", few, f"{huge:.2f} s", many, f"{ratios[-1]:.1f}"])
    header = ["seed", "10^3 in runs of 10 to 100", "rows", "10^18 in runs of 10^5 to 10^6", "rows"]
    summary = f"The ratio is {statistics.geometric_mean(ratios):.1f} in the geometric mean, "
    summary += f"and {max(ratios):.1f} at most."
    table = report.table([*header, "ratio"], rows)
    report.publish("planning", f"{table}\n\n{summary}")


if __name__ == "__main__":
    main()
