"""The polynomial-space algorithm of Berger, Kozma, Mnich and Vincze.

It is rebuilt from the paper's account of it, with Lemma 6.1 for the trees.
"""

from ...runtime.run import Run
from ...runtime.task import Estimate, Guarantee, Task
from . import search


def estimate(task: Task) -> Estimate:
    return search.estimate(task, 0)


def solve(task: Task, run: Run) -> Guarantee:
    """Find an optimal solution that holds an outbranching, in 16^(n+o(n)) time.

    For each of the C(2n - 3, n - 1) outdegree sequences, Lemma 6.1 gives the cheapest tree and a
    flow completes it. That is Algorithm 2 with no layers, so the two share their code, their
    bounds and their counters; a guess is a sequence here.
    """
    return search.solve(task, run, 0)
