"""Section 7: round the costs to small whole numbers, and solve those by Lemma 4.12."""

import math
from fractions import Fraction
from functools import partial

from ..model.arcs import Multiplicities
from ..model.errors import InputError
from ..model.numbers import Exact, exact, spell
from ..model.problems import Instance
from ..polynomials.seeds import Seed, generator
from . import algebraic
from .arguments import checked
from .basics import Costs, Degrees, Multigraph, cost, finite_costs
from .instances import labelled, unpack
from .kernel import through_kernel

__all__ = ["approximate_solution", "round_up", "rounded", "solve"]


@checked
def round_up(c: Exact, E: Exact, epsilon: float | Exact, ell: int) -> int:
    """The cost c in whole units of ε·E/ℓ. The number of moves ℓ stands for the paper's Cn³."""
    unit = Fraction(exact(epsilon) * exact(E), ell)
    return math.ceil(exact(c) / unit) if c else 0  # with E = 0 there is no unit, and no cost but 0


@checked
def rounded(d: Costs, E: Exact, epsilon: float | Exact, ell: int) -> Costs:
    """The paper's d': costs above E are forbidden, and the others become at most ⌈ℓ/ε⌉."""
    return [
        [None if c is None or c > E else round_up(c, E, epsilon, ell) for c in row] for row in d
    ]


@checked
def approximate_solution(
    d: Costs, In: Degrees, Out: Degrees, epsilon: float | Exact, seed: Seed = None
) -> Multigraph | None:
    """Lemma 7.1: if E is the optimum's dearest arc, ℓ roundings add at most ε·E ≤ ε·OPT."""
    _require_no_negative(d)
    random = generator(seed)
    best = None
    for E in sorted(set(finite_costs(d).values())):
        d_rounded = rounded(d, E, epsilon, ell=sum(Out))
        m = algebraic.cheapest_solution(d_rounded, In, Out, random)
        if cost(d, m) < cost(d, best):
            best = m
    return best


@checked
def solve(instance: Instance, epsilon: float | Exact, *, seed: Seed = None) -> Multiplicities:
    """Theorem 1.2, by Lemma 7.2: a tour within 1 + ε of the optimum, in O*(2^n / ε) time.

    Costs may be of any size, but not negative. The limits and the small chance of error are
    those of `algebraic.solve`, with D = ⌈ℓ/ε⌉.
    """
    d, k = unpack(instance)
    _require_no_negative(d)
    solver = partial(approximate_solution, epsilon=epsilon, seed=generator(seed))
    return labelled(instance, through_kernel(d, k, k, solver))


def _require_no_negative(d: Costs) -> None:
    if (lowest := min([0, *finite_costs(d).values()])) < 0:
        raise InputError(f"a ratio needs costs of 0 or more, and one is {spell(lowest)}")
