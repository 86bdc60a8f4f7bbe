"""Names that stand for many cities, as in the rules of a planning system. They are not expanded."""

import re
from collections.abc import Sequence
from fnmatch import fnmatchcase

from ...model import InputError
from ...model.wording import Sentence
from .. import remedies
from ..draft import Reading
from ..quoting import quote

_SURELY = re.compile(r"[*%]+|.*\.\*.*|\.\+")
_STAR_AT_AN_END = re.compile(r"\*.*|.*\*")
_ANY = re.compile(r"[(<\[]?(any|all|default|\?+)[)>\]]?", re.IGNORECASE)
_MOST_TO_MATCH = 50


def refuse_patterns(names: Sequence[str], reading: Reading, *, in_list: bool) -> None:
    """A list of moves is where rules are kept, so it takes less to show one there."""
    advice = "patterns for any city of a kind are not read, so list each move that it stands for"
    if sure := next(filter(_SURELY.fullmatch, names), None):
        raise InputError(f"{quote(sure)} is a pattern; {advice}")
    if reading.layout:
        return
    likely = _matching_others(names)
    starred = list(filter(_STAR_AT_AN_END.fullmatch, names))
    if in_list:
        likely += starred + list(filter(_ANY.fullmatch, names))
    if likely:
        as_names = remedies.layout("if it is a name, ", "moves" if in_list else "matrix")
        raise InputError(f"{quote(likely[0])} looks like a pattern; {advice}", remedy=as_names)
    if starred:
        reading.warn(
            Sentence("{} was read as one {city}'s name, and not as a pattern", quote(starred[0]))
        )


def _matching_others(names: Sequence[str]) -> list[str]:
    """Those of 'light*', 'RAL 90??' or 'light%' that another name fits; not '30%' or '2*4'."""
    wild = [name for name in names if re.search(r"(?<![0-9 ])%|\?|\*(?![0-9])", name)]
    folded = [name.casefold() for name in set(names) - set(wild)]
    return [
        pattern
        for pattern in wild[:_MOST_TO_MATCH]
        if any(fnmatchcase(name, pattern.casefold().replace("%", "*")) for name in folded)
    ]
