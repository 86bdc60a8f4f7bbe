"""A list with one row for each move: from, to and cost."""

from collections.abc import Callable, Hashable
from functools import cached_property
from itertools import pairwise

from ...model import InputError
from ...model.wording import Sentence
from .. import limits, remedies
from ..cells.grid import Grid
from ..cells.headings import FROM, names_idle, names_total, unit_in, words
from ..cells.labels import as_labels, is_whole, loose, tidy
from ..cells.pointing import pointed_at
from ..cells.selection import column_name
from ..cells.spelling import is_number, is_unit, plain, short_unit
from ..draft import Draft, Mismatch, Reading
from ..guess import several_lines
from ..guess.move_columns import Columns, by_shape, under_headings
from ..guess.patterns import refuse_patterns
from ..guess.visits import VisitCells
from ..quoting import quote, quote_some
from .square import USED_BOTH_WAYS, read_square


def read_pointed(grid: Grid, reading: Reading) -> Draft:
    first, at = pointed_at(grid, reading)
    if not {"from", "to"} <= at.keys() <= {"from", "to", "cost", "visits", "size"}:
        raise InputError("columns: a list of moves has from and to, and may have cost and visits")
    if reading.layout == "moves":
        reading.followed.add("layout")
    return _MoveList(grid, Columns(first, at["from"], at["to"], at.get("cost")), at).read(reading)


def read_list_under_headings(grid: Grid, reading: Reading) -> Draft:
    return _MoveList(grid, under_headings(grid, reading)).read(reading)


def read_list_by_shape(grid: Grid, reading: Reading) -> Draft:
    return _MoveList(grid, by_shape(grid, reading)).read(reading)


def read_counted_edges(grid: Grid, reading: Reading) -> Draft:
    """'nodes edges', and then 'u v weight' for each. They go both ways if none is listed so."""
    counts = grid.filled(0)
    if len(counts) != 2 or not all(map(is_whole, counts)) or int(counts[1]) != len(grid.rows) - 1:
        raise Mismatch("its first line does not count the nodes and the edges")
    n, rows = int(counts[0]), range(1, len(grid.rows))
    filled = [column for column in range(grid.width) if any(grid.column(column, rows))]
    ends = {cell for column in filled[:2] for cell in grid.column(column, rows)}
    if len(filled) not in (2, 3) or len(rows) <= 3 or not _are_nodes(ends, n, reading):
        raise Mismatch(f"its rows are not edges between {n} numbered nodes")
    if len(ends) < n:
        raise InputError(f"row 1 counts {n} nodes, but only {len(ends)} of them have an edge")
    edges = _MoveList(grid, Columns(1, filled[0], filled[1], filled[2] if filled[2:] else None))
    edges.header = []
    moves = set(zip(edges.tails, edges.heads, strict=True))
    two_way = not any(u != v and (v, u) in moves for u, v in moves)
    if two_way and reading.direction is None:
        fact = "no edge is listed in both directions, so each was read as going both ways"
        reading.warn(fact, remedies.direction("both", "rows"))
    return edges.read(reading, two_way=two_way)


def _are_nodes(ends: set[str], n: int, reading: Reading) -> bool:
    """Whether these are n names, or most of the numbers of n nodes, from 0 or from 1."""
    if not any(map(is_number, ends)):
        return len(ends) == n
    fewest = 1 if reading.layout else 0.8 * n
    return all(map(is_whole, ends)) and max(map(int, ends)) <= n and fewest <= len(ends) <= n


class _MoveList:
    def __init__(self, grid: Grid, columns: Columns, pointed: dict[str, int] | None = None) -> None:
        self.grid, self.pointed = grid, pointed
        self.first, self.origin, self.target, self.cost = columns
        self.header = grid.rows[self.first - 1] if self.first else []
        self.used = {column for column in columns[1:] if column is not None}
        self._fill_down()
        self.rows = self._without_notes(self._rows_with_two_names())
        if not self.rows:
            raise InputError("the list has no move with a cost")
        self.tails, self.heads = (grid.column(c, self.rows) for c in (self.origin, self.target))

    def read(self, reading: Reading, *, two_way: bool = False) -> Draft:
        names, cities = self._cities(loose)
        moves = self._moves(cities, len(names))
        is_merged = len(names) < len(cities)
        if is_merged and len(set(moves)) < len(set(zip(self.tails, self.heads, strict=True))):
            names, cities = self._cities(tidy)  # 'a' and 'A' are two cities after all
            moves = self._moves(cities, len(names))
        n, idle = len(names), len(self._idle)
        limits.CITIES.check(n, f"a list of moves between {n:,}")
        refuse_patterns(names, reading, in_list=True)
        self._refuse_mixed_units()
        self._refuse_overflow()
        cells, sources = self._square(moves, n, reading)
        labels = [*as_labels(names[: n - idle]), *map(tidy, names[n - idle :])]

        def where(index: int) -> str:
            return self.grid.place(sources[index], self.cost or 0)

        draft = read_square(self.grid, cells, labels, where, reading, idle=idle, two_way=two_way)
        if draft.matrix.origin.layout == "triangle" and not two_way and self._says_from(reading):
            reading.warn(USED_BOTH_WAYS, remedies.direction("both", "rows"))
        draft.note(layout="moves")
        draft.note_unit(self._unit())
        self._visits(draft.counted, cities, reading).put_into(draft, reading)
        return draft

    def _says_from(self, reading: Reading) -> bool:
        """Whether the list seems to mean one way, and nobody has said if it does."""
        is_headed = self.header and FROM.intersection(words(self.header[self.origin]))
        return reading.direction is None and bool(self.pointed or is_headed)

    def _costs_in(self, rows: list[int]) -> list[str]:
        return ["1"] * len(rows) if self.cost is None else self.grid.column(self.cost, rows)

    def _fill_down(self) -> None:
        """A pivot table or merged cells name each origin once, beside the first of its moves."""
        rows, origin, target = self.grid.rows[self.first :], self.origin, self.target
        names = [row[origin] for row in rows if row[target]]
        if names.count("") > 1 and len(set(names) - {""}) + names.count("") == len(names):
            for above, row in pairwise(rows):
                if row[target] and above[target] and not names_total(row[target]):
                    row[origin] = row[origin] or above[origin]

    def _rows_with_two_names(self) -> list[int]:
        rows = []
        for row, cells in enumerate(self.grid.rows[self.first :], self.first):
            tail, head = cells[self.origin], cells[self.target]
            if tail and head:
                if cells != self.header:  # it may be repeated on every page
                    rows.append(row)
            elif (
                self.cost is not None and is_number(cells[self.cost]) and not _is_sum(tail or head)
            ):
                place = self.grid.place(row, self.target if tail else self.origin)
                raise InputError(Sentence("{}: the move has a cost but no {city} here", place))
        return rows

    def _without_notes(self, rows: list[int]) -> list[int]:
        """A row with no cost and a new name is a note, or belongs to another list."""
        uncosted = [row for row, cost in zip(rows, self._costs_in(rows), strict=True) if not cost]
        if not uncosted:
            return rows
        sides, costed = (self.origin, self.target), sorted(set(rows) - set(uncosted))
        known = set(map(loose, {name for c in sides for name in self.grid.column(c, costed)}))
        notes = {
            r for r in uncosted if any(loose(self.grid.rows[r][c]) not in known for c in sides)
        }
        return [row for row in rows if row not in notes]

    @cached_property
    def _idle(self) -> list[str]:
        """Origins such as 'initial' that no move leads to, unless the list has an end as well."""
        tails, heads = dict.fromkeys(self.tails), set(map(loose, set(self.heads)))
        if not heads <= set(map(loose, tails)):
            return []
        return list(
            {loose(n): n for n in tails if names_idle(n) and loose(n) not in heads}.values()
        )

    def _cities(self, key: Callable[[str], str]) -> tuple[list[str], dict[str, int]]:
        """The cities' names as first spelled, and the city that each spelling means."""
        idle, spellings = self._idle, dict.fromkeys(self.tails) | dict.fromkeys(self.heads)
        last = set(map(key, idle))
        ordered = [name for name in spellings if key(name) not in last]
        if all(map(is_whole, ordered)):
            ordered.sort(key=int)
        ordered += [name for name in spellings if key(name) in last]
        firsts: dict[str, tuple[int, str]] = {}
        cities = {name: firsts.setdefault(key(name), (len(firsts), name))[0] for name in ordered}
        return [name for _, name in firsts.values()], cities

    def _moves(self, cities: dict[str, int], n: int) -> list[int]:
        """Each row's place in the square."""
        return [cities[u] * n + cities[v] for u, v in zip(self.tails, self.heads, strict=True)]

    def _square(self, moves: list[int], n: int, reading: Reading) -> tuple[list[str], list[int]]:
        """The n² cells, and the row that each is from."""
        costs = self._costs_in(self.rows)
        listed = several_lines.Listed(self.grid, self.header, self.rows, self.used, moves, costs)
        cells, sources = [""] * n**2, [0] * n**2
        for row, index, cell in zip(self.rows, moves, costs, strict=True):
            if cells[index] and cells[index] != cell:
                raise listed.refusal(self._conflict(sources[index], row), reading)
            cells[index], sources[index] = cell, row
        listed.doubt_machines(reading)
        if self.cost is None and not self.pointed:
            reading.warn("the list has no costs, so each of its moves was given the cost 1")
        return cells, sources

    def _conflict(self, first: int, second: int) -> str:
        cells, numbers = self.grid.rows[second], self.grid.row_numbers
        one, other = map(quote, self._costs_in([first, second]))
        return (
            f"the move from {cells[self.origin]} to {cells[self.target]} costs "
            f"{one} in row {numbers[first]} but {other} in row {numbers[second]}"
        )

    def _units_beside(self) -> set[str]:
        """An ERP list keeps each cost's unit in the next column."""
        if self.cost is None or self.cost + 1 in (*self.used, self.grid.width):
            return set()
        cells = set(self.grid.column(self.cost + 1, self.rows))
        return {short_unit(plain(cell)) for cell in cells if is_unit(cell)}

    def _refuse_mixed_units(self) -> None:
        if len(units := self._units_beside()) > 1:
            raise InputError(
                "the costs must all be in one unit, but column "
                f"{self.grid.column_number((self.cost or 0) + 1)} has {quote_some(sorted(units))}"
            )

    def _unit(self) -> str | None:
        heading = [] if self.cost is None else self.header[self.cost : self.cost + 1]
        return next(iter(self._units_beside()), unit_in(heading))

    def _refuse_overflow(self) -> None:
        """A decimal comma that is not quoted pushes the rest of a cost beyond the headings."""
        named = [column for column, heading in enumerate(self.header) if heading]
        column = max([*named, *self.used]) + 1
        for row in self.rows if named and not self.pointed and column < self.grid.width else []:
            if is_number(cell := self.grid.rows[row][column]):
                raise InputError(
                    f"{self.grid.place(row, column)}: {quote(cell)} has no heading over it"
                )

    def _visits(
        self, labels: list[Hashable], cities: dict[str, int], reading: Reading
    ) -> VisitCells:
        """A list of visits nearby, or a column in which each row has the count of its origin."""
        visits, top = VisitCells(self.grid, labels), self.first - 1
        if self.pointed:
            visits.size = self.pointed.get("size")
            headings = [(top, self.pointed["visits"])] if "visits" in self.pointed else []
        else:
            headings = visits.add_lists({max(top, 0), *self.rows}, set(self.used))
        for row, column in headings:
            if row != top:
                continue
            given = zip(self.tails, self.grid.column(column, self.rows), self.rows, strict=True)
            counts = {(cities[tail], count): r for tail, count, r in given if count}
            listed = [(city, (r, column)) for (city, _), r in counts.items() if city < len(labels)]
            if len(listed) > len(dict(listed)) and not reading.visits_given:
                heading = quote(column_name(self.grid, self.header, column))
                raise InputError(
                    Sentence("the column {} gives a {city} two different counts", heading)
                )
            visits.lists[top, column] = listed
        return visits


def _is_sum(name: str) -> bool:
    return names_total(name) or any(map(names_total, words(name)[-1:]))
