"""Whichever two doubts a workbook raises, some answers lead to the data that was meant."""

import io
from itertools import combinations

import openpyxl
import pytest

from mvtsp_widgets import Planner
from tests.widgets.controls import upload

MINUTES = {"AB": 10, "AC": 50, "BC": 30, "BD": 45, "CD": 15, "AD": 25}
ORDERS = {"A": 3, "B": 2, "C": 2, "D": 1}
DOUBTS = ["figure", "headings", "line", "marker", "repeats", "direction", "hidden", "sheets"]
DOUBTS += ["amount", "weeks", "rival"]


def meant(doubts):
    def cost(a, b):
        if {a, b} == {"A", "C"} and "marker" in doubts:
            return None
        return 0 if a == b else MINUTES.get(a + b) or MINUTES[b + a] + ("direction" not in doubts)

    return [[cost(a, b) for b in ORDERS] for a in ORDERS]


def cost_rows(doubts, more=0):
    ends = ["Outgoing grade", "Incoming grade"] if "headings" in doubts else ["From", "To"]
    figures = ["Fitters", "Stoppage"] if "figure" in doubts else ["Minutes"]
    yield ["Line"] * ("line" in doubts) + ends + figures
    for line in (1, 2) if "line" in doubts else (1,):
        for a, costs in zip(ORDERS, meant(doubts), strict=True):
            for b, cost in zip(ORDERS, costs, strict=True):
                if (a == b and "repeats" in doubts) or (a > b and "direction" in doubts):
                    continue
                figure = -1 if cost is None else cost * line + more
                yield [line] * ("line" in doubts) + [a, b] + [1 + (a < b), figure][-len(figures) :]


def workbook(doubts):
    heading = ["Product", "Amount" if "amount" in doubts else "Batches"]
    sheets = {"Changeovers": cost_rows(doubts), "Orders": [heading, *ORDERS.items()]}
    sheets |= {"Changeovers 2": cost_rows(doubts, 7)} if "sheets" in doubts else {}
    sheets |= {"Orders 2": [heading, ("A", 9), ("B", 9)]} if "weeks" in doubts else {}
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book["Changeovers"].row_dimensions[3].hidden = "hidden" in doubts
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def way_to(costs, planner, depth=5):
    """The questions on a way to these costs and the orders, found by trying each answer."""
    store, instance = planner._store, planner.instance
    if not planner._questions.open:
        return [] if (instance.costs, instance.visits) == (costs, (*ORDERS.values(),)) else None
    question, before = planner._questions.open[0], (store.state, store.reading)
    answers = (question.menu.answers if question.menu else {}) | question.answers
    for caption, answer in answers.items() if depth else ():
        if caption != "Go back":
            answer()
            if (rest := way_to(costs, planner, depth - 1)) is not None:
                return [question.text, *rest]
            store.restore(*before)
    return None


@pytest.mark.parametrize("doubts", [*combinations(DOUBTS, 2)], ids="-".join)
def test_every_pair_of_questions_in_a_row(doubts):
    planner = Planner()
    if "rival" in doubts:
        upload(planner, "old.csv", b"min,A,B\nA,0,1\nB,1,0", "Changeovers")
        upload(planner, "orders.csv", b"Product,Batches\nA,5\nB,5", "Orders")
    upload(planner, "line.xlsx", workbook(doubts), "Changeovers")
    first = planner._questions.open[:1]
    assert way_to(meant(doubts), planner), [(each.text, each.detail) for each in first]
    planner.close()
