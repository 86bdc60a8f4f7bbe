"""A new process with an empty cache of compiled code against a warm one."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mvtsp_kit as mv
from benchmarks import released, report

PAINT = str(released.ROOT / "notebooks/data/paint.csv")

_IN_A_WIDGET = """
from mvtsp_widgets import SolverLab
from mvtsp_widgets.data.examples import EXAMPLES
assert SolverLab(EXAMPLES["Paint line"].make(), method={method!r}).solve().status != "feasible"
"""
_IN_THE_BACKGROUND = """
from mvtsp_kit.pipeline.precompile import precompile_all
precompile_all()
"""
_CUT_OFF = """
import mvtsp_kit as mv
mv.solve(mv.generate.changeover(300, 3, seed=1), time_limit=0.5)
"""


def seconds(arguments, cache):
    """Time a new Python, as a user starts it."""
    env = released.environment(released=False) | {
        "NUMBA_CACHE_DIR": str(cache),
        "MVTSP_COMPILE": "",
    }
    began = time.perf_counter()
    subprocess.run([sys.executable, *arguments], env=env, capture_output=True, check=True)
    return time.perf_counter() - began


def row(name, arguments, scratch):
    warm = min(seconds(arguments, scratch / "warm") for _ in range(2))
    cold = min(seconds(arguments, tempfile.mkdtemp(dir=scratch)) for _ in range(2))
    return [name, f"{warm:.2f} s", f"{cold:.2f} s", f"{cold / warm:.2f}×"]


def runs():
    yield "`mvtsp solve paint.csv`", ["-m", "mvtsp_kit", "solve", PAINT]
    for method in mv.METHODS:
        yield f"SolverLab's example, {method}", ["-c", _IN_A_WIDGET.format(method=method)]


def main():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        scratch = Path(folder)
        compiling = seconds(["-c", _IN_THE_BACKGROUND], scratch / "warm")
        rows = [row(name, arguments, scratch) for name, arguments in runs()]
        cut_off = seconds(["-c", _CUT_OFF], tempfile.mkdtemp(dir=scratch))
    table = report.table(["a new process", "warm cache", "empty cache", "ratio"], rows)
    summary = (
        f"Compiling every method in the background takes {compiling:.0f} s. With an empty cache, a "
        f"process that gives 300 cities a time limit of 0.5 s has its tour after {cut_off:.1f} s."
    )
    report.publish("first-call", f"{table}\n\n{summary}")


if __name__ == "__main__":
    main()
