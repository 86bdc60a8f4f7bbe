"""Files as pandas, NumPy, R, pivot tables and ERP systems write them."""

import io

import numpy as np
import pandas as pd
import pytest

import mvtsp_kit as mv

from .samples import CLEAN, COSTS, NAMES, ONCE, VISITS, advised, read, table, text, workbook

FRAME = pd.DataFrame(COSTS, index=NAMES, columns=NAMES)
MOVES = [[u, v, COSTS[i][j]] for i, u in enumerate(NAMES) for j, v in enumerate(NAMES)]
LONG = pd.DataFrame(MOVES, columns=["from", "to", "minutes"])
MATRIX = text(row[:-1] for row in table())
GUESSED = "were read as from and to"


def excel(frame):
    file = io.BytesIO()
    frame.to_excel(file)
    return file.getvalue()


def orders(heading, row):
    return text([heading, *map(row, NAMES, VISITS)], ";").encode()


@pytest.mark.parametrize("name", ["All", "合計", "Total (min)"])
@pytest.mark.parametrize("summary", ["sum", "mean"])
def test_margins_are_known_by_their_arithmetic(name, summary):
    options = {"aggfunc": summary, "margins": True, "margins_name": name, "sort": False}
    pivot = LONG.pivot_table(index="from", columns="to", values="minutes", **options)
    for content in pivot.to_csv(), pivot.to_csv(sep=";", decimal=","), excel(pivot):
        assert read(content, doubt="sums or means") == ONCE


@pytest.mark.parametrize(
    "costs", [[[5] * 4] * 4, [[0, 1, 1, 2], [1, 0, 1, 2], [1, 1, 0, 2], [2, 2, 2, 0]]]
)
def test_a_last_city_is_not_taken_for_margins(costs):
    assert read(table(costs)).costs == costs


@pytest.mark.parametrize(
    "content",
    [
        FRAME.T.rename_axis(index="to", columns="from").to_string(),
        FRAME.T.add_prefix("From ").add_prefix("To ", axis=0).to_csv(),
    ],
)
def test_columns_that_say_they_are_origins(content):
    assert read(content, doubt="columns were read as 'from'") == ONCE


def test_margins_first_or_without_a_grand_total():
    summed = FRAME.assign(Total=FRAME.sum(axis=1))
    summed.loc["Total"] = summed.sum()
    first = ["Total", *NAMES]
    open_corner = summed.to_csv().replace("Total", "Celkem").replace(",214", ",")
    assert open_corner.rstrip().endswith(",")
    for content in summed.loc[first, first].to_csv(), open_corner:
        assert read(content, doubt="left out") == ONCE


def test_a_corner_that_says_only_to():
    assert advised(FRAME.rename_axis(index="to").to_csv(), "direction") == ONCE
    assert read(FRAME.rename_axis(index="from", columns="to").to_string()) == ONCE


@pytest.mark.parametrize("delimiter", [",", " "])
def test_the_header_of_numpy(delimiter):
    file = io.BytesIO()
    np.savetxt(file, COSTS, delimiter=delimiter, header=delimiter.join("ABCD"))
    assert read(file.getvalue()) == mv.Instance(COSTS, labels=list("ABCD"))


def test_markdown_with_bold_labels_and_a_short_rule():
    head, *body = table()
    rows = [head, [":-:"] * 6, *([f"**{row[0]}**", *row[1:]] for row in body[::-1])]
    assert read("".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)) == CLEAN


def test_more_of_pandas():
    assert read(FRAME.to_json(orient="table")) == ONCE
    assert read(excel(LONG.set_index(["from", "to"]))) == ONCE  # each origin in a merged cell
    durations = FRAME.map(lambda cost: pd.Timedelta(hours=cost)).to_csv()
    assert read(durations, doubt="minutes").costs == (FRAME * 60).to_numpy().tolist()


def test_a_pivot_table_with_subtotals():
    rows = [["From", "To", "Minutes"]]
    for name, costs in zip(NAMES, COSTS, strict=True):
        rows += zip([name, "", "", ""], NAMES, costs, strict=True)
        rows.append([f"{name} Total", "", sum(costs)])
    assert read(workbook(rows)) == ONCE


@pytest.mark.parametrize(
    ("heading", "row", "doubt"),
    [
        ("Valid from;Valid to;From;To;Time", "2031-01-01;9999-12-31;{0};{1};{2}", None),
        ("To setup group;From setup group;Minutes", "{1};{0};{2}", None),
        ("From;Time to clean;To", "{0};{2};{1}", None),
        ("Werk;Vorgänger;Nachfolger;Rüstzeit;Einheit", "1000;{0};{1};{2},00;MIN", None),
        ("TOSKU;FROMSKU;MINUTES", "{1};{0};{2}", None),
        ("From;To;Wert;Remark", "{0};{1};{2};rinse", None),
        ("Linea;Da;A;Tempo", "L1;{0};{1};{2}", GUESSED),
        (";Var1;Var2;Freq", "7;{0};{1};{2}", GUESSED),
    ],
)
def test_lists_with_other_columns(heading, row, doubt):
    assert read("\n".join([heading, *(row.format(*move) for move in MOVES)]), doubt=doubt) == ONCE


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("From,To,Setup,Unit\nA,B,30,MIN\nB,A,1,H", "one unit, but column 4 has 'h', 'min'"),
        ("From,To,Setup\nA,B,30\nB,A,5\n*,A,10", "for any city"),
        ("Changeovers\n         1    2\n    1         3\n    2    3\n", "labels or costs"),
    ],
)
def test_what_would_be_misread_is_refused(content, cause):
    with pytest.raises(mv.InputError, match=cause):
        read(content)


@pytest.mark.parametrize("content", ["\t0,25\n1,5\t\n", ";0,25\n1,5;\n"])
def test_two_cities_with_a_blank_diagonal_and_decimal_commas(content):
    assert read(content).costs == [[None, 0.25], [1.5, None]]


def test_names_that_begin_like_a_unit_are_not_numbers():
    assert read([["M1", "M2", "M3", "M4"], *COSTS]).labels == ("M1", "M2", "M3", "M4")


@pytest.mark.parametrize(
    ("visits", "asks"),
    [
        (orders(["Product", "Qty"], lambda name, k: [name, f"{k} batches"]), None),
        (orders(["Material", "Menge"], lambda name, k: [name, f"{k} ST"]), None),
        (orders(["Batch", "Product", "Qty"], lambda name, k: [5000 + k, name, k]), None),
        (pd.DataFrame({"p": NAMES, "q": VISITS}).to_csv().encode(), None),
        (orders(["Product", "Batch size"], lambda name, k: [name, k]), True),
        (orders(["Order", "Product"], lambda name, k: [k, name]), True),
        (orders(["Product", "Qty", "UoM"], lambda name, k: [name, k, "KG"]), True),
    ],
)
def test_order_lists(visits, asks):
    found = advised(MATRIX, "visits", visits=visits) if asks else read(MATRIX, visits=visits)
    assert found == CLEAN
