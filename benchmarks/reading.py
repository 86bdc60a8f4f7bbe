"""Reading tables of two sizes, beside pandas, each in a process of its own."""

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


def pivoted(moves):
    return moves.pivot(index="from", columns="to", values="min")


def csv(data, **options):
    return pd.read_csv(io.BytesIO(data), **options)


# The smaller size, how to write the table, and how pandas makes a square of that when told all.
FORMS = {
    "long DataFrame": (500, long, pivoted),
    "long CSV": (500, lambda t: long(t).to_csv(index=False).encode(), lambda b: pivoted(csv(b))),
    "xlsx": (300, workbook, lambda b: pd.read_excel(io.BytesIO(b), index_col=0)),
    "wide CSV": (500, lambda t: t.to_csv().encode(), lambda b: csv(b, index_col=0)),
    "decimal commas": (
        500,
        lambda t: (t / 100).to_csv(sep=";", decimal=",").encode(),
        lambda b: csv(b, index_col=0, sep=";", decimal=","),
    ),
    "aligned text": (
        300,
        lambda t: t.to_string().encode(),
        lambda b: csv(b, sep=" {2,}", engine="python"),
    ),
    "JSON": (
        500,
        lambda t: t.to_json(orient="split").encode(),
        lambda b: pd.read_json(io.BytesIO(b), orient="split"),
    ),
}


def table(n):
    names = [f"Product {number}" for number in range(n)]
    return pd.DataFrame(np.random.default_rng(n).integers(1, 10_000, (n, n)), names, names)


def measured(form, source, runs, is_ours):
    """The least processor time, the process's peak memory in MB, and the costs' shape."""
    best = float("inf")
    for _ in range(runs):
        began = time.process_time()
        instance = mv.read(source) if is_ours else mv.Instance(FORMS[form][2](source))
        best = min(best, time.process_time() - began)
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return best, int(peak[1]) // 1024, instance.n


def main():
    rows = []
    for form, (n, written, _) in FORMS.items():
        rows.append([form])
        for size, runs in (n, 4), (round(n * 10**0.5), 1):
            source = written(table(size))
            peer, ours = (
                released.call(measured, form, source, runs, side, released=False)
                for side in (False, True)
            )
            assert peer[2] == ours[2] == size
            rows[-1] += [f"{size:,}", f"{ours[0]:.2f} s ({peer[0]:.2f})"]
        rows[-1].append(f"{ours[1]:,} ({peer[1]:,})")
    header = ["table", "cities", "time", "cities", "time", "MB"]
    report.publish("reading", report.table(header, rows))


if __name__ == "__main__":
    main()
