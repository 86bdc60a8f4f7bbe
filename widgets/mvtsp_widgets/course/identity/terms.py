"""The explorer's terms of P and R, and the table of the cuts that count them.

There can be 720. They are shown a page at a time for each number of components, so that some of
those that cancel are always in sight.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from mvtsp_kit.polynomials.graph import Matching
from mvtsp_widgets.course.identity.formulas import Terms, equation, monomial, summed, symbol
from mvtsp_widgets.course.identity.toys import Cut, Toy
from mvtsp_widgets.frame.markup import Markup, hint, join, tag
from mvtsp_widgets.frame.sheet import choice
from mvtsp_widgets.frame.words import counted

PAGE = 6  # terms


class Page(NamedTuple):
    """Of the `total` matchings with this many components, those from number `first` on."""

    components: int
    total: int
    first: int
    shown: list[Matching]


def pages(toy: Toy, turned: Mapping[int, int]) -> list[Page]:
    """The open page for each number of components. After the last page comes the first again."""
    opened = []
    for components, group in toy.by_components.items():
        starts = range(0, len(group), PAGE)
        first = starts[turned.get(components, 0) % len(starts)]
        opened.append(Page(components, len(group), first, group[first : first + PAGE]))
    return opened


def polynomial(
    toy: Toy, opened: Sequence[Page], name: str, terms: Terms, chosen: Matching | None
) -> Markup:
    """P or R, with a button for each monomial on the open pages."""

    def sum_of(matchings: Sequence[Matching]) -> Markup:
        return summed(monomial(toy, M, chosen, terms[M], name) for M in matchings if M in terms)

    if len(toy.matchings) <= PAGE:
        return equation(symbol(name), sum_of(list(terms)))
    parts = []
    for page in opened:
        if page.shown[0] in terms:
            body = sum_of(page.shown)
        elif name == "P":
            least = f", though the cheapest costs {toy.cost(toy.by_components[page.components][0])}"
            body = join("0, since they all cancel", least * toy.has_costs)
        else:
            continue
        parts.append(tag("div", _heading(page, name), body, css="mvtsp-page"))
    return equation(symbol(name), join(*parts) if parts else join(0))


def _heading(page: Page, name: str) -> Markup:
    if page.components == 1:
        words = counted(page.total, "connected matchings")
    else:
        words = f"{counted(page.total, 'matchings')} of {page.components} components"
    if page.total <= PAGE:
        return tag("div", words, css="mvtsp-aside")
    back, on = (
        choice(f"page {page.components} {name} {step}", sign, aria_label=f"{way} of {words}")
        for step, sign, way in [(-1, "‹", "Earlier"), (1, "›", "Later")]
    )
    span = tag("b", f"{page.first + 1}–{page.first + len(page.shown)}")
    return tag("div", words, tag("span", back, span, on, css="mvtsp-stepper"), css="mvtsp-aside")


def cuts_table(
    toy: Toy, opened: Sequence[Page], P: Terms, cut: Cut, chosen: Matching | None
) -> Markup:
    """A row for each matching on the open pages, with a dot under each cut that counts it."""
    shown = [M for page in opened for M in page.shown]
    if not shown:
        return hint("There is no perfect matching to count.")
    headings = (choice(f"cut {i}", toy.word(X), chosen=cut == X) for i, X in enumerate(toy.cuts))
    head = tag(
        "tr",
        tag("th", "matching"),
        tag("th", *headings, css="mvtsp-dots"),
        tag("th", *(tag("span", n) for n in ("components", "count")), css="mvtsp-tally"),
    )
    rows = (_row(toy, M, P.get(M, 0), cut, chosen) for M in shown)
    letters = sum(len(toy.edge_name(edge)) + 2 for edge in shown[0])
    letters += 5 * toy.has_costs
    widths = f"--cuts: {len(toy.cuts)}; --monomial: {max(80, 16 + 7 * letters)}px"
    css = "mvtsp-many-cuts" if len(toy.cuts) > 8 else ""
    table = tag("table", tag("thead", head), tag("tbody", *rows), css=css, style=widths)
    rule = ["A cut counts a matching if no edge crosses it. With c components, 2"]
    rule += [tag("sup", "c − 1"), " cuts do."]
    if len(shown) < len(toy.matchings):
        rule.append(f" The rows are the {len(shown)} of {len(toy.matchings)} that are open above.")
    return join(tag("div", table, css="mvtsp-scroll"), hint(*rule))


def _row(toy: Toy, M: Matching, coefficient: int, cut: Cut, chosen: Matching | None) -> Markup:
    counting = toy.counting(M)
    dots = (
        tag("span", "●" if X in counting else "", css="mvtsp-this-cut" if cut == X else "")
        for X in toy.cuts
    )
    tally = (
        tag("span", len(toy.matchings[M])),
        tag("span", len(counting), css="mvtsp-count"),
    )
    return tag(
        "tr",
        tag("td", monomial(toy, M, chosen), css="mvtsp-math"),
        tag("td", *dots, css="mvtsp-dots"),
        tag("td", *tally, css="mvtsp-tally"),
        css="mvtsp-pick" if coefficient else "mvtsp-pick mvtsp-vanished",
    )
