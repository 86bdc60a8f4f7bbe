"""Lists of places, and the distances between them."""

import json
import math
from fractions import Fraction
from itertools import count, product

import pandas as pd
import pytest

from mvtsp_kit.formats import describe

from .samples import advised, loosely, read, refusal, saved_again, text, workbook

NAMES = ["Mill", "Old quay", "Ford", "Gate", "Yard", "Érable"]
PLANE = [(0, 0), (40, 30), (0, 30), (40, 0), (15, 7), (22, 61)]
FINE = [(0.5, 1.25), (40.75, 30.5), (3.5, 93.25), (97.5, 0.75), (15.25, 7.5), (22.5, 61.5)]
GLOBE = [(50.777, 12.4069), (52.0901, 7.9625), (51.2427, -7.7446), (48.0282, 9.3731), (47.5, 3.25)]


def named(points, *header):
    rows = [[name, *point] for name, point in zip(NAMES, points, strict=False)]
    return [list(header), *rows] if header else rows


def numbered(points, first=1):
    return [[number, *point] for number, point in enumerate(points, first)]


def on_the_globe(a, b):
    """By the chord between unit vectors, which is not the reader's formula."""

    def vector(point):
        north, east = map(math.radians, point)
        return math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)

    return 2 * 6371.0088 * math.asin(math.dist(vector(a), vector(b)) / 2)


def check(instance, points, distance=math.dist):
    costs, step = instance.costs, 10.0**-instance.matrix.origin.decimals
    assert instance.n == len(points)
    for i, j in product(range(len(points)), repeat=2):
        expected = (
            None if i == j else pytest.approx(distance(points[i], points[j]), abs=step * 0.51)
        )
        assert costs[i][j] == expected


IN_A_PLANE = {
    "named": lambda p: named(p, "name", "x", "y"),
    "y first": lambda p: named([xy[::-1] for xy in p], "Stop", "Y", "X"),
    "names last": lambda p: [[*row[1:], row[0]] for row in named(p, "City", "x_coord", "y_coord")],
    "ids": lambda p: [["id", "XCOORD.", "YCOORD."], *numbered(p)],
    "a grid": lambda p: named(p, "Site", "Easting (m)", "Northing (m)"),
    "only x and y": lambda p: [["posX", "posY"], *p],
    "a title and a footer": lambda p: [["Depots"], [], *named(p, "", "x", "y"), [], ["May", 2031]],
    "square with other columns": lambda p: [
        ["no", "x", "y", "demand", "ready", "due"],
        *([*row, 10, 5, 99] for row in numbered(p)),
    ],
    "units": lambda p: [["name", "x", "y"], ["", "km", "km"], *named(p)],
    "bare": lambda p: list(map(list, p)),
    "bare with names": named,
    "bare with ids": numbered,
    "ids from 0": lambda p: numbered(p, 0),
    "ids and names": lambda p: [[i, *row] for i, row in enumerate(named(p), 1)],
    "a count line": lambda p: [[len(p)], *p],
    "a count line and ids": lambda p: [[len(p)], *numbered(p), ["EOF"]],
    "a count line and headings": lambda p: [[len(p)], ["x", "y"], *p],
    "a data frame's numbers": lambda p: [["", 0, 1], *numbered(p, 0)],
}


@pytest.mark.parametrize("name", IN_A_PLANE)
def test_points_in_a_plane_however_they_are_saved(name):
    for points in PLANE, FINE:
        for content in saved_again(IN_A_PLANE[name](points)):
            check(loosely(content), points)
    check(loosely(IN_A_PLANE[name](FINE), layout="points", metric="euclidean"), FINE)


@pytest.mark.parametrize(
    "rows",
    [
        named(GLOBE, "city", "lat", "lon"),
        named([p[::-1] for p in GLOBE], "Ville", "Longitude", "Latitude"),
        named(GLOBE, "Ort", "Breitengrad", "Längengrad"),
        named(GLOBE, "stop_name", "stop_lat", "stop_lng"),
        named([[f"{a}, {b}"] for a, b in GLOBE], "Place", "Lat/Long"),
        named([[f"{b},{a}"] for a, b in GLOBE], "Place", "lnglat"),
        named([[f"{a}°N", f"{abs(b)}°{'EW'[b < 0]}"] for a, b in GLOBE], "Place", "Lat", "Lon"),
    ],
    ids=count(),
)
def test_latitude_and_longitude(rows):
    for content in saved_again(rows):
        instance = read(content)
        check(instance, GLOBE, on_the_globe)
    origin = instance.matrix.origin
    assert (origin.unit, origin.geographic, origin.points[2]) == ("km", True, (-7.7446, 51.2427))
    assert instance.labels == tuple(NAMES[:5])


@pytest.mark.parametrize(
    "rows",
    [
        list(map(list, GLOBE)),
        named(GLOBE),
        numbered(GLOBE),
        named(GLOBE, "Miasto", "N", "E"),
        named([[f"{a}, {b}"] for a, b in GLOBE], "Place", "GPS"),
        named([[f"POINT ({b} {a})"] for a, b in GLOBE], "Place", "geometry"),
    ],
    ids=count(),
)
def test_numbers_that_could_be_degrees_are_asked_about(rows):
    for content in saved_again(rows):
        check(advised(content, "metric"), GLOBE, on_the_globe)
    check(advised(rows, "metric", 1), GLOBE)
    check(read(rows, layout="points", doubt="--metric great-circle"), GLOBE)


@pytest.mark.parametrize("form", ["({}, {})", "[{} {}]", "{} / {}"])
def test_both_coordinates_in_one_cell(form):
    rows = named([[form.format(*point)] for point in PLANE], "Stop", "Position")
    for content in text(rows, "\t"), workbook(rows):
        check(loosely(content), PLANE)


def test_minutes_and_seconds_of_arc():
    rows = [["lat", "lon"], ["50°30'N", "1°15'36\"W"], ["S 2°", "3.5 E"]]
    assert read(rows).matrix.origin.points == (pytest.approx((-1.26, 50.5)), (3.5, -2))


def test_x_and_y_that_could_be_degrees():
    rows = named([p[::-1] for p in GLOBE], "name", "X", "Y")
    check(read(rows, doubt="lie in a plane"), GLOBE)
    check(read(rows, metric="great-circle"), GLOBE, on_the_globe)


RECORDS = [{"name": n, "x": x, "y": y} for n, (x, y) in zip(NAMES, PLANE, strict=True)]


@pytest.mark.parametrize(
    "value",
    [
        PLANE,
        RECORDS,
        {"name": "tour", "cities": RECORDS},
        {"points": PLANE},
        dict(zip(NAMES, PLANE, strict=True)),
        {r["name"]: {"x": r["x"], "y": r["y"]} for r in RECORDS},
        [{"id": r["name"], "at": {"x": r["x"], "y": r["y"]}} for r in RECORDS],
        [{"id": n, "xy": p} for n, p in zip(NAMES, PLANE, strict=True)],
        pd.DataFrame(RECORDS).to_dict("list"),
        pd.DataFrame(RECORDS).to_dict(),
    ],
    ids=count(),
)
def test_points_in_json(value):
    check(loosely(json.dumps(value)), PLANE)


def test_geojson_has_longitude_first():
    features = [
        {"properties": {"name": name}, "geometry": {"type": "Point", "coordinates": point[::-1]}}
        for name, point in zip(NAMES, GLOBE, strict=False)
    ]
    content = json.dumps({"type": "FeatureCollection", "features": features})
    check(read(content), GLOBE, on_the_globe)


def test_other_metrics_and_a_third_axis():
    rows = [["x", "y", "z"], [0, 0, 0], [2, 3, -6], [1, 1, 1], [5, 5, 5]]
    found = [read(rows, metric=m).cost(0, 1) for m in ("euclidean", "manhattan", "chebyshev")]
    assert found == [7, 11, 6]


@pytest.mark.parametrize(("side", "decimals"), [(1e-6, 12), (1, 6), (800, 3), (1e9, 0)])
def test_the_largest_distance_keeps_seven_digits(side, decimals):
    instance = read([["x", "y"], [0, 0], [side, side], [0, side]])
    assert instance.cost(0, 1) == Fraction(round(side * 2**0.5 * 10**decimals), 10**decimals)
    assert f"to {decimals or 'no'} decimals" in describe(instance)


@pytest.mark.parametrize("content", ["1 565 575\n2 25 185\n3 345 750", "x,y\n0,0\n3,4"])
def test_a_square_of_few_points_is_doubted(content):
    assert refusal(content).option == "layout" and read(content, layout="matrix").n > 1
    assert read(content, layout="points").matrix.origin.points


def test_visits_and_repeats_of_points():
    rows = [["name", "x", "y", "visits", "demand"], *([*row, 2, 30] for row in named(PLANE))]
    assert refusal(rows).option == "loops"
    assert read(rows, loops="forbid").visits == (2,) * 6


def test_places_that_share_a_name_stay_apart():
    rows = [["name", "x", "y"], ["Mill", 0, 0], ["Ford", 3, 4], ["Mill", 6, 8]]
    assert read(rows).labels == ("Mill #0", "Ford", "Mill #2")


@pytest.mark.parametrize(
    "rows",
    [
        named(PLANE, "Product", "Weight", "Price"),
        [[6, 2], *PLANE],
        [[*point, 9] for point in PLANE],
    ],
)
def test_what_need_not_be_points_is_read_so_only_when_asked(rows):
    assert "--layout points" in str(refusal(rows))
    check(loosely(rows, layout="points"), PLANE)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (
            [*named(PLANE, "name", "x", "y"), ["Pier", 4]],
            "row 8, column 3: a coordinate is missing",
        ),
        ([*named(PLANE), ["Pier", 4, "1O"], ["Dock", 1, 1]], "row 7, column 3: '1O'"),
        ([[7], *PLANE], "counts 7 rows, but 6 follow"),
        ([["lat", "lon"], [5077, 1240], [5209, 796]], "not in degrees; .*--metric euclidean"),
        ([["lat 1", "lon 1", "lat 2", "lon 2"], [1, 2, 3, 4], [5, 6, 7, 8]], "more than one place"),
        ([["x", "y"], [0, 0], [1e300, 1], [2, 2]], "limit of 1e15"),
    ],
)
def test_what_is_wrong_with_points_is_named(rows, cause):
    with pytest.raises(ValueError, match=cause):
        read(rows)


def test_a_place_with_no_coordinates_is_not_dropped_in_silence():
    assert "row 8" in str(refusal([*named(PLANE, "name", "x", "y"), ["Pier"]]))
