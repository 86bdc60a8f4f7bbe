"""An instance on which a method fails or does badly, with both tours."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ...model import Instance, Solution, spell
from ...model.html import as_text
from ...model.numbers import exact


@dataclass(frozen=True, repr=False)
class Finding:
    """What `counterexample` and `worst_case` return. Its repr is code for the instance.

    Attributes
    ----------
    reason
        What the method did there, in a sentence.
    solution, best
        The method's own solution, or None if it gave none, and an optimal one, or else what
        `against` returned.
    """

    instance: Instance
    reason: str
    solution: Solution | None
    best: Any

    @property
    def cost(self) -> int | None:
        """The cost of the method's tour, or None if it gave none."""
        return None if self.solution is None else int(self.solution.exact_cost)

    @property
    def optimum(self) -> int | Fraction:
        return exact(self.best.cost)

    @property
    def ratio(self) -> Fraction | float | None:
        """`cost` over `optimum`, exactly. It is infinite if only the optimum is 0."""
        if self.cost is None:
            return None
        if not self.optimum:
            return math.inf if self.cost else Fraction(1)
        return Fraction(self.cost, self.optimum)

    def __repr__(self) -> str:
        instance = self.instance
        named = instance.labels != tuple(range(instance.n))
        labels = f", labels={list(instance.labels)}" if named else ""
        ends = {"closed": instance.closed and None, "start": instance.start, "end": instance.end}
        rest = "".join(f", {name}={value!r}" for name, value in ends.items() if value is not None)
        code = f"mv.Instance({instance.costs}, {list(instance.visits)}{labels}{rest})"
        return f"{code}  # {' '.join(self.reason.split())}"

    def _repr_html_(self) -> str:
        def row(heading: object, *cells: object, kind: str = "td") -> str:
            rest = "".join(f"<{kind}>{as_text(str(cell))}</{kind}>" for cell in cells)
            return f"<tr><th>{as_text(str(heading))}</th>{rest}</tr>"

        instance = self.instance
        matrix = [row("from \\ to", *instance.labels, "visits", kind="th")]
        for label, costs, k in zip(instance.labels, instance.costs, instance.visits, strict=True):
            matrix.append(row(label, *("✕" if c is None else spell(c) for c in costs), spell(k)))
        is_optimum = isinstance(self.best, Solution) and self.best.status == "optimal"
        both = {"its tour": self.solution, "an optimum": self.best if is_optimum else None}
        tours = (row(name, repr(s.tour), f"cost {s.cost}") for name, s in both.items() if s)
        code = as_text(repr(self).partition("  # ")[0])
        return (
            f"<p>{as_text(self.reason)}</p><table>{''.join(matrix)}</table>"
            f"<table>{''.join(tours)}</table><p><code>{code}</code></p>"
        )
