"""Everyday calls on a small and a large input, beside what a user would write instead.

Each line is a new process. With --release, the calls are those of the last release.
"""

import sys
import time

from . import released, report

SET_UP = """
import json, subprocess, sys, networkx as nx, numpy as np, pandas as pd, mvtsp_kit as mv
instance = mv.generate.uniform(n, 10**5, seed=11)
costs, visits = instance.costs, instance.visits
"""
COMMAND = (
    "subprocess.run([sys.executable, '-m', 'mvtsp_kit', *{!r}.split()], stdout=-3, check=True)"
)
# The size of the large input, what is prepared, our call, and the plain one.
CASES = {
    "`read`, a wide DataFrame": (
        1000,
        "f = pd.DataFrame(costs)",
        "mv.read(f)",
        "f.values.tolist()",
    ),
    "`from_networkx`": (
        500,
        "g = instance.to_networkx()",
        "mv.Instance.from_networkx(g)",
        "nx.to_numpy_array(g)",
    ),
    "`write`, JSON": (1000, "", "mv.write(instance, 'a.json')", "json.dumps(costs)"),
    "`write`, MPS": (300, "", "mv.write(instance, 'a.mps')", ""),
    "a slice of 10^6 stops": (
        100,
        "tour = mv.solve(instance).tour; stops = tour[: 10**6]",
        "tour[: 10**6]",
        "stops[:]",
    ),
    "`solve`": (500, "", "mv.solve(instance)", ""),
    "`mvtsp solve`": (500, "mv.write(instance, 'a.json')", COMMAND.format("solve a.json"), ""),
    "`SolverLab().solve`": (
        500,
        "import mvtsp_widgets as w",
        "w.SolverLab(instance).solve()",
        "",
    ),
    "`plan`": (500, "", "mv.plan(instance)", ""),
    "`Planner().solve`": (500, "import mvtsp_widgets as w", "w.Planner(instance).solve()", ""),
}


def seconds(name):
    """The second call of each: ours on 8 cities, ours on the large input, and the plain one."""
    large, prepared, ours, plain = CASES[name]
    times = []
    for n, calls in (8, [ours]), (large, [ours, plain]):
        exec(SET_UP + prepared, names := {"n": n})
        for call in filter(None, calls):
            exec(call, names)
            began = time.perf_counter()
            exec(call, names)
            times.append(time.perf_counter() - began)
    return times


if __name__ == "__main__":
    rows = []
    for name, (large, *_, plain) in CASES.items():
        times = [f"{t:.3f}" for t in released.call(seconds, name, released="--release" in sys.argv)]
        rows.append([name, times[0], large, times[1], f"{times[2]}, `{plain}`" if plain else ""])
    header = ["call", "8 cities (s)", "cities", "s", "the plain call, which checks nothing"]
    report.publish("survey", report.table(header, rows))
