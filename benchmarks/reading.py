"""Reading tables of two sizes, beside the last release, each in a process of its own."""

import io
import re
import time
from pathlib import Path

import numpy as np
import pandas as pd

import mvtsp_kit as mv

from . import released, report


def long(wide):
    return wide.stack().rename_axis(["from", "to"]).rename("min").reset_index()


def workbook(wide):
    wide.to_excel(file := io.BytesIO())
    return file.getvalue()


FORMS = {
    "long DataFrame": (500, long),
    "long CSV": (500, lambda wide: long(wide).to_csv(index=False).encode()),
    "xlsx": (300, workbook),
    "wide DataFrame": (500, lambda wide: wide),
    "wide CSV": (500, lambda wide: wide.to_csv().encode()),
    "decimal commas": (500, lambda wide: (wide / 100).to_csv(sep=";", decimal=",").encode()),
    "aligned text": (300, lambda wide: wide.to_string().encode()),
    "JSON": (500, lambda wide: wide.to_json(orient="split").encode()),
}


def table(n):
    names = [f"Product {number}" for number in range(n)]
    return pd.DataFrame(np.random.default_rng(n).integers(1, 10_000, (n, n)), names, names)


def measured(source, runs):
    """The least processor time, the process's peak memory in MB, and the costs' shape."""
    best = float("inf")
    for _ in range(runs):
        began = time.process_time()
        instance = mv.read(source)
        best = min(best, time.process_time() - began)
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return best, int(peak[1]) // 1024, instance.n


def main():
    rows = []
    for form, (n, written) in FORMS.items():
        rows.append([form])
        for size, runs in (n, 4), (round(n * 10**0.5), 1):
            source = written(table(size))
            old, new = (released.call(measured, source, runs, released=r) for r in (True, False))
            assert old[2] == new[2] == size
            rows[-1] += [f"{size:,}", f"{new[0]:.2f} s ({old[0]:.2f})"]
        rows[-1].append(f"{new[1]:,} ({old[1]:,})")
    header = ["table", "cities", "time", "cities", "time", "MB"]
    note = "Processor time and peak memory, with those of the last release in brackets."
    report.publish("reading", f"{note}\n\n{report.table(header, rows)}")


if __name__ == "__main__":
    main()
