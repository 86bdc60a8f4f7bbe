"""What every reader is given, and what it hands back."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import KW_ONLY, dataclass, field, replace
from os import PathLike, fsdecode
from typing import Any, TypeVar

from ..model import CostMatrix, Exact, InputError, InputWarning
from ..model.errors import Remedy, warn_caller
from ..model.wording import Sentence
from .cells.labels import Finder
from .quoting import quote_some

_Message = TypeVar("_Message", InputError, InputWarning)
_COLLECTED: ContextVar[list[InputWarning] | None] = ContextVar("doubts", default=None)

NO_MARKER = "none"  # the value of `forbidden` by which every number is a cost


@dataclass(frozen=True)
class Selection:
    """A part of a second file, or of a table in memory, wherever one is taken.

    The options are those of `read`. `columns` has a `name`, and the figure under `visits` for
    orders, with any batch `size`, or under `value` for run limits, durations and run lengths.
    """

    source: Any = field(repr=False)
    _: KW_ONLY
    table: str | None = None
    cells: str | None = None
    columns: Mapping[str, Any] | str | None = None
    where: Mapping[str, Any] | None = None
    hidden: str | None = None


@dataclass
class Reading:
    """One reading of a file: what the user said, where None is left to a guess, and the doubts."""

    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    header: bool | None = None
    table: str | None = None
    layout: str | None = None
    cells: str | None = None
    where: dict[str, str] | None = None
    forbidden: Exact | str | None = None
    metric: str | None = None
    columns: dict[str, str] | None = None
    direction: str | None = None
    hidden: str | None = None
    selection: Selection = Selection(None)  # what is being read, for a remedy to build on
    keyword: str | None = None  # the argument that takes it, if it is a second file
    size: int | None = None  # how many visit counts were listed
    visits_given: bool = False
    loops_given: bool = False
    followed: set[str] = field(default_factory=set)  # so that no option is passed over in silence
    doubts: list[InputWarning] = field(default_factory=list)

    def copy(self, **changes: Any) -> "Reading":
        """A reading that may be given up."""
        return replace(self, followed=set(self.followed), doubts=list(self.doubts), **changes)

    def adopt(self, attempt: "Reading") -> None:
        """Keep what an attempt followed and doubted."""
        self.followed, self.doubts = attempt.followed, attempt.doubts

    def where_followed(self) -> dict[str, str]:
        return {k: v for k, v in (self.where or {}).items() if f"where {k}" in self.followed}

    def choose(self, names: Sequence[str]) -> int | None:
        """Which of these columns, keys or arrays `table` names. With or without an s will do."""
        if self.table is None:
            return None
        finder, name = Finder(names), self.table
        for spelling in name, f"{name}s", name.removesuffix("s"):
            if (found := finder.find(spelling)) is not None:
                self.followed.add("table")
                return found
        return None

    def warn(self, fact: str, remedy: Remedy | None = None) -> None:
        """Note a doubt. It becomes a warning once the reading stands."""
        self.doubts.append(InputWarning(fact, remedy=remedy))


@dataclass
class Draft:
    """An instance as its file states it, before the user's visits, loops and ends apply."""

    labels: list[Hashable]
    matrix: CostMatrix
    visits: list[int] | None = None  # of the cities in `counted`
    fixed_visits: dict[Hashable, int] = field(default_factory=dict)  # of an idle or empty line
    closed: bool = True
    start: Hashable = None
    end: Hashable = None

    @property
    def counted(self) -> list[Hashable]:
        """The cities that a count of visits is for."""
        return [label for label in self.labels if label not in self.fixed_visits]

    def note(self, **origin: Any) -> None:
        """Record what the file says besides the costs. See `Origin`."""
        self.matrix = self.matrix.with_origin(replace(self.matrix.origin, **origin))

    def turn_over(self) -> None:
        """Let the columns be 'from'."""
        if self.fixed_visits:
            raise InputError(
                f"the columns are 'from', so the row {quote_some(self.fixed_visits)} cannot be "
                "the line before its first stop; turn the table over, or delete the row"
            )
        matrix = self.matrix
        self.matrix = CostMatrix(matrix.scaled.T, matrix.allowed.T, matrix.scale, matrix.origin)

    def note_unit(self, unit: str | None) -> None:
        """Take the unit from a heading, unless the cells have their own."""
        self.note(unit=self.matrix.origin.unit or unit)


class Mismatch(InputError):
    """Why a table does not have a rule's layout. The next rule may be tried."""


class Ambiguity(InputError):
    """The table can be read in two ways and the user must choose, so no other cut is tried."""


def name_of(source: object) -> str | None:
    name = source if isinstance(source, str | PathLike) else getattr(source, "name", None)
    return fsdecode(name) if isinstance(name, str | PathLike) else None


@contextmanager
def reporting(source: object, reading: Reading) -> Iterator[None]:
    """Put the file's name on an error, and turn doubts into warnings once the reading stands."""
    name = name_of(source)

    def named(message: _Message) -> _Message:
        plain = Sentence("{}: {}", name, message.plain) if name else message.plain
        message = type(message)(plain, remedy=message.remedy)
        message.file = name
        return message

    try:
        yield
    except InputError as error:
        refusal = named(InputError(error.plain, remedy=error.remedy))
        guesses = "".join(f" (note: {doubt})" for doubt in reading.doubts if doubt.remedy)
        refusal.args = (f"{refusal}{guesses}",)
        raise refusal from None
    for doubt in {doubt.plain: doubt for doubt in reading.doubts}.values():
        _tell(named(doubt))


def note_doubt(fact: str) -> None:
    """Warn of something that no file is to blame for."""
    _tell(InputWarning(fact))


def _tell(doubt: InputWarning) -> None:
    if (collected := _COLLECTED.get()) is None:
        warn_caller(doubt)
    else:
        collected.append(doubt)


@contextmanager
def collected_doubts() -> Iterator[list[InputWarning]]:
    """Gather what reading would warn of, in this thread alone, and warn of nothing."""
    doubts: list[InputWarning] = []
    token = _COLLECTED.set(doubts)
    try:
        yield doubts
    finally:
        _COLLECTED.reset(token)
