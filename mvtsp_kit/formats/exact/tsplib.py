"""TSPLIB files of type TSP, ATSP and HCP, as G. Reinelt's "TSPLIB 95" defines them."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model import CostMatrix, InputError, Origin
from .. import limits
from ..advice import quote, quote_some, remark
from ..cells.numbers import Numbers, numbers_in
from ..cells.words import words
from ..costs import Draft, draft_of
from ..distances import GREAT_CIRCLE, Floats, distances_between, require_degrees
from ..options import Options

_KEYWORD = re.compile(r"([A-Za-z][A-Za-z_]*)\s*[:=]?\s*(.*)")
_SIGNATURE = re.compile(
    r"(?im)^[ \t]*(?:EDGE_WEIGHT_TYPE|(?:NODE|EDGE|TOUR)_\w*SECTION|TYPE *: *A?TSP)"
)
_ENTRIES = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
    *("EDGE_DATA_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
}
_SECTIONS = {
    *("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "EDGE_DATA_SECTION", "DISPLAY_DATA_SECTION")
}
# Other keys are passed over if they have one of these words, or else a value that is no number.
_REMARKS = {"optimal", "optimum", "opt", "best", "known", "bks", "bound", "lb", "ub", "solution"}
_REMARKS |= {"objective", "result", "date", "year", "version", "seed", "id", "created", "comment"}
_CONSTRAINTS = {"capacity", "vehicle", "vehicles", "salesmen", "depot", "depots", "fixed", "sets"}
_CONSTRAINTS |= {"scale", "demand", "window", "windows", "precedence", "limit", "max", "min"}
_CONSTRAINTS |= {"edge", "node", "start", "end", "open", "service", "distance", "round", "rounding"}
# The matrix is symmetric, so one triangle by columns is the other by rows.
_TRIANGLES = {
    "UPPER_ROW": np.less,
    "LOWER_COL": np.less,
    "LOWER_ROW": np.greater,
    "UPPER_COL": np.greater,
    "UPPER_DIAG_ROW": np.less_equal,
    "LOWER_DIAG_COL": np.less_equal,
    "LOWER_DIAG_ROW": np.greater_equal,
    "UPPER_DIAG_COL": np.greater_equal,
}


def _nearest(distance: Floats) -> Floats:
    return np.floor(distance + 0.5)


def _squared(point: Floats, others: Floats) -> Floats:
    squares: Floats = ((others - point) ** 2).sum(axis=1)
    return squares


def _degrees(angle: Floats) -> Floats:
    """Degrees with decimals, from DDD.MM."""
    degrees = np.trunc(angle)
    return degrees + 5.0 * (angle - degrees) / 3.0


def _geographical(point: Floats, others: Floats) -> Floats:
    """Kilometres between points written as DDD.MM, with TSPLIB's own values of pi and radius."""

    def radians(angle: Floats) -> Floats:
        return 3.141592 * _degrees(angle) / 180.0

    (latitude, longitude), (latitudes, longitudes) = radians(point), radians(others).T
    q1 = np.cos(longitude - longitudes)
    q2, q3 = np.cos(latitude - latitudes), np.cos(latitude + latitudes)
    cosine = np.clip(0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3), -1.0, 1.0)
    kilometres: Floats = np.floor(6378.388 * np.arccos(cosine) + 1.0)
    return kilometres


_METRICS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "EUC": lambda point, others: _nearest(np.sqrt(_squared(point, others))),
    "MAN": lambda point, others: _nearest(np.abs(others - point).sum(axis=1)),
    "MAX": lambda point, others: _nearest(np.abs(others - point).max(axis=1)),
    "CEIL": lambda point, others: np.ceil(np.sqrt(_squared(point, others))),
    "ATT": lambda point, others: np.ceil(np.sqrt(_squared(point, others) / 10.0)),
    "GEO": _geographical,
}
_UNROUNDED = {"MAN": "manhattan", "MAX": "chebyshev"}
_WEIGHT_TYPES = [
    *("EXPLICIT", "EUC_2D", "EUC_3D", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D"),
    *("CEIL_2D", "ATT", "GEO"),
]


def is_tsplib(text: str) -> bool:
    return bool(_SIGNATURE.search("\n".join(text[:20_000].splitlines())))


def read_tsplib(text: str, options: Options) -> Draft:
    """Cities keep their numbers. The diagonal is a placeholder, so repeats are forbidden."""
    file = _File(text)
    kind = file.choice("TYPE", ["TSP", "ATSP", "HCP"], default="TSP")
    if file.unsupported:
        raise InputError(f"{file.unsupported[0]} is not supported")
    if file.remarks:
        remark(f"passed over, as TSPLIB has no such key: {quote_some(file.remarks)}")
    numbers, matrix = _weights(file, kind, options)
    allowed = matrix.allowed & ~np.eye(len(numbers), dtype=bool)
    if kind == "HCP" or "EDGE_DATA_SECTION" in file.sections:
        edges = _edges(file, numbers)
        allowed &= edges if kind == "ATSP" else edges | edges.T
    origin = replace(matrix.origin, layout="tsplib", blank_loops=())
    return Draft(list(numbers), CostMatrix(matrix.scaled, allowed, matrix.scale, origin))


def _weights(file: "_File", kind: str, options: Options) -> tuple[list[int], CostMatrix]:
    n = file.dimension()
    numbers = list(range(1, n + 1))
    if kind == "HCP":
        return numbers, CostMatrix(np.ones((n, n), np.int64), np.ones((n, n), bool))
    weights = file.choice("EDGE_WEIGHT_TYPE", _WEIGHT_TYPES)
    if weights == "EXPLICIT":
        return numbers, _explicit(file, n, kind, options)
    if "EDGE_WEIGHT_SECTION" in file.sections:
        remark(f"EDGE_WEIGHT_SECTION was not used, since the type is {weights}")
    numbers, points = _coordinates(file, n, weights)
    if options.metric is None:
        if weights == "GEO":
            require_degrees(points[:, ::-1], numbers)
        return numbers, _rounded_distances(points, weights)
    if options.metric == GREAT_CIRCLE:  # TSPLIB has latitude first
        points = (_degrees(points) if weights == "GEO" else points)[:, 1::-1]
    return numbers, distances_between(points, options.metric, numbers)


class _File:
    """The entries and sections of a file. Within a section, line breaks carry no meaning."""

    def __init__(self, text: str) -> None:
        limits.ROWS.check(max(text.count("\n"), text.count("\r")), "the file")
        self.entries: dict[str, str] = {}
        self.sections: dict[str, list[str]] = {}
        self.unsupported: list[str] = []
        self.remarks: list[str] = []
        self.has_commas = False  # among the numbers
        self._section: list[str] | None = None
        for number, line in enumerate(map(str.strip, text.splitlines()), 1):
            keyword = _KEYWORD.fullmatch(line)
            if keyword and keyword[1].upper() == "EOF":
                break
            if not (keyword and self._take_keyword(keyword[1].upper(), keyword[2], number)):
                self._take_line(line, number)

    def _take_keyword(self, name: str, value: str, number: int) -> bool:
        if name != "COMMENT" and (name in self.entries or name in self.sections):
            raise InputError(f"line {number}: {name} appears twice")
        if name.endswith("_SECTION"):
            self._section = self.sections[name] = value.split()
            self.has_commas = self.has_commas or "," in value
            if name not in _SECTIONS:
                self.unsupported.append(f"line {number}: {name}")
        elif name in _ENTRIES:
            self.entries[name], self._section = value, None
        return name in self.sections or name in self.entries

    def _take_line(self, line: str, number: int) -> None:
        if not line or line.startswith("#"):
            return
        key, colon, value = line.partition(":")
        if colon and _changes_nothing(key, value):
            self.remarks.append(key.strip())
        elif self._section is not None and not colon:
            self._section += line.split(maxsplit=limits.CELLS.most)
            self.has_commas = self.has_commas or "," in line
            limits.CELLS.check(len(self._section), "the file")
        else:
            self.unsupported.append(f"line {number}: {quote(line)}")

    def choice(self, name: str, choices: list[str], default: str | None = None) -> str:
        value = next(iter(self.entries.get(name, "").split()), default)  # a remark may follow
        if value is None:
            raise InputError(f"{name} is missing")
        if value.upper() not in choices:
            raise InputError(f"{name} {quote(value)} is not supported, only {', '.join(choices)}")
        return value.upper()

    def dimension(self) -> int:
        if "DIMENSION" not in self.entries:
            raise InputError("DIMENSION is missing")
        value = self.entries["DIMENSION"]
        if not re.fullmatch("0*[1-9][0-9]*", value):
            raise InputError(f"DIMENSION must be a positive whole number, not {quote(value)}")
        limits.CITIES.check(int(value.lstrip("0")[:20]), f"DIMENSION {quote(value)}")
        return int(value.lstrip("0"))

    def section(self, name: str, length: int | None = None) -> list[str]:
        if name not in self.sections:
            raise InputError(f"{name} is missing")
        found = self.sections[name]
        if length not in (None, len(found)):
            raise InputError(
                f"{name} has {len(found):,} entries, but this DIMENSION and format need {length:,}"
            )
        return found


def _changes_nothing(key: str, value: str) -> bool:
    found = set(words(key))
    if found & _REMARKS and not found & {"vehicles", "salesmen", "max", "min", "limit"}:
        return True
    return bool(found) and not found & _CONSTRAINTS and not re.fullmatch(r"[-+0-9.e\s]+", value)


def _explicit(file: _File, n: int, kind: str, options: Options) -> CostMatrix:
    layout = file.choice("EDGE_WEIGHT_FORMAT", ["FULL_MATRIX", *_TRIANGLES])
    given = np.ones((n, n), bool)
    if layout != "FULL_MATRIX":
        given = _TRIANGLES[layout].outer(np.arange(n), np.arange(n))
    cells = file.section("EDGE_WEIGHT_SECTION", int(given.sum()))

    def place(index: int) -> str:
        row, column = np.argwhere(given)[index] + 1
        return f"EDGE_WEIGHT_SECTION, entry {index + 1:,} (from {row} to {column})"

    mark = options.decimal or (None if file.has_commas else ".")
    numbers = numbers_in(cells, place, mark, marker=options.forbidden)
    if numbers.blank.any():
        index = int(np.argmax(numbers.blank))
        raise InputError(f"{place(index)}: {quote(cells[index])} is not a number")
    scaled: NDArray[Any] = np.zeros((n, n), numbers.scaled.dtype)
    allowed = np.zeros((n, n), bool)
    for array, values in ((scaled, numbers.scaled), (allowed, ~numbers.forbidden)):
        if layout != "FULL_MATRIX":
            array.T[given] = values
        array[given] = values
    if kind == "TSP" and (scaled != scaled.T).any():
        remark("TYPE is TSP but the matrix is not symmetric; it was read as written")
    # -1 on the diagonal alone is only a placeholder.
    told = replace(options, loops="forbid", direction=options.direction or "rows")
    costs = Numbers(scaled, numbers.scale, np.zeros_like(allowed), ~allowed)
    return draft_of(costs, [*range(1, n + 1)], told).matrix


def _coordinates(file: _File, n: int, weights: str) -> tuple[list[int], Floats]:
    width = 4 if weights.endswith("3D") else 3
    cells = file.section("NODE_COORD_SECTION", n * width)
    cities: dict[int, list[float]] = {}
    for first in range(0, len(cells), width):
        city = _city_number(cells[first], "NODE_COORD_SECTION")
        if city in cities:
            raise InputError(f"NODE_COORD_SECTION: city {city} appears twice")
        cities[city] = [_coordinate(cell, city) for cell in cells[first + 1 : first + width]]
    numbers = sorted(cities)
    return numbers, np.array([cities[city] for city in numbers])


def _rounded_distances(points: Floats, weights: str) -> CostMatrix:
    n, metric = len(points), _METRICS[weights.partition("_")[0]]
    scaled = np.empty((n, n), np.int64)
    for row, point in enumerate(points):
        scaled[row] = metric(point, points)
    if _is_wiped_out(scaled, points):
        exact = GREAT_CIRCLE if weights == "GEO" else _UNROUNDED.get(weights[:3], "euclidean")
        remark(
            f"{weights} rounds each distance to a whole number, which wipes out much of these: "
            f"the largest is {scaled.max()}",
            "metric",
            None,
            exact,
            when="to keep the decimals, ",
        )
    return CostMatrix(scaled, np.ones((n, n), bool), 1, _places(points, weights))


def _is_wiped_out(distances: NDArray[np.int64], points: Floats) -> bool:
    """Whether many cities are no way from another place, or all are about equally far apart."""
    if not (points % 1).any():
        return False
    _, places = np.unique(points, axis=0, return_index=True)
    apart = distances if len(places) == len(points) else distances[np.ix_(places, places)]
    touching = np.count_nonzero((apart == 0).sum(axis=1) > 1)
    return bool(4 * touching >= len(places) or (len(places) > 2 and apart.max() <= 3))


def _places(points: Floats, weights: str) -> Origin:
    if weights != "GEO":
        return Origin(points=tuple((x, y) for x, y in points[:, :2].tolist()))
    places = tuple((east, north) for north, east in _degrees(points).tolist())
    return Origin(unit="km", points=places, geographic=True)


def _city_number(cell: str, section: str) -> int:
    if not re.fullmatch("[0-9]{1,18}", cell):
        raise InputError(f"{section}: {quote(cell)} is not a city's number")
    return int(cell)


def _coordinate(cell: str, city: int) -> float:
    try:
        value = float(cell)
    except ValueError:
        value = np.nan
    if not abs(value) <= 1e15:  # beyond this, a double cannot round a distance to a whole number
        raise InputError(
            f"NODE_COORD_SECTION, city {city}: {quote(cell)} is not a number "
            "within the limit of 1e15"
        )
    return value


def _edges(file: _File, numbers: list[int]) -> NDArray[np.bool_]:
    adjacency = file.choice("EDGE_DATA_FORMAT", ["EDGE_LIST", "ADJ_LIST"]) == "ADJ_LIST"
    positions = {city: position for position, city in enumerate(numbers)}
    edges = np.zeros((len(numbers), len(numbers)), bool)
    tail: int | None = None
    for cell in file.section("EDGE_DATA_SECTION"):
        if cell == "-1" and (adjacency or tail is None):
            tail = None
            continue
        city = _city_number(cell, "EDGE_DATA_SECTION")
        if city not in positions:
            raise InputError(f"EDGE_DATA_SECTION: there is no city {city}")
        if tail is None:
            tail = positions[city]
        else:
            edges[tail, positions[city]] = True
            tail = tail if adjacency else None
    cells = file.sections["EDGE_DATA_SECTION"]
    if cells[-1 - adjacency :] != ["-1"] * (1 + adjacency) and (
        not adjacency or cells.count("-1") < len(numbers) - 1 or cells[-1] != "-1"
    ):
        each = "each list and " * adjacency
        raise InputError(
            f"{each}EDGE_DATA_SECTION must end with -1; the file may have been cut short"
        )
    return edges
