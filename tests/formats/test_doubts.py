"""Files that a careless reading turns into another problem."""

import io
import json

import openpyxl
import pytest
from click.testing import CliRunner

import mvtsp_kit as mv
from mvtsp_kit.cli import main
from mvtsp_kit.formats import describe

from .samples import COSTS, ONCE, advised, loosely, read, refusal, table, text, workbook
from .test_json import PLACES, osrm, routes

MATRIX = [row[:-1] for row in table()]
POINTS = [["name", "x", "y"], ["Mill", 0, 0], ["Ford", 30, 0], ["Gate", 30, 40]]


def test_a_title_gives_no_unit_and_no_format_but_is_named():
    for title in "Second line", "Line = [2] changeovers", "From A to B":
        instance = read([[title], *MATRIX])
        assert instance == ONCE and describe(instance).endswith("row 1 left out")
    assert advised([["Second line"], *MATRIX], "unit", loops="1 h").cost("Oak", "Oak") == 60
    assert "in h" in str(refusal([["hours", *MATRIX[0][1:]], *MATRIX[1:]], unit="min"))


def test_a_total_is_left_out_only_if_it_adds_up():
    assert read([*POINTS, ["Total 12", 0, 40]]).n == 4
    assert read([*POINTS, ["Total", 60, 40]]).n == 3
    assert read(table(names=["Oak", "Ash", "Elm", "Somme"])).costs == COSTS
    assert "'Total' is none of" in str(refusal(MATRIX, visits=b"Oak,3\nAsh,2\nTotal,6"))


def test_a_first_place_needs_coordinates_too():
    assert "row 1" in str(refusal([["Pier", "", ""], *POINTS[1:]], columns="name=A,x=B,y=C"))


def test_a_second_row_of_headings_is_no_move():
    assert advised("from,to,min\ncode,code,-\nA,B,1\nB,A,2", "cells").labels == ("A", "B")


def test_a_final_zero_tells_two_codes_apart():
    assert "'1.10'" in str(refusal(",1.1,1.2\n1.1,0,1\n1.2,2,0", visits=b"Item,Qty\n1.10,3\n1.2,1"))


def test_each_file_has_its_own_encoding_and_decimal_mark():
    costs = text([[str(cell).replace("7", "7,5") for cell in row] for row in MATRIX], ";")
    orders = "Product,Qty,Batch size\nÉrable,1.250,0.5".encode()
    instance = loosely(costs.encode("cp1252"), encoding="cp1252", decimal=",", visits=orders)
    assert instance.visits == (0, 3, 0, 0)


def test_each_condition_on_the_orders_holds(tmp_path):
    (costs := tmp_path / "costs.csv").write_text(text(MATRIX))
    rows = ["Week,Plant,Product,Qty", "1,N,Oak,2", "1,S,Oak,4", "2,N,Oak,8"]
    (orders := tmp_path / "orders.csv").write_text("\n".join(rows))
    flags = ["--visits", orders, "--visits-where", "Week=1", "--visits-where", "Plant=N"]
    assert (
        "2 visits in all" in CliRunner().invoke(main, ["solve", *map(str, [costs, *flags])]).stderr
    )


def test_a_merged_cost_holds_for_each_move():
    book = openpyxl.load_workbook(io.BytesIO(workbook(MATRIX)))
    book.active.merge_cells("C2:E2")
    book.save(file := io.BytesIO())
    assert read(file.getvalue()).costs[0] == [0, 7, 7, 7]


def test_a_directed_graph_goes_one_way():
    edges = [{"source": u, "target": v, "weight": 1} for u, v in ("ab", "ac", "bc")]
    graphs = (json.dumps({"directed": d, "edges": edges}) for d in (True, False))
    assert [loosely(graph).cost("b", "a") for graph in graphs] == [None, 1]


def test_googles_own_client_numbers_its_conditions():
    assert read(routes(condition=2).replace("originIndex", "origin_index")).cost(0, 1) is None


TSP = "TYPE: {}\nDIMENSION: 3\n{}\n"
FAR_OFF = [place | {"distance": 641786} for place in PLACES]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (osrm(durations=[[-cost for cost in row] for row in COSTS]), "negative"),
        (osrm(sources=FAR_OFF, destinations=FAR_OFF), "snapped"),
        (osrm(sources=[None, *PLACES[1:]]), "null"),
        ('{"sources_to_targets": [[{"time": 0}]]}', "verbose"),
        ('{"message": "Off the map", "hints": [{"message": "Off"}]}', "error reply.*Off the map"),
        ('{"A→B": 1, "B→A": 2}', "pair"),
        (
            TSP.format("TSP", "EDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 760 1 2 3 4 3 5 6"),
            "latitude",
        ),
        (TSP.format("HCP", "EDGE_DATA_FORMAT: ADJ_LIST\nEDGE_DATA_SECTION\n1 2 3 -1"), "cut short"),
    ],
)
def test_the_cause_is_named(content, cause):
    with pytest.raises(mv.InputError, match=cause):
        read(content)


@pytest.mark.parametrize("corner", ["mm:ss", "Setup (min:sec)", "sec"])
def test_minutes_and_seconds_are_not_read_as_hours_and_minutes(corner):
    with pytest.raises(mv.InputError, match="'1:30' would be hours and minutes"):
        mv.read(f"{corner},A,B\nA,0,1:30\nB,2:00,0".encode())
    with pytest.warns(mv.InputWarning, match="read as minutes"):
        assert mv.read(f"{corner},A,B\nA,0,0:01:30\nB,0:02:00,0".encode()).cost("A", "B") == 1.5


@pytest.mark.parametrize("orders", [b"Product,Order\nA,1500\nB,3000", b"Product,Batch\nA,2\nB,3"])
def test_numbers_that_may_be_ids_or_counts_are_asked_about(orders):
    with pytest.raises(mv.InputError, match="ids or counts") as caught:
        mv.read(costs := b",A,B\nA,0,1\nB,2,0", visits=orders)
    once, counted = (mv.read(costs, visits=each.value).visits for each in caught.value.choices)
    assert once == (1, 1) and counted in [(1500, 3000), (2, 3)]


def test_a_second_shop_with_two_machines_adds_no_jobs():
    first = b"3 2\n1 2\n3 4\n5 9\n"
    with pytest.warns(mv.InputWarning, match="ends in row 4"):
        both = mv.read(first + b"\n3 2\n5 6\n7 8\n2 4\n", layout="flow-shop")
    assert both == mv.read(first, layout="flow-shop") and both.n == 4
