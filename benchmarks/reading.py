"""Reading a matrix of 300 and of 1,000 cities, beside one pass of Python's csv module."""

import csv
import io
import json
import time

import numpy as np

import mvtsp_kit as mv

from . import report

SIZES = 300, 1000


def labelled(rows, separator=","):
    names = [f"Product {number}" for number in range(len(rows))]
    lines = [["", *names, "visits"], *([n, *row, "3"] for n, row in zip(names, rows, strict=True))]
    return "".join(separator.join(line) + "\n" for line in lines)


def files(n):
    """Yield (what, text, the separator with which csv would split it, the first cost)."""
    rng = np.random.default_rng(n)
    whole, floats = rng.integers(1, 10_000, (n, n)), rng.uniform(1, 1000, (n, n))
    digits, first = [list(map(str, row)) for row in whole.tolist()], whole[0, 1]
    yield "CSV, whole numbers", labelled(digits), ",", first
    commas = [[f"{cost / 100:.2f}".replace(".", ",") for cost in row] for row in whole.tolist()]
    yield "CSV, decimal commas", labelled(commas, ";"), ";", first / 100
    yield (
        "CSV, 17-digit floats",
        labelled([map(repr, r) for r in floats.tolist()]),
        ",",
        floats[0, 1],
    )
    spaced = "".join(" ".join(row) + "\n" for row in digits)
    yield "text with spaces", spaced, " ", first
    head = (
        f"TYPE: ATSP\nDIMENSION: {n}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX"
    )
    yield "TSPLIB", f"{head}\nEDGE_WEIGHT_SECTION\n{spaced}", " ", first
    yield "JSON", json.dumps(whole.tolist()).replace("],", "],\n"), ",", first


def seconds(function, *args):
    """The least processor time of three runs, and the result."""
    best = float("inf")
    for _ in range(3):
        began = time.process_time()
        result = function(*args)
        best = min(best, time.process_time() - began)
    return best, result


def csv_pass(data, separator):
    return len(list(csv.reader(io.StringIO(data.decode(), newline=""), delimiter=separator)))


def main():
    times = {}
    for n in SIZES:
        for what, text, separator, first in files(n):
            ours, instance = seconds(mv.read, text.encode())
            assert instance.n == n and float(instance.matrix.at(0, 1)) == first
            times.setdefault(what, []).append(
                (ours, seconds(csv_pass, text.encode(), separator)[0])
            )
    rows = [
        [what, f"{small:.3f} s", f"{large:.2f} s", f"{large / small:.1f}", f"{large / base:.1f}"]
        for what, ((small, _), (large, base)) in times.items()
    ]
    header = ["file", "300 cities", "1,000 cities", "growth (11.1 is linear)", "passes of `csv`"]
    report.publish("reading", report.table(header, rows))


if __name__ == "__main__":
    main()
