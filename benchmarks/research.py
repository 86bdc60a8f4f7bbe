"""The time of a search for counterexamples and of an experiment, beside plain loops."""

import time

import mvtsp_kit as mv
from benchmarks.report import publish, table, warm_up
from tests.research.test_counterexamples import nearest_insertion, symmetric_metric


def seconds(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def main():
    warm_up()
    six = [mv.generate.changeover(6, 3, seed=seed) for seed in range(1000)]
    start = seconds(lambda: mv.experiment(six[:8], ["auto"], progress=False))
    options = {"repair": symmetric_metric, "max_visits": 1, "progress": False}
    worst = [mv.worst_case(nearest_insertion, 6, seed=seed, **options).ratio for seed in range(3)]
    reached = ", ".join(f"{float(ratio):.3f}" for ratio in worst)
    rows = {
        "`mv.solve` on 1,000 instances of six cities, in a loop": seconds(
            lambda: [*map(mv.solve, six)]
        ),
        "the same as an `mv.experiment`": seconds(
            lambda: mv.experiment(six, ["auto"], progress=False)
        ),
        "the start of its workers, once": start,
        "a default `mv.counterexample` that finds nothing in nearest insertion": seconds(
            lambda: mv.counterexample(nearest_insertion, ratio=2, **options)
        ),
    }
    publish(
        "research",
        table(["what", "seconds"], [(what, f"{took:.1f}") for what, took in rows.items()])
        + "\n\nOn six cities nearest insertion costs at most 5/3 of the optimum, and that is tight."
        + f" With three seeds, `mv.worst_case` reached {reached}.",
    )


if __name__ == "__main__":
    main()
