"""A list of places, each with x and y or with latitude and longitude."""

from dataclasses import replace

import numpy as np

from ...model import InputError
from ...model.errors import Choice
from .. import limits, remedies
from ..cells.coordinates import is_angle, pair_in, without_degrees
from ..cells.grid import SAMPLE, Grid, count_numbers
from ..cells.headings import axes_in, names_stops
from ..cells.labels import as_labels, counts_up, is_whole, told_apart
from ..cells.pointing import names_of, pointed_at
from ..cells.spelling import plain
from ..draft import Ambiguity, Draft, Mismatch, Reading
from ..extract.distances import GREAT_CIRCLE, Floats, distances_between
from ..quoting import quote, quote_some
from .records import Records
from .visits import VisitCells

_WIDEST = 4 * SAMPLE
_KINDS = (("longitude", "latitude"), ("x", "y", "z"), ("x", "y"))


def read_pointed(grid: Grid, reading: Reading) -> Draft:
    first, at = pointed_at(grid, reading)
    given = at.keys() - {"name", "visits", "size"}
    axes = next((kind for kind in _KINDS if set(kind) == given), None)
    if axes is None:
        raise InputError("columns: points have x, y and perhaps z, or latitude and longitude")
    columns, is_plane = [at[axis] for axis in axes], "x" in axes
    records = Records.below(_without_angles(grid), first - 1 if first else None, first)
    if not records.rows:
        raise InputError("no numbers were found in these columns")
    points = _coordinates(records, columns, reading, in_degrees=not is_plane)
    names = as_labels(records.cells(at["name"])) if "name" in at else []
    is_distinct = len(set(names) - {""}) == len(points)
    labels = names if is_distinct else told_apart(list(map(str, names))) or [*range(len(points))]
    metric = reading.metric or ("euclidean" if is_plane else GREAT_CIRCLE)
    draft = Draft(labels, distances_between(points, metric, labels))
    reading.followed |= {"metric", "layout"} if reading.layout == "points" else {"metric"}
    if "visits" in at:
        cells = [(city, (row, at["visits"])) for city, row in enumerate(records.rows)]
        lists = {(first - 1, at["visits"]): cells}
        VisitCells(grid, labels, lists, size=at.get("size")).put_into(draft, reading)
    return draft


def read_points_under_headings(grid: Grid, reading: Reading) -> Draft:
    """Under headings such as x and y, or latitude and longitude."""
    records, axes = _headed_records(_as_numbers(grid), reading)
    is_plane, columns = "x" in axes, list(axes.values())
    if is_plane and not reading.layout and _could_be_a_matrix(records):
        raise Mismatch("x and y could be the names of cities in a matrix")
    ids = next((c for c in records.numeric() if c not in columns and records.holds_ids(c)), None)
    points = _coordinates(records, columns, reading, in_degrees=not is_plane)
    if is_plane and not reading.metric and _is_a_region(points):
        _doubt_plane(reading)
    metric = reading.metric or ("euclidean" if is_plane else GREAT_CIRCLE)
    return _draft(records, points, metric, [ids, *columns], reading)


def _headed_records(grid: Grid, reading: Reading) -> tuple[Records, dict[str, int]]:
    for top, header in enumerate(grid.rows[:SAMPLE] if reading.header is not False else []):
        if not count_numbers(header) and (axes := _axes_under(header, reading)):
            records = Records.below(grid, top, top + 1)
            if all(count_numbers(records.sample(column)) for column in axes.values()):
                return records, axes
    raise Mismatch("no headings such as x and y, or latitude and longitude, stand over its columns")


def read_points_by_shape(grid: Grid, reading: Reading) -> Draft:
    """Two columns of numbers, perhaps after names or ids, and perhaps below a line that counts."""
    grid = _as_numbers(grid)
    if grid.width > _WIDEST:
        raise Mismatch(f"it has {grid.width:,} columns")
    is_told = bool(reading.layout or reading.metric)
    records = Records.find(grid, reading)
    if grid.filled(records.rows[0]) == [str(len(records.rows) - 1), "2"]:
        del records.rows[0]  # so many points, with so many axes
    ids, axes = _two_axes(records, is_told)
    points = _coordinates(records, axes, reading, in_degrees=reading.metric == GREAT_CIRCLE)
    if not is_told:
        _check_are_points(records, points, ids, axes)
        reading.warn(
            "the two columns of numbers were read as points, x and y",
            remedies.layout("to say so outright, ", "points"),
        )
    if reading.metric == GREAT_CIRCLE:
        points = _longitude_first(points, names_of(grid, [], axes), reading)
    elif not reading.metric and _could_be_degrees(points):
        _doubt_plane(reading)
    return _draft(records, points, reading.metric or "euclidean", [ids, *axes], reading)


def _draft(
    records: Records, points: Floats, metric: str, used: list[int | None], reading: Reading
) -> Draft:
    """`used` has the column of ids, if there is one, and then the axes."""
    labels = records.labels(ids=used[0])
    draft = Draft(labels, distances_between(points, metric, labels))
    reading.followed.add("metric")
    # A routing problem's 'demand' is a load to carry, so only 'visits' and its like are counts.
    visits = records.visits(
        labels, [c for c in records.numeric() if names_stops(records.heading(c))]
    )
    visits.put_into(draft, reading)
    records.doubt_the_rest([*used, *visits.columns], reading)
    return draft


def _axes_under(header: list[str], reading: Reading) -> dict[str, int] | None:
    """The columns of x, y and any z, or of longitude and latitude, in that order."""
    columns: dict[str, list[int]] = {}
    for column, heading in enumerate(header[:_WIDEST]):
        if len(named := axes_in(heading)) == 1:
            columns.setdefault(named[0], []).append(column)
    kinds = list(_KINDS)
    if reading.metric not in (None, GREAT_CIRCLE):
        kinds.append(kinds.pop(0))
    kind = next((kind for kind in kinds if columns.keys() >= set(kind)), None)
    if kind is None:
        return None
    if any(len(columns[axis]) > 1 for axis in kind):
        names = [header[column] for axis in kind for column in columns[axis]]
        fact = f"the columns {quote_some(names)} give each row more than one place"
        forms = (dict.fromkeys(roles, "…") for roles in (kind, ("from", "to", "cost")))
        raise InputError(fact, remedy=remedies.columns(reading, "for points or moves, ", *forms))
    return {axis: columns[axis][0] for axis in kind}


def _could_be_a_matrix(records: Records) -> bool:
    """Whether the table is a square under the labels x, y and so on, with or without its visits."""
    columns = [c for c in range(records.grid.width) if records.heading(c)]
    square = len(columns) - len(records.visits([], columns[-1:]).columns)
    is_square = len(records.rows) in (square, len(columns))
    return is_square and plain(records.heading(columns[0])) == "x" and not records.textual()


def _two_axes(records: Records, is_told: bool) -> tuple[int | None, list[int]]:
    """The column of ids, if there is one, and the two of coordinates."""
    numeric = [c for c in records.numeric() if not names_stops(records.heading(c))]
    if len(numeric) < 2:
        raise Mismatch("it does not have two columns of numbers")
    if len(numeric) > 2 and not all(all(records.sample(column)) for column in numeric):
        raise Mismatch("its rows do not have equally many numbers")
    fractional = [column for column in numeric if records.is_fractional(column)]
    first = records.cells(numeric[0])
    are_articles = fractional == numeric[1:3] and len(set(first)) == len(first)
    ids = (
        numeric.pop(0)
        if len(numeric) > 2 and (records.holds_ids(numeric[0]) or are_articles)
        else None
    )
    if len(numeric) > 2 and not is_told:
        raise Mismatch(f"it has {len(numeric)} columns of numbers, and a point has two")
    return ids, fractional if len(fractional) == 2 else numeric[:2]


def _check_are_points(records: Records, points: Floats, ids: int | None, axes: list[int]) -> None:
    """Without being told, take for points only what is unlikely to be anything else."""
    if len(points) >= 3 and _could_be_degrees(points):
        raise Ambiguity(
            "its two columns of numbers could be latitude and longitude, or x and y",
            remedy=remedies.metric(
                "for these points (--layout points), ", GREAT_CIRCLE, "euclidean"
            ),
        )
    above = [cell for row in range(records.rows[0]) for cell in records.grid.filled(row)]
    if above[-2:] == [str(len(points)), "2"]:
        raise Mismatch("it begins by counting points and axes, or else jobs and machines")
    headings = list(map(records.heading, axes))
    if headings[0] != headings[1] and not counts_up(headings):  # a pair in one cell has one
        raise Mismatch("its headings are not those of coordinates")
    if len(points) < (3 if records.textual() else 4) or counts_up(records.cells(axes[0])):
        raise Mismatch("it could as well be a list of values, or a small matrix under a header")
    if _could_be_edges(*(records.cells(c) for c in (axes if ids is None else [ids, axes[0]]))):
        raise Mismatch("its first two columns could be the ends of edges")


def _could_be_edges(tails: list[str], heads: list[str]) -> bool:
    """Whether both columns run through much the same numbers, with none left out."""
    ends = {*tails, *heads}
    is_range = all(map(is_whole, ends)) and counts_up(sorted(ends, key=int))
    return is_range and min(len(set(tails)), len(set(heads))) >= 0.7 * len(ends)


def _coordinates(
    records: Records, axes: list[int], reading: Reading, *, in_degrees: bool
) -> Floats:
    grid, n = records.grid, len(records.rows)
    limits.CITIES.check(n, f"a list of {n:,} points")
    cells = [grid.rows[row][column] for row in records.rows for column in axes]

    def place(index: int) -> str:
        return grid.place(records.rows[index // len(axes)], axes[index % len(axes)])

    mark = None
    if in_degrees and not reading.decimal:  # no angle is in the thousands
        mark = "," if any("," in cell for cell in cells) else "."
    numbers = replace(grid, typed=True, mark=mark).numbers(cells, place, reading)
    wrong = numbers.blank | numbers.forbidden | (abs(numbers.scaled) > 10**15 * numbers.scale)
    if wrong.any():
        index = int(wrong.argmax())
        raise InputError(
            f"{place(index)}: {quote(cells[index])} is not a coordinate within the limit of 1e15"
            if cells[index]
            else f"{place(index)}: a coordinate is missing"
        )
    return np.array([value / numbers.scale for value in numbers.scaled.tolist()]).reshape(n, -1)


def _fits_the_globe(points: Floats) -> bool:
    smaller, larger = sorted(np.abs(points[:, :2]).max(axis=0))
    return bool(smaller <= 90 and larger <= 180 and (points % 1).any())


def _is_a_region(points: Floats) -> bool:
    """Whether the points lie close together, far from 0, as the places of one country do."""
    is_far = np.abs(points).min(axis=0) > np.ptp(points, axis=0)
    return _fits_the_globe(points) and bool(is_far.any()) and np.abs(points).max() > 1


def _could_be_degrees(points: Floats) -> bool:
    """Made-up points in a plane mostly fill a square from 0."""
    spans_zero = points.min() < 0 and np.abs(points).max() > 1
    return _is_a_region(points) or (_fits_the_globe(points) and bool(spans_zero))


def _doubt_plane(reading: Reading) -> None:
    globe = remedies.metric("if they are latitude and longitude, ", GREAT_CIRCLE)
    straight = Choice("euclidean", remedies.METRICS["euclidean"])
    reading.warn("the points were taken to lie in a plane", remedies.assuming(straight, globe))


def _longitude_first(points: Floats, letters: list[str], reading: Reading) -> Floats:
    """With no heading to say so, latitude comes first, unless it would be beyond a pole."""
    if np.abs(points[:, 0]).max() > 90:
        return points
    if np.abs(points[:, 1]).max() <= 90:
        ways = [{"latitude": a, "longitude": b} for a, b in (letters, letters[::-1]) if a != b]
        remedy = remedies.columns(reading, "to say which, ", *ways) if ways else None
        reading.warn("the first column was read as latitude", remedy)
    return points[:, ::-1]


def _as_numbers(grid: Grid) -> Grid:
    """The grid with each coordinate as a number in a cell of its own."""
    return grid if grid.width > _WIDEST else _without_angles(_with_pairs_split(grid))


def _without_angles(grid: Grid) -> Grid:
    angles = {c for row in grid.rows[: 2 * SAMPLE] for c, cell in enumerate(row) if is_angle(cell)}
    if not angles:
        return grid
    rows = [[without_degrees(x) if c in angles else x for c, x in enumerate(r)] for r in grid.rows]
    return replace(grid, rows=rows)


def _with_pairs_split(grid: Grid) -> Grid:
    """A column of cells such as '50.78, 12.41' becomes two."""
    some = grid.rows[: 2 * SAMPLE]
    found = (
        c for c in range(grid.width) if 2 * sum(bool(pair_in(r[c])) for r in some) >= len(some)
    )
    if (column := next(found, None)) is None:
        return grid
    numbers = [grid.column_number(c) for c in range(grid.width)]
    split = replace(grid, rows=[], column_numbers=[*numbers[: column + 1], *numbers[column:]])
    for row in grid.rows:
        cell = row[column]
        split.rows.append(
            [*row[:column], *(pair_in(cell) or _two_headings(cell)), *row[column + 1 :]]
        )
    return replace(split, lengths=[length + 1 for length in grid.lengths])


def _two_headings(cell: str) -> tuple[str, str]:
    axes = axes_in(cell)
    return (axes[0], axes[1]) if len(axes) == 2 else (cell, cell)
