"""P, R and P_X as sympy polynomials, with one variable for each edge of B.

R lists the connected matchings. P multiplies permanents and never asks what is connected. The
two share only their variables, so their equality over GF(2) is evidence for Lemma 4.6.

`modulus` is a whole number from 2, or None for the integers. With `weights`, by arc (u, v) or by
`Edge`, every variable x_e is multiplied by y^d, which gives the P' and R' of Lemma 4.12. An edge's
own weight goes before that of its arc. The cost is that of the monomials, up
to ℓ! of them, and a request too large to finish raises `LimitError` at once.
"""

import math
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from numbers import Integral
from typing import Any

import sympy
from sympy.polys.polyclasses import DMP
from sympy.polys.rings import PolyRing

from ..model.errors import InputError
from . import size
from .dense import dense
from .graph import Edge, Matching, MatchingGraph, Weights, edge_weights, require_graph

__all__ = ["P_X", "P", "R", "matchings", "tutte_matrix", "variables", "y"]

y = sympy.Symbol("y")

_TEX = {"\\": r"\backslash ", "^": r"\wedge ", "~": r"\sim ", "<": r"\lt ", ">": r"\gt "}
_TEX |= {sign: "\\" + sign for sign in "#$%&_{} "}


def R(B: MatchingGraph, *, modulus: int | None = 2, weights: Weights | None = None) -> sympy.Poly:
    """Return the sum of the monomials of the connected perfect matchings."""
    terms = _Terms(B, modulus, weights)
    size.check_listing(B, [B.nodes])
    connected = filter(B.is_connected, B.perfect_matchings())
    return terms.total(math.prod((terms[edge] for edge in M), start=terms.one) for M in connected)


def P(B: MatchingGraph, *, modulus: int | None = 2, weights: Weights | None = None) -> sympy.Poly:
    """Return the sum of P_X · P_(V∖X) over the cuts X that hold v*.

    Over the integers, a perfect matching with c components has the coefficient 2^(c - 1).
    """
    terms = _Terms(B, modulus, weights)
    size.check_listing(B, [B.nodes])  # the largest block, which most often settles it
    if len(B.nodes) > size.MOST_VERTICES:
        raise size.too_large(B, f"there are 2^{len(B.nodes) - 1} cuts")
    cuts = [(X, B.complement(X)) for X in B.cuts()]
    size.check_listing(B, [side for cut in cuts if cut[1] for side in cut])
    return terms.total(_permanent(B, X, terms) * _permanent(B, rest, terms) for X, rest in cuts)


def P_X(
    B: MatchingGraph,
    X: Iterable[Hashable],
    *,
    modulus: int | None = 2,
    weights: Weights | None = None,
) -> sympy.Poly:
    """Return the permanent of the Tutte matrix of B[X], which modulo 2 is its determinant.

    It is 0 if the matrix is not square, and 1 if it has neither rows nor columns.
    """
    terms, inside = _Terms(B, modulus, weights), B.complement(B.complement(X))
    size.check_listing(B, [inside])
    return terms.total([_permanent(B, inside, terms)])


def tutte_matrix(B: MatchingGraph, X: Iterable[Hashable] | None = None) -> sympy.Matrix:
    """Return the matrix of B[X], or of B, with a row per out-copy and a column per in-copy."""
    x = variables(B)
    rows, columns = B.block(B.nodes if X is None else X)
    entries = [x.get(Edge(*row, *column), 0) for row in rows for column in columns]
    return sympy.Matrix(len(rows), len(columns), entries)


def variables(B: MatchingGraph) -> dict[Edge, sympy.Symbol]:
    """Return the variable of each edge, named after its ends, as in x_{a_1,b_2}.

    A vertex with a single copy needs no subscript. A subgraph keeps the names.
    """
    require_graph(B)
    names = [_typeset(str(v)) for v in B.nodes]
    if len(set(names)) < len(names):  # such as 1 and "1"
        names = [f"{name}^{{({number})}}" for number, name in enumerate(names, 1)]
    name = dict(zip(B.nodes, names, strict=True))

    def end(v: Hashable, number: int, copies: int) -> str:
        return name[v] if copies == 1 else f"{name[v]}_{_typeset(str(number))}"

    return {
        e: sympy.Symbol(f"x_{{{end(e.u, e.i, B.outdegree[e.u])},{end(e.v, e.j, B.indegree[e.v])}}}")
        for e in B.edges
    }


def matchings(poly: Any, B: MatchingGraph) -> list[Matching]:
    """Return the matching of each monomial of a polynomial of B, the least power of y first."""
    edge_of, found = {x: edge for edge, x in variables(B).items()}, []
    for monomial, _ in terms_of(poly):
        weight = monomial.pop(y, 0)
        if strange := [x**power for x, power in monomial.items() if power > 1 or x not in edge_of]:
            raise InputError(f"the polynomial holds {strange[0]}, which stands for no edge of B")
        found.append((weight, tuple(edge for x, edge in edge_of.items() if x in monomial)))
    return [M for _, M in sorted(found, key=lambda term: term[0])]


def terms_of(poly: Any, prime: int = 0) -> list[tuple[dict[sympy.Symbol, int], int]]:
    """The powers of the variables and the coefficient of each term that is left modulo `prime`."""
    if isinstance(poly, sympy.Expr | int):
        with suppress(sympy.PolynomialError):
            poly = sympy.Poly(poly, *sympy.sympify(poly).free_symbols or [y])
    if not isinstance(poly, sympy.Poly) or not (poly.domain.is_ZZ or poly.domain.is_FiniteField):
        given = f"one over {poly.domain}" if isinstance(poly, sympy.Poly) else type(poly).__name__
        raise InputError(f"poly must be a polynomial with whole coefficients, not {given}")
    if prime and (modulus := poly.domain.characteristic()) % prime:
        fact = f"a polynomial modulo {modulus} has no value in characteristic {prime}"
        raise InputError(f"{fact}; expand it with modulus=None or modulus={prime}")
    terms = ((powers, int(c) % prime if prime else int(c)) for powers, c in poly.terms())
    return [({x: p for x, p in zip(poly.gens, ps, strict=True) if p}, c) for ps, c in terms if c]


class Poly(sympy.Poly):  # type: ignore[misc]
    """A `sympy.Poly` that keeps its modulus when it is pickled or copied."""

    __slots__ = ()

    def __reduce_ex__(self, protocol: Any) -> Any:
        if not self.domain.is_FiniteField:
            return super().__reduce_ex__(protocol)
        terms = {powers: int(coefficient) for powers, coefficient in self.terms()}
        return _from_terms, (terms, self.gens, self.get_modulus())


def _from_terms(terms: dict[tuple[int, ...], int], gens: Any, modulus: int | None) -> sympy.Poly:
    return Poly.from_dict(terms, *gens, domain=sympy.ZZ if modulus is None else sympy.GF(modulus))


def _typeset(text: str) -> str:
    if re.fullmatch("[A-Za-z0-9]", text):
        return text
    return rf"{{\mathrm{{{''.join(_TEX.get(sign, sign) for sign in text)}}}}}"


class _Terms(dict[Edge, Any]):
    """What each edge contributes, in a sparse ring, which is far quicker than `sympy.Poly`."""

    def __init__(self, B: MatchingGraph, modulus: int | None, weights: Weights | None) -> None:
        require_graph(B)
        if modulus is not None and not (isinstance(modulus, Integral) and modulus > 1):
            raise InputError(f"modulus must be a whole number from 2, or None, not {modulus!r}")
        if len(B.edges) > size.MOST_VARIABLES:
            raise size.too_large(B, f"the limit is {size.MOST_VARIABLES} variables")
        powers = [0] * len(B.edges) if weights is None else edge_weights(B, weights)
        if (degree := max(powers, default=0) * len(B.out_copies)) > size.MOST_DEGREE:
            raise size.too_large(B, f"the degree in y may be {degree:,}")
        self._domain = sympy.ZZ if modulus is None else sympy.GF(int(modulus))
        # A Poly needs a generator, so y also serves a graph with no edges.
        leading = [y] if weights is not None or not B.edges else []
        self._ring = PolyRing([*leading, *variables(B).values()], sympy.ZZ)
        self.one, self.zero = self._ring.one, self._ring.zero
        generators: Sequence[Any] = self._ring.gens
        for edge, x, power in zip(B.edges, generators[len(leading) :], powers, strict=True):
            self[edge] = x * generators[0] ** power

    def total(self, summands: Iterable[Any]) -> sympy.Poly:
        coefficients: Counter[tuple[int, ...]] = Counter()
        for summand in summands:
            coefficients.update(summand)
        nested = dense(coefficients, self._ring.ngens, self._domain)
        return Poly.new(DMP.new(nested, self._domain, self._ring.ngens - 1), *self._ring.symbols)


def _permanent(B: MatchingGraph, X: Iterable[Hashable], terms: _Terms) -> Any:
    """Expand row by row, keeping one minor for each set of columns taken."""
    rows, columns = B.block(X)
    if len(rows) != len(columns):
        return terms.zero
    minors = {0: terms.one}
    for row in rows:
        entries = [(1 << place, terms.get(Edge(*row, *c))) for place, c in enumerate(columns)]
        smaller, minors = minors, {}
        for taken, minor in smaller.items():
            for column, entry in entries:
                if entry and not taken & column:
                    minors[taken | column] = minors.get(taken | column, terms.zero) + minor * entry
    return sum(minors.values(), terms.zero)
