"""Real signals, aimed at the places where they do harm. A benchmark sends them at random."""

import os
import signal
import subprocess
import sys
import threading

import highspy
import pytest
from jupyter_client.manager import run_kernel

import mvtsp_kit as mv
from mvtsp_kit.methods.branch_and_cut import simplex, tuning
from tests.runtime.test_long_runs import long_run, once_under_way
from tests.support import posix_only

pytestmark = posix_only

HARD = mv.generate.changeover(60, 3, seed=1)


def press(number=signal.SIGINT):
    signal.raise_signal(number)


@pytest.fixture(autouse=True)
def usual_handlers():
    numbers = signal.SIGINT, signal.SIGALRM
    before = {number: signal.signal(number, signal.default_int_handler) for number in numbers}
    yield
    assert {signal.signal(*pair) for pair in before.items()} == {signal.default_int_handler}


@pytest.mark.parametrize("method", mv.METHODS)
def test_an_interrupt_carries_the_best_solution_so_far(method):
    with pytest.raises(KeyboardInterrupt) as caught:
        long_run(method, stop=once_under_way(press))
    solution = caught.value.solution
    assert solution.status == "feasible"
    mv.verify(solution.problem, solution)


@pytest.mark.parametrize("number", [signal.SIGINT, getattr(signal, "SIGALRM", None)])
def test_a_signal_that_comes_while_highs_runs(number, monkeypatch):
    monkeypatch.setattr(tuning, "UNWATCHED_WORK", 0)
    subscribe, inside = highspy.highs.HighsCallback.subscribe, []

    def signal_first(self, watch):
        def from_inside(event):
            if not inside:
                inside.append(os.kill(os.getpid(), number))
            watch(event)

        subscribe(self, from_inside)

    monkeypatch.setattr(highspy.highs.HighsCallback, "subscribe", signal_first)
    with pytest.raises(KeyboardInterrupt) as caught:
        mv.solve(HARD)
    assert inside and caught.value.solution.cost > caught.value.solution.lower_bound


IN_BOXING = """
import signal, sys, threading, numba.core.serialize as serialize
real, places, is_armed = serialize._numba_unpickle, set(), False
def hook(*arguments):  # numba calls this to return an array
    place = sys._getframe(1).f_code, sys._getframe(1).f_lineno
    if is_armed and place not in places and threading.current_thread() is threading.main_thread():
        places.add(place)
        {interrupt}
    return real(*arguments)
serialize._numba_unpickle = hook
import mvtsp_kit as mv
for problem in mv.generate.plane(80, 1, seed=2), mv.generate.changeover(40, 3, seed=1):
    is_armed = False
    optimum, is_armed = mv.solve(problem).cost, True
    while True:
        try:
            assert mv.solve(problem).cost == optimum
            break
        except KeyboardInterrupt as interrupt:
            assert interrupt.solution.cost >= optimum
print(len(places))
"""


@pytest.mark.parametrize("how", ["signal.raise_signal(signal.SIGINT)", "raise KeyboardInterrupt"])
def test_an_interrupt_wherever_compiled_code_returns_an_array(how):
    assert int(subprocess.check_output([sys.executable, "-c", IN_BOXING.format(interrupt=how)])) > 8


def test_a_callback_outlives_one_interrupt_but_not_two():
    reached = []

    def hang(_):
        for count in 1, 2, 3:
            press()
            reached.append(count)

    with pytest.raises(KeyboardInterrupt):
        mv.solve(HARD, progress=hang)
    assert reached == [1]


def test_the_users_own_handler_runs_and_is_put_back():
    heard = []

    def handler(*_):
        heard.append(1)

    signal.signal(signal.SIGINT, handler)
    assert mv.solve(HARD, stop=once_under_way(lambda: heard or press())).status == "feasible"
    assert signal.signal(signal.SIGINT, signal.default_int_handler) is handler


def test_a_solve_inside_a_callback_can_be_interrupted():
    def solve_another(_):
        long_run("polyspace", stop=once_under_way(press))

    with pytest.raises(KeyboardInterrupt) as caught:
        mv.solve(HARD, improved=solve_another)
    assert caught.value.solution.problem == HARD


def test_an_interrupted_plan_carries_a_plan():
    with pytest.raises(KeyboardInterrupt) as caught:
        mv.plan(HARD, max_run=2, stop=once_under_way(press))
    assert max(run.length for run in caught.value.solution.runs) == 2


def test_the_next_cell_gets_the_solution():
    def run(code):
        return kernel.execute_interactive(code, timeout=120, output_hook=hear)["content"]

    def hear(message):
        if message["content"].get("text", "").startswith("under way"):
            manager.interrupt_kernel()

    with run_kernel() as kernel:
        manager = kernel.parent
        run("import sys, mvtsp_kit as mv; big = mv.generate.changeover(600, 5, seed=1)")
        reply = run("mv.solve(big, improved=lambda _: print('under way', flush=True))")
        assert reply["ename"] == "KeyboardInterrupt"
        assert "sys.last_value.solution" in "".join(reply["traceback"])
        assert run("mv.verify(big, sys.last_value.solution)")["status"] == "ok"


def own_mip(threads):
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("threads", threads)
    x = model.addBinaries(12)
    model.addConstr(model.qsum((7 + i * i) * x[i] for i in range(12)) <= 150)
    model.setObjective(model.qsum(-(5 + i * i + i % 3) * x[i] for i in range(12)))
    return model


def on_a_fresh_thread(action):
    """HiGHS keeps a scheduler for each thread."""
    results = []
    (thread := threading.Thread(target=lambda: results.append(action()))).start()
    thread.join()
    return results[0]


@pytest.mark.parametrize("threads", [1, 2])
def test_a_solve_inside_the_users_own_highs(threads):
    model, found = own_mip(threads), []
    model.cbMipImprovingSolution.subscribe(lambda _: found.append(mv.solve(HARD).status))
    assert on_a_fresh_thread(model.run) == highspy.HighsStatus.kOk
    assert set(found) == {"optimal"}


@pytest.mark.parametrize("unwatched", [0, tuning.UNWATCHED_WORK])
def test_the_users_own_highs_inside_a_solve(unwatched, monkeypatch):
    monkeypatch.setattr(tuning, "UNWATCHED_WORK", unwatched)
    monkeypatch.setattr(simplex, "POLL_SECONDS", 0)
    problem, model, outcomes = mv.generate.plane(40, 1, seed=2), own_mip(2), set()

    def solve():
        return mv.solve(problem, "branch-and-cut", stop=lambda: outcomes.add(model.run()))

    assert on_a_fresh_thread(solve) == mv.solve(problem, "branch-and-cut")
    assert outcomes == {highspy.HighsStatus.kOk}


def test_the_clock_of_a_plan_starts_before_its_detours():
    line = mv.generate.changeover(450, 5, seed=1)
    records = []
    controls = {"progress": records.append, "stop": lambda: bool(records)}
    plan = mv.plan(line, via=line.labels, **controls)
    assert (records[0].phase, records[0].total) == ("detours", 450)
    assert (plan.status, plan.lower_bound) == ("feasible", 0)
    assert not any(record.lower_bound for record in records)
    assert mv.plan(line, via=line.labels, time_limit=0, compare=plan).cost == plan.cost
