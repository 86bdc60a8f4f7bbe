"""A new process with an empty cache of compiled code against a warm one, and the first release."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mvtsp_kit as mv
from mvtsp_widgets.data.examples import EXAMPLES
from tests.benchmarks import released, report

PAINT = str(released.ROOT / "notebooks/data/paint.csv")
SMALL_EXAMPLES = [name for name, example in EXAMPLES.items() if example.make().n <= 8]
OTHER_METHODS = [name for name in mv.METHODS if name not in ("auto", "branch-and-cut", "dp")]

_IN_A_WIDGET = """
from mvtsp_widgets import SolverLab
from mvtsp_widgets.data.examples import EXAMPLES
assert SolverLab(EXAMPLES[{example!r}].make(), method={method!r}).solve().status != "feasible"
"""
_IN_THE_BACKGROUND = """
from mvtsp_kit.solvers.warming import compile_in_background
compile_in_background().wait()
"""
_CUT_OFF = """
import mvtsp_kit as mv
mv.solve(mv.generate.changeover(300, 3, seed=1), time_limit=0.5)
"""


def seconds(arguments, cache, *, old=False):
    """Time a new Python, as a user starts it."""
    env = released.environment(released=old) | {"NUMBA_CACHE_DIR": str(cache), "MVTSP_COMPILE": ""}
    began = time.perf_counter()
    subprocess.run([sys.executable, *arguments], env=env, capture_output=True, check=True)
    return time.perf_counter() - began


def row(name, arguments, scratch, *, with_release):
    warm = min(seconds(arguments, scratch / "warm") for _ in range(2))
    cold = min(seconds(arguments, tempfile.mkdtemp(dir=scratch)) for _ in range(2))
    before = ""
    if with_release:
        cache = tempfile.mkdtemp(dir=scratch)
        first, second = (seconds(arguments, cache, old=True) for _ in range(2))
        before = f"{first:.1f} s, {first / second:.1f}×"
    return [name, f"{warm:.2f} s", f"{cold:.2f} s", f"{cold / warm:.2f}×", before]


def runs():
    """Yield a name, Python's arguments, and whether the release is timed too, which takes long."""
    for method in "auto", "dp":
        command = ["-m", "mvtsp_kit", "solve", PAINT, "--method", method]
        yield f"`mvtsp solve paint.csv`, {method}", command, True
    pairs = [(example, method) for method in ("auto", "dp") for example in SMALL_EXAMPLES]
    for example, method in pairs + [(SMALL_EXAMPLES[0], method) for method in OTHER_METHODS]:
        code = _IN_A_WIDGET.format(example=example, method=method)
        yield f"SolverLab, {example}, {method}", ["-c", code], (example, method) in pairs[:2]


def main():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        scratch = Path(folder)
        compiling = seconds(["-c", _IN_THE_BACKGROUND], scratch / "warm")
        rows = [row(name, arguments, scratch, with_release=old) for name, arguments, old in runs()]
        then, now = (
            seconds(["-c", _CUT_OFF], tempfile.mkdtemp(dir=scratch), old=old)
            for old in (True, False)
        )
    header = ["a new process", "warm cache", "empty cache", "ratio", "version 1.0, empty cache"]
    summary = (
        f"Compiling every method in the background takes {compiling:.0f} s. With an empty cache, a "
        f"process that gives 300 cities a time limit of 0.5 s has its tour after {now:.1f} s "
        f"(version 1.0: {then:.1f} s)."
    )
    report.publish("first-call", f"{report.table(header, rows)}\n\n{summary}", "long-runs.md")


if __name__ == "__main__":
    main()
