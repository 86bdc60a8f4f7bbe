"""A sequence as its runs, each with its changeover and its place on the clock."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from ..formats.lists.sequences import stretch_of, stretches_in
from ..model.numbers import Exact, exact, spell
from ..model.problems import Instance
from ..model.repeated import Repeated
from ..model.sequences import Blocks, Stretch, with_previous
from .rules import Rules, is_cycle

_REPR_RUNS = 8


@dataclass(frozen=True)
class PlanRun:
    """A longest stretch of stops at one city.

    `length` counts all its stops, and `extra` those that nobody ordered. `changeover` is the cost
    of the move into it, which for the first run of a cycle comes from the last. `within` is the
    cost of its repeats. `begin` and `end` are None without durations. All numbers are exact.
    """

    city: Hashable
    length: int
    extra: int
    changeover: Exact
    within: Exact
    begin: Exact | None = None
    end: Exact | None = None


class RunBlock(NamedTuple):
    """Runs that are made `repeat` times over. Their clock times are those of the first pass."""

    runs: tuple[PlanRun, ...]
    repeat: int


class PlanRuns(Repeated[PlanRun]):
    """Runs in order, without ever listing them all. Iterate, index or slice it.

    Use `length` for their number: `len` ends at 2**63.
    """

    _NOUN = "run"

    def __init__(self, instance: Instance, rules: Rules, stretches: Blocks[Stretch]) -> None:
        self._stretches: Blocks[Stretch] = [(tuple(some), repeat) for some, repeat in stretches]
        self._blocks = list(_timed(instance, rules, stretches))
        super().__init__(self._blocks)

    @property
    def stretches(self) -> Blocks[Stretch]:
        """The runs without their costs and times. Internal."""
        return list(self._stretches)

    @property
    def blocks(self) -> list[RunBlock]:
        """The runs as `(runs, repeat)` pairs."""
        return list(self._blocks)

    @property
    def exact_cost(self) -> Fraction:
        """The cost of all moves."""
        costs = (q * (run.changeover + run.within) for runs, q in self._blocks for run in runs)
        return Fraction(sum(costs))

    def stops(self) -> Iterator[Hashable]:
        """Yield every stop in turn, extra ones too."""
        for run in self:
            for _ in range(run.length):
                yield run.city

    def __iter__(self) -> Iterator[PlanRun]:
        return map(self.__getitem__, range(self.length))

    def _item(self, block: int, offset: int) -> PlanRun:
        runs = self._blocks[block].runs
        passes, place = divmod(offset, len(runs))
        run, delay = runs[place], passes * period(runs)
        if run.begin is None or run.end is None:
            return run
        return replace(run, begin=exact(run.begin + delay), end=exact(run.end + delay))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PlanRuns) and self._blocks == other._blocks

    def __hash__(self) -> int:
        return hash(tuple(self._blocks))

    def __repr__(self) -> str:
        shown = [spell_run(run) for run in islice(self, _REPR_RUNS)]
        rest = [f"… ({spell(self.length)} runs)"] if self.length > _REPR_RUNS else []
        return " ".join(shown + rest)


stretches_in.register(PlanRuns, lambda runs: runs.stretches)
stretch_of.register(PlanRun, lambda run: Stretch(run.city, run.length, run.extra))


def spell_run(run: PlanRun) -> str:
    """Write a run as Red×4, or in square brackets if nobody ordered it."""
    text = str(run.city)
    text += f"×{spell(run.length)}" if run.length > 1 else ""
    return f"[{text}]" if run.extra == run.length else text


def period(runs: tuple[PlanRun, ...]) -> Exact:
    """The time of one pass through a block."""
    return (runs[-1].end or 0) - (runs[0].begin or 0) + runs[0].changeover


def _timed(instance: Instance, rules: Rules, stretches: Blocks[Stretch]) -> Iterator[RunBlock]:
    """Price and time a sequence that makes no forbidden move."""
    before = stretches[-1][0][-1] if is_cycle(instance, rules) else Stretch(rules.after)
    clock: Exact = 0
    pending: list[PlanRun] = []  # runs that are made once, gathered into one block
    for pairs, repeat in with_previous(stretches, before, lambda stretch: stretch.city):
        runs, began = [], clock
        for previous, (city, length, extra) in pairs:
            changeover = 0 if previous.city is None else instance.cost(previous.city, city) or 0
            within = exact((length - 1) * (instance.cost(city, city) or 0))
            run = PlanRun(city, length, extra, changeover, within)
            if rules.durations is not None:
                begin = clock + changeover
                clock = begin + within + (length - extra) * rules.durations.get(city, 0)
                run = replace(run, begin=exact(begin), end=exact(clock))
            runs.append(run)
        clock = began + (clock - began) * repeat
        if repeat == 1:
            pending += runs
            continue
        if pending:
            yield RunBlock(tuple(pending), 1)
        yield RunBlock(tuple(runs), repeat)
        pending = []
    if pending:
        yield RunBlock(tuple(pending), 1)
