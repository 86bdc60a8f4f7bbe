"""P, R and P_X at a point of a finite field, and the randomized test that rests on them.

A point is a `galois.FieldArray` with one element for each edge, in the order of `B.edges`. P and
P_X are determinants, which need GF(2^t). R and `evaluate` take any field.
"""

import math
from collections.abc import Hashable, Iterable
from numbers import Real
from typing import Any

import galois
import numpy as np

from ..model.errors import InputError, LimitError
from . import size, tutte
from .graph import MatchingGraph, Weights, edge_weights, require_graph
from .seeds import Seed, generator

__all__ = [
    "P_X",
    "P",
    "P_compiled",
    "R",
    "evaluate",
    "has_connected_matching",
    "paper_field",
    "random_point",
    "weighted",
]

Field = type[galois.FieldArray]

_MOST_STEPS = 10**13  # cuts times ℓ³: some hours
_PLAIN_VERTICES = 4


def random_point(B: MatchingGraph, field: Field, seed: Seed = None) -> galois.FieldArray:
    """Draw a uniformly random element of `field`, zero included, for each edge."""
    require_graph(B)
    _prepare_field(field)
    random = generator(seed)
    # Eight more bytes leave no bias to speak of, where the order is no power of 2.
    width = ((field.order - 1).bit_length() + 7) // 8 + 8 * (field.characteristic > 2)
    drawn = random.bytes(width * len(B.edges))
    values = [
        int.from_bytes(drawn[at : at + width]) % field.order for at in range(0, len(drawn), width)
    ]
    return field(values) if values else field.Zeros(0)


def weighted(
    B: MatchingGraph, point: galois.FieldArray, weights: Weights, y: Any
) -> galois.FieldArray:
    """Multiply each x_e by y^d(e). There P and R take the values of P' and R' (Lemma 4.12)."""
    field = _field_of(B, point)
    base = _element(field, y)
    exponents = edge_weights(B, weights)
    # A positive exponent must stay positive, since y may be 0.
    powers = {d: int(base ** (d and (d - 1) % (field.order - 1) + 1)) for d in set(exponents)}
    return point * field([powers[d] for d in exponents]) if exponents else point


def R(B: MatchingGraph, point: galois.FieldArray) -> galois.FieldArray:
    """Evaluate R by its definition, listing up to ℓ! matchings. `P` gives the same, quickly."""
    field = _field_of(B, point)
    size.check_listing(B, [B.nodes])
    place = {edge: number for number, edge in enumerate(B.edges)}
    connected = [[place[e] for e in M] for M in B.perfect_matchings() if B.is_connected(M)]
    if not connected or not B.out_copies:
        return field(len(connected))
    return point[np.array(connected)].prod(axis=1).sum()


def P_X(B: MatchingGraph, X: Iterable[Hashable], point: galois.FieldArray) -> galois.FieldArray:
    """Evaluate P_X as a determinant (Lemma 4.7).

    It is 0 if the block is not square, and 1 if it has neither rows nor columns.
    """
    _binary(_field_of(B, point))
    return tutte.determinant(B, X, tutte.tutte_matrix(B, point))


def P(B: MatchingGraph, point: galois.FieldArray) -> galois.FieldArray:
    """Evaluate P with two determinants per cut (Corollary 4.8).

    That is O(2^n ℓ³) field operations in O(ℓ²) space.
    """
    zero = _binary(_field_of(B, point))(0)
    if len(B.nodes) > _PLAIN_VERTICES:
        return P_compiled(B, point)
    return sum((P_X(B, X, point) * P_X(B, B.complement(X), point) for X in B.cuts()), zero)


def P_compiled(B: MatchingGraph, point: galois.FieldArray) -> galois.FieldArray:
    """The same sum as `P`, compiled for fields up to GF(2^64): for many cuts, or many points."""
    field, cuts = _binary(_field_of(B, point)), 2 ** (len(B.nodes) - 1)
    if cuts * max(len(B.out_copies), len(B.nodes)) ** 3 > _MOST_STEPS:
        raise LimitError(
            f"evaluating P takes 2^{len(B.nodes) - 1} cuts, with determinants of up to "
            f"{len(B.out_copies)} rows, which would run for hours; mvtsp_kit.solve is far quicker"
        )
    return field(tutte.sum_over_cuts(B, tutte.tutte_matrix(B, point), 0, cuts))


def evaluate(
    poly: Any, B: MatchingGraph, point: galois.FieldArray, *, y: Any = None
) -> galois.FieldArray:
    """Evaluate a polynomial of `symbolic`, or a sympy expression in its variables, at a point.

    sympy's own `subs` would take the point's elements for integers. Here they add and multiply in
    their field, and a coefficient counts modulo its characteristic. `y` is for weights.
    """
    from . import symbolic

    field = _field_of(B, point)
    values = dict(zip(symbolic.variables(B).values(), point, strict=True))
    if y is not None:
        values[symbolic.y] = _element(field, y)
    total = field(0)
    for monomial, coefficient in symbolic.terms_of(poly, field.characteristic):
        if missing := [x for x in monomial if x not in values]:
            advice = "give y=" if missing[0] == symbolic.y else "it is no variable of B"
            raise InputError(f"the polynomial holds {missing[0]}, which has no value; {advice}")
        powers = (values[x] ** power for x, power in monomial.items())
        total += math.prod(powers, start=field(coefficient))
    return total


def paper_field(B: MatchingGraph) -> Field:
    """Return GF(2^t) for t = ⌈1 + log n + log M⌉, where M is the largest degree, or 1.

    A random point of it misses a connected matching with probability at most 1/2.
    """
    require_graph(B)
    largest = max(1, *B.indegree.values(), *B.outdegree.values())
    field: Field = galois.GF(2 ** (2 * len(B.nodes) * largest - 1).bit_length())
    return field


def has_connected_matching(
    B: MatchingGraph,
    *,
    error_probability: float = 1e-6,
    seed: Seed = None,
    field: Field | None = None,
) -> bool:
    """Tell whether B has a connected perfect matching (Lemma 4.9; on B_G, Theorem 4.1).

    True is always right. If there is such a matching, False comes with at most the given
    probability. P is evaluated at random points, each a root with probability at most ℓ / 2^t.
    The default `field`, GF(2^16), needs fewer points than `paper_field(B)`.
    """
    require_graph(B)
    if not isinstance(error_probability, Real) or not 0 < error_probability < 1:
        raise InputError(f"error_probability must lie between 0 and 1, not {error_probability!r}")
    field = galois.GF(2**16) if field is None else field
    _prepare_field(field)
    _binary(field)
    degree, random = max(1, len(B.out_copies)), generator(seed)
    if degree >= field.order:
        raise InputError(f"{field.name} is too small for a polynomial of degree {degree}")
    bits_per_point = field.degree - math.log2(degree)
    points = math.ceil(-math.log2(error_probability) / bits_per_point)
    return any(int(P_compiled(B, random_point(B, field, random))) for _ in range(points))


def _element(field: Field, y: Any) -> galois.FieldArray:
    try:
        return field(y)
    except (TypeError, ValueError):
        raise InputError(f"y must be an element of {field.name}, not {y!r}") from None


def _prepare_field(field: Any) -> None:
    if not isinstance(field, type(galois.FieldArray)):
        raise InputError(f"the field must be one such as galois.GF(2**16), not {field!r}")
    if field.order == 2**63 and field.ufunc_mode != "python-calculate":
        field.compile("python-calculate")  # galois's compiled product overflows in this one field


def _binary(field: Field) -> Field:
    if field.characteristic != 2:
        raise InputError(
            f"{field.name} has characteristic {field.characteristic}, where a determinant is not "
            "P_X and P is not R; evaluate(symbolic.P(B, modulus=None), B, point) gives P there"
        )
    return field


def _field_of(B: MatchingGraph, point: Any) -> Field:
    require_graph(B)
    if not isinstance(point, galois.FieldArray):
        raise InputError(f"a point must be a galois array, not {type(point).__name__}")
    _prepare_field(type(point))
    if point.shape != (len(B.edges),):
        raise InputError(
            f"the point has shape {point.shape}, but B has {len(B.edges)} edges; "
            "it needs one value for each, in the order of B.edges"
        )
    return type(point)
