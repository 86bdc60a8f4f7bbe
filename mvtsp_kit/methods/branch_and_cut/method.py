"""Branch and cut as a row of the table of methods."""

from collections.abc import Callable

from ...runtime.run import Run
from ...runtime.task import Guarantee, Task
from .search import Search


def estimate(task: Task) -> None:
    """The size of the search cannot be told in advance."""


def solve(task: Task, run: Run, rival: Callable[[float], None] = lambda work: None) -> Guarantee:
    """Find an optimum by linear programs over the degree equations and connectivity cuts.

    It rests on the kernel (Lemma 3.2, Theorem 3.4), so the work does not depend on the number
    of visits. Time is exponential at worst, and memory grows with the number of open nodes.
    Every bound is recomputed in integers, so "optimal" is a proof. If very many tours agree in
    about the first 20 digits of their reduced costs, the answer may come without one. A large tree
    is searched as jobs, and gives the same tour on any number of cores.
    """
    while (guarantee := Search(run, rival).finish()) is None:
        pass
    return guarantee
