"""Workers, and all that they start, end when they should."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import mvtsp_kit as mv
from tests.support import ROOT, posix_only

ONE = mv.Instance([[0, 1], [1, 0]])


def calls_a_solver(instance, file):
    """Starts a program, leaves both ids in a file, and never lets go of the interpreter lock."""
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(500)"])
    Path(f"{file}.new").write_text(f"{os.getpid()} {child.pid}")
    os.rename(f"{file}.new", file)
    return sum(range(10**15))


def wait_until(condition):
    patience = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < patience
        time.sleep(0.05)


def check_ended(file):
    def lives(pid):
        with suppress(psutil.NoSuchProcess):
            return psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE

    wait_until(lambda: not any(map(lives, file.read_text().split())))


def hanging(file):
    return {"hangs": (calls_a_solver, {"file": str(file)})}


@pytest.mark.parametrize("way", ["limit", "stop", "interrupt"])
def test_a_rows_children_end_with_it(way, tmp_path):
    def stop():
        if file.exists() and way == "interrupt":
            raise KeyboardInterrupt
        return file.exists() and way == "stop"

    file = tmp_path / "ids"
    with suppress(KeyboardInterrupt):
        mv.experiment(ONE, hanging(file), stop=stop, time_limit=0.5 if way == "limit" else None)
    check_ended(file)


def test_no_worker_outlives_a_parent_that_is_killed(tmp_path):
    file = tmp_path / "ids"
    code = f"import tests.test_processes as t; t.mv.experiment(t.ONE, t.hanging({str(file)!r}))"
    with subprocess.Popen([sys.executable, "-c", code], cwd=ROOT) as parent:
        wait_until(file.exists)
        parent.kill()
        check_ended(file)


@posix_only
def test_a_death_is_seen_while_a_forked_child_holds_the_pipe(tmp_path):
    def dies(instance):
        if child := os.fork():
            file.write_text(str(child))
            os._exit(7)
        time.sleep(5000)

    file = tmp_path / "ids"
    assert mv.experiment(ONE, [dies]).rows[0]["message"] == "its process ended with status 7"
    check_ended(file)


def test_on_dask_a_stop_reaches_the_row_and_a_failure_loses_none(tmp_path, monkeypatch):
    from distributed import Client

    def close(record):
        if record.done == 2:
            client.close()

    def reads(instance):
        return [0, 1] if os.environ.get("SET_LATER") else None

    with Client(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as client:
        file, executor = tmp_path / "ids", client.get_executor()
        assert not mv.experiment(ONE, hanging(file), stop=file.exists, executor=executor).rows
        check_ended(file)
        monkeypatch.setenv("SET_LATER", "1")
        with pytest.warns(RuntimeWarning, match="SET_LATER"):
            assert mv.experiment(ONE, [reads], executor=executor).rows[0]["cost"] == 2
        with pytest.warns(RuntimeWarning, match="executor failed"):
            results = mv.experiment(
                ONE, ["dp"], seeds=range(200), executor=executor, progress=close
            )
        assert [row["cost"] for row in results.rows] == [2] * 200


def test_every_method_works_with_numba_switched_off(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    instance = mv.generate.changeover(5, 2, max_cost=9, seed=1)
    methods = {f"{m} {x}": (m, {"literal": x}) for m in mv.METHODS for x in (False, True)}
    del methods["approx True"], methods["algebraic True"]  # minutes in plain Python
    results = mv.experiment(instance, methods)
    assert all(row["ratio"] <= 1.1 for row in results.rows) and not results.disagreements
