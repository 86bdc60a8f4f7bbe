"""Other people's JSON, and ours written by hand."""

import json
from fractions import Fraction
from itertools import count, product

import pytest

import mvtsp_kit as mv

from .samples import BARE, CLEAN, COSTS, NAMES, ONCE, VISITS, advised, loosely, read, table

PLACES = [{"name": name, "location": [8.0 + i, 50.0]} for i, name in enumerate(NAMES)]
FAR = [[1000 * cost for cost in row] for row in COSTS]


def osrm(**changes):
    response = {"code": "Ok", "sources": PLACES, "destinations": PLACES}
    return json.dumps(response | {"distances": FAR, "durations": COSTS} | changes)


def google(order=range(4), **changes):
    def element(i, j):
        return {
            "duration": {"value": COSTS[i][j]},
            "distance": {"value": FAR[i][j]},
            "status": "OK",
        }

    response = {"origin_addresses": NAMES, "destination_addresses": [NAMES[j] for j in order]}
    rows = [{"elements": [element(i, j) for j in order]} for i in range(4)]
    return json.dumps(response | {"rows": rows, "status": "OK"} | changes)


def nested(move):
    return {u: {v: move(i, j) for j, v in enumerate(NAMES)} for i, u in enumerate(NAMES)}


def test_a_bare_matrix_is_exact_and_null_forbids():
    assert read(json.dumps(COSTS)) == BARE
    instance = read("[[null, 1.234], [0.10000000000000000001, Infinity]]", visits=2, decimal=",")
    assert instance.costs == [[None, Fraction("1.234")], [Fraction("0.10000000000000000001"), None]]
    assert read('[["0", "1,5"], [2.125, "x"]]').costs == [[0, 1.5], [2.125, None]]


def test_tables_and_records():
    assert read(json.dumps(table())) == CLEAN
    moves = [
        {"from": u, "to": v, "cost": COSTS[i][j]}
        for i, u in enumerate(NAMES)
        for j, v in enumerate(NAMES)
    ]
    assert read(json.dumps(moves)) == ONCE


def test_records_with_a_code_are_no_error_reply():
    moves = [{"from": u, "to": v, "min": 3, "code": "C1", "status": "new"} for u, v in ("ab", "ba")]
    assert read(json.dumps(moves)).labels == ("a", "b")


def test_a_document_written_by_hand():
    assert read(json.dumps({"costs": COSTS})) == BARE
    by_label = dict(zip(NAMES[::-1], VISITS[::-1], strict=True))
    assert read(json.dumps({"costs": COSTS, "labels": NAMES, "demand": by_label})) == CLEAN
    assert read(json.dumps({"costs": COSTS, "visits": 3})).visits == (3,) * 4
    assert read(json.dumps({"costs": COSTS, "open": True}), doubt="not used: 'open'") == BARE


def test_routing_services_give_durations_unless_asked():
    turned = osrm(destinations=PLACES[::-1], durations=[row[::-1] for row in COSTS])
    for content in osrm(), turned, google(), google([2, 0, 3, 1]):
        assert read(content) == ONCE
    for content in osrm(), google():
        assert (
            read(content, table="distances").costs == read(content, table="distance").costs == FAR
        )
    assert read(json.dumps({"distances": COSTS})) == BARE


def test_no_route_forbids_the_move():
    response = json.loads(google())
    response["rows"][0]["elements"][1] = {"status": "ZERO_RESULTS"}
    assert read(json.dumps(response)).cost("Oak", "Érable") is None


def test_times_in_traffic():
    response = json.loads(google())
    for i, row in enumerate(response["rows"]):
        for j, element in enumerate(row["elements"]):
            element |= {"duration_in_traffic": {"value": 2 * COSTS[i][j]}} if i != j else {}
    assert read(json.dumps(response), doubt="not 'duration_in_traffic'") == ONCE
    assert read(json.dumps(response), table="duration_in_traffic").cost("Oak", "Ash") == 50


def routes(**changes):
    """As the service writes them: in any order, and with no member that is 0."""
    elements = []
    for i, j in sorted(product(range(4), repeat=2), key=lambda move: move[::-1]):
        element = {"originIndex": i, "destinationIndex": j, "distanceMeters": FAR[i][j]}
        element = {key: value for key, value in element.items() if value}
        element |= {"status": {}, "duration": f"{COSTS[i][j]}s", "condition": "ROUTE_EXISTS"}
        elements.append(element | changes if (i, j) == (0, 1) else element)
    return json.dumps(elements)


def test_googles_route_matrix():
    assert read(routes()) == BARE and read(routes()).matrix.origin.unit == "s"
    for name in "distances", "distanceMeters":
        assert read(routes(), table=name).costs == FAR
    assert read(routes(condition="ROUTE_NOT_FOUND")).cost(0, 1) is None


@pytest.mark.parametrize(
    "value",
    [
        {"places": [{"name": name} for name in NAMES], "distances": COSTS},
        {"families": list("wwdd"), "products": NAMES, "setup_matrix": COSTS, "depot": 0},
        {"locations": NAMES, "coordinates": [[i, i] for i in range(4)], "d": COSTS},
        {"origins": NAMES, "destinations": NAMES[::-1], "durations": [r[::-1] for r in COSTS]},
        {"names": NAMES, "distances": [list(map(str, row)) for row in COSTS]},
        {"result": {"labels": NAMES, "matrix": COSTS}},
        dict(zip(NAMES, COSTS, strict=True)),
        {"changeovers": nested(lambda i, j: COSTS[i][j]), "plant": "North"},
        nested(lambda i, j: {"distance": FAR[i][j], "duration": COSTS[i][j]}),
        {u: {v.upper(): COSTS[i][j] for j, v in enumerate(NAMES)} for i, u in enumerate(NAMES)},
        {
            "nodes": [{"id": name} for name in NAMES],
            "links": [
                {"source": NAMES[i], "target": NAMES[j], "weight": COSTS[i][j]}
                for i, j in product(range(4), repeat=2)
            ],
        },
    ],
    ids=count(),
)
def test_a_table_among_other_members(value):
    assert loosely(json.dumps(value)) == ONCE


def test_visits_and_a_choice_beside_a_matrix():
    assert read(json.dumps({"labels": NAMES, "visits": VISITS, "distances": COSTS})) == CLEAN
    assert advised(json.dumps({"km": FAR, "minutes": COSTS}), "table", 1) == BARE
    both = json.dumps(nested(lambda i, j: {"km": FAR[i][j], "minutes": COSTS[i][j]}))
    assert advised(both, "table", 1) == ONCE


def test_objects_in_objects_could_be_turned_over():
    assert read(json.dumps(nested(lambda i, j: COSTS[i][j])), doubt="--direction columns") == ONCE


def test_streets_that_share_a_name_stay_apart():
    places = [p | {"name": n} for p, n in zip(PLACES, ["High", "", "High", "Low"], strict=True)]
    assert read(osrm(sources=places, destinations=places)).labels == (
        "High #0",
        "#1",
        "High #2",
        "Low",
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (osrm(sources=PLACES[:3], durations=COSTS[:3]), "not square: it has 3 origins and 4"),
        (osrm(destinations=[{"location": [0, i]} for i in range(4)]), "not the same places"),
        (google([0, 1]), "not square"),
        (google(status="REQUEST_DENIED"), "REQUEST_DENIED"),
        ('{"code": "TooBig"}', "TooBig"),
        (google().replace('"OK"', '"NOT_FOUND"', 1), "NOT_FOUND for address 1 .'Oak'"),
        (
            '[{"error": {"code": 403, "message": "No billing", "status": "PERMISSION_DENIED"}}]',
            "error reply, 'PERMISSION_DENIED'.*No billing",
        ),
        ('{"error": {"code": 400, "message": "No mask"}}', "error reply, '400'.*No mask"),
        (routes(status={"code": 5, "message": "Unknown place"}), "from 0 to 1: 'Unknown place'"),
        (routes(destinationIndex=4), "not square"),
        ('{"a 0": {"b 1": 2}, "a 1": {"b 0": 3}}', "'b 1', 'b 0'. share no name"),
        ('{"a": {"a": 0, "B1": 2, "C1": 2}, "b": {"a": 3}, "c": {"a": 3}}', "no outer keys"),
        ('{"colour": 1}', "its keys are 'colour'"),
        ("[[0, 1, 1], [2, 0, 1]]", "not square"),
        ("[[0, true], [2, 0]]", "row 1, column 2.*'True'"),
        ("[[0, 1],\n [2, 0],]", "line 2, column .*not valid JSON"),
        ('{"costs": [[0]], "costs": [[1]]}', "'costs' appears twice"),
        ('{"costs": [[0]], "labels": ["a", "b"]}', "2 labels for 1 rows"),
        ('{"costs": [[0]], "closed": "no"}', "'closed' cannot be 'no'"),
        ('{"format": "mvtsp-kit", "version": 2}', "version '2'.*upgrade"),
    ],
)
def test_what_is_wrong_is_named(content, message):
    with pytest.raises(mv.InputError, match=message):
        read(content)
