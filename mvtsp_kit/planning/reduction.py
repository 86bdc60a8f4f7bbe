"""A planner's rules as a plain closed instance, whose size does not depend on the counts.

A visit of the new instance stands for a *run*, and a move for the cheapest detour between two runs.
The repeats inside the runs go into a constant, the `offset`. A product's k batches fit into r runs
of m to L exactly if a = ⌈k/L⌉ ≤ r ≤ ⌊k/m⌋ = b, so only r is left to choose:

- If a = b, there is no choice: b visits.
- If a = 1, there are b visits, and a loop joins two runs or parts them, whichever is cheaper.
- Otherwise there are b + 1 visits, and a helper city with b − a + 1, which only this product can
  enter, at the cost of a repeat. Each of the 1 to b − a + 1 trips there takes a run away.

One more city, the *gap*, stands between the last run and the first if the ends matter.

A run in progress of c batches, which may take up to L − c more or none, is one more run of its
product, and the only one that the gap leads to. Then a = ⌈(k + c)/L⌉ and b = ⌊k/m⌋ + 1.
"""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ..model import CostMatrix, InfeasibleError, Instance
from ..model.costs import integers
from ..model.numbers import counted
from .detours import Detours
from .rules import Rules, is_cycle, run_range, terms_of


@dataclass(frozen=True)
class Product:
    """A city with visits. Its costs are at the scale of the matrix, and None if forbidden."""

    label: Hashable
    row: int
    batches: int
    fewest_runs: int
    most_runs: int
    repeat: int | None
    round_trip: int | None
    in_progress: bool = False  # whether its first run is the one that the line is in

    @property
    def needs_helper(self) -> bool:
        return 1 < self.fewest_runs < self.most_runs

    @property
    def visits(self) -> int:
        return self.most_runs + self.needs_helper

    @property
    def loops_join_runs(self) -> bool:
        return self.fewest_runs == 1 and prefers_repeat(self.repeat, self.round_trip)


def prefers_repeat(repeat: int | None, round_trip: int | None) -> bool:
    return repeat is not None and (round_trip is None or repeat <= round_trip)


@dataclass(frozen=True, eq=False)
class _Added:
    """The label of an added city. A message about its moves names the city that they stand for."""

    stands_for: Hashable

    def __str__(self) -> str:
        return str(self.stands_for)


class ReducedRules:
    """`problem` has the products first, then their helpers, and then the gap if there is one.

    Each of its tours is a plan that costs `offset` more, and some optimal plan is one of them.
    """

    def __init__(self, instance: Instance, rules: Rules, detours: Detours) -> None:
        self.instance, self.rules, self.detours = instance, rules, detours
        self.products = [self._product(row) for row, k in enumerate(instance.visits) if k]
        self.cycle = is_cycle(instance, rules)
        self.wraps = self._let_a_run_wrap()
        pinned_cycle = instance.end is not None and len(self.products) > 1 and not self.wraps
        self.has_gap = not self.cycle or pinned_cycle
        helped = [city for city, product in enumerate(self.products) if product.needs_helper]
        self.helpers = {city: helper for helper, city in enumerate(helped, len(self.products))}
        self.in_progress = next((p for p in self.products if p.in_progress), None)
        repeats = sum(
            (p.batches + p.in_progress - p.visits) * (p.repeat or 0) for p in self.products
        )
        self.offset = Fraction(repeats, instance.matrix.scale)
        self.problem = self._problem()

    def _product(self, row: int) -> Product:
        label, batches = self.instance.labels[row], self.instance.visits[row]
        shortest, longest = self.rules.min_run.get(label, 1), self.rules.max_run.get(label, batches)
        repeat = self._repeat(row)
        fewest, most = -(-batches // longest), batches // shortest
        product = Product(label, row, batches, fewest, most, repeat, self.detours.cost(row, row))
        if going_on := self._going_on(product):
            return going_on
        if fewest > most:
            raise InfeasibleError.of(
                "plan",
                f"{label} has {counted(batches, terms_of(self.instance).visits)}, "
                f"which cannot be cut into runs of {run_range(self.rules, label)}",
            )
        if repeat is None and shortest > 1:
            raise InfeasibleError.of(
                "plan",
                f"{label} needs runs of {run_range(self.rules, label)}, "
                "but may not follow itself (a repeat needs a cost on the diagonal)",
            )
        return replace(product, fewest_runs=batches) if repeat is None else product

    def _going_on(self, product: Product) -> Product | None:
        """The product with the run in progress as its first, if some best plan begins so."""
        rules, label, batches = self.rules, product.label, product.batches
        shortest = rules.min_run.get(label, 1)
        longest = rules.max_run.get(label, batches + rules.after_run)
        if label != rules.after or product.repeat is None or not 0 < rules.after_run < longest:
            return None
        most = product.most_runs + 1
        if self.instance.start == label and batches % shortest == 0:
            # So many runs would leave it no batch, and then only a round trip meets the pin.
            # Going on is as good as a round trip into the same runs, or else no better.
            if not prefers_repeat(product.repeat, product.round_trip):
                return None
            most -= 1
        fewest = -(-(batches + rules.after_run) // longest)
        if self.instance.start not in (None, label) or fewest > most:
            return None
        return replace(product, fewest_runs=fewest, most_runs=most, in_progress=True)

    def _repeat(self, row: int) -> int | None:
        matrix = self.instance.matrix
        return int(matrix.scaled[row, row]) if matrix.allowed[row, row] else None

    def _let_a_run_wrap(self) -> bool:
        """Tell whether a cycle that starts and ends at one product is cut inside a run of it.

        That takes a run of two or more, so fewer runs than batches. The other way is to cut it at
        a round trip, which is needed only if runs of one are allowed and round trips cheaper.
        """
        start = self.instance.start
        if not self.cycle or start is None or start != self.instance.end or len(self.products) < 2:
            return False
        place, pinned = next((i, p) for i, p in enumerate(self.products) if p.label == start)
        if pinned.fewest_runs == pinned.batches:
            return False
        if pinned.most_runs == pinned.batches:
            if not prefers_repeat(pinned.repeat, pinned.round_trip):
                return False
            self.products[place] = replace(pinned, most_runs=pinned.batches - 1)
        return True

    @property
    def before(self) -> Hashable:
        """The city that the first move leaves, or None if the plan begins free of charge."""
        return self.instance.end if self.cycle else self.rules.after

    def begins_with_repeat(self, product: Product) -> bool:
        """Whether this product, if first, follows `after` by a repeat and not by a detour."""
        if self.rules.after_run:
            return product.in_progress
        same = not self.cycle and product.label == self.rules.after
        return same and prefers_repeat(product.repeat, product.round_trip)

    def first_move(self, product: Product) -> int | None:
        """The cost of beginning with a product, or None if that is not allowed."""
        if self.in_progress:
            return 0 if product.in_progress else None
        if self.instance.start not in (None, product.label):
            return None
        if self.before is None:
            return 0
        if self.begins_with_repeat(product):
            return product.repeat
        return self.detours.cost(self.instance.index(self.before), product.row)

    def may_be_last(self, product: Product) -> bool:
        return self.instance.end in (None, product.label)

    def _problem(self) -> Instance:
        products = self.products
        labels = [product.label for product in products]
        visits = [product.visits for product in products]
        moves: dict[tuple[int, int], int | None] = {}
        for city, product in enumerate(products):
            if product.loops_join_runs:
                moves[city, city] = product.repeat
            if product.needs_helper:
                helper = self.helpers[city]
                labels.append(_Added(product.label))
                visits.append(product.most_runs - product.fewest_runs + 1)
                moves |= {(city, helper): product.repeat, (helper, helper): 0, (helper, city): 0}
        if self.has_gap:
            gap = len(labels)
            labels.append(_Added(self.before))
            visits.append(1)
            for city, product in enumerate(products):
                moves[gap, city] = self.first_move(product)
                moves[city, gap] = 0 if self.may_be_last(product) else None
        among = np.ix_(*[[product.row for product in products]] * 2)
        added = (0, len(labels) - len(products))
        costs = np.zeros((len(labels), len(labels)), self.detours.costs.dtype)
        costs[: len(products), : len(products)] = self.detours.costs[among]
        allowed = np.pad(self.detours.allowed[among], added)
        for move, cost in moves.items():
            costs[move], allowed[move] = cost or 0, cost is not None
        matrix = CostMatrix(integers(costs), allowed, self.instance.matrix.scale)
        return Instance(matrix, visits, labels=labels)
