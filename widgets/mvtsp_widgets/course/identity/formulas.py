"""Polynomials, matrices and verdicts about a toy graph, as markup."""

from collections.abc import Hashable, Iterable, Mapping
from functools import cache
from itertools import islice
from typing import Any

from mvtsp_kit import polynomials
from mvtsp_kit.polynomials import Edge
from mvtsp_kit.polynomials.graph import Copy, Matching
from mvtsp_widgets.course.identity.toys import Cut, Toy
from mvtsp_widgets.frame.markup import Markup, callout, hint, join, tag
from mvtsp_widgets.frame.sheet import choice, stepper
from mvtsp_widgets.frame.words import counted

_MOST_SUMMANDS = 120

Terms = Mapping[Matching, int]


@cache
def _variable(name: str) -> Markup:
    return tag("span", "x", tag("sub", name), css="mvtsp-variable")


def symbol(letter: str, subscript: str = "") -> Markup:
    return join(tag("i", letter), tag("sub", subscript) if subscript else "")


def product(toy: Toy, edges: Iterable[Edge]) -> Markup:
    variables = join(*(_variable(toy.edge_name(edge)) for edge in edges))
    return tag("i", variables) if variables else join(1)


def monomial(
    toy: Toy, M: Matching, chosen: Matching | None, times: int = 1, place: str = ""
) -> Markup:
    """A button that picks a matching. `place` tells apart two such buttons on one sheet."""
    factor = tag("b", times, css="mvtsp-even") if times > 1 else ""
    key = f"matching {toy.numbers[M]} {place}"
    is_best = len(toy.matchings[M]) == 1 and toy.cost(M) == toy.optimum
    power = tag("span", tag("i", "y"), tag("sup", toy.cost(M)), css="mvtsp-optimum" * is_best)
    return choice(key, factor, product(toy, M), power if toy.has_costs else "", chosen=chosen == M)


def summed(terms: Iterable[object]) -> Markup:
    """Terms with plus signs between them, or 0."""
    first, *others = list(terms) or [0]
    summands = [first, *(join("+ ", term) for term in others)]
    return join(*(join(tag("span", summand, css="mvtsp-term"), " ") for summand in summands))


def equation(left: object, right: Markup) -> Markup:
    sides = tag("div", left, " ="), tag("div", right, css="mvtsp-scroll")
    return tag("div", *sides, css="mvtsp-math mvtsp-equation")


def components(toy: Toy, M: Matching) -> str:
    """Such as "ab | c"."""
    return " | ".join(map(toy.word, toy.matchings[M]))


def definitions() -> Markup:
    return hint(
        "P adds up ",
        symbol("P", "X"),
        " · ",
        symbol("P", "V∖X"),
        " over the cuts X that hold the first vertex. R lists the connected matchings.",
    )


def verdict(toy: Toy, P: Terms, R: Terms, modulus: int | None) -> Markup:
    """What the two polynomials say, judged by comparing them."""
    leaving, entering = len(toy.B.out_copies), len(toy.B.in_copies)
    extra = counted(len(toy.matchings) - len(R), "disconnected matchings")
    if P != R:
        return callout(
            "P ≠ R over the integers.",
            f"P also holds {extra}, but always an even number of times. Switch to GF(2).",
            tone="warning",
        )
    if leaving != entering:
        why = f"There is no perfect matching: Out adds up to {leaving}, and In to {entering}."
    elif not toy.matchings:
        why = "B has no perfect matching. Switch some arcs on."
    elif modulus is None or len(R) == len(toy.matchings):
        why = "Every perfect matching is connected, so nothing has to cancel."
    else:
        left = "1 connected one remains" if len(R) == 1 else f"{len(R)} connected ones remain"
        why = f"Since 1 + 1 = 0, {extra} vanished, and {left if R else 'there is no other'}."
    return callout("P = R." if R else "P = R = 0.", why, tone="good")


def least_power(toy: Toy) -> Markup:
    """What the costs add to the verdict."""
    if not toy.has_costs:
        return (
            hint("An arc that you added has no cost, so no costs are shown.")
            if toy.costs
            else join()
        )
    if toy.optimum is None:
        return join()
    cheaper = [cost for cost in map(toy.cost, toy.matchings) if cost < toy.optimum]
    said = "The power of y is a matching's cost, and this is the least that is left modulo 2."
    if cheaper:
        said += f" {counted(len(cheaper), 'cheaper matchings')}, from {min(cheaper)}, cancel"
        said += "." if cheaper[1:] else "s."
    return callout(f"The optimum is {toy.optimum}.", said, tone="good")


def chosen_matching(toy: Toy, M: Matching | None) -> Markup:
    key = hint("Squares are in X, and dashed edges cross the cut.")
    if M is None:
        return join(tag("div", "Click a monomial to see its matching."), key)
    found = tag("b", counted(len(toy.matchings[M]), "components"))
    return join(tag("div", "This matching has ", found, f": {components(toy, M)}"), key)


def steppers(toy: Toy, counts: Mapping[str, Mapping[Hashable, int]]) -> Markup:
    """A row of steppers for each named count. Their keys are "name vertex-number step"."""

    def table(vertices: Cut) -> Markup:
        head = tag("tr", tag("th"), *(tag("th", toy.names[v]) for v in vertices))
        rows = (tag("tr", tag("th", what), *(cell(what, v) for v in vertices)) for what in counts)
        return tag("table", head, *rows)

    def cell(what: str, v: Hashable) -> Markup:
        key = f"{what} {toy.B.nodes.index(v)}"
        return tag("td", stepper(key, counts[what][v], f"{what}({toy.names[v]})"))

    nodes = toy.B.nodes
    tables = [nodes] if len(nodes) <= 4 else [nodes[:3], nodes[3:]]  # more do not fit in a row
    legend = ", ".join(f"{name} is {v}" for v, name in toy.names.items() if name != str(v))
    return join(tag("div", *map(table, tables), css="mvtsp-scroll"), legend and hint(legend))


def tutte_blocks(toy: Toy, cut: Cut, chosen: Matching | None) -> Markup:
    """The Tutte matrix with the copies of X first, and the polynomials of its two blocks."""
    B, edges = toy.B, set(toy.B.edges)
    blocks = B.block(cut), B.block(B.complement(cut))
    rows, columns = (first + second for first, second in zip(*blocks, strict=True))

    def entry(row: Copy, column: Copy) -> Markup:
        edge = Edge(*row, *column)
        styles = {2: "mvtsp-inside", 0: "mvtsp-outside", 1: ""}[(edge.u in cut) + (edge.v in cut)]
        if edge in (chosen or ()):
            styles += " mvtsp-matched"
        return tag("td", product(toy, [edge]) if edge in edges else 0, css=f"mvtsp-math {styles}")

    head = tag("tr", tag("th"), *(tag("th", toy.copy_name(c, B.indegree)) for c in columns))
    body = (
        tag("tr", tag("th", toy.copy_name(row, B.outdegree)), *(entry(row, c) for c in columns))
        for row in rows
    )
    parts = [tag("div", tag("table", head, *body), css="mvtsp-scroll")]
    sides = ("X", cut, "mvtsp-inside"), ("V∖X", B.complement(cut), "mvtsp-outside")
    for name, vertices, css in sides:
        parts.append(equation(tag("span", symbol("P", name), css=css), _factor(toy, vertices)))
    return join(*parts)


def _factor(toy: Toy, X: Cut) -> Markup:
    """P_X written out, or with the reason why it is 0 or 1."""
    terms = toy.monomials(polynomials.symbolic.P_X(toy.B, X))
    down, across = map(len, toy.B.block(X))
    if down != across or not down:
        why = f"{down} × {across}: not square" if down or across else "empty"
        return join(len(terms), tag("span", f" (the block is {why})", css="mvtsp-aside"))
    shown: list[object] = [product(toy, M) for M in islice(terms, _MOST_SUMMANDS)]
    if len(terms) > len(shown):
        shown.append(f"{len(terms) - len(shown)} more")
    return summed(shown)


def evaluation(toy: Toy, point: Any) -> Markup:
    """P by determinants, and R by its definition, at one point."""
    from mvtsp_kit.polynomials import numeric

    B, field = toy.B, type(point)
    values = (
        tag("span", product(toy, [edge]), f" = {value}")
        for edge, value in zip(B.edges, point.tolist(), strict=True)
    )
    by_cut = [numeric.P_X(B, X, point) * numeric.P_X(B, B.complement(X), point) for X in toy.cuts]
    P, R = int(sum(by_cut, field(0))), int(numeric.R(B, point))
    if P != R:
        raise ArithmeticError(f"P is {P} by cuts, but R is {R}")
    if P:
        meaning = callout(f"P = R = {P}.", "Not 0, so a connected matching exists.", tone="good")
    elif any(len(parts) == 1 for parts in toy.matchings.values()):
        why = "An unlucky point: a root of R."
        if len(B.out_copies) < field.order:
            why += f" The chance is at most {len(B.out_copies)} in {field.order:,}."
        meaning = callout("P = R = 0.", why, tone="warning")
    else:
        meaning = callout("P = R = 0,", "as at every point: no matching is connected.")
    return join(
        tag("div", *values, css="mvtsp-math mvtsp-values"),
        equation(symbol("P"), summed([*map(int, by_cut[:-1]), f"{int(by_cut[-1])} = {P}"])),
        equation(symbol("R"), join(R, tag("span", " (by listing)", css="mvtsp-aside"))),
        hint("Each cut gives a term of P, and + is bitwise XOR."),
        meaning,
    )
