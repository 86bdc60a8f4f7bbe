"""The Planner's saved work, which must open the same whatever the reader has become."""

import base64
import json

import pytest

from mvtsp_widgets import Planner
from mvtsp_widgets.data import reading

from .controls import upload

LINE = "min,A,B,C\nA,0,10,50\nB,20,0,10\nC,90,30,0\n"


def version_1(folder, costs, orders=None, edits=(), **settings):
    def file(content):
        return content and {"file": "a.csv", "base64": base64.b64encode(content).decode()}

    work = {"format": "mvtsp-planner", "version": 1, "costs": file(costs), "orders": file(orders)}
    work |= {"settings": settings, "answers": [], "edits": [*edits], "plan": None}
    (path := folder / "work.json").write_text(json.dumps(work))
    return Planner.load(path)


def test_work_opens_without_the_reader(tmp_path, monkeypatch):
    planner = Planner()
    upload(planner, "line.csv", LINE.encode(), "Changeovers")
    upload(planner, "orders.csv", b"Product,Qty\nA,2\nC,3", "Orders")
    plan = planner.solve()
    planner.save(tmp_path / "work.json")
    monkeypatch.delattr(reading, "costs_of")
    opened = Planner.load(tmp_path / "work.json")
    assert opened.plan == plan and opened.solve().cost == 140


@pytest.mark.parametrize(
    ("costs", "orders", "settings", "cost"),
    [
        (b"from,to,min\nA,B,1\nA,C,2\nB,C,4", None, {}, 7),
        (b",A,B\nA,0,-1\nB,5,0", None, {}, 4),
        (LINE.encode(), b"Product,Amount\nA,1\nB,1", {"loops": 0}, 30),
        (LINE.encode(), b"Product;Qty\nA;1.000\nB;1", {"loops": 1, "decimal": ","}, 1029),
        (b"In hours\n,A,B\nA,,1\nB,2,", None, {"loops": "30 min", "visits": "3, 1"}, 4),
    ],
)
def test_version_1_is_asked_nothing_that_it_assumed(tmp_path, costs, orders, settings, cost):
    assert version_1(tmp_path, costs, orders, **settings).solve().cost == cost


def test_version_1_keeps_the_code_page_of_its_edits(tmp_path):
    edit = {"kind": "visits", "of": ["Żółty"], "value": 5}
    planner = version_1(tmp_path, LINE.replace("A", "Żółty").encode("cp1250"), edits=[edit])
    assert planner.instance.visits == (5, 1, 1)


def test_all_the_work_in_the_corpus_gives_its_cost(corpus):
    for name, cost in json.loads((corpus / "planner-work/costs.json").read_text()).items():
        planner = Planner.load(path := corpus / "planner-work" / name)
        assert (planner.plan is None) == (json.loads(path.read_text())["plan"] is None), name
        assert planner.solve().cost == pytest.approx(cost), name
