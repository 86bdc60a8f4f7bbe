"""The words for cities and visits, and messages that can be written in any of them."""

from collections.abc import Mapping
from string import Formatter
from typing import Any, NamedTuple


class Terms(NamedTuple):
    city: str
    cities: str
    visit: str
    visits: str
    cost: str


CITIES = Terms("city", "cities", "visit", "visits", "cost")
PLACES = Terms("place", "places", "visit", "visits", "distance")
PRODUCTS = Terms("product", "products", "batch", "batches", "changeover")


class Sentence(str):
    """A message that keeps its fields apart from its own words, so that a panel can use others.

    A name in the template that is no field, such as {cities} or the keyword {min_run}, is such a
    word, and stands for itself until `in_words` is given another.
    """

    _template: str
    _values: tuple[object, ...]
    _named: Mapping[str, object]

    def __new__(cls, template: str, /, *values: object, **named: object) -> "Sentence":
        made = super().__new__(cls, _filled(template, values, named, {}))
        made._template, made._values, made._named = template, values, named
        return made

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)  # another process needs the text alone


def in_words(message: str, words: Mapping[str, str]) -> str:
    """A message with `words` in place of its own. The user's names are fields, and stay."""
    if not isinstance(message, Sentence):
        return message
    return _filled(message._template, message._values, message._named, words)


def _filled(
    template: str, values: tuple[object, ...], named: Mapping[str, object], words: Mapping[str, str]
) -> str:
    names = {name for _, name, _, _ in Formatter().parse(template) if name}
    given = {name: words.get(name, name) for name in names} | dict(named)
    return template.format(
        *(in_words(v, words) if isinstance(v, str) else v for v in values), **given
    )
