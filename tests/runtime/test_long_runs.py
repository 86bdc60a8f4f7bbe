"""Stopping, refusing and showing progress, for every method."""

import math
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import mvtsp_kit as mv
from mvtsp_kit.model import machine
from tests.support import hard_cases

# Cities at which each method would run for far longer than a test, in little memory.
OUT_OF_REACH = {
    "auto": 400,
    "branch-and-cut": 400,
    "algebraic": 34,
    "approx": 34,
    "dp": 14,
    "polyspace": 24,
    "berger": 24,
    "cosmadakis": 9,
    "psaraftis": 9,
    "brute-force": 24,
}


def long_run(method, **controls):
    instance = mv.generate.changeover(OUT_OF_REACH[method], 8, max_cost=100, seed=1)
    options = {"epsilon": 0.001} if method == "approx" else {}
    return mv.solve(instance, method, seed=0, **{"time_limit": math.inf} | controls, **options)


def once_under_way(action):
    """A `stop` callable that does `action` when a method has been asking for a while."""
    calls = iter(range(3))
    return lambda: next(calls, None) is None and action()


@pytest.mark.parametrize("method", mv.METHODS)
def test_stop_returns_a_tour_and_leaves_no_thread(method):
    before = set(threading.enumerate())
    solution = long_run(method, stop=once_under_way(lambda: True))
    assert solution.status == "feasible"
    assert solution.lower_bound < solution.cost
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize("method", mv.METHODS)
def test_a_time_limit_returns_a_tour(method):
    assert long_run(method, time_limit=0.1).status == "feasible"


@pytest.mark.parametrize("method", mv.METHODS)
def test_an_interrupt_leaves_no_thread(method):
    def interrupt():
        raise KeyboardInterrupt

    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        long_run(method, stop=once_under_way(interrupt))
    assert set(threading.enumerate()) <= before


def test_a_stop_before_any_tour_is_a_limit_error():
    # Two triangles that no single exchange of arcs can join.
    free, dear = [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3)], [(0, 3), (5, 2), (1, 4), (3, 1)]
    costs = [[None] * 6 for _ in range(6)]
    for (i, j), cost in [(arc, 0) for arc in free] + [(arc, 1) for arc in dear]:
        costs[i][j] = cost
    assert mv.solve(mv.Instance(costs)).cost == 4
    with pytest.raises(mv.LimitError, match="time limit was reached before any solution"):
        mv.solve(mv.Instance(costs), time_limit=0)


@pytest.mark.parametrize("method", ["algebraic", "polyspace", "berger", "brute-force"])
def test_a_run_of_over_an_hour_is_refused_with_advice(method):
    with pytest.raises(mv.LimitError, match=r"would take an estimated .*'auto'.*math\.inf"):
        long_run(method, time_limit=None)


def test_too_much_memory_is_refused_whatever_the_time_limit():
    with pytest.raises(mv.LimitError, match="of memory"):
        mv.solve(mv.generate.changeover(30, 50, seed=0), "dp", time_limit=1)


def test_a_container_limit_counts(tmp_path, monkeypatch):
    (tmp_path / "cgroup").write_text("0::/box/inner\n")
    (tmp_path / "box/inner").mkdir(parents=True)
    files = {"inner/memory.max": "max", "memory.max": "9000", "memory.current": "5000"}
    for name, text in (files | {"memory.stat": "anon 1\ninactive_file 2000\n"}).items():
        (tmp_path / "box" / name).write_text(text)
    monkeypatch.setattr(machine, "_CGROUP", tmp_path)
    monkeypatch.setattr(machine, "_MEMBERSHIP", tmp_path / "cgroup")
    assert machine.free_memory() == 6000


UNDER_A_CAP = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (2 * 2**30, 2 * 2**30))
import mvtsp_kit as mv
for method in mv.METHODS:
    for n in [600] if method in ("auto", "branch-and-cut") else [17, 80]:
        try:
            instance = mv.generate.changeover(n, 1000, seed=1)
            print(method, mv.solve(instance, method, time_limit=0.3).status)
        except mv.LimitError as error:
            print(method, "refused" if "would need" in str(error) else error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
def test_every_method_refuses_or_stops_under_a_memory_cap():
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "2"}
    output = subprocess.check_output(
        [sys.executable, "-c", UNDER_A_CAP], text=True, env=environment
    )
    lines = [line.split(" ", 1) for line in output.splitlines()]
    assert {method for method, _ in lines} == set(mv.METHODS)
    assert {outcome for _, outcome in lines} <= {"feasible", "approximate", "refused"}
    assert ["dp", "refused"] in lines


TOO_MANY_CITIES = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (3 * 2**30, 3 * 2**30))
import networkx as nx, mvtsp_kit as mv
for make in (
    lambda: mv.Instance.from_networkx(nx.cycle_graph(30000), weight=None),
    lambda: mv.Instance([[1] * 30000] * 30000),
    lambda: mv.generate.plane(10000, 1),
    lambda: mv.generate.changeover(10000, 1),
    lambda: mv.scheduling.no_wait_flow_shop([[1, 2]] * 30000),
):
    try:
        make()
    except mv.LimitError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
def test_an_instance_that_would_not_fit_is_refused_before_it_is_built():
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    output = subprocess.check_output([sys.executable, "-c", TOO_MANY_CITIES], env=environment)
    assert output.count(b"would need about") == 5


def test_several_threads_solve_at_once():
    methods = [name for name in mv.METHODS if name != "approx"]
    jobs = [(case, method) for case in hard_cases(1, 6, max_visits=2) for method in methods]

    def is_right(job):
        (costs, visits, expected), method = job
        return mv.solve(mv.Instance(costs, visits), method, seed=0).cost == expected

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(is_right, jobs))


def test_progress_has_a_real_total_and_bounds_that_close():
    records = []
    solution = mv.solve(mv.generate.changeover(7, 3, seed=1), "berger", progress=records.append)
    assert any(record.total for record in records)
    assert all(record.done <= record.total for record in records if record.total)
    assert all(record.lower_bound <= solution.cost <= record.cost for record in records)
    assert records[-1].cost == records[-1].lower_bound


def test_the_bar_goes_to_standard_error(capsys):
    mv.solve(mv.generate.changeover(7, 3, seed=1), "berger", progress=True)
    printed = capsys.readouterr()
    assert not printed.out and "%|" in printed.err
