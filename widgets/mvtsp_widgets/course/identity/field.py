"""FieldStep: a product in GF(2^t), worked out as a long multiplication."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import ipywidgets as w

from mvtsp_widgets.frame.controls import Text, beside, column
from mvtsp_widgets.frame.markup import Markup, callout, tag
from mvtsp_widgets.frame.sheet import Sheet, choice
from mvtsp_widgets.panel import Panel

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase

# Bit i of a number is the coefficient of z^i. These are the polynomials that galois uses too.
MODULI = {"GF(2²)": 0b111, "GF(2³)": 0b1011, "GF(2⁴)": 0b10011}

_POWERS = ("1", "z", "z²", "z³", "z⁴", "z⁵", "z⁶")


class Working(NamedTuple):
    """A line of the working. `sign` is "" or "×" or "+", or "=" for a sum of the lines above."""

    sign: str
    bits: int
    words: str


def spelled(bits: int) -> str:
    """6 is z² + z."""
    return " + ".join(_POWERS[i] for i in reversed(_ones(bits))) or "0"


def _ones(bits: int) -> list[int]:
    return [i for i in range(bits.bit_length()) if bits >> i & 1]


def long_product(a: int, b: int, modulus: int) -> list[Working]:
    """Multiply without carries, then cancel the high bits. The last line holds the product."""
    lines = [Working("", a, f"{a} is {spelled(a)}"), Working("×", b, f"{b} is {spelled(b)}")]
    total = 0
    for i in _ones(b):
        lines.append(Working("+" if total else "=", a << i, f"{_POWERS[i]} · ({spelled(a)})"))
        total ^= a << i
    if len(_ones(b)) != 1:
        lines.append(Working("=", total, "add each column, with 1 + 1 = 0"))
    while (shift := total.bit_length() - modulus.bit_length()) >= 0:
        zero = f"{_POWERS[shift]} · ({spelled(modulus)})" if shift else spelled(modulus)
        lines.append(Working("+", modulus << shift, f"too long, so add {zero}, which is 0"))
        total ^= modulus << shift
        lines.append(Working("=", total, spelled(total)))
    return lines


class FieldStep(Panel):
    """The multiplication table of GF(2^t) for t = 2, 3, 4, with any one product worked out."""

    def __init__(self) -> None:
        super().__init__("A product in a field", "Click an entry of the table")
        self._factors = 6, 7
        self._field = w.ToggleButtons(options=MODULI, label="GF(2³)")
        self._table = Sheet("mvtsp-products", self._guarded(self._choose))
        self._working = Sheet("mvtsp-working")
        self._verdict = Text()
        self._arrange(
            self._field,
            beside(
                column(self._table, title="Every product"),
                column(self._working, self._verdict, title="One of them, worked out"),
            ),
        )
        self._watch(self._redraw, self._field)
        self._redraw()

    def _choose(self, key: str) -> None:
        a, b = map(int, key.split())
        self._factors = a, b
        self._redraw()

    def _lines(self, a: int, b: int) -> list[Working]:
        return long_product(a, b, self._field.value)

    def _redraw(self) -> None:
        order = 2 ** (self._field.value.bit_length() - 1)
        a, b = self._factors = self._factors[0] % order, self._factors[1] % order
        self._table.show(tag("div", self._products(range(order)), css="mvtsp-scroll"))
        rows = (
            tag(
                "tr",
                tag("td", f"{sign} {bits:{2 * order.bit_length() - 3}b}"),
                tag("td", words),
                css="mvtsp-sum" if sign == "=" else "",
            )
            for sign, bits, words in self._lines(a, b)
        )
        self._working.show(tag("table", *rows))
        rule = f"This field's rule is {spelled(self._field.value)} = 0."
        self._verdict.show(callout(f"{self._summary()}.", rule))

    def _products(self, elements: range) -> Markup:
        def entry(a: int, b: int) -> Markup:
            product, chosen = self._lines(a, b)[-1].bits, (a, b) == self._factors
            return tag("td", choice(f"{a} {b}", product, chosen=chosen, title=f"{a} × {b}"))

        head = tag("tr", *(tag("th", b) for b in ["×", *elements]))
        rows = (tag("tr", tag("th", a), *(entry(a, b) for b in elements)) for a in elements)
        return tag("table", head, *rows)

    def _summary(self) -> str:
        a, b = self._factors
        return f"{a} × {b} = {self._lines(a, b)[-1].bits} in {self._field.label}"

    def _picture_inches(self) -> tuple[float, float]:
        return 7.5, 3.2

    def _picture(self, figure: FigureBase) -> None:
        lines, ax = self._lines(*self._factors), figure.subplots()
        ax.set(xlim=(0, 10), ylim=(len(lines), -1))
        ax.axis("off")
        for y, (sign, bits, words) in enumerate(lines):
            ax.text(
                3.8, y, f"{sign} {bits:7b}", family="monospace", size=13, ha="right", va="center"
            )
            ax.text(4.2, y, words, va="center")
            if sign == "=":
                ax.plot([2.4, 3.9], [y - 0.5, y - 0.5], color="black", linewidth=0.8)
