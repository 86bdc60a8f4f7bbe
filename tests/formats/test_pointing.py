"""Saying what data means, in files and in memory."""

import datetime
import io
import json
import warnings
from fractions import Fraction

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import mvtsp_kit as mv
from mvtsp_kit.formats import collected_remarks
from mvtsp_widgets.frame import words

from .samples import workbook

LINE = b"min,A,B,C\nA,0,10,20\nB,15,0,10\nC,10,25,0\n"
COSTS = [[0, 10, 20], [15, 0, 10], [10, 25, 0]]
SHEET = [["min", *"ABC"], *([name, *row] for name, row in zip("ABC", COSTS, strict=True))]
MOVES = [(u, v, COSTS[i][j]) for i, u in enumerate("ABC") for j, v in enumerate("ABC")]


def read(source, **options):
    with collected_remarks() as doubts:
        return mv.read(source, **options), doubts


def surely(source, **options):
    instance, doubts = read(source, **options)
    assert not [doubt for doubt in doubts if doubt.needs_answer]
    return instance


def line(**options):
    return mv.read(LINE, visits=2, **options)


def changed(content, change):
    book = openpyxl.load_workbook(io.BytesIO(content))
    change(book)
    book.save(file := io.BytesIO())
    return file.getvalue()


def csv(rows, separator=","):
    return "\n".join(separator.join(map(str, row)) for row in rows).encode()


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
@pytest.mark.parametrize(
    ("header", "columns"),
    [
        (["n", "y", "x", "t", "w"], {"from": "x", "to": "y", "cost": "w"}),
        (["n", "y", "x", "t", "w"], "from=C,to=B,cost=E"),
        (["n", "y", "x", "t", "w"], "from=x,to=y,cost=E"),
        (None, "from=C,to=B,cost=E"),
    ],
)
def test_columns_of_moves_by_heading_or_letter(header, columns, separator):
    rows = [[7, v, u, 99, cost] for u, v, cost in MOVES]
    instance, doubts = read(csv([header] * bool(header) + rows, separator), columns=columns)
    assert (instance.labels, instance.costs, doubts) == (tuple("ABC"), COSTS, [])


def test_a_letter_may_also_be_a_city():
    assert surely(csv(MOVES[1:] + MOVES[:1]), columns="from=A,to=B,cost=C").costs == COSTS
    orders = mv.Selection(b"A\nB\nA\nC", columns={"name": "A"})
    assert surely(LINE, visits=orders).visits == (2, 1, 1)


def test_columns_of_points_and_their_visits():
    content = b"id,east,north,who,k,load\n1,0,0,P,2,9\n2,3,4,Q,5,9"
    instance, doubts = read(content, columns="name=who,x=east,y=north,visits=k", loops=0)
    assert (instance.cost("P", "Q"), instance.visits, doubts) == (5, (2, 5), [])


def test_columns_of_visits_beside_a_matrix_or_in_another_sheet():
    beside = csv([*row, *more] for row, more in zip(SHEET, ["MT", "12", "34", "56"], strict=True))
    assert read(beside, columns={"visits": "F"}, cells="A1:D4")[0].visits == (2, 4, 6)
    book = workbook(Costs=SHEET, Week=[["P", "Mon", "Tue"], ["A", 1, 2], ["C", 3, 4]])
    assert surely(book, columns={"name": "P", "visits": "Tue"}).visits == (2, 0, 4)


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ("from=p,to=q,cost=minutes", "no column 'minutes'; it has 'p', 'q', 'r'"),
        ("from=a,cost=c", "has from and to"),
        ("x=a", "x, y"),
        ("form=a", "the roles are from"),
        ("from=a,to=a", "two roles"),
        ("visits=qty", "qty"),
    ],
)
def test_columns_that_do_not_fit_are_refused(columns, said):
    with pytest.raises(mv.InputError, match=said):
        read(csv([["p", "q", "r"], *MOVES]), columns=columns)


def test_a_refusal_shows_the_headings_and_the_form():
    rows = [[m, u, v, m + u * v] for m in (1, 2) for u in range(4) for v in range(4)]
    with pytest.raises(mv.InputError, match=r"'m', 'p', 'q', 't'; .*--columns from=…,to=…"):
        read(csv(["mpqt", *rows]))


TURNED = b"to \\ from,A,B\nA,0,1\nB,2,0"
ONE_WAY = b"from,to,min\nWhite,Red,5\nWhite,Black,7\nRed,Black,5"


def test_direction():
    for direction, costs in ("rows", (7, None)), ("columns", (None, 7)), ("both", (7, 7)):
        instance = surely(ONE_WAY, direction=direction)
        assert (instance.cost("White", "Black"), instance.cost("Black", "White")) == costs
    assert surely(LINE, direction="columns").costs == np.transpose(COSTS).tolist()
    assert surely(b"0,1,2\n0,0,3\n0,0,0", direction="both").cost(2, 1) == 3
    with pytest.raises(mv.InputError, match="between A and B the costs are 10 and 15"):
        read(LINE, direction="both")


def hiding(book):
    book["Orders"].row_dimensions[3].hidden = True


ORDERS = [["Product", "Batches"], ["A", 1], ["A", 10], ["B", 2], ["C", 3]]
FILTERED = changed(workbook(Costs=SHEET, Orders=ORDERS), hiding)


def test_hidden():
    assert [surely(FILTERED, hidden=h).visits[0] for h in ("read", "skip")] == [11, 1]

    def without_b(book):
        book["Costs"].row_dimensions[3].hidden = book["Costs"].column_dimensions["C"].hidden = True
        book["Orders"].sheet_state = "hidden"

    instance = surely(changed(FILTERED, without_b), hidden="skip")
    assert (instance.costs, instance.visits) == ([[0, 20], [10, 0]], (1, 1))


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (ONE_WAY, {}),
        (FILTERED, {}),
        (b"0,1,2\n0,0,3\n0,0,0", {}),
        (LINE, {"visits": b"Product,Amount\nA,5\nB,7\nC,1"}),
        (LINE, {"visits": b"Product,Qty,Tank size\nA,500,100\nB,700,100\nC,100,50"}),
        (workbook(Costs=SHEET, Orders=ORDERS, More=[["Product", "Qty"], ["B", 4]]), {}),
    ],
)
def test_a_doubt_is_a_question_whose_answers_give_other_problems(source, options):
    with pytest.raises(mv.InputError) as caught:
        read(source, **options)
    doubt = caught.value
    one, other = (surely(source, **options | {doubt.option: c.value}) for c in doubt.choices[:2])
    assert doubt.needs_answer and one != other


@pytest.mark.parametrize(
    ("orders", "visits"),
    [
        ("product,Quantity (t),Batch size (kg)\nA,5,500\nB,2,500\nC,3,500", (10, 4, 6)),
        ("product,Quantity,Batch size\nA,5 t,500 kg\nB,2001 kg,0.5 t\nC,0,", (10, 5, 0)),
        ("product,Qty,UoM,Batch size,UoM\nA,5,t,500,kg\nB,2,hl,50,l", (10, 4, 0)),
        ("product,Qty (litres),Batches\nA,1000,4\nB,250,1", (4, 1, 0)),
    ],
)
def test_goods_and_batch_sizes_are_converted(orders, visits):
    assert surely(LINE, visits=orders.encode()).visits == visits


def test_units_that_do_not_convert_are_refused():
    with pytest.raises(mv.InputError, match=r"row 2.*unit l cannot be converted to kg"):
        read(LINE, visits=b"product,Quantity (l),Batch size (kg)\nA,5,500")
    with pytest.raises(mv.InputError, match="loops: the unit kg"):
        line(loops="5 kg")
    for limit in "2:00", "2 h", b"product,Max run (min)\nA,120", datetime.timedelta(hours=2):
        with pytest.raises(mv.InputError, match="counts batches, but is a time"):
            mv.plan(line(), max_run=limit)


def test_a_unit_in_a_number_format():
    def in_hours(book):
        book["Times"]["B2"].number_format = '0" h"'
        book["Times"]["B3"].number_format = "0\\ \\m\\i\\n"
        for row in book["Costs"]["B2:C2"]:
            for cell in row:
                cell.number_format = '0.0" h"'
        book["Costs"]["B3"].number_format = '0" min"'

    times = [["Product", "Duration"], ["A", 2], ["B", 30]]
    content = changed(
        workbook(Costs=[[None, *"AB"], ["A", 0, 1.5], ["B", 20, 0]], Times=times), in_hours
    )
    instance = read(content)[0]
    assert instance.costs == [[0, 90], [20, 0]]
    with collected_remarks():
        assert mv.plan(instance, durations=content).rules.durations == {"A": 120, "B": 30}


@pytest.mark.parametrize(
    ("typed", "minutes"),
    [
        ("90", 90),
        ("1,5", Fraction(3, 2)),
        ("1.5", Fraction(3, 2)),
        ("1,500", 1500),
        ("1.234,5", Fraction(2469, 2)),
        ("1:30", 90),
        ("1h 30min", 90),
        ("2 h", 120),
        ("1,5 hours", 90),
        ("45m", 45),
        ("90 s", Fraction(3, 2)),
        ("1/3", Fraction(1, 3)),
        ("10^18", 10**18),
    ],
)
def test_every_entry_reads_a_spelling_alike(typed, minutes):
    with collected_remarks():
        found = [
            line(loops=typed).cost("A", "A"),
            mv.plan(line(), durations=typed).rules.durations["A"],
            mv.plan(line(), durations=dict.fromkeys("ABC", typed)).rules.durations["A"],
            words.parse_cost(typed, "a cell", "min"),
        ]
    assert found == [minutes] * 4


def forms(rows):
    """One list in each form that a second table can have."""
    frame = pd.DataFrame(rows[1:], columns=rows[0])
    others = [["Product", "Batches"], ["A", 9], ["B", 9]]
    return {
        "csv": csv(rows),
        "semicolons": csv([["Week 7"], *rows], ";"),
        "across": csv(zip(*rows, strict=True)),
        "json": json.dumps(frame.to_dict("records")).encode(),
        "frame": frame,
        "records": frame.to_dict("records"),
        "sheet": mv.Selection(workbook(Orders=others, Mine=rows), table="Mine"),
        "columns": mv.Selection(csv([*row, 7] for row in rows), columns="name=A,value=B"),
    }


@pytest.mark.parametrize("form", forms([["a", "b"], ["A", 1]]))
def test_one_list_in_every_role(form):
    def given(heading):
        return forms([["Product", heading], ["B", 1], ["A", 3], ["C", 2]])[form]

    instance, figures = surely(LINE, visits=given("Batches")), {"A": 3, "B": 1, "C": 2}
    assert instance.visits == (3, 1, 2)
    found = mv.plan(
        instance,
        min_run=given("Min run"),
        max_run=given("Max run"),
        durations=given("Duration"),
        compare=given("Batches"),
    )
    assert found.rules.min_run | {"B": 1} == found.rules.max_run == found.rules.durations == figures
    assert mv.price(instance, given("Batches")) == found.cost + found.saving == 15 + 20 + 25


def test_units_beside_durations_and_sizes_beside_runs():
    times = b"product,duration,unit\nA,2,h\nB,30,min\nC,1,h"
    assert mv.plan(line(), durations=times).rules.durations == {"A": 120, "B": 30, "C": 60}
    orders = b"product,quantity,batch size\nA,200,100\nB,200,100\nC,200,100"
    with collected_remarks():
        assert mv.price(mv.read(LINE, visits=orders, loops=1), orders) == 33


def test_each_role_finds_its_own_sheet_and_warns_at_the_callers_line():
    book = workbook(
        Orders=[["Product", "Batches"], ["A", 2], ["B", 2], ["C", 2]],
        Today=[["Product"], *map(list, "ACBACB")],
        Durations=[["Product", "Duration (min)"], ["A", 45], ["B", 60], ["C", 30]],
    )
    with pytest.warns(mv.InputWarning) as caught:
        found = mv.plan(line(), durations=book, compare=book)
    assert (found.rules.durations, found.saving) == ({"A": 45, "B": 60, "C": 30}, 90)
    assert {warning.filename for warning in caught} == {__file__}


def test_a_warning_in_a_notebook_names_no_process():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        exec(compile("mv.read(data)", "/tmp/ipykernel_7/1.py", "exec"), {"mv": mv, "data": TURNED})
    assert [warning.filename for warning in caught] == ["<cell>"]


def test_a_product_merged_over_two_orders():
    rows = [["Product", "Batches"], ["A", 1], [None, 10], ["B", 2]]
    merged = changed(workbook(Orders=rows), lambda book: book["Orders"].merge_cells("A2:A3"))
    assert surely(LINE, visits=merged).visits == (11, 2, 0)
    with pytest.raises(mv.InputError, match="row 3"):
        read(LINE, visits=workbook(Orders=rows))


LONG = pd.DataFrame(MOVES, columns=["from", "to", "cost"])
WIDE = pd.DataFrame(COSTS, index=list("ABC"), columns=list("ABC"))


@pytest.mark.parametrize(
    "source",
    [
        WIDE,
        WIDE.astype("Int64"),
        WIDE.astype(float).loc[list("CAB")],
        WIDE.map(lambda minutes: pd.Timedelta(minutes=minutes)),
        WIDE.stack(),
        WIDE.to_dict("index"),
        LONG,
        LONG.set_index(["from", "to"]),
        pd.concat([LONG, LONG], ignore_index=True).iloc[9:],
        LONG.to_dict("records"),
        LONG.to_dict("list"),
        MOVES,
        {(u, v): cost for u, v, cost in MOVES},
        {u: {v: {"weight": c} for w, v, c in MOVES if w == u} for u in "ABC"},
    ],
)
def test_tables_in_memory(source):
    instance = surely(source)
    assert (instance.labels, instance.costs) == (tuple("ABC"), COSTS)


def test_arrays_points_and_labels_that_are_no_text():
    assert surely(np.array(COSTS) / 10).cost(2, 1) == Fraction(5, 2)
    assert surely(pd.DataFrame(COSTS)).costs == COSTS
    assert surely(np.array([[0, 0], [3, 4], [6, 8]]), layout="points").cost(0, 2) == 10
    assert surely(pd.DataFrame({"x": [0, 3], "y": [0, 4]}, index=["P", "Q"])).cost("P", "Q") == 5
    instance = surely({((0, 1), "2"): 3, ("2", (0, 1)): 4})
    assert instance.cost((0, 1), "2") == 3
    gappy = WIDE.astype("Int64").mask(WIDE == 25)
    assert read(gappy)[0].cost("C", "B") is None


def test_orders_in_memory():
    counts = pd.Series({"C": 3, "A": 1, "B": 2})
    for orders in counts, counts.to_frame("Qty"), pd.Series(list("CACBCB")):
        assert surely(LINE, visits=orders).visits == (1, 2, 3)
    assert mv.Instance(WIDE, counts.to_frame()).visits == (1, 2, 3)


def test_a_frame_keeps_its_costs_under_its_own_labels_in_any_order():
    frame = WIDE[list("CAB")]
    instance = mv.Instance(frame, [1, 2, 3], labels=frame.columns)
    assert all(instance.cost(u, v) == cost for u, v, cost in MOVES)
    assert (instance.labels, instance.visits) == (tuple("CAB"), (1, 2, 3))
    assert mv.Instance(frame, labels="xyz").costs == COSTS


@pytest.mark.parametrize(
    "costs", [pd.DataFrame({"from": [0, 1, 2], "to": [1, 2, 0], "cost": 5}), WIDE.to_dict()]
)
def test_instance_sends_moves_to_read(costs):
    with pytest.raises(mv.InputError, match=r"mv\.read"):
        mv.Instance(costs)


def test_a_cycle_that_names_its_first_stop_again():
    instance = mv.read(LINE, loops=7)
    with pytest.warns(mv.InputWarning, match="ends with its first stop"):
        assert mv.price(instance, list("ABCA")) == 37
    with pytest.raises(mv.InputError, match="drop the last"):
        mv.solve(instance, initial=list("ABCA"))


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "html", "json"])
def test_a_product_with_an_empty_label_is_priced(tmp_path, suffix):
    found = mv.plan(mv.Instance(COSTS, 2, labels=["", "B", "C"]))
    mv.write(found, path := tmp_path / f"plan.{suffix}")
    assert mv.price(found.instance, path) == 30


def test_networkx_both_ways():
    graph = nx.Graph([(0, 1, {"km": 2}), (1, 2, {"km": 3})])
    instance = mv.Instance.from_networkx(graph, weight=lambda u, v, d: d["km"] / 2 + u, visits=3)
    assert (instance.cost(0, 1), instance.cost(1, 0), instance.visits) == (1, 2, (3, 3, 3))
    assert mv.Instance.from_networkx(graph, weight="km", visits={0: 1, 1: 2, 2: 1}).visits[1] == 2
    graph.nodes[0][3] = 8
    assert mv.Instance.from_networkx(graph, weight="km", visits=3).visits == (8, 1, 1)
    nx.write_graphml(instance.to_networkx(exact=False), file := io.BytesIO())
    assert mv.Instance.from_networkx(nx.parse_graphml(file.getvalue(), node_type=int)) == instance


def test_routing_replies_that_hold_no_real_cost():
    places = [{"location": [1, 2]}, {"location": [3, 4]}]
    reply = {"sources": places, "destinations": places, "durations": [[0, 1], [2, 0]]}
    [doubt] = read(json.dumps(reply | {"fallback_speed_cells": [[0, 1]]}).encode())[1]
    assert "estimated" in doubt.plain
    elements = [
        {"originIndex": i, "destinationIndex": j, "duration": "5s"} for i in (0, 1) for j in (0, 1)
    ]
    del elements[1]["duration"]
    with pytest.raises(mv.InputError, match="from 0 to 1 has no condition"):
        read(json.dumps(elements).encode())


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("From,A,B\nA,Yes,No\nB,No,Yes", "no costs"),
        ("product,quantity,due\nA,1350,78\nA,450,83\nB,850,37\nC,5,6", "--visits"),
        ("3\n\n4 5 6\n\n7 8 9\n0 1 2\n3 0 4\n5 6 0", "--cells A6:C8"),
        ("job,run_min,piece_count,temp\n1,6,1,2\n2,7,1,4\n3,7,8,9", "figures of each 'job'"),
        ("job,run_min,ready,temp\n1,6,17,2\n2,7,10,4\n3,7,8,9", "figures of each 'job'"),
    ],
)
def test_tables_that_are_no_costs_say_what_to_do(content, said):
    with pytest.raises(mv.InputError, match=said):
        read(content.encode())


def test_names_parted_by_single_spaces_and_loads_that_are_no_visits():
    assert surely(csv([["from", "to", "minutes"], *MOVES], " ")).costs == COSTS
    loads = [["Place", "x", "y", "Demand"], ["A", 1, 2, 30], ["B", 3, 4, 50]]
    assert read(workbook(Costs=SHEET, Raw=loads))[0].visits == (1, 1, 1)
