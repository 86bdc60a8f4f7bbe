"""What is written reads back the same, and a plan adds up."""

import csv
import io
import json
import os
import random
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import openpyxl
import pytest

import mvtsp_kit as mv
from mvtsp_kit.writing import to_bytes

from .samples import CLEAN

SAVED = Path(__file__).parent / "version_1"
LABELS = [0, 1, "1", -7, 10**30, "", " a ", "A", "a", 'é\n"', "\ud800", (), (1, "x"), ((2,), "y")]


def random_problem(rng):
    n = rng.randint(1, 4)
    kinds = [
        lambda: rng.randint(-9, 99),
        lambda: rng.randint(0, 10**40),
        lambda: rng.random() * 10.0 ** rng.randint(-30, 30),
        lambda: rng.randint(0, 9999) / 1000,
        lambda: Fraction(rng.randint(-9, 99), rng.randint(1, 9)),
    ]
    kinds = rng.sample(kinds, rng.randint(1, 2))
    costs = [
        [rng.choice(kinds)() if rng.random() < 0.9 else None for _ in range(n)] for _ in range(n)
    ]
    labels, top = rng.sample(LABELS, n), rng.choice([3, 3, 10**30])
    counts = [rng.randint(1, top) for _ in range(n)]
    anywhere = [None, *labels]
    if rng.random() < 0.25:
        return mv.FixedDegree(
            costs, counts, rng.sample(counts, n), root=rng.choice(anywhere), labels=labels
        )
    closed = rng.random() < 0.5
    start, end = rng.choice(anywhere), None if closed else rng.choice(anywhere)
    return mv.Instance(costs, counts, labels=labels, closed=closed, start=start, end=end)


def random_solutions(seed, number):
    rng = random.Random(seed)
    while number:
        try:
            yield mv.solve(random_problem(rng))
            number -= 1
        except mv.InfeasibleError:
            continue


def rows_of(solution):
    return list(csv.reader(io.StringIO(to_bytes(solution, ".csv").decode("utf-8-sig"))))


@pytest.mark.filterwarnings("error::mvtsp_kit.InputWarning")
def test_a_problem_reads_back_the_same():
    rng = random.Random(1)
    for _ in range(400):
        problem = random_problem(rng)
        assert mv.read(to_bytes(problem, ".json")) == problem


def test_a_solution_reads_back_the_same(tmp_path):
    for solution in random_solutions(2, 60):
        mv.write(solution, tmp_path / "a.json")
        assert mv.read_solution(tmp_path / "a.json") == solution
        assert mv.read(tmp_path / "a.json") == solution.problem


def test_a_plan_replays_stop_by_stop():
    replayed = 0
    for solution in random_solutions(3, 120):
        problem = solution.problem
        if not solution.tour:
            continue
        rows = rows_of(solution)[1:]
        assert abs(Fraction(rows[-1][5]) - solution.exact_cost) < Fraction(1, 10**16)
        if solution.tour.length > 20:
            continue
        stops, replayed = list(solution.tour), replayed + 1
        for position, names, repeat, changeover, _, running, _ in (row for row in rows if row[0]):
            first = int(position) - 1
            after = first + int(repeat) * (names.count("→") + 1)
            moves = [problem.cost(*move) for move in pairwise(stops[:after])]
            assert float(running) == pytest.approx(float(sum(moves)))
            assert float(changeover) == pytest.approx(float(moves[first - 1]) if first else 0)
        assert after == len(stops)
    assert replayed > 30


def shuttle(labels=("A", "B", "C"), visits=(3, 3, 2), **ends):
    costs = [[None, 1, None], [2, None, 4], [8, None, 0.5]]
    return mv.solve(mv.Instance(costs, visits, labels=labels, start=labels[0], **ends))


def test_a_plan_has_a_row_for_each_run_or_block():
    assert rows_of(shuttle(closed=False, end="C")) == [
        ["position", "stops", "repeat", "changeover", "within", "running cost", "note"],
        ["1", "A → B", "3", "0", "7", "7", ""],
        ["7", "C", "2", "4", "0.5", "11.5", ""],
    ]
    assert rows_of(shuttle())[-1][-2:] == ["19.5", "back to the start"]


@pytest.mark.parametrize("label", ["=1+1", "+1", "-2+3", "@SUM(A1)", "\t=1"])
def test_a_label_never_becomes_a_formula(label):
    solution = shuttle([label, "B\x07", "#N/A"], (1, 1, 1))
    assert rows_of(solution)[1][1] == "'" + label
    sheet = openpyxl.load_workbook(io.BytesIO(to_bytes(solution, ".xlsx"))).active
    assert [cell.value for cell in sheet["B"][1:4]] == [label, "B\ufffd", "#N/A"]
    assert {cell.data_type for cell in sheet["B"]} == {"s"}


def test_a_workbook_holds_numbers_as_numbers_while_they_fit():
    solution = shuttle(visits=(1, 1, 10**18 + 1))
    rows = list(openpyxl.load_workbook(io.BytesIO(to_bytes(solution, ".xlsx"))).active.values)
    assert rows[2] == (2, "B", 1, 1, 0, 1, None)
    assert rows[3][2] == "1000000000000000001"
    assert rows[-1][5] == "500000000000000013"


def test_a_tour_file_lists_every_stop():
    for labels, stops in (("A", "B", "C"), "1 2 1 2 3"), ((7, 3, 5), "7 3 7 3 5"):
        content = to_bytes(
            shuttle(labels, (2, 2, 1), closed=False, end=labels[2]), ".tour"
        ).decode()
        assert "DIMENSION : 5\n" in content
        assert content.split("TOUR_SECTION")[1].split() == [*stops.split(), "-1", "-1", "EOF"]


@pytest.mark.parametrize(
    ("item", "name", "message"),
    [
        (CLEAN, "a.csv", "a problem is written as .json"),
        (CLEAN, "a.txt", "a problem is written as .json"),
        (CLEAN, "nowhere/a.json", "cannot write"),
        ([[0]], "a.json", "not list"),
        (mv.Instance([[0]], labels=[1.5]), "a.json", "not 1.5"),
        (mv.Instance([[0]], labels=[(True,)]), "a.json", "not True"),
        (mv.Instance([[10**2000]]), "a.json", "1,000 digits"),
    ],
)
def test_what_cannot_be_written_leaves_no_file(tmp_path, item, name, message):
    with pytest.raises(mv.InputError, match=message):
        mv.write(item, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "a.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(mv.InputError, match="No space"):
        mv.write(CLEAN, path)
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"exact_cost": 19}, "cost 19.5, not 19"),
        ({"cost": 19}, "'cost' is not"),
        ({"tour": [{"stops": ["A", "B", "C"], "repeat": 1}]}, "not valid"),
        ({"multiplicities": [["A", "C", 1]]}, "forbidden"),
        ({"status": "splendid"}, "splendid"),
        ({"kind": "instance"}, "not a solution"),
    ],
)
def test_a_solution_is_verified_on_reading(change, message):
    document = json.loads(to_bytes(shuttle(), ".json")) | change
    with pytest.raises(mv.InputError, match=message):
        mv.read_solution(json.dumps(document).encode())


# The files in version_1 are never changed or written again: every release must open them.
OPEN = mv.Instance(
    [[None, 0.1, Fraction(1, 3)], [-2, 0, 10**20], [5, 6, 7]],
    [1, 10**30, 0],
    labels=["Crème", 7, ("line", 2)],
    closed=False,
    start="Crème",
    end=7,
)


def test_version_1_problems_open():
    assert mv.read(SAVED / "instance.json") == OPEN
    expected = mv.FixedDegree([[1, 2], [None, 4]], [0, 3], [2, 1], root="a", labels="ab")
    assert mv.read(SAVED / "fixed-degree.json") == expected


def test_version_1_seals_hold():
    solution = mv.read_solution(SAVED / "sealed-solution.json")
    plan = mv.read_plan(SAVED / "sealed-plan.json")
    assert (solution.status, solution.cost) == ("optimal", 7)
    assert (plan.status, plan.cost, plan.rules.after_run) == ("optimal", 7, 2)


def test_version_1_solutions_open():
    tour = mv.Tour([(["Crème"], 1), ([7], 10**30)])
    moves = {("Crème", 7): 1, (7, 7): 10**30 - 1}
    assert mv.read_solution(SAVED / "solution.json") == mv.Solution(
        OPEN, "approximate", Fraction(1, 10), Fraction(1, 11), moves, tour, "approx", 5,
        {"evaluations": 12}, 1e-6, 0.1,
    )  # fmt: skip
    rooted = mv.read_solution(SAVED / "fixed-degree-solution.json")
    assert (rooted.cost, rooted.tour, rooted.multiplicities) == (
        8,
        None,
        {("a", "b"): 2, ("b", "b"): 1},
    )


@pytest.mark.parametrize("name", ["instance", "fixed-degree", "solution", "fixed-degree-solution"])
def test_version_1_is_still_what_is_written(name):
    path = SAVED / f"{name}.json"
    item = mv.read_solution(path) if "solution" in name else mv.read(path)
    written = json.loads(to_bytes(item, ".json"))
    written.pop("seal", None)
    assert written == json.loads(path.read_text())
