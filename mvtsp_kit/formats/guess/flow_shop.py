"""The times of jobs on machines. They are read as a no-wait flow shop, but only when asked.

The same files serve other flow-shop problems, whose optima differ.
"""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from statistics import median
from typing import NamedTuple

import numpy as np

from ...model import CostMatrix, InputError, Origin
from ...model.errors import Choice
from ...scheduling import EMPTY_LINE, no_wait_costs
from .. import limits, remedies
from ..cells.grid import SAMPLE, Grid, count_costs
from ..cells.headings import names_stage, unit_in
from ..cells.labels import counts_up, is_whole, loose, told_apart
from ..cells.spelling import is_number
from ..draft import Ambiguity, Draft, Mismatch, Reading
from ..extract.counts import Cell
from ..quoting import quote
from .records import Records

Times = list[list[Cell]]  # for each job, its cell for each machine

_HEAD = 60  # how far down the numbers may start
_TAILLARD = re.compile(r"jobs\W.*machines\W.*seed", re.IGNORECASE)


def read_benchmark(grid: Grid, reading: Reading) -> Draft:
    """'jobs machines', and then OR-Library's pairs of machine and time, or Taillard's times."""
    first = next((row for row in range(min(len(grid.rows), _HEAD)) if _is_numeric(grid, row)), None)
    if first is None:
        raise Mismatch("it has no line of numbers alone")
    is_sure = bool(reading.layout) or any(_TAILLARD.search(" ".join(r)) for r in grid.rows[:first])
    counted = _count_line(grid, first, is_sure)
    times = counted and (_pairs(grid, counted, reading) or _plain_times(grid, counted, reading))
    times = times or _pairs_alone(grid, first)
    if reading.layout is None:
        raise _unasked(times)
    last, _ = max(times[-1])
    if any(_is_numeric(grid, row) for row in range(last + 1, len(grid.rows))):
        fact = f"only the flow shop that ends in row {grid.row_numbers[last]} was read"
        reading.warn(fact, remedies.remark(remedies.cells("to read another")))
    return _draft(grid, times, list(range(len(times))), reading)


def _is_numeric(grid: Grid, row: int) -> bool:
    cells = grid.filled(row)[:SAMPLE]
    return count_costs(cells) == len(cells)


def _cells(grid: Grid, row: int) -> list[Cell]:
    return [(row, column) for column, cell in enumerate(grid.rows[row]) if cell]


def _texts(grid: Grid, cells: Sequence[Cell]) -> list[str]:
    return [grid.rows[row][column] for row, column in cells]


def _lines_from(grid: Grid, start: int, most: int) -> Times:
    """The next stretch of rows that have only numbers, all equally many."""
    lines: Times = []
    for row in range(start, len(grid.rows)):
        is_numeric, cells = _is_numeric(grid, row), _cells(grid, row)
        if lines and (not is_numeric or len(cells) != len(lines[0]) or len(lines) == most):
            break
        lines += [cells] if is_numeric else []
    return lines


class _Counted(NamedTuple):
    """What a first line counts, and the lines of numbers after it."""

    row: int
    jobs: int
    machines: int
    lines: Times
    is_sure: bool  # the user or the file's own words say that it is a flow shop


def _count_line(grid: Grid, row: int, is_sure: bool) -> _Counted | None:
    counts = grid.filled(row)
    if len(counts) == 1 and row + 1 < len(grid.rows) and len(grid.filled(row + 1)) == 1:
        row, counts = row + 1, counts + grid.filled(row + 1)  # each on a line of its own
    if not 2 <= len(counts) <= 5 or not all(map(is_whole, counts[:2])):
        return None
    jobs, machines = map(int, counts[:2])
    lines = _lines_from(grid, row + 1, max(jobs, machines) + 1)
    if not lines or machines < 1 or jobs < (1 if is_sure else 3):
        return None
    could_be_costs = len(counts) == len(lines[0]) > 2 and not (is_sure and row > 0)
    return None if could_be_costs else _Counted(row, jobs, machines, lines, is_sure)


def _pairs(grid: Grid, counted: _Counted, reading: Reading) -> Times | None:
    row, jobs, machines, lines, is_sure = counted
    if len(lines[0]) != 2 * machines or not (times := _without_machines(grid, lines[:jobs])):
        return None
    if len(times) < jobs and reading.layout:
        number = grid.row_numbers[row]
        raise InputError(f"row {number} counts {jobs} jobs, but {len(times)} whole rows follow")
    return times if is_sure or (machines > 1 and len(times) > 2) else None


def _plain_times(grid: Grid, counted: _Counted, reading: Reading) -> Times | None:
    """Taillard, who also gives a seed, has a row for each machine; others have one for each job."""
    row, jobs, machines, lines, is_sure = counted
    shape, is_taillard = (len(lines), len(lines[0])), len(grid.filled(row)) > 2
    if shape == (machines, jobs) and (is_taillard or jobs != machines):
        lines = _turned(lines)
    elif shape != (jobs, machines):
        return None
    elif jobs == machines and reading.direction in ("rows", "columns"):
        reading.followed.add("direction")
        lines = lines if reading.direction == "rows" else _turned(lines)
    elif jobs == machines and reading.layout:
        fact = "there are as many jobs as machines, and each row was read as a job"
        choices = Choice("rows", "A job"), Choice("columns", "A machine")
        remedy = remedies.direction("rows", "columns")
        reading.warn(fact, replace(remedy, question="What is a row?", choices=choices))
    return lines if is_sure or _is_unlike_costs_or_points(grid, lines) else None


def _is_unlike_costs_or_points(grid: Grid, times: Times) -> bool:
    """A line such as '5 5' or '5 2' may as well count the rows and columns of those."""
    jobs, machines = len(times), len(times[0])
    return _is_square_of_times(grid, times) if jobs == machines else machines > 3


def _turned(lines: Times) -> Times:
    return [list(column) for column in zip(*lines, strict=True)]


def _pairs_alone(grid: Grid, first: int) -> Times:
    cells = grid.filled(first)
    if len(cells) % 2 == 0 and cells[0] in ("0", "1") and counts_up(cells[::2]):
        lines = _lines_from(grid, first, len(grid.rows))
        routes = {tuple(_texts(grid, line[::2])) for line in lines}
        if len(routes) == 1 and len(lines) > 2 and len(lines) * len(cells) > 16:  # or by chance
            return [line[1::2] for line in lines]
    raise Mismatch("it has neither a line that counts jobs and machines, nor pairs of numbers")


def _without_machines(grid: Grid, lines: Times) -> Times | None:
    """The times, if every other number is a machine's."""
    routes = [_texts(grid, line[::2]) for line in lines]
    numbers = sorted(routes[0], key=int) if all(map(is_whole, routes[0])) else []
    if numbers[:1] not in (["0"], ["1"]) or not (len(numbers) == 1 or counts_up(numbers)):
        return None
    if any(set(route) != set(numbers) for route in routes):
        return None
    if any(route != routes[0] for route in routes):
        raise Ambiguity(
            "this is a job shop, whose jobs pass the machines in different orders; "
            "only a flow-shop can be read as a tour"
        )
    return [line[1::2] for line in lines]


def read_jobs_by_machines(grid: Grid, reading: Reading) -> Draft:
    """A row for each job and a column for each machine, or the other way if the names say so."""
    if reading.layout is None and all(_is_numeric(grid, row) for row in range(len(grid.rows))[:2]):
        raise Mismatch("nothing in it is named as a machine is")
    records = Records.find(grid, reading)
    numeric = records.numeric()
    ids = numeric[0] if len(numeric) > 1 and records.holds_ids(numeric[0]) else None
    jobs = records.labels(ids)
    visits = records.visits(jobs, numeric)
    columns = [column for column in numeric if column != ids and column not in visits.columns]
    if len(columns) < 2:
        raise Mismatch("it does not have two columns of times")
    times = [[(row, column) for column in columns] for row in records.rows]
    across, down = list(map(records.heading, columns)), list(map(str, jobs))
    is_turned = _are_stages(down) and not _are_stages(across)
    if reading.layout is None:
        _check_is_shop(grid, times, across, down if records.textual() else [])
        raise _unasked(_turned(times) if is_turned else times)
    if is_turned:
        return _draft(grid, _turned(times), told_apart(across) or list(range(len(across))), reading)
    draft = _draft(grid, times, jobs, reading)
    draft.note_unit(unit_in(across))
    visits.put_into(draft, reading)
    records.doubt_the_rest(numeric, reading)
    return draft


def _are_stages(names: list[str]) -> bool:
    return len(names) > 1 and all(map(names_stage, names))


def _check_is_shop(grid: Grid, times: Times, across: list[str], down: list[str]) -> None:
    """Unasked, a table is a shop if it names machines, or is square with two sets of names."""
    has_stages = _are_stages(across) or _are_stages(down)
    is_named = all(across) and not counts_up(across) and bool(down)
    differ = is_named and set(map(loose, across)).isdisjoint(map(loose, down))
    if len(times) != len(across):
        is_shop = has_stages and abs(len(times) - len(across)) > (0 if differ else 1)
    else:
        is_shop = (has_stages or differ) and _is_square_of_times(grid, times)
    if not is_shop:
        raise Mismatch("nothing in it is named as a machine is")


def _is_square_of_times(grid: Grid, times: Times) -> bool:
    """Whether a square is unlike a cost matrix, which is symmetric or has a diagonal of its own.

    There, a repeat mostly costs the same for all, or is the cheapest or dearest move of its row.
    """
    rows = [_texts(grid, line[:SAMPLE]) for line in times[:SAMPLE]]
    if len(rows) < 3 or not all(is_number(cell) for row in rows for cell in row):
        return False
    sizes = np.array([[_size(cell) for cell in row] for row in rows])
    diagonal = sizes.diagonal()
    if (sizes == sizes.T).all() or 2 * np.count_nonzero(diagonal == median(diagonal)) > len(rows):
        return False
    extremes = (diagonal == sizes.min(axis=1)).mean(), (diagonal == sizes.max(axis=1)).mean()
    return bool(max(extremes) < 0.75)


def _size(cell: str) -> float:
    """About how large a number is, however it is written."""
    digits = re.search("[0-9]{1,15}([.][0-9]+)?", cell.replace(",", "."))
    return float(digits[0]) if digits else 0


def _unasked(times: Times) -> Ambiguity:
    jobs, machines = len(times), len(times[0])
    remedy = remedies.layout("for the least makespan when no job may wait, ", "flow-shop")
    if jobs == machines and _is_dense(times):
        remedy = remedies.layout("to say which it is, ", "flow-shop", "matrix")
    return Ambiguity(
        f"this looks like a flow shop, the times of {jobs:,} jobs on {machines:,} machines, "
        "and not like the costs of moves",
        remedy=remedy,
    )


def _is_dense(times: Times) -> bool:
    """Whether the times stand side by side, with no numbers of machines between them."""
    (row, column), (last_row, last_column) = times[0][0], times[0][-1]
    return max(last_row - row, last_column - column) < len(times[0])


def _draft(grid: Grid, times: Times, jobs: list[Hashable], reading: Reading) -> Draft:
    limits.CITIES.check(len(jobs) + 1, f"a flow shop of {len(jobs):,} jobs")
    limits.OPERATIONS.check(len(jobs) * len(times[0]), "the flow shop")
    if EMPTY_LINE in jobs:
        raise InputError(f"a job cannot be called {quote(EMPTY_LINE)}, as the empty line is")
    places = [cell for job in times for cell in job]
    cells = _texts(grid, places)
    numbers = grid.numbers(cells, lambda index: grid.place(*places[index]), reading)
    if (wrong := numbers.blank | numbers.forbidden | (numbers.scaled < 0)).any():
        index = int(wrong.argmax())
        raise InputError(f"{grid.place(*places[index])}: {quote(cells[index])} is not a time")
    scaled, allowed = no_wait_costs(numbers.scaled.reshape(len(jobs), -1))
    matrix = CostMatrix(
        scaled, allowed, numbers.scale, Origin(layout="flow-shop", unit=numbers.unit)
    )
    return Draft([EMPTY_LINE, *jobs], matrix, fixed_visits={EMPTY_LINE: 1}, start=EMPTY_LINE)
