"""Real interrupts at random moments of long runs, in an IPython kernel.

Usage: python -m benchmarks.interrupts [--write]
"""

import random
import threading
import time

from jupyter_client.manager import run_kernel

from benchmarks import report
from tests.runtime.test_long_runs import OUT_OF_REACH

PRESSES = 104
SET_UP = """
import math, sys, mvtsp_kit as mv
from mvtsp_kit.generate import changeover
from mvtsp_kit.pipeline.precompile import precompile
for method in mv.METHODS:
    precompile(method)
small, big, bigger = (changeover(n, 5, seed=1) for n in (40, 600, 1500))
optimum = mv.solve(small).cost
mv.solve(big, time_limit=3)
"""
SIZES = OUT_OF_REACH | {"auto": 600, "branch-and-cut": 1000, "dp": 15}
RUNS = [
    *(
        f"mv.solve(changeover({n}, 8, max_cost=100, seed=1), {method!r}, time_limit=math.inf"
        + (", epsilon=0.001)" if method == "approx" else ")")
        for method, n in SIZES.items()
    ),
    "mv.solve(big)",
    "mv.plan(big, max_run=2)",
    "mv.plan(bigger, via=bigger.labels)",
]
CHECK = "assert mv.solve(small).cost == optimum and hasattr(sys.last_value, 'solution')"


def main():
    rng, waits = random.Random(0), []
    with run_kernel() as kernel:

        def run(code):
            return kernel.execute_interactive(code, timeout=600, output_hook=lambda _: 0)["content"]

        def press():
            waits.append(time.perf_counter())
            kernel.parent.interrupt_kernel()

        assert run(SET_UP)["status"] == "ok"
        for number in range(PRESSES):
            code = f"while True: {RUNS[number % len(RUNS)]}"
            threading.Timer(rng.uniform(0.3, 3), press).start()
            assert run(code).get("ename") == "KeyboardInterrupt", code
            waits[-1] = time.perf_counter() - waits[-1]
            assert run(CHECK)["status"] == "ok", code
    report.publish(
        "interrupts",
        f"Of {PRESSES} interrupts at random moments in an IPython kernel, over every method and "
        f"`plan`, each ends in `KeyboardInterrupt`, the latest after {max(waits):.2f} s, and the "
        "next solve is right.",
    )


if __name__ == "__main__":
    main()
