"""The open nodes and the best tour in a checkpoint. A resumed search solves its root again."""

from collections.abc import Iterable
from typing import Any

from ...runtime.checkpoint import Checkpoint, digest
from ...runtime.run import Run
from .formulation import Formulation
from .program import Branch
from .worker import Subproblem


class SavedTree:
    """Branches name columns, so a resumed search must take the `upper` that chose those."""

    def __init__(self, run: Run, checkpoint: Checkpoint) -> None:
        self._run, self._checkpoint, self._saved = run, checkpoint, checkpoint.tree
        self.upper = int(self._saved["upper"], 16) if self._saved else run.upper

    def resume(self, formulation: Formulation) -> list[Subproblem] | None:
        """Give the run the saved tour, and return the saved nodes, if there is a tree."""
        task = formulation.task
        arrays = formulation.tails, formulation.heads, formulation.prices, formulation.demands
        fixed = [[int(u), int(v), hex(copies)] for (u, v), copies in sorted(task.fixed.items())]
        self._columns = digest(
            [*(a.tolist() for a in arrays), fixed, hex(task.base), hex(task.unit)]
        )
        if not self._saved:
            return None
        if self._saved["columns"] != self._columns:
            raise self._checkpoint.refusal("splits the work in another way than this run")
        if best := {(u, v): int(copies, 16) for u, v, copies in self._saved["best"]}:
            self._run.hold(best)
        return [
            Subproblem(int(bound, 16), objective, [_branch(*some) for some in branches])
            for bound, objective, branches in self._saved["nodes"]
        ]

    def keep(self, nodes: Iterable[Subproblem]) -> None:
        """Any tour that is cheaper than the run's must lie in one of the nodes."""
        best = self._run.best or {}
        self._checkpoint.tree = {
            "upper": hex(self.upper),
            "columns": self._columns,
            "best": [[int(u), int(v), hex(copies)] for (u, v), copies in best.items()],
            "nodes": [[hex(n.bound), n.objective, [*map(_plain, n.branches)]] for n in nodes],
        }
        self._checkpoint.save_if_due()


def _plain(branch: Branch) -> list[Any]:
    """A set becomes the hexadecimal number that has a bit for each city, after a leading 1."""
    variable, rises, value = branch
    if isinstance(variable, bytes):
        return [hex(int("1" + variable.hex()[1::2], 2)), rises, int(value)]
    return [variable, rises, int(value)]


def _branch(variable: int | str, rises: bool, value: int) -> Branch:
    if isinstance(variable, str):
        return Branch(bytes(map(int, bin(int(variable, 16))[3:])), rises, value)
    return Branch(variable, rises, value)
