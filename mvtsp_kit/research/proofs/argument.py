"""From the transcript of a search to the argument that `check_proof` reads."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...flow.potentials import heights
from ...methods.branch_and_cut.cuts import HEAD_BIT, MAX_SETS, TAIL_BIT
from ...methods.branch_and_cut.formulation import Formulation
from ...methods.branch_and_cut.transcript import Case, Kept, Transcript
from ...runtime.run import Run

_NO_SOLUTION = 1 << 100_000


def argument_of(run: Run, transcript: Transcript) -> tuple[int, dict[str, Any]]:
    """The bound that the transcript proves for the run's problem, and the argument for it."""
    problem, flow, formulation = run.problem, run.relaxation, transcript.formulation
    assert run.cost is not None
    if flow is None:  # it was stopped at once: each city is left by its cheapest move
        cheapest = np.where(problem.allowed, problem.costs, problem.costs.max()).min(axis=1)
        bound, charges = problem.cheapest_moves_bound(), [*cheapest.tolist(), *[0] * problem.n]
    else:
        bound, charges = flow.cost, [*flow.row_duals.tolist(), *flow.column_duals.tolist()]
    argument: dict[str, Any] = {"scale": problem.original.matrix.scale, "charges": charges}
    argument |= {"flow": [], "heights": None}
    argument |= {"step": 1, "parts": [0] * len(charges), "sets": [], "cuts": []}
    argument |= {"tightenings": [], "tree": [{}]}
    if formulation is None or flow is None:
        return bound, argument
    task, (step, parts) = formulation.task, formulation.cost_step
    least = _least_bound(transcript.root)
    wanted = (
        run.upper if least >= formulation.ceiling else min(run.upper, formulation.next_from(least))
    )
    writer = _Writer(formulation, min(formulation.next_below(wanted) + 1, formulation.ceiling))
    height = heights(problem.costs, problem.allowed) if formulation.undirected else None
    return min(run.cost, task.base + task.unit * wanted), argument | {
        "flow": [[*arc, copies] for arc, copies in flow.arcs.items()] if task.fixed else [],
        "heights": None if height is None else height.tolist(),
        "step": step * task.unit,
        "parts": [part * task.unit for part in parts],
        "tightenings": [writer.duals(kept) for kept in transcript.tightenings],
        "tree": list(writer.nodes(transcript.root)),
        "sets": [list(cities) for cities in writer.sets],
        "cuts": writer.cuts,
    }


def _least_bound(root: Case) -> int:
    """The least bound of a leaf, which has the best of all above it."""
    least, pending = _NO_SOLUTION, [(root, 0)]
    while pending:
        case, inherited = pending.pop()
        bound = _NO_SOLUTION if case.bound is None else max(inherited, case.bound)
        pending += [(child, bound) for child in case.children]
        least = least if case.children else min(least, bound)
    return least


class _Writer:
    """Numbers the sets and cuts as they are met. A node is a leaf once it reaches `closing`."""

    def __init__(self, formulation: Formulation, closing: int) -> None:
        self._formulation, self._closing = formulation, closing
        self.sets: dict[tuple[int, ...], int] = {}
        self.cuts: list[list[list[int]]] = []
        self._rows: dict[bytes, tuple[str, int]] = {}

    def nodes(self, root: Case) -> Iterator[dict[str, Any]]:
        pending = [root]
        while pending:
            case = pending.pop()
            if case.branch is None or case.bound is None or case.bound >= self._closing:
                yield self.duals(case.duals) if case.duals else {}
                continue
            on, _, most = case.branch
            if isinstance(on, bytes):
                yield {"split": self._set(np.frombuffer(on, bool)), "at": most}
            else:
                ends = self._formulation.tails.item(on), self._formulation.heads.item(on)
                yield {"split": list(ends), "at": most}
            pending += reversed(case.children)

    def duals(self, kept: Kept) -> dict[str, Any]:
        """The checker's costs are twice the task's times its unit, and its signs are opposite."""
        formulation, shift = self._formulation, kept.shift
        factor = 1 if shift is None else 2 * formulation.task.unit << max(0, -shift)
        equations, rows = [y * factor for y in kept.equations], {"sets": [], "cuts": []}  # type: ignore[var-annotated]
        for words, multiplier in kept.cuts:
            (kind, number), z = self._row(words), -multiplier * factor
            # The arcs on a border are the set's ends, less two for each inside.
            if kind == "border":
                for v in list(self.sets)[number]:
                    for equation in {v, formulation.head_offset + v}:
                        equations[equation] -= z
                kind, z = "sets", -2 * z
            rows[kind].append([number, z])
        weight = 0 if shift is None else 1 << max(0, shift)
        common = math.gcd(weight, *equations, *(z for kind in rows.values() for _, z in kind)) or 1
        rows = {kind: [[number, z // common] for number, z in rows[kind]] for kind in rows}
        return {"weight": weight // common, "equations": [y // common for y in equations], **rows}

    def _row(self, words: bytes) -> tuple[str, int]:
        """Read a cut's derivation off its words, as `cuts.py` lays them out."""
        if words not in self._rows:
            tails, heads = np.frombuffer(words, np.int64).reshape(2, -1)
            if not tails[0] & HEAD_BIT:
                self._rows[words] = (
                    "border" if heads[0] & TAIL_BIT else "sets",
                    self._set(tails & 1),
                )
            else:
                equations = {*np.flatnonzero(tails & TAIL_BIT).tolist()}
                equations |= {
                    *(np.flatnonzero(heads & HEAD_BIT) + self._formulation.head_offset).tolist()
                }
                used = int(np.bitwise_or.reduce(tails)) % (1 << MAX_SETS)
                sets = [self._set(tails >> bit & 1) for bit in range(used.bit_length())]
                self._rows[words] = "cuts", len(self.cuts)
                self.cuts.append([sorted(equations), sets])
        return self._rows[words]

    def _set(self, members: Any) -> int:
        return self.sets.setdefault(tuple(np.flatnonzero(members).tolist()), len(self.sets))
