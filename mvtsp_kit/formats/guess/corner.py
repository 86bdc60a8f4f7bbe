"""Finding the corner of a labelled matrix: the cell whose row and column have the same labels."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from .. import limits, remedies
from ..cells.grid import SAMPLE, Grid, count_costs, count_numbers, holds_costs, holds_names
from ..cells.headings import names_visits
from ..cells.labels import counts_up, is_whole, loose
from ..cells.spelling import is_cost, is_number
from ..draft import Ambiguity, Reading
from ..quoting import quote_some

_HEADER_ROWS = 60  # how far down the labels may start
_LABEL_COLUMNS = 12  # and how far across
_ARTICLE_DIGITS = 4  # a number this long among short costs may well be a name


def unclear_header(row: int, cells: list[str]) -> Ambiguity:
    fact = f"row {row} ({quote_some(cells)}) could be labels or costs"
    return Ambiguity(fact, remedy=remedies.HEADER)


def add_missing_corner(grid: Grid) -> None:
    """R and printed data frames begin the header with the first label, one cell too early."""
    enough = max(2, grid.width - 2)
    for top, header in enumerate(grid.rows[: _HEADER_ROWS if grid.width > 2 else 0]):
        if header[-1] or not header[0] or not header[-2]:
            continue
        if is_cost(header[0]) and grid.lengths[top] == grid.width:
            return  # a row of costs that ends in a blank
        keys = [loose(row[0]) for row in grid.rows[top + 1 : top + grid.width] if row[-1]]
        if len(keys) >= enough:
            if loose(header[0]) in keys and len(set(keys) & set(map(loose, header))) >= enough:
                header.insert(0, header.pop())
                grid.lengths[top] += 1
            return


def find_corner(grid: Grid, reading: Reading) -> tuple[int, int] | None:
    """The cell with most labels in common between its row, to the right, and its column, below."""
    down: dict[int, dict[str, int]] = {}  # for a column, the row of each of its cells
    best, most = None, 0
    for top in _possible_headers(grid):
        if best and top > best[0] + 2:  # a heading of families may stand over that of products
            break
        for corner in _corners_in(grid, top, down):
            # Of two columns with the labels, the one nearer the costs is theirs.
            nearer = best is not None and best[0] == top and not names_visits(corner.text)
            if len(corner.shared) + nearer > most and corner.has_labels(reading):
                best, most = (top, corner.left), len(corner.shared)
        if most > max(SAMPLE, grid.width / 2):
            break
    return best


def _possible_headers(grid: Grid) -> range:
    """The first rows, until they are well inside the numbers."""
    rows = grid.rows[:_HEADER_ROWS]
    numeric = [top for top, row in enumerate(rows) if count_costs(row) > SAMPLE // 2]
    return range(numeric[3] if len(numeric) > 3 else len(rows))


def _corners_in(grid: Grid, top: int, down: dict[int, dict[str, int]]) -> list["_Corner"]:
    """The cells of a row, up to its first number, that have some label both across and down."""
    header, corners = grid.rows[top], []
    across = {loose(name): column for column, name in enumerate(header) if name}
    for left, cell in enumerate(header[: min(_LABEL_COLUMNS, grid.width - 1)]):
        if left not in down:
            rows = grid.rows[: _HEADER_ROWS + limits.CITIES.most + 1]
            down[left] = {loose(row[left]): r for r, row in enumerate(rows) if row[left]}
        pairs = ((down[left].get(key, 0), column) for key, column in across.items())
        if shared := [(row, column) for row, column in pairs if row > top and column > left]:
            corners.append(_Corner(grid, top, left, shared))
        if is_number(cell):
            break
    return corners


@dataclass
class _Corner:
    """A cell, and the row and column of each label that stands both below and beside it."""

    grid: Grid
    top: int
    left: int
    shared: list[tuple[int, int]]

    @property
    def header(self) -> list[str]:
        return self.grid.rows[self.top]

    @property
    def text(self) -> str:
        return self.header[self.left]

    @cached_property
    def inside(self) -> list[str]:
        some = self.shared[:SAMPLE]
        return [self.grid.rows[row][column] for row, _ in some for _, column in some]

    @cached_property
    def numbers(self) -> list[str]:
        """The cells of the header that could be costs."""
        return [cell for cell in self.header[self.left + 1 :] if is_cost(cell)]

    def has_labels(self, reading: Reading) -> bool:
        """Whether the shared cells are labels, and not costs that happen to be the same."""
        if 3 * count_costs(self.inside) < min(sum(map(bool, self.inside)), SAMPLE):
            return False
        if not all(is_cost(self.header[column]) for _, column in self.shared[:SAMPLE]):
            is_title = len(self.shared) == 1 and holds_costs(self.header[self.left + 1 :])
            return not is_title and not self._is_a_move()
        return not self._is_coincidence() and self._numbers_are_labels(reading)

    def _is_a_move(self) -> bool:
        """Whether the row is one of many with two names and a cost, over a list of the names."""
        near = self.grid.rows[max(self.top - 1, 0) : self.top + 2]
        alike = [row for row in near if all(row[c] and not is_cost(row[c]) for _, c in self.shared)]
        return len(self.shared) <= 2 and len(alike) > 1 and any(map(count_numbers, alike))

    def _is_coincidence(self) -> bool:
        """Whether too few numbers are shared, as with a title 'Line 4', or costs are above."""
        count = len(self.numbers)
        if 2 * len(self.shared) < count or (len(self.shared) == 1 and not any(self.inside)):
            return True
        above = self.grid.rows[self.top - 1] if self.top else []
        return count_costs(above) >= max(2, min(count, SAMPLE) - 1)

    def _numbers_are_labels(self, reading: Reading) -> bool:
        """They may as well be the first row and column of a matrix that is symmetric there."""
        first_label = self.grid.rows[self.top + 1][self.left]
        if reading.header or (self.text and not is_cost(self.text) and is_cost(first_label)):
            return True
        if reading.size in (len(self.numbers), len(self.numbers) + 1):
            return reading.size == len(self.numbers)
        if self.text:
            return is_number(self.text) and self._labels_beside_a_number(reading)
        # The blank corner is no blank diagonal if the next cell on that diagonal is filled.
        next_on_diagonal = self.grid.rows[self.top + 1][self.left + 1]
        if next_on_diagonal or not all(map(is_cost, filter(None, self.header[self.left :]))):
            return True
        return self._labels_beside_a_blank_diagonal(reading)

    def _labels_beside_a_number(self, reading: Reading) -> bool:
        """A row that equals its column, in a table that is not otherwise symmetric, is labels."""
        names = self.numbers
        if not self._stands_alone() or not all(map(is_whole, names)) or self.text in names:
            return False
        if self._is_symmetric() or len(names) < 2:
            return False
        if counts_up(names) and len(names) > 2 and self._is_in_order():
            reading.warn(f"{quote_some(names)} were read as labels", remedies.IF_COSTS)
            return True
        are_long = min(map(len, names)) >= _ARTICLE_DIGITS > max(map(len, self.inside))
        if are_long or (len(names) > 2 and self._is_in_order()):
            raise unclear_header(self.grid.row_numbers[self.top], names)
        return False

    def _labels_beside_a_blank_diagonal(self, reading: Reading) -> bool:
        names = self.numbers
        if not self._stands_alone():
            return False
        rows = self.grid.rows[self.top : self.top + len(names) + 1]
        diagonal = (row[self.left + step] for step, row in enumerate(rows))
        if not self._is_in_order() and not any(diagonal):
            return False  # as labels in another order, they would move the blanks off the diagonal
        if self._is_symmetric() and not (len(names) > 2 and counts_up(names)):
            raise unclear_header(self.grid.row_numbers[self.top], names)
        if len(names) == 2 or (names[0] not in ("0", "1") and set(names) & set(self.inside)):
            reading.warn(f"{quote_some(names)} were read as labels", remedies.IF_COSTS)
        return True

    def _stands_alone(self) -> bool:
        """Whether each number is there once on each side, with no other labels before or above."""
        count = len(self.numbers)
        if len(self.shared) < count or len(set(self.numbers)) < count:
            return False
        above = self.grid.rows[self.top - 1][self.left :] if self.top else []
        has_header = all(above[: count + 1]) and holds_names(above)
        return not has_header and not any(self.header[: self.left])

    def _is_in_order(self) -> bool:
        return all(row - self.top == column - self.left for row, column in self.shared)

    def _is_symmetric(self) -> bool:
        rows, pairs = self.grid.rows, combinations(self.shared[:SAMPLE], 2)
        return all(rows[r][d] == rows[s][c] for (r, c), (s, d) in pairs)
