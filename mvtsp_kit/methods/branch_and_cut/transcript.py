"""What a search keeps when it is asked for a proof: its tree, and the multipliers of each bound."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .dual_bound import Multipliers
from .formulation import Formulation
from .program import Branch


class Kept(NamedTuple):
    """`Multipliers` without the idle cuts. A cut is the bytes of its words."""

    shift: int | None
    equations: list[int]
    cuts: list[tuple[bytes, int]]


@dataclass
class Case:
    """A node. `bound` holds by its `duals` alone, and is None if the node holds no solution."""

    transcript: "Transcript"
    bound: int | None = 0
    duals: Kept | None = None
    branch: Branch | None = None  # that of the first of its two `children`, which sets a most
    children: list["Case"] = field(default_factory=list)

    def note(self, bound: int, multipliers: Multipliers | None) -> None:
        """Keep a bound if it is the best so far."""
        if (
            multipliers
            and self.bound is not None
            and (bound > self.bound or multipliers.shift is None)
        ):
            self.bound = None if multipliers.shift is None else bound
            self.duals = self.transcript.kept(multipliers)

    def split(self, branch: Branch) -> list["Case"]:
        self.branch, self.children = branch, [Case(self.transcript), Case(self.transcript)]
        return self.children


class Transcript:
    """Of one `Search`. `tightenings` are the root's multipliers by which columns were capped."""

    def __init__(self) -> None:
        self.begin(None)

    def begin(self, formulation: Formulation | None) -> None:
        self.formulation, self.root = formulation, Case(self)
        self.tightenings: list[Kept] = []
        self._cuts: dict[bytes, bytes] = {}  # so that each is held once

    def kept(self, multipliers: Multipliers) -> Kept:
        values, shift, cuts = multipliers
        first = len(values) - len(cuts)
        words = ((cuts.words[row].tobytes(), row) for row in np.flatnonzero(values[first:]))
        charged = [(self._cuts.setdefault(w, w), int(values[first + row])) for w, row in words]
        return Kept(shift, values[:first].tolist(), charged)
