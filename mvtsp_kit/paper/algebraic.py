"""Section 4: read the least cost off the polynomial P', then find a matching of that cost.

B_G and P are in `mvtsp_kit.polynomials`. The `field` is a galois.GF(2**t), by default GF(2^16).
It needs more than ℓD elements, and a random point of it misses with probability at most ℓ / 2^t.
"""

import math
from collections import Counter, deque
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from itertools import cycle, islice, takewhile
from typing import Any, TypeVar

import numpy as np

from ..model.arcs import Multiplicities
from ..model.errors import InputError, LimitError
from ..model.numbers import spell
from ..model.problems import Instance
from ..polynomials.graph import Edge, MatchingGraph, edge_weights
from ..polynomials.interpolation import interpolate
from ..polynomials.seeds import Seed, generator
from .arguments import checked
from .basics import Costs, Degrees, Multigraph, finite_costs
from .instances import labelled, unpack
from .kernel import through_kernel

__all__ = [
    "cheapest_solution",
    "coefficients",
    "extract_witness",
    "least_weight",
    "matching_graph",
    "solve",
]

Element = TypeVar("Element", bound=Hashable)

FIELD_SIZE = 2**16
REPEATS = 3  # random points that must all miss the optimum for the answer to be wrong
PASSES = 64  # over a universe, after which it is taken to hold no smaller witness


@checked
def matching_graph(d: Costs, In: Degrees, Out: Degrees) -> MatchingGraph:
    """Lemma 4.3: the solutions are the connected perfect matchings of B_G."""
    import networkx as nx

    G: nx.DiGraph[Any] = nx.empty_graph(len(d), nx.DiGraph)
    G.add_edges_from(finite_costs(d).keys())
    return MatchingGraph(G, In, Out)


@checked
def coefficients(B: MatchingGraph, d: Costs, seed: Seed = None, field: Any = None) -> list[int]:
    """Lemma 4.12: R'_0, R'_1, ... at one random point, where each x_e has become x_e · y^d(e)."""
    import galois

    from ..polynomials import numeric

    field = galois.GF(FIELD_SIZE) if field is None else field
    x = numeric.random_point(B, field, seed)
    ys = field.Range(0, _degree(B, d, field) + 1)  # ℓD + 1 points
    arcs = {e.arc for e in B.edges}
    weights = np.array(
        edge_weights(B, {a: c for a, c in finite_costs(d).items() if a in arcs}), int
    )
    values = [numeric.P_compiled(B, x * y**weights) for y in ys]  # P' = R', by Lemma 4.6
    return interpolate(ys, field(values))


@checked
def least_weight(B: MatchingGraph, d: Costs, seed: Seed = None, field: Any = None) -> float:
    """The least w with R'_w ≠ 0, or ∞. B surely has a connected perfect matching of weight w."""
    R = coefficients(B, d, seed, field)
    return min((w for w in range(len(R)) if R[w] != 0), default=math.inf)


@checked
def extract_witness(
    U: Sequence[Element], size: int, oracle: Callable[[set[Element]], bool]
) -> list[Element]:
    """Theorem 4.11: shrink a universe U that holds a witness of this size, down to one.

    Only a "yes" deletes anything, so a false "no" costs time but cannot spoil the result.
    """
    W, parts = set(U), deque([U])
    while parts and len(W) > size:
        A = parts.popleft()
        if len(A) > 1:
            A_1, A_2 = A[: len(A) // 2], A[len(A) // 2 :]
            if oracle(W - set(A_1)):
                W -= set(A_1)
                parts.append(A_2)
            elif oracle(W - set(A_2)):
                W -= set(A_2)
                parts.append(A_1)
            else:
                parts += [A_1, A_2]
    for e in takewhile(lambda _: len(W) > size, islice(cycle(U), PASSES * len(U))):
        if e in W and oracle(W - {e}):
            W.remove(e)
    if len(W) > size:
        raise InputError(f"size is {size}, but the oracle can spare none of {len(W)} elements")
    return [e for e in U if e in W]


@checked
def cheapest_solution(
    d: Costs,
    In: Degrees,
    Out: Degrees,
    seed: Seed = None,
    field: Any = None,
    repeats: int = REPEATS,
) -> Multigraph | None:
    """Lemma 4.12: the cheapest connected m, for whole costs that are small and not negative."""
    random = generator(seed)
    B = matching_graph(d, In, Out)
    w = math.inf
    for _ in range(repeats):
        w = min(w, least_weight(B, d, random, field))
    if w == math.inf:
        return None

    def oracle(Y: set[Edge]) -> bool:
        return least_weight(B.subgraph(Y), d, random, field) <= w

    M: list[Any] = extract_witness(B.edges, sum(Out), oracle)  # Lemma 4.10
    return Counter(e.arc for e in M)


@checked
def solve(
    instance: Instance, *, seed: Seed = None, field: Any = None, repeats: int = REPEATS
) -> Multiplicities:
    """Theorem 1.1: an optimal tour in O*(2^n D) time, where D is the largest cost.

    The result is always a tour. With ℓ moves in the kernel, it is not optimal, or "no tour" is
    wrong, with probability at most (ℓ / 2^t)^repeats. Interpolation takes space ℓD and time
    (ℓD)², which is more than the theorem allows; `mvtsp_kit.solve` does without it.
    """
    d, k = unpack(instance)
    lowest = min([0, *finite_costs(d).values()])
    # All tours have the same number of moves, so raising every cost alike keeps their order.
    d = [[None if c is None else c - lowest for c in row] for row in d]
    solver = partial(cheapest_solution, seed=generator(seed), field=field, repeats=repeats)
    return labelled(instance, through_kernel(d, k, k, solver))


def _degree(B: MatchingGraph, d: Costs, field: Any) -> int:
    """ℓD, which no power of y in P' exceeds."""
    ell, D = len(B.out_copies), int(max(finite_costs(d).values(), default=0))
    if ell * max(D, 1) >= field.order:
        raise LimitError(
            f"{ell} moves with costs of up to {spell(D)} are too much for {field.name}, where "
            f"their product must be below {field.order:,}; use a larger field, approx with a "
            "larger epsilon, or mvtsp_kit.solve"
        )
    return ell * D
