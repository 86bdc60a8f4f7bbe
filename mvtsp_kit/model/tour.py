"""The compressed tour: a sequence of any length, held as a few repeated blocks."""

import itertools
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence

from .numbers import count, spell
from .repeated import Repeated

Block = tuple[tuple[Hashable, ...], int]

_REPR_STOPS = 60


class Tour(Repeated[Hashable]):
    """Stops in order, without ever listing them all. The first is not repeated at the end.

    `blocks` is a list of `(stops, repeat)`. `tour[i]` is one stop, a slice is a list, and
    iteration is lazy. Use `length` for the number of stops: `len` ends at 2**63.
    """

    _NOUN = "stop"

    def __init__(self, blocks: Iterable[tuple[Sequence[Hashable], int]]) -> None:
        given = ((tuple(stops), count(repeat, "a block's repeat")) for stops, repeat in blocks)
        self._blocks = [(stops, repeat) for stops, repeat in given if stops and repeat]
        super().__init__(self._blocks)

    @property
    def blocks(self) -> list[Block]:
        """The tour as `(stops, repeat)` pairs, each to be run through `repeat` times."""
        return list(self._blocks)

    def __iter__(self) -> Iterator[Hashable]:
        for stops, repeat in self._blocks:
            for _ in range(repeat):
                yield from stops

    def __contains__(self, city: object) -> bool:
        return any(city in stops for stops, _ in self._blocks)

    def _item(self, block: int, offset: int) -> Hashable:
        stops, _ = self._blocks[block]
        return stops[offset % len(stops)]

    def _items(self, block: int, offsets: range) -> Iterable[Hashable]:
        period = super()._items(block, offsets[: len(self._blocks[block][0])])
        return itertools.islice(itertools.cycle(period), len(offsets))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tour) and self._blocks == other._blocks

    def __hash__(self) -> int:
        return hash(tuple(self._blocks))

    def __str__(self) -> str:
        return " ".join(_spell_block(*block) for block in self._blocks)

    def __repr__(self) -> str:
        parts, room = [], _REPR_STOPS
        for stops, repeat in self._blocks:
            if len(stops) > room:
                parts += [_spell_block((*stops[:room], "…"), repeat if room else 1)]
                return " ".join([*parts, f"({spell(self.length)} stops)"])
            parts.append(_spell_block(stops, repeat))
            room -= len(stops)
        return " ".join(parts)


def _spell_block(stops: Sequence[Hashable], repeat: int) -> str:
    text = " ".join(map(str, stops))
    if repeat == 1:
        return text
    return f"{text if len(stops) == 1 else f'({text})'}×{spell(repeat)}"


def moves_of(tour: Tour, *, closed: bool) -> dict[tuple[Hashable, Hashable], int]:
    """Count the moves that a tour makes."""
    blocks = tour.blocks
    moves: dict[tuple[Hashable, Hashable], int] = {}
    for number, (stops, repeat) in enumerate(blocks):
        counted = [(move, repeat) for move in itertools.pairwise(stops)]
        counted.append(((stops[-1], stops[0]), repeat - 1))
        if closed or number + 1 < len(blocks):
            counted.append(((stops[-1], blocks[(number + 1) % len(blocks)][0][0]), 1))
        for move, copies in counted:
            if copies:
                moves[move] = moves.get(move, 0) + copies
    return moves


def cycles_of(arcs: Mapping[tuple[int, int], int]) -> list[tuple[list[int], int]]:
    """Split a balanced multigraph into simple cycles with repeats, fewer than it has arcs."""
    left: dict[int, dict[int, int]] = {}
    cycles = []
    for (tail, head), copies in arcs.items():
        if tail == head:
            cycles.append(([tail], copies))
        else:
            left.setdefault(tail, {})[head] = copies
    for first, leaving in left.items():
        path, place = [first], {first: 0}
        while leaving or len(path) > 1:
            choices = left[path[-1]]
            # Heavy arcs first makes few, long-running blocks.
            city = max(choices, key=choices.__getitem__)
            if city not in place:
                place[city] = len(path)
                path.append(city)
                continue
            cycle = path[place[city] :]
            steps = list(itertools.pairwise([*cycle, city]))
            repeat = min(left[tail][head] for tail, head in steps)
            for tail, head in steps:
                left[tail][head] -= repeat
                if not left[tail][head]:
                    del left[tail][head]
            cycles.append((cycle, repeat))
            del path[place[city] + 1 :]
            for dropped in cycle[1:]:
                del place[dropped]
    return cycles


def euler_blocks(arcs: Mapping[tuple[int, int], int], first: int) -> list[tuple[list[int], int]]:
    """Order a connected, balanced multigraph into blocks that begin at `first`.

    Each cycle is spliced in where the tour first meets it, in the manner of Grigoriev and
    van de Klundert, so the work does not depend on the number of stops.
    """
    cycles = dict(enumerate(cycles_of(arcs)))
    through: dict[int, list[int]] = {}
    for number, (cycle, _) in cycles.items():
        for city in cycle:
            through.setdefault(city, []).append(number)

    def take_cycles(city: int) -> list[tuple[list[int], int]]:
        met = [cycles.pop(number) for number in through.pop(city, ()) if number in cycles]
        return [(c[c.index(city) :] + c[: c.index(city)], repeat) for c, repeat in met]

    blocks: list[tuple[list[int], int]] = []
    pending = take_cycles(first)[::-1]
    while pending:
        stops, repeat = pending.pop()
        for place, city in enumerate(stops if repeat else ()):
            if city in through and (spliced := take_cycles(city)):
                pending += [(stops, repeat - 1), (stops[place:], 1), *spliced[::-1]]
                _append(blocks, stops[:place], 1)
                break
        else:
            _append(blocks, stops, repeat)
    return blocks


def _append(blocks: list[tuple[list[int], int]], stops: list[int], repeat: int) -> None:
    """Add a block, joined to the one before where a person would read them as one."""
    if not stops or not repeat:
        return
    before, times = blocks[-1] if blocks else ([], 0)
    if before == stops:
        blocks[-1] = (stops, times + repeat)
    elif before == stops[:1]:
        blocks[-1] = (before, times + 1)
        _append(blocks, stops[1:], 1)
        _append(blocks, stops, repeat - 1)
    elif times == 1 and before[-1] == stops[0]:
        blocks[-1:] = [(before[:-1], 1), (before[-1:], 1)]
        _append(blocks, stops, repeat)
    elif times == repeat == 1:
        blocks[-1] = (before + stops, 1)
    else:
        blocks.append((stops, repeat))
