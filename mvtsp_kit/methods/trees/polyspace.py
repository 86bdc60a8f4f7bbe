"""Theorem 1.4: guess the leaf layers of an outbranching, and let a flow attach them."""

from ...runtime.run import Run
from ...runtime.task import Estimate, Guarantee, Task
from . import search


def estimate(task: Task, layers: int) -> Estimate:
    return search.estimate(task, layers)


def solve(task: Task, run: Run, layers: int) -> Guarantee:
    """Run Algorithm 2 with K = `layers`, in polynomial space and, for K = 4, O(7.88^n) time.

    It guesses the core that is left of an outbranching after K rounds of removing leaves, finds
    the core's cheapest tree by Lemma 6.1, and solves a flow for each way to layer the rest.
    `literal` does so for every guess that meets C1 to C5. Otherwise a guess is dropped as soon as
    a bound on its tree and its flow reaches the best cost so far. `stats` counts guesses, flows
    and the steps of Lemma 6.1.
    """
    return search.solve(task, run, layers)
