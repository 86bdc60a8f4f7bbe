"""The checks that all costs pass, whatever their layout: direction, blanks and markers."""

import re
from collections.abc import Callable, Hashable, Sequence, Set
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from fractions import Fraction
from typing import Any

import numpy as np

from ..model import CostMatrix, InputError, Origin, spell
from ..model.costs import Mask
from ..model.numbers import counted
from . import limits
from .advice import quote, refusal, remark
from .cells.numbers import Numbers, numbers_in
from .options import Options


@dataclass
class Draft:
    """An instance as its file states it, before the user's visits, loops and ends apply."""

    labels: list[Hashable]
    matrix: CostMatrix
    # Reads the file's own orders, if it has any, for the cities in `counted` by these names.
    orders: Callable[[list[Hashable]], list[int] | None] = lambda names: None
    fixed_visits: dict[Hashable, int] = field(default_factory=dict)  # of an idle or empty line
    closed: bool = True
    start: Hashable = None
    end: Hashable = None
    rows: dict[int, int] = field(default_factory=dict)  # the city of a row's number in the file
    columns: dict[int, int] = field(default_factory=dict)
    used: tuple[Set[int], Set[int]] = (frozenset(), frozenset())  # rows and columns, with labels
    followed: set[str] = field(default_factory=set)  # the columns of `where` that were found

    @property
    def counted(self) -> list[Hashable]:
        """The cities that a count of visits is for."""
        return [label for label in self.labels if label not in self.fixed_visits]

    def note(self, **origin: Any) -> "Draft":
        """Record what the file says besides the costs. See `Origin`."""
        self.matrix = self.matrix.with_origin(replace(self.matrix.origin, **origin))
        return self


def draft_of(
    numbers: Numbers, labels: list[Hashable], options: Options, *, has_idle: bool = False
) -> Draft:
    """`numbers` are n × n cells, row by row. With `has_idle`, no move leads to the last city."""
    n, layout = len(labels), "matrix"
    scaled, blank, barred = (a.reshape(n, n) for a in (numbers.scaled, *numbers[2:4]))
    if has_idle:
        blank[:, -1], barred[:, -1] = False, True
        remark(f"{quote(labels[-1])} was read as the line before its first stop, and has no visits")
    cities = np.s_[: n - has_idle, : n - has_idle]
    below = np.tri(n - has_idle, k=-1, dtype=bool)
    halves = (below, below.T) if n - has_idle > 1 else ()
    if options.direction == "columns":
        if has_idle:
            raise InputError(f"the columns are 'from', so {quote(labels[-1])} needs to be a column")
        scaled, blank, barred = scaled.T.copy(), blank.T.copy(), barred.T.copy()
    empty = [half for half in halves if blank[cities][half].all()]
    zero = [half for half in halves if not (scaled[cities] != 0)[half].any() and n - has_idle > 2]
    zero = [half for half in zero if not (blank | barred)[cities][half].any() and len(zero) == 1]
    if zero and not options.direction and not options.forbidden and scaled[cities][zero[0].T].all():
        raise refusal(
            "one half of the costs is all 0, which may stand for the other half",
            "direction",
            "rows",
            "both",
        )
    is_triangle = len(empty) == 1 and options.layout != "moves" and not options.direction
    if options.direction == "both" or is_triangle:
        mirrored = blank[cities] | (zero[0] if zero else False)
        for array in scaled, barred, blank:
            array[cities] = np.where(mirrored, array[cities].T, array[cities])
        _require_symmetry(scaled[cities], barred[cities], labels, numbers.scale)
        layout = "triangle" if empty else layout
    loops = tuple(np.flatnonzero(blank.diagonal()).tolist())
    if missing := int(blank.sum()) - len(loops):
        u, v = np.argwhere(blank & ~np.eye(n, dtype=bool))[0]
        said = f"{counted(missing, 'moves')} {'have' if missing > 1 else 'has'} no cost"
        remark(f"{said} and cannot be made, such as from {quote(labels[u])} to {quote(labels[v])}")
    allowed = ~blank & ~barred
    allowed &= ~_marked(scaled, numbers.scale, allowed, options, n - has_idle)
    origin = Origin(layout=layout, unit=numbers.unit, blank_loops=loops)
    idle = dict.fromkeys(labels[n - has_idle :], 0)
    return Draft(labels, CostMatrix(scaled, allowed, numbers.scale, origin), fixed_visits=idle)


def _require_symmetry(scaled: Any, barred: Mask, labels: Sequence[Hashable], scale: int) -> None:
    for i, j in np.argwhere((scaled != scaled.T) | (barred != barred.T))[:1].tolist():
        costs = (
            "x" if barred[a] else spell(Fraction(int(scaled[a]), scale)) for a in ((i, j), (j, i))
        )
        fact = f"between {labels[i]} and {labels[j]} the costs are {' and '.join(costs)}"
        raise InputError(f"direction is 'both', but {fact}")


def _marked(scaled: Any, scale: int, allowed: Mask, options: Options, cities: int) -> Any:
    """The moves that a number forbids: the user's, or -1 where it fills the diagonal."""
    marker, nothing = options.forbidden, np.zeros_like(allowed)
    if isinstance(marker, Fraction):
        whole, rest = divmod(marker * scale, 1)
        if not (marked := allowed & (scaled == whole) & (not rest)).any():
            remark(f"no cost is {spell(marker)}, so that value forbids no move")
        return marked
    if marker is not None:
        return nothing
    moves, negative = allowed & ~np.eye(len(allowed), dtype=bool), scaled < 0
    if negative.any() and (scaled[negative] == -scale).all():
        if options.loops is not None and not (negative & moves).any():
            return nothing
        if not negative.diagonal()[:cities].all():
            fact = "-1 is the only negative value, and may be a cost or mean that there is no move"
            raise refusal(fact, "forbidden", "none", -1, question="What does -1 say about a move?")
        fact = (
            "-1 fills the diagonal and nothing else is negative, so it was read as a forbidden move"
        )
        remark(fact, "forbidden", -1, "none", when="if it is a cost, ")
        return negative
    free, n = np.count_nonzero(moves & (scaled == 0)), len(allowed)
    if n > 3 and 2 * free > n * (n - 1) and scaled.any() and not negative.any():
        fact = f"{free:,} of the {n * (n - 1):,} moves cost 0, which may mean that there is no move"
        raise refusal(fact, "forbidden", "none", 0, question="What does 0 say about a move?")
    return nothing


def draft_of_rows(rows: Any, labels: list[Hashable] | None, options: Options) -> Draft:
    """From a list of rows in JSON, in which null forbids a move."""
    if not isinstance(rows, list) or not rows or not all(isinstance(row, list) for row in rows):
        raise InputError("the costs must be a list of rows, each a list of numbers")
    limits.CITIES.check(n := len(rows), f"a matrix of {n:,}")
    for number, row in enumerate(rows, 1):
        if len(row) != n:
            fact = f"it has {n} rows, and row {number} has {len(row)} entries"
            raise InputError(f"the matrix is not square: {fact}")
    if labels is not None and len(labels) != n:
        raise InputError(f"there are {len(labels)} labels for {n} rows of costs")

    def place(index: int) -> str:
        return f"row {index // n + 1}, column {index % n + 1}"

    cells = ["x" if cell is None else cell for row in rows for cell in row]
    numbers = numbers_in(cells, place, options.decimal, marker=options.forbidden)
    return draft_of(numbers, list(range(n)) if labels is None else labels, options)


def refuse_patterns(labels: Sequence[Hashable], layout: str, *, are_names: bool) -> None:
    """A name may stand for many cities, as in a planning system's rules, but not '30%' or '2*4'."""
    names = [label.casefold() if isinstance(label, str) else "" for label in labels]
    wild = [name for name in names if re.search(r"(?<![0-9 ])%|\?|\*(?![0-9])", name)][:50]
    advice = "patterns for any city of a kind are not read, so list each move that it stands for"
    for label, name in zip(labels, names, strict=True):
        if re.fullmatch(r"[*%]+|.*\.\*.*|\.\+", name):
            raise InputError(f"{quote(label)} is a pattern; {advice}")
        others = (other for other in names if other not in wild)
        fits = name in wild and any(fnmatchcase(other, name.replace("%", "*")) for other in others)
        is_rule = layout == "moves" and re.fullmatch(r"\*.*|.*\*|\W?(any|all|default|\?+)\W?", name)
        if (fits or is_rule) and not are_names:
            fact = f"{quote(label)} looks like a pattern; {advice}"
            raise refusal(fact, "layout", layout, when="if it is a name, ")
