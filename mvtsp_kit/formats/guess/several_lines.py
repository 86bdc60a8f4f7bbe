"""One list that holds the changeovers of several machines, and the column that tells them apart."""

from dataclasses import dataclass
from itertools import combinations

from ...model import InputError
from ...model.errors import Choice, Remedy
from .. import remedies
from ..cells.grid import SAMPLE, Grid
from ..cells.headings import names_machine
from ..cells.selection import column_name, filled_down
from ..draft import Reading
from ..quoting import quote, quote_some


@dataclass
class Listed:
    """The rows of a list, with the move and the cost of each."""

    grid: Grid
    header: list[str]
    rows: list[int]
    used: set[int]  # the columns of from, to and cost
    moves: list[int]  # a number for each pair of cities
    costs: list[str]

    def refusal(self, conflict: str, reading: Reading) -> InputError:
        """The error for a move with two costs, naming the column that would part them."""
        groups = self._groups()
        keys = (key for size in (1, 2, 3) for key in combinations(groups, size))
        key = next((key for key in keys if self._parts([groups[c] for c in key])), None)
        if key is None:
            return InputError(conflict)
        name, values = column_name(self.grid, self.header, key[0]), _distinct(groups[key[0]])
        return InputError(
            f"the list has costs for each {quote(name)} ({quote_some(values)}): {conflict}",
            remedy=remedies.where(name, values, reading.where_followed()),
        )

    def doubt_machines(self, reading: Reading) -> None:
        """Machines whose costs do not clash may still each have moves that the others lack."""
        if reading.where is not None or not any(map(names_machine, self.header[:SAMPLE])):
            return
        for column, cells in self._groups().items():
            values, name = _distinct(cells), self.header[column]
            listed = len(set(zip(cells, self.moves, strict=True)))
            if names_machine(name) and listed < len(values) * len(set(self.moves)):
                fact = f"the rows of every {quote(name)} ({quote_some(values)}) were read as one"
                reading.warn(fact, all_or_one(name, values, reading))

    def _groups(self) -> dict[int, list[str]]:
        """The other columns that sort the rows into groups, the likeliest to be machines first."""
        others = [
            column for column in range(min(self.grid.width, SAMPLE)) if column not in self.used
        ]
        cells = {column: filled_down(self.grid.column(column, self.rows)) for column in others}
        sizes = {column: len(_distinct(cells[column])) for column in others}

        named = {column for column in others if self.header and names_machine(self.header[column])}
        most = {
            column: len(self.rows) - 1 if column in named else len(self.rows) / 2
            for column in others
        }
        grouping = (column for column in others if 1 < sizes[column] <= most[column])
        return {c: cells[c] for c in sorted(grouping, key=lambda c: (c not in named, sizes[c]))}

    def _parts(self, columns: list[list[str]]) -> bool:
        """Whether each move has one cost among the rows that agree in these columns."""
        keys = list(zip(self.moves, *columns, strict=True))
        return len(set(keys)) == len(set(zip(keys, self.costs, strict=True)))


def all_or_one(column: str, values: list[str], reading: Reading) -> Remedy:
    everything = Choice(reading.where or {}, "All of them together")
    return remedies.assuming(everything, remedies.where(column, values, reading.where or {}))


def _distinct(cells: list[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, cells)))
