"""Compiling ahead of time, so that later runs find their code in the cache on disk."""

import math
import os
import sys
from contextlib import suppress

from .._jit.first_call import first_calls
from ..generate import changeover, plane
from ..model.errors import LimitError
from ..model.numbered import numbered_problem
from ..processes import Died, Worker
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


def precompile_all() -> None:
    from ..methods.pruned_table import PrunedTable

    for method in METHODS:
        precompile(method)
    precompile("algebraic", literal=True)  # the one literal form with code of its own
    PrunedTable(Run(numbered_problem(changeover(6, 1, seed=1)))).fill(math.inf)
    solve(changeover(300, 2, seed=1))  # the first bound of a large problem has some too


def compile_in_background() -> None:
    """Compile every method in a worker, which ends with this process at the latest."""
    with suppress(Died):
        worker = Worker()
        if hasattr(os, "nice"):
            worker.submit(os.nice, 10)
        worker.submit(precompile_all)
        worker.submit(sys.exit)
