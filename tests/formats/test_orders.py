"""Order lists as planning systems export them."""

import json
from itertools import count

import pandas as pd
import pytest

import mvtsp_kit as mv
from mvtsp_kit.formats import collected_remarks

from .samples import (
    CLEAN,
    COSTS,
    NAMES,
    VISITS,
    advised,
    as_bytes,
    loosely,
    read,
    refusal,
    saved_again,
    table,
    workbook,
)

MATRIX = [row[:-1] for row in table()]
BATCHES = [["Product", "Batches"], *map(list, zip(NAMES, VISITS, strict=True))]
ONE_EACH = [NAMES[city] for city in (2, 0, 3, 0, 2, 2, 1, 0, 3, 2)]
SIZES = [600, 2400, 50, 1000]
# All but the first fall short of their last batch.
GOODS = [
    [n, k * s - 7 * i, s] for i, (n, k, s) in enumerate(zip(NAMES, VISITS, SIZES, strict=True))
]


def each(header, row):
    return [header] * bool(header) + [row(i, name) for i, name in enumerate(ONE_EACH)]


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        ([["Product", "Quantity", "Batch size"], *GOODS], "'Batch size' and rounded up"),
        ([["Artikel", "Menge", "Losgröße"], *GOODS], "Losgröße"),
        ([["SKU", "Demand (kg)", "kg per batch"], *GOODS], "per batch"),
        ([["Item", "Order qty", "Batch qty"], *GOODS], "Batch qty"),
        ([["lotSize", "qty", "item"], *(row[::-1] for row in GOODS)], "lotSize"),
        (
            [["Order", "Product", "Qty", "Batch size", "Due week"]]
            + [[7001 + 3 * i, *row, 12] for i, row in enumerate(GOODS)],
            "gives 10 batches",
        ),
        (
            [["Product", "Qty", "Batch size"], *([n, q / 1000, s / 1000] for n, q, s in GOODS)],
            "gives 10 batches",
        ),
        (
            [["Product", "Qty", "Batch size", "Batches"]]
            + [[*row, k] for row, k in zip(GOODS, VISITS, strict=True)],
            None,
        ),
        (each(["Order", "Product"], lambda i, name: [4401 + i, name]), "were read as ids"),
        (each(["Order", "Product"], lambda i, name: [90 - 7 * i, name]), "were read as ids"),
        (each(["Order", "Product"], lambda i, name: [4401 + i // 2, name]), "were read as ids"),
        (each(["Order", "Product"], lambda i, name: [f"4 40{i}", name]), "were read as ids"),
        (each(["Order", "Product"], lambda i, name: [i * 101.0 or "", name]), "were read as ids"),
        ([["Order", *BATCHES[0]], *(["SO", *row] for row in BATCHES[1:]), ["Total", "", 10]], None),
        (each(["Produkt", "Auftrag"], lambda i, name: [name, 31 + 2 * i]), "were read as ids"),
        (each(["Batch", "SKU", "Due day"], lambda i, name: [i, name, 1 + i % 3]), "each of the 10"),
        (each(["Job no.", "Item", "Price"], lambda i, name: [i, name, 9.5]), "each of the 10"),
        (each(["Order", "Product", "Due"], lambda i, n: [f"SO-{i}", n, "2031-05-01"]), "10 rows"),
        (each(["", "Product"], lambda i, name: [i, name]), "each of the 10"),
        (each(["Product"], lambda i, name: [name]), "each of the 10"),
        (each(None, lambda i, name: [name.upper()]), "each of the 10"),
        (each(None, lambda i, name: [f"SO-{i}", name]), "each of the 10"),
        (each(None, lambda i, name: [4401 + i, name]), "each of the 10"),
        (each(["Order", "Product", "Qty"], lambda i, name: [4401 + i, name, 1]), "counts added"),
        (each(None, lambda i, name: [name, 1]), "counts added"),
        ([ONE_EACH], "each of the 10"),
    ],
    ids=count(),
)
def test_an_order_list_however_it_is_saved(rows, doubt):
    for content in saved_again(rows):
        assert read(MATRIX, visits=content, doubt=doubt) == CLEAN
    assert loosely(workbook(Orders=rows, Setups=MATRIX)) == CLEAN


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(ONE_EACH),
        json.dumps({"orders": [{"id": i, "product": name} for i, name in enumerate(ONE_EACH)]}),
        pd.DataFrame(GOODS, columns=["product", "quantity", "batch_size"]).to_json(
            orient="records"
        ),
        "Product;Qty;Batch size\nOak;1.800,0;600\n"
        "Érable;2.393;2.400\nScots pine;186;50\nAsh;1.979;1.000",
    ],
    ids=count(),
)
def test_orders_in_other_forms(content):
    assert loosely(MATRIX, visits=content.encode()) == CLEAN


def test_a_batch_size_beside_the_matrix():
    rows = [[*MATRIX[0], "Quantity", "Batch size"]]
    rows += [[*row, *goods[1:]] for row, goods in zip(MATRIX[1:], GOODS, strict=True)]
    assert read(rows, doubt="rounded up") == CLEAN
    with collected_remarks() as doubts:
        mv.read(as_bytes(rows))
    assert len(doubts) == 1


def test_a_unit_beside_the_quantities_alone():
    assert loosely(MATRIX, visits=b"Product,Qty,Lot size\nOak,700 kg,300").visits[0] == 3


def test_quantities_beside_what_may_be_a_batch_size():
    orders = as_bytes([["Product", "Qty", "Batch"], *([name, 1800, 600] for name in NAMES)])
    assert [advised(MATRIX, "visits", i, visits=orders).visits[0] for i in (0, 1)] == [1800, 3]


def test_dates_and_german_order_numbers_are_no_counts():
    rows = [["Auftragsnummer", "Artikel", "Liefertag"], [71, "Oak", "01.02.2031"], [93, "Ash", ""]]
    assert loosely(MATRIX, visits=as_bytes(rows)).visits == (1, 0, 0, 1)


def test_each_order_makes_its_own_batches():
    orders = b"Product,Qty,Batch size\nOak,300,600\nOak,300,600\nAsh,0,\n"
    assert loosely(MATRIX, visits=orders).visits == (2, 0, 0, 0)


def test_numbers_of_orders_when_no_product_repeats():
    orders = as_bytes([["Order no", "Product"], *zip([4471, 4402, 4430, 4409], NAMES, strict=True)])
    assert read(MATRIX, visits=orders, doubt="as ids").visits == (1, 1, 1, 1)


def test_a_bare_list_of_article_numbers():
    articles = [row[:-1] for row in table(names=[9010, 1015, 3020, 9005])]
    assert loosely(articles, visits=b"9010\n3020\n9010\n9005").visits == (2, 0, 1, 1)
    assert read(articles, visits=b"3\n1\n4\n2").visits == (3, 1, 4, 2)
    assert "3 counts, and 4" in str(refusal(COSTS, visits=b"1\n2\n1"))


@pytest.mark.parametrize(
    ("orders", "cause"),
    [
        ("Oak\nAsh\nOka", "row 3, column 1: 'Oka' is none of"),
        ("Order,Product\n1,Teak\n2,Oak\n3,Oak", "row 2, column 2: 'Teak'"),
        ("Product,Qty\nOak,many\nAsh,few", "'many'"),
        ("Product,May\nOak,3 pallets\nAsh,2 pallets", "'3 pallets', is not a count"),
        ("Product,Qty\nOak,\nOak,", "all blank"),
        (
            "Product,Qty,Batch size\nOak,5,0",
            "row 2, column 3 (Oak): '0' is not a batch",
        ),
    ],
)
def test_what_is_wrong_with_orders_is_named(orders, cause):
    assert cause in str(refusal(MATRIX, visits=orders.encode()))


def test_the_orders_of_a_workbook():
    content = workbook(Notes=[["Oak is late"]], Plan=BATCHES, Setups=MATRIX)
    instance = read(content, doubt="counts were read from the sheet 'Plan'")
    assert instance == CLEAN and instance.matrix.origin.visits_from == "the sheet 'Plan'"
    assert read(workbook(Setups=MATRIX, Orders=BATCHES), visits=2).visits == (2,) * 4
    assert read(MATRIX, visits=content, doubt="'Plan'") == CLEAN


def test_another_sheet_is_not_taken_for_orders():
    prices = [["Product", "Price"], *BATCHES[1:]]
    content = workbook(May=MATRIX, June=table(), Prices=prices)
    assert advised(content, "table").visits == (1,) * 4
    strangers = workbook(May=MATRIX, Orders=[["Product", "Qty"], ["Teak", 2]])
    assert read(strangers, doubt="'Orders' lists none of the names").visits == (1,) * 4
    unknown = workbook(May=MATRIX, Orders=[*BATCHES, ["Teak", 2]])
    assert "sheet 'Orders': row 6" in str(refusal(unknown))
