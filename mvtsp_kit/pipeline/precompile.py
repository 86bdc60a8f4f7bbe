"""Compiling ahead of time, so that later runs find their code in the cache on disk."""

import math
import os
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache

from .._jit.first_call import first_calls, start_python
from ..generate import changeover, plane
from ..model.errors import LimitError
from ..model.numbered import numbered_problem
from ..runtime.run import Run
from .solving import solve
from .table import METHODS


def precompile(method: str, *, literal: bool = False) -> None:
    """Compile or load a method's code, by solving problems that reach it."""
    problems = [changeover(4, 2, max_cost=9, seed=1)]
    if METHODS[method].raises_bound:  # its heuristics and stronger cuts need a real search
        problems += [changeover(40, 3, seed=1), plane(80, 1, seed=2)]
    with first_calls(interpret=False), suppress(LimitError):
        for problem in problems:
            solve(problem, method, literal=literal, seed=0)


@cache
def compile_in_background() -> "subprocess.Popen[bytes] | None":
    """Compile every method in another process, which ends with this one at the latest.

    It returns at once. The cache of this function keeps the process's handle, and so its pipe.
    """
    return start_python(f"from {__name__} import _precompile_all; _precompile_all()")


def _precompile_all() -> None:
    from ..methods.pruned_table import PrunedTable

    def end_with_parent() -> None:
        sys.stdin.read()
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(10)
    try:
        for method in METHODS:
            precompile(method)
        precompile("algebraic", literal=True)  # the one literal form with code of its own
        table = PrunedTable(Run(numbered_problem(changeover(6, 1, seed=1))))
        table.fill(math.inf)
        solve(changeover(300, 2, seed=1))  # the first bound of a large problem has some too
    finally:
        os._exit(0)  # an orderly exit would trip over the thread that still reads
