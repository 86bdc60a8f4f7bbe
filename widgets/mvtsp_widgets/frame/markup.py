"""Small pieces of HTML. Every argument is treated as text, unless it is `Markup` already."""

import html
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

Tone = Literal["plain", "good", "warning", "bad"]

# A tone is told by a sign as well as by its colour.
_SIGNS = {"plain": "", "good": "✓ ", "warning": "△ ", "bad": "✕ "}


class Markup(str):
    """HTML made by this module, which needs no further escaping."""

    __slots__ = ()


def join(*parts: object) -> Markup:
    return Markup("".join(p if isinstance(p, Markup) else html.escape(str(p)) for p in parts))


def tag(name: str, *parts: object, css: str = "", **attributes: object) -> Markup:
    """An element. Underscores in the names of attributes become hyphens."""
    named = {"class": css, **attributes} if css else attributes
    listed = "".join(f' {k.replace("_", "-")}="{html.escape(str(v))}"' for k, v in named.items())
    return Markup(f"<{name}{listed}>{join(*parts)}</{name}>")


def formula(text: str) -> Markup:
    """A bound such as O*(2^n D), with its exponents raised."""
    pieces = re.split(r"\^(O?\(.*\)|\w)", text)
    pieces[1::2] = [tag("sup", re.sub(r"^\((.*)\)$", r"\1", power)) for power in pieces[1::2]]
    return join(*pieces)


def hint(*parts: object) -> Markup:
    """A line of small, quiet text."""
    return tag("div", *parts, css="mvtsp-hint")


def callout(headline: object, *parts: object, tone: Tone = "plain") -> Markup:
    """A verdict or a message: a bold headline, then an explanation."""
    body = tag("strong", _SIGNS[tone], headline), " ", *parts
    role = "alert" if tone == "bad" else "status"
    return tag("div", *body, css=f"mvtsp-callout mvtsp-{tone}", role=role)


def badge(text: object, tone: Tone = "plain") -> Markup:
    return tag("span", _SIGNS[tone], text, css=f"mvtsp-badge mvtsp-{tone}")


def bar(share: float | None) -> Markup:
    """A progress bar, which only shows that work goes on if the share done is not known."""
    return tag("progress") if share is None else tag("progress", value=f"{share:.3f}")


def facts(values: Mapping[str, object]) -> Markup:
    """A row of large figures, each under its name."""
    tiles = (tag("div", tag("small", name), tag("b", value)) for name, value in values.items())
    return tag("div", *tiles, css="mvtsp-facts")


def classes(style: str) -> str:
    """The CSS classes of a style such as "orange dashed"."""
    return " ".join(f"mvtsp-{word}" for word in style.split())


def legend(entries: dict[str, str]) -> Markup:
    """Meanings by style: a colour of the palette, with " dashed" after it for a dashed line."""
    keys = (tag("span", tag("i", css=classes(style)), text) for style, text in entries.items())
    return tag("div", *keys, css="mvtsp-legend")


def table(
    head: Sequence[object], rows: Iterable[Sequence[object]], *, numeric: Sequence[int] = ()
) -> Markup:
    """A table that scrolls when long. `numeric` columns align right."""

    def line(cell: str, values: Sequence[object]) -> Markup:
        cells = (tag(cell, v, css="mvtsp-number" * (i in numeric)) for i, v in enumerate(values))
        return tag("tr", *cells)

    body = (line("td", row) for row in rows)
    whole = tag("table", tag("thead", line("th", head)), tag("tbody", *body))
    return tag("div", whole, css="mvtsp-table", tabindex=0)
