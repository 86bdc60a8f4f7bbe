"""Sequences as stretches of stops at one city, held in repeated blocks like a `Tour`.

A `Tour` lists each stop of a block, so it cannot hold a million A's and a million B's, a million
times over. Blocks of stretches can.
"""

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from .errors import InputError
from .numbers import Exact, listed, spell
from .problems import Instance
from .tour import Tour

CLOSES_ITSELF = "the cycle ends with its first stop again"

T = TypeVar("T")

Blocks = list[tuple[Sequence[T], int]]  # each sequence of items is run through that many times


class Stretch(NamedTuple):
    """`length` stops in a row at one city, of which nobody ordered `extra`."""

    city: Hashable
    length: int = 1
    extra: int = 0


class NameOnly(Stretch):
    """A stop that its list gives no length."""


class Walk(NamedTuple):
    """How often a sequence makes each move from its first stop to its last."""

    moves: dict[tuple[Hashable, Hashable], int]
    first: Hashable
    last: Hashable


def stretches_of(tour: Tour) -> Blocks[Stretch]:
    return merged([([Stretch(city) for city in stops], repeat) for stops, repeat in tour.blocks])


def merged(blocks: Blocks[Stretch]) -> Blocks[Stretch]:
    """Join neighbours at one city, also across blocks and repeats, so that each is a whole run."""
    result: list[tuple[list[Stretch], int]] = []
    for given, repeat in blocks:
        stretches: list[Stretch] = []
        _extend(stretches, given)
        if not stretches or not repeat:
            continue
        first, last = stretches[0], stretches[-1]
        if len(stretches) == 1:
            _append(result, [Stretch(first.city, first.length * repeat, first.extra * repeat)], 1)
        elif first.city == last.city and repeat > 1:
            _append(result, [first], 1)
            _append(result, [*stretches[1:-1], _joined(last, first)], repeat - 1)
            _append(result, stretches[1:], 1)
        else:
            _append(result, stretches, repeat)
    return list(result)


def _joined(first: Stretch, second: Stretch) -> Stretch:
    return Stretch(first.city, first.length + second.length, first.extra + second.extra)


def _extend(stretches: list[Stretch], more: Iterable[Stretch]) -> None:
    for stretch in more:
        if stretches and stretches[-1].city == stretch.city:
            stretches[-1] = _joined(stretches[-1], stretch)
        elif stretch.length:
            stretches.append(stretch)


def _append(blocks: list[tuple[list[Stretch], int]], stretches: list[Stretch], repeat: int) -> None:
    before, times = blocks[-1] if blocks else ([], 0)
    touches = bool(before) and before[-1].city == stretches[0].city
    if not touches and not times == repeat == 1:
        blocks.append((list(stretches), repeat))
        return
    if times > 1:
        blocks[-1:] = [(before, times - 1), (list(before), 1)]
    _extend(blocks[-1][0], stretches)
    if repeat > 1:
        _append(blocks, stretches, repeat - 1)


def with_previous(blocks: Blocks[T], before: T, key: Callable[[T], object]) -> Blocks[tuple[T, T]]:
    """Pair each item with the one before it, as (previous, item).

    A block's first pass is set apart if it follows an item with another `key` than the others do.
    """
    paired: Blocks[tuple[T, T]] = []
    for items, repeat in blocks:
        passes = [(items[-1], repeat)]
        if key(before) != key(items[-1]):
            passes = [(before, 1), (items[-1], repeat - 1)]
        paired += [(list(zip([head, *items], items, strict=False)), n) for head, n in passes if n]
        before = items[-1]
    return paired


def shared_out(
    blocks: Blocks[Stretch], quotas: Mapping[Hashable, int]
) -> Iterator[tuple[list[tuple[Stretch, int]], int]]:
    """Give each city's quota to its earliest stops. Yield blocks of (stretch, stops served)."""
    left = Counter(quotas)
    for stretches, repeat in blocks:
        per_pass = stop_counts([(stretches, 1)])
        while repeat:
            # Passes are alike until some city's quota runs out.
            full = (left[city] // stops for city, stops in per_pass.items() if left[city])
            alike = max(1, min([repeat, *full]))
            served = []
            for stretch in stretches:
                share = min(stretch.length, left[stretch.city])
                left[stretch.city] -= share * alike
                served.append((stretch, share))
            yield served, alike
            repeat -= alike


def stop_counts(blocks: Blocks[Stretch]) -> Counter[Hashable]:
    counts: Counter[Hashable] = Counter()
    for stretches, repeat in blocks:
        for stretch in stretches:
            counts[stretch.city] += stretch.length * repeat
    return counts


def closes_itself(instance: Instance, blocks: Blocks[Stretch]) -> bool:
    """Whether a cycle names its first stop again at its end, as networkx writes cycles."""
    if not blocks or not instance.closed:
        return False
    first, last, counts = blocks[0][0][0].city, blocks[-1][0][-1].city, stop_counts(blocks)
    is_one_over = counts[first] == instance.visits[instance.index(first)] + 1
    return first == last and is_one_over and counts.total() > 1


def require_counts(
    instance: Instance, blocks: Blocks[Stretch], via: Collection[Hashable] = ()
) -> None:
    """Refuse a sequence whose stops are not the instance's visits, plus any at `via` cities."""
    found = stop_counts(blocks)
    differences = [
        f"{spell(found[city])} of {city} in place of {spell(wanted)}"
        for city, wanted in zip(instance.labels, instance.visits, strict=True)
        if found[city] < wanted or (found[city] > wanted and city not in via)
    ]
    if differences:
        hint = f"; {CLOSES_ITSELF}, so drop the last" if closes_itself(instance, blocks) else ""
        raise InputError(f"the sequence has {listed(differences)}{hint}")


def sequence_cost(instance: Instance, blocks: Blocks[Stretch], after: Hashable = None) -> Exact:
    """The cost of all moves, with the one from `after` or, in a closed tour, the way back."""

    def move(origin: Hashable, target: Hashable, position: int) -> Exact:
        if (cost := instance.cost(origin, target)) is None:
            raise InputError(
                f"position {spell(position)}: the move from {origin} to {target} is forbidden"
            )
        return cost

    total: Exact = 0
    position = 1
    for pairs, repeat in with_previous(blocks, Stretch(after), lambda stretch: stretch.city):
        begin = position
        for previous, (city, length, _) in pairs:
            if previous.city is not None:
                total += repeat * move(previous.city, city, position)
            if length > 1:
                total += repeat * (length - 1) * move(city, city, position + 1)
            position += length
        position = begin + (position - begin) * repeat
    if blocks and instance.closed and after is None:
        first, last = blocks[0][0][0], blocks[-1][0][-1]
        try:
            total += move(last.city, first.city, position - 1)
        except InputError as error:
            raise InputError(f"{error}, but a closed tour returns by it") from None
    return total


def walk_of(instance: Instance, blocks: Blocks[Stretch]) -> Walk:
    """The moves of a tour of the instance. A closed one is turned to fit `start` and `end`."""
    require_counts(instance, blocks)
    sequence_cost(instance, blocks)
    first, last = blocks[0][0][0].city, blocks[-1][0][-1].city
    cycle: Counter[tuple[Hashable, Hashable]] = Counter()
    for pairs, repeat in with_previous(blocks, Stretch(last), lambda stretch: stretch.city):
        for previous, (city, length, _) in pairs:
            cycle[previous.city, city] += repeat
            cycle[city, city] += repeat * (length - 1)
    for end, start in [(last, first), *(+cycle if instance.closed else ())]:
        if instance.start in (None, start) and instance.end in (None, end):
            return Walk(dict(cycle - Counter([(end, start)])), start, end)
    pins = ("start", instance.start), ("end", instance.end)
    wanted = " and ".join(f"{role} at {city}" for role, city in pins if city is not None)
    raise InputError(f"the sequence goes from {first} to {last}, but must {wanted}")
