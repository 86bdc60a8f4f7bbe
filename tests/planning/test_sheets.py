"""A plan as a run sheet, as JSON, as a picture and on the command line."""

import csv
import io
import json
import re
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure

import mvtsp_kit as mv
from mvtsp_kit import cli, drawing
from mvtsp_kit.planning.run_sheet import run_sheet
from mvtsp_kit.planning.timeline import timeline, timeline_svg
from mvtsp_kit.writing import to_bytes
from tests.planning.test_plan import COSTS

TABLE = """minutes,White,Cream,Red,Rinse,batches
White,0,3,9,2,4
Cream,4,0,2,3,3
Red,30,20,0,5,5
Rinse,1,1,1,x,0
"""
RULES = {"after": "Red", "min_run": 3, "via": ["Rinse"], "durations": 10}
TODAY = b"White,4\nCream,3\nRed,5\n"
HOSTILE = ["=1+1", "<script>alert(1)</script>", '@x" onload="y', "$a$ & \x07"]
SAVED = Path(__file__).parents[1] / "formats/version_1"


@pytest.fixture(scope="module")
def plan():
    return mv.plan(mv.read(TABLE.encode()), compare=TODAY, **RULES)


@pytest.fixture(scope="module")
def hostile():
    line = mv.Instance(COSTS, [4, 3, 5, 0], labels=HOSTILE)
    return mv.plan(line, after=HOSTILE[2], via=HOSTILE[3:], max_run={HOSTILE[1]: 2})


def csv_rows(plan):
    return list(csv.reader(io.StringIO(to_bytes(plan, ".csv").decode("utf-8-sig"))))


def test_the_sheet_says_what_was_solved_and_lists_each_run(plan):
    rows = csv_rows(plan)
    facts = {row[0]: row[1] for row in rows}
    assert facts["solved"] == "12 batches of 3 products"
    assert facts["status"].startswith("optimal")
    assert [facts[name] for name in ("cost", "today's sequence", "saving", "unit")] == [
        *("9 min", "35 min", "26 min (74.3%)", "min")
    ]
    assert (facts["set up for"], facts["batches in a run"]) == ("Red", "at least 3")
    assert [",".join(row) for row in rows[-5:]] == [
        "run,product,batches,extra stops,changeover,begin,end,hours:minutes,cost so far",
        "1,Red,5,,0,0,50,0:00 – 0:50,0",
        "2,Rinse,0,1,5,55,55,0:55 – 0:55,5",
        "3,White,4,,1,56,96,0:56 – 1:36,6",
        "4,Cream,3,,3,99,129,1:39 – 2:09,9",
    ]


def test_the_workbook_and_the_page_hold_the_same(plan):
    sheet = openpyxl.load_workbook(io.BytesIO(to_bytes(plan, ".xlsx"))).active
    cells = [["" if cell is None else str(cell) for cell in row] for row in sheet.values]
    assert cells == csv_rows(plan) and sheet.cell(sheet.max_row, 7).value == 129
    page = to_bytes(plan, ".html").decode()
    assert all(text in page for text in ("26 min (74.3%)", "<td>129</td>", "<svg", "@media print"))
    assert not re.search("<script|<link|src=|url\\(", page)


def test_labels_stay_text(hostile):
    assert {row[1] for row in csv_rows(hostile)} >= {"'=1+1", f"'{HOSTILE[2]}"}
    sheet = openpyxl.load_workbook(io.BytesIO(to_bytes(hostile, ".xlsx"))).active
    assert not any(cell.data_type == "f" for row in sheet.rows for cell in row)
    assert "=1+1" in {cell for row in sheet.values for cell in row}
    for html in to_bytes(hostile, ".html").decode(), hostile._repr_html_():
        assert "<script" not in html and 'onload="' not in html and "&lt;script&gt;" in html
    assert HOSTILE[1] in "".join(ElementTree.fromstring(timeline_svg(timeline(hostile))).itertext())


def test_the_timeline_is_to_scale(plan):
    (_, today), (title, bars) = timeline(plan).lanes.items()
    assert title == "Plan: 9 min of changeovers"
    assert today[-1].left + today[-1].width == pytest.approx(1)
    assert [bar.left * 155 for bar in bars] == pytest.approx([0, 50, 55, 55, 56, 96, 99])


@pytest.mark.parametrize("visits", [3, 10**400])
def test_any_plan_can_be_drawn(visits, hostile):
    line = mv.Instance([[0, -1], [2, 1]], visits)
    for plan in hostile, mv.plan(line, max_run=2), mv.plan(line, durations=0):
        ax = Figure().subplots()
        drawing.draw(plan, ax, title="$")
        ax.figure.savefig(io.BytesIO())
        assert ax.collections and ElementTree.fromstring(timeline_svg(timeline(plan))) is not None


def test_json_reads_back_exactly(plan, tmp_path):
    thirds = mv.Instance([[0, Fraction(1, 3)], [0.1, 1]], [10**30, 10**29], labels=[(0, "a"), 5])
    for saved in plan, mv.plan(thirds, max_run=20, durations=Fraction(1, 7)):
        mv.write(saved, path := tmp_path / "plan.json")
        read = mv.read_plan(path)
        assert read == saved and mv.read(path) == saved.instance
        assert to_bytes(read, ".html") == to_bytes(saved, ".html")
    with pytest.raises(mv.InputError, match="it is a plan, for read_plan"):
        mv.read_solution(path)
    with pytest.raises(mv.InputError, match="not a plan"):
        mv.read_plan(to_bytes(plan, ".xlsx"))
    with pytest.raises(mv.InputError, match=r"\.tour is for a solution"):
        mv.write(plan, tmp_path / "plan.tour")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda saved: saved.update(exact_cost=8, cost=8), "its moves cost 9, not 8"),
        (lambda saved: saved["rules"].update(max_run=[["Red", 4]]), "Red has a run of 5"),
        (lambda saved: saved["rules"].update(via=[]), "a run of Rinse has 1 extra stops"),
        (lambda saved: saved["blocks"][0]["runs"][0].update(length=4), "Red has 4 ordered stops"),
        (lambda saved: saved["today"][0]["runs"].pop(), "in today's sequence"),
        (lambda saved: saved.update(blocks=[]), "not empty"),
        (lambda saved: saved.pop("rules"), "'rules' is missing"),
    ],
)
def test_an_edited_plan_is_checked(plan, change, message):
    saved = json.loads(to_bytes(plan, ".json"))
    change(saved)
    with pytest.raises(mv.InputError, match=message):
        mv.read_plan(json.dumps(saved).encode())


def test_stored_plans_still_open(plan):
    stored = mv.read_plan(SAVED / "plan.json")
    assert (stored.instance, stored.rules, stored.runs) == (plan.instance, plan.rules, plan.runs)
    assert (stored.cost, stored.saving, stored.instance.matrix.origin.unit) == (9, 26, "min")
    for suffix in ".json", ".csv", ".xlsx", ".html":
        assert mv.price(plan.instance, SAVED / f"plan{suffix}", after="Red") == 9


def command(*arguments):
    return CliRunner().invoke(cli.main, ["plan", "line.csv", *arguments])


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("line.csv").write_bytes(TABLE.encode())
    Path("today.csv").write_bytes(TODAY)
    Path("least.csv").write_bytes(b"White,3\nCream,3\nRed,3\n")


def test_the_command(folder, plan):
    flags = ["--after", "red", "--min-run", "least.csv", "--via", "Rinse", "--durations", "10"]
    result = command(*flags, "--compare", "today.csv", "--json", "--output", "plan.json")
    printed = json.loads(result.stdout)
    assert [printed[key] for key in ("status", "cost", "lower_bound", "saving")] == [
        "optimal",
        9,
        9,
        26,
    ]
    assert printed["blocks"][0]["runs"][-1]["end"] == 129
    assert mv.read_plan("plan.json").runs == plan.runs
    assert re.search(r"\n +2  Rinse +0 +1 +5 +55 +55 +0:55 – 0:55 +5\n", command(*flags).stdout)


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        (["--min-run", "3", "--max-run", "4"], 1, "Red has 5 batches"),
        (["--max-run", "0"], 2, "1 or more"),
        (["--max-run", "nowhere.csv"], 2, "nowhere.csv: cannot be read"),
        (["--compare", "White,Red"], 2, "1 of White in place of 4"),
        (["--compare", "today.csv", "--output", "today.csv"], 2, "would replace"),
        (["--output", "plan.tour"], 2, ".html"),
        (["--compare", "today.csv", "--max-run", "4"], 0, "warning: compare breaks a rule"),
    ],
)
def test_what_the_command_says(folder, flags, status, message):
    result = command(*flags)
    assert result.exit_code == status and message in result.stderr


@pytest.mark.parametrize("visits", [1, 10**18])
@pytest.mark.parametrize("ending", [".csv", ".xlsx", ".html"])
def test_a_sheet_for_places_speaks_of_them_and_has_the_way_home(tmp_path, ending, visits):
    stops = b"name,x,y\nMill,0,0\n<b>Inn,4,3\nFarm,4,0\n"
    places = mv.read(stops, visits=visits, loops="forbid", start="Mill")
    mv.write(mv.plan(places, durations=1), tmp_path / "plan.json")
    plan = mv.read_plan(tmp_path / "plan.json")
    sheet = run_sheet(plan)
    first, home = (dict(zip(sheet.headings, sheet.rows[i], strict=True)) for i in (0, -1))
    assert (first["place"], first["distance"], first["begin"]) == ("Mill", 0, 0)
    assert (home["run"], home["place"], home["cost so far"]) == ("back", "Mill", 12 * visits)
    assert home["end"] == 15 * visits
    mv.write(plan, path := tmp_path / f"sheet{ending}")
    assert mv.price(places, path) == plan.cost
    if ending == ".html":
        page = path.read_text()
        assert 'aria-label="Map"' in page and not re.search("batch|changeover|product|<b>", page)
