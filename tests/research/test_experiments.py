"""Grids of runs, their log, and what is made of their rows."""

import json
import math
import shutil
import signal
import sys
from collections import namedtuple
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import nbformat
import pytest
from matplotlib.figure import Figure
from nbclient import NotebookClient

import mvtsp_kit as mv
from mvtsp_kit import drawing
from mvtsp_kit.research.experiments.digests import Digests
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


def test_a_log_of_version_1_opens(tmp_path, monkeypatch):
    log = shutil.copy(Path(__file__).parent / "version_1/log.jsonl", tmp_path)
    monkeypatch.setattr(
        "mvtsp_kit.research.experiments.running.versions", lambda: {"mvtsp-kit": "1.2.0"}
    )
    results = mv.experiment([mv.Instance([[0, 1], [2, 0]], 10**18)], ["dp", "psaraftis"], log=log)
    assert results.reused == 2 and [row["cost"] for row in results.rows] == [3, None]


def test_a_module_is_known_by_its_files(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "study_helper.py").write_text("STEP = 1\n")
    (tmp_path / "study.py").write_text(
        "import study_helper\n\ndef mine(one):\n"
        "    return [v for v in one.labels for _ in range(one.visits[v])][:: study_helper.STEP]\n"
    )
    mine, log = __import__("study").mine, tmp_path / "log"
    one = [mv.Instance([[0, 1, 5], [5, 0, 1], [1, 5, 0]])]
    assert [mv.experiment(one, [mine], log=log).reused for _ in "12"] == [0, 1]
    (tmp_path / "study_helper.py").write_text("STEP = -1\n")
    assert mv.experiment(one, [mine], log=log).rows[0]["cost"] == 15
    del sys.modules["study"], sys.modules["study_helper"]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("K = 1\ndef f(x): return [K for _ in x]", "K = 1.0"),
        (
            "class C:\n @staticmethod\n def g(): return K\nK = {'a'}\ndef f(x): return C.g()",
            "K = {'b'}",
        ),
        ("import numpy\nA = numpy.zeros(9999)\ndef f(x): return A", "A[5000] = 1"),
        (
            "import functools\n@functools.cache\ndef g(): return K\nK = 1\ndef f(x): return g()",
            "K = 2",
        ),
        (
            "import dataclasses\n@dataclasses.dataclass\nclass C: k: int\n"
            "c = C(1)\ndef f(x): return c",
            "c.k = 2",
        ),
        ("def make(k): return lambda x: k\nf = make(1)", "f = make(2)"),
    ],
)
def test_a_function_is_known_by_all_that_it_reaches(before, after):
    def digest(*cells):
        exec("\n".join(cells), names := {"__name__": "__main__"})
        return Digests().of(names["f"])

    assert digest(before) == digest("\n# moved\nother = 5", before) != digest(before, after)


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
    assert printed(*start, *edits) == [f"5 {rows}", f"4 {rows}", f"4 {rows}"]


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
    assert growth.base == pytest.approx(4, rel=0.08)
    for last in range(5, 14):
        flows = {n: [mv.paper.counts.count_work(n, 4)[1]] for n in range(3, last)}
        assert growth_of(flows).base in (None, pytest.approx(7.67, rel=0.1))
    assert growth_of({n: [math.factorial(n)] for n in range(3, 12)}).base is None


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
