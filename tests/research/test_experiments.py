"""Grids of runs, their log, and what is made of their rows."""

import json
import math
import shutil
import signal
import sys
from collections import namedtuple
from concurrent.futures import ProcessPoolExecutor
from itertools import product, repeat
from multiprocessing import get_context
from pathlib import Path

import nbformat
import pytest
from matplotlib.figure import Figure
from nbclient import NotebookClient

import mvtsp_kit as mv
from mvtsp_kit import drawing
from mvtsp_kit.research.experiments.growth import growth_of
from tests.support import hard_cases

Name = namedtuple("Name", "n k")
CASES = list(hard_cases(5, 3))
INSTANCES = {f"case {i}": mv.Instance(costs, visits) for i, (costs, visits, _) in enumerate(CASES)}
SMALL = {Name(n, k): mv.generate.metric(n, k, seed=n) for n in (3, 4) for k in (1, 3)}


def in_order(instance):
    return [v for v in instance.labels for _ in range(instance.visits[v])]


def test_rows_come_in_order_with_their_ratios():
    results = mv.experiment(
        SMALL, {"mine": in_order, "dp": ("dp", {"literal": True})}, seeds=[1, 0]
    )
    order = [(name, method, seed) for name in SMALL for method in ("mine", "dp") for seed in (1, 0)]
    assert [(row["instance"], row["method"], row["seed"]) for row in results.rows] == order
    for row, solution in zip(results.rows, results.solutions, strict=True):
        instance = SMALL[row["instance"]]
        assert (row["k"], row["visits"]) == (row["instance"].k, sum(instance.visits))
        assert row["ratio"] == solution.cost / mv.solve(instance).cost
        assert (row["states"] is None) == (row["method"] == "mine")
    assert max(row["ratio"] for row in results.rows) > 1 and not results.disagreements
    assert results.to_pandas().shape[0] == 16 and "seconds" not in repr(results)
    assert results.versions["mvtsp-kit"] == mv.__version__
    results.recheck()


def test_claims_are_held_against_other_rows():
    def denier(instance):
        raise mv.InfeasibleError("none")

    results = mv.experiment(INSTANCES, ["auto", denier], reference="auto")
    assert [row["cost"] for row in results.rows[::2]] == [best for _, _, best in CASES]
    assert [found.row["method"] for found in results.disagreements] == ["denier"] * 3


def test_recheck_notices_what_does_not_repeat():
    def restless(instance, *, stats):
        import time

        stats["clock"] = time.time_ns()
        return in_order(instance)

    with pytest.raises(AssertionError, match=r"restless.*clock was"):
        mv.experiment(SMALL, [restless]).recheck(sample=1)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (({Name(9, 1): INSTANCES["case 0"]}, ["dp"]), "two columns"),
        ((INSTANCES, [lambda one: 1, lambda one: 2]), "two methods"),
        ((INSTANCES, {"dp": ("dp", {"layers": 2})}), "no option"),
        (({"a": [[0]]}, ["dp"]), "not a problem"),
    ],
)
def test_a_slip_is_refused_before_anything_runs(arguments, named):
    with pytest.raises(mv.InputError, match=named):
        mv.experiment(*arguments)


def test_an_interrupt_keeps_the_finished_rows(tmp_path):
    def interrupt(record):
        if record.done == 2:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt) as caught:
        mv.experiment(SMALL, ["dp"], log=tmp_path / "log", progress=interrupt)
    assert "Stopped after 2 of 4" in repr(caught.value.results)
    assert mv.experiment(SMALL, ["dp"], log=tmp_path / "log").reused == 2


def test_a_cut_off_or_damaged_log_costs_its_lines_and_another_file_is_left_alone(tmp_path, capsys):
    first = mv.experiment(SMALL, ["dp"], log=(log := tmp_path / "log"))
    lines = log.read_text().splitlines()
    forged = json.loads(lines[0])
    forged["outcome"]["moves"][0][2] += 1
    log.write_text("\n".join([json.dumps(forged), *lines[1:]])[:-30])
    assert [mv.experiment(SMALL, ["dp"], log=log).reused for _ in "12"] == [2, 4]
    assert "4 of 4 rows reused" in capsys.readouterr().err
    assert repr(mv.experiment(SMALL, ["dp"], log=log)) == repr(first)
    assert mv.experiment(SMALL, ["dp"], log=log, time_limit=9).reused == 0
    log.write_text("my notes")
    with pytest.raises(mv.InputError, match="not the log"):
        mv.experiment(SMALL, ["dp"], log=log)
    assert log.read_text() == "my notes"


def test_a_log_whose_first_byte_is_damaged_loses_one_row(tmp_path):
    mv.experiment(SMALL, ["dp"], log=(log := tmp_path / "log"))
    log.write_bytes(b"\xff" + log.read_bytes()[1:])
    assert mv.experiment(SMALL, ["dp"], log=log).reused == 3


def test_a_log_of_release_1_2_opens_and_is_kept_whole(tmp_path):
    """Its rows are another release's, so they run again."""
    log = Path(shutil.copy(Path(__file__).parent / "version_1/log.jsonl", tmp_path))
    before, huge = log.read_bytes(), [mv.Instance([[0, 1], [2, 0]], 10**18)]
    results = mv.experiment(huge, ["dp", "psaraftis"], log=log)
    assert [row["cost"] for row in results.rows] == [3, None]
    assert log.read_bytes().startswith(before)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_under_the_log_loses_no_row(tmp_path):
    def fill(record):
        if record.done == 1:
            log.unlink()
            log.symlink_to("/dev/full")

    log = tmp_path / "log"
    with pytest.warns(RuntimeWarning, match="cannot write the log") as caught:
        assert len(mv.experiment(SMALL, ["dp"], log=log, progress=fill).rows) == 4
    assert len(caught) == 1


def test_any_error_keeps_the_finished_rows():
    with pytest.raises(ZeroDivisionError) as caught:
        mv.experiment(SMALL, ["dp"], progress=lambda record: 1 / (record.done - 2))
    assert len(caught.value.results.rows) == 2


def test_a_counter_may_be_called_like_a_column():
    def counting(instance, *, stats):
        stats.update(visits=77, cost=5)
        return in_order(instance)

    (row,) = mv.experiment(INSTANCES["case 0"], [counting]).rows
    assert (row["visits"], row["stats.visits"], row["stats.cost"]) == (sum(CASES[0][1]), 77, 5)


def test_a_sum_of_results_refuses_two_instances_of_one_name():
    first, second = (mv.experiment([INSTANCES[f"case {i}"]], ["dp"]) for i in (0, 1))
    assert len((first + first).rows) == 2
    with pytest.raises(mv.InputError, match="two different instances are called 0"):
        first + second


@pytest.mark.parametrize(
    "call",
    [
        lambda: mv.experiment(SMALL, ["dp"], seeds=range(10**9)),
        lambda: mv.experiment(repeat(INSTANCES["case 0"]), ["dp"]),
        lambda: mv.worst_case("auto", 10**5),
        lambda: mv.counterexample("auto", max_cities=10**5),
    ],
)
def test_what_is_past_a_limit_is_refused(call):
    with pytest.raises(mv.InputError, match="over the limit"):
        call()


GRID = """
results = mv.experiment([mv.generate.metric(4, 1, seed=0)], [hangs, dies, raises, fine, other],
                        time_limit=0.5, log="log.jsonl")
print(results.reused, *(row["status"] if row["cost"] is None else "tour" for row in results.rows))
"""
FUNCTIONS = """
import os
import mvtsp_kit as mv
def hangs(one):
    while True: pass
def dies(one): os._exit(3)
def raises(one): return 1 / 0
def fine(one): return helper(one)
def other(one): print("noise"); return list(one.labels)[::STEP]
"""


def test_in_a_notebook_a_fault_costs_one_row_and_an_edit_reruns_one_method(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=":")

    def printed(*cells):
        notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)])
        NotebookClient(notebook, resources={"metadata": {"path": str(tmp_path)}}).execute()
        return [out.text.strip() for c in notebook.cells for out in c.outputs if "text" in out]

    start, rows = (
        [FUNCTIONS, "STEP = 1", "def helper(one): return range(4)", GRID],
        "timeout error error tour tour",
    )
    assert printed(*start) == [f"0 {rows}"]
    edits = ["STEP = -1", GRID, "def helper(one): return [0, 2, 1, 3]", GRID]
    assert printed(*start, *edits) == [f"3 {rows}", f"2 {rows}", f"2 {rows}"]  # no error is reused


def test_rows_on_dask_and_on_a_process_pool_are_as_safe():
    from distributed import Client

    methods = {"dies": lambda one: __import__("os")._exit(1), "dp": "dp"}
    with (
        Client(n_workers=1, host="127.0.0.1", dashboard_address=None) as client,
        ProcessPoolExecutor(1, get_context("spawn")) as pool,
    ):
        for executor in client.get_executor(), pool:
            rows = mv.experiment(INSTANCES["case 0"], methods, executor=executor).rows
            assert [(row["status"], row["cost"]) for row in rows] == [
                ("error", None),
                ("optimal", CASES[0][2]),
            ]


def test_growth_finds_the_base_of_dp_and_no_wrong_one():
    instances = [mv.generate.changeover(n, 1, max_cost=10, seed=n) for n in range(4, 11)]
    growth = mv.experiment(instances, {"dp": ("dp", {"literal": True})}).growth("states")["dp"]
    assert growth.ratios[4] == pytest.approx(math.comb(9, 3) / math.comb(7, 2))
    assert 3.6 < growth.interval[0] < 4 < growth.interval[1] < 4.4
    assert growth.base == pytest.approx(4, rel=0.01)


@pytest.mark.parametrize(
    ("count", "base"),
    [
        (lambda n: math.comb(2 * n - 1, n - 2), 4),
        (lambda n: math.comb(2 * n - 3, n - 1), 4),
        (lambda n: 2**n * (n + 1) * n * (n - 1), 2),
        (lambda n: mv.paper.counts.count_work(n, 4)[1], 7.67),
        (math.factorial, math.inf),
    ],
)
def test_where_growth_names_a_base_its_interval_holds_the_true_one(count, base):
    for first, size in product(range(3, 7), range(5, 11)):
        found = growth_of({n: [count(n)] for n in range(first, first + size)})
        assert found.base is None or base < math.inf
        if "base is" in repr(found) and base < math.inf:
            assert found.interval[0] <= base <= found.interval[1], (first, size)


def test_growth_over_another_column():
    def squares(instance, *, stats):
        stats["steps"] = sum(instance.visits) ** 2
        return mv.solve(instance)

    instances = [mv.Instance([[0, 1], [1, 0]], 10**power) for power in range(0, 18, 3)]
    results = mv.experiment(instances, [squares])
    found = results.growth("steps", x="visits")["squares"]
    assert (found.base, found.power) == pytest.approx((1, 2)) and "visits^2.0" in repr(found)
    with pytest.raises(mv.InputError, match="positive numbers"):
        results.growth("steps", x="method")


def test_the_plot_has_labels_scales_and_marks():
    def slow(instance):
        while instance.n > 3:
            pass
        return in_order(instance)

    some = {Name(n, 10**n): mv.generate.metric(n, 1, seed=0) for n in (1, 3, 4)}
    results = mv.experiment(some, {"$slow$": slow, "auto": "auto"}, time_limit=0.3)
    drawing.draw(results, ax := Figure().subplots(), x="k", y="cost")
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_xscale()) == ("k", "cost", "log")
    assert [text.get_text().strip() for text in ax.get_legend().texts] == [
        "$slow$",
        "auto",
        "timed out",
    ]
    with pytest.raises(mv.InputError, match="the columns are"):
        drawing.draw(results, ax, y="speed")
