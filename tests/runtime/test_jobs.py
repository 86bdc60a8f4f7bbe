"""Executors and checkpoints."""

import itertools
import json
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager

import pytest

import mvtsp_kit as mv
from mvtsp_kit.runtime.checkpoint import Checkpoint
from mvtsp_kit.runtime.control import Control, Stopped
from mvtsp_kit.runtime.jobs import Counted
from tests.support import posix_only

SPLITTING = [name for name, row in mv.METHODS.items() if row.splits and not row.raises_bound]
SMALL = mv.generate.changeover(8, 4, max_cost=20, seed=2)


def outcome(instance, method, **controls):
    solution = mv.solve(instance, method, seed=5, **controls)
    return solution.status, solution.tour, solution.stats


def append(results, result):
    return [*results, result]


def test_results_are_folded_in_order_however_jobs_finish():
    def job(factor, index, halt):
        time.sleep(0.01 * (index % 7 == 0))
        return factor * index

    assert Control().fold("test", job, 2, 100, append, []) == list(range(0, 200, 2))


def test_few_jobs_run_ahead_of_one_that_is_stuck():
    highest = 0

    def job(_, index, halt):
        nonlocal highest
        highest = max(highest, index)
        while index == 0 and not halt[0]:
            time.sleep(0.001)

    with ThreadPoolExecutor(2) as pool, pytest.raises(Stopped):
        Control(executor=pool, time_limit=1).fold("test", job, None, 10**30, append, [])
    assert 0 < highest < 5000 * (os.cpu_count() + 4)


def test_the_failure_of_a_job_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        Control().fold("test", lambda _, index, halt: 1 // (index - 5), None, 50, append, [])


def test_a_resumed_fold_redoes_no_finished_job(tmp_path):
    started, gate = [], threading.Event()

    def job(_, index, halt):
        while index == 3 and not gate.is_set() and not halt[0]:
            time.sleep(0.001)
        started.append(index)
        return None if halt[0] else index

    def fold(**controls):
        saved = Checkpoint(tmp_path / "run.json", "one run")
        with ThreadPoolExecutor(2) as pool:
            try:
                run = Control(checkpoint=saved, executor=pool, **controls)
                return run.fold("test", job, None, 40, append, [])
            finally:
                saved.save()

    with pytest.raises(Stopped):
        fold(stop=lambda: len(started) > 20)
    state = json.loads((tmp_path / "run.json").read_text())["folds"][0]
    finished = {*range(state["next"]), *dict(state["early"])}
    assert state["next"] <= 3 < max(finished)
    started.clear()
    gate.set()
    assert fold() == list(range(40))
    assert sorted(started) == sorted(set(range(40)) - finished)


@pytest.fixture(scope="module")
def process_pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


@contextmanager
def dask_client(workers, **options):
    distributed = pytest.importorskip("distributed")
    options |= {"n_workers": workers, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def client():
    with dask_client(2) as client:
        yield client


@pytest.mark.parametrize("method", SPLITTING)
def test_every_executor_gives_the_same_run(method, process_pool, client):
    options = {"epsilon": 0.01} if method == "approx" else {}
    local = outcome(SMALL, method, **options)
    with ThreadPoolExecutor(1) as one_thread:
        for executor in one_thread, process_pool, client.get_executor():
            assert outcome(SMALL, method, executor=executor, **options) == local


# Large enough for the literal polyspace to make many jobs.
LONGER = {"n": 10, "max_visits": 4, "seed": 2}


@posix_only
def test_a_killed_worker_changes_nothing(client, monkeypatch):
    monkeypatch.setattr("mvtsp_kit.runtime.control._REPORT_SECONDS", 0)
    instance, killed = mv.generate.changeover(**LONGER), []

    def kill_one(progress):
        if not killed and progress.total and 0 < progress.done < progress.total:
            killed.append(min(client.run(os.getpid).values()))
            os.kill(killed[0], signal.SIGKILL)

    controls = {"literal": True, "executor": client.get_executor(), "progress": kill_one}
    remote = outcome(instance, "polyspace", **controls)
    assert killed
    assert remote == outcome(instance, "polyspace", literal=True)


def dies_on_a_worker(home, index, halt):
    if os.getpid() != home:
        os.kill(os.getpid(), signal.SIGKILL)
    return index


@posix_only
def test_a_job_that_kills_every_worker_is_done_at_home():
    with dask_client(1, scheduler_kwargs={"allowed_failures": 0}) as client:
        control = Control(executor=client.get_executor())
        with pytest.warns(RuntimeWarning, match="KilledWorker.*goes on in this process"):
            assert control.fold("test", dies_on_a_worker, os.getpid(), 1, append, []) == [0]


def slow(_, index, halt):
    time.sleep(0.01)
    return index


def test_a_client_that_is_closed_midway_or_before_costs_no_work():
    with dask_client(1) as client:
        executor = client.get_executor()
        control = Control(executor=executor, progress=lambda p: p.done and client.close())
        with pytest.warns(RuntimeWarning, match="goes on in this process"):
            assert control.fold("test", slow, None, 150, append, []) == list(range(150))
        with pytest.warns(RuntimeWarning, match="goes on in this process"):
            assert outcome(SMALL, "berger", executor=executor) == outcome(SMALL, "berger")


def test_an_error_of_the_callers_own_is_not_blamed_on_the_executor():
    with ThreadPoolExecutor(1) as pool, warnings.catch_warnings(action="error"):
        control = Control(executor=pool, stop=lambda: control.stats["jobs"] and 1 / 0)
        with pytest.raises(ZeroDivisionError):
            control.fold("test", lambda *_: Counted(0, {"jobs": 1}), None, 9, append, [])


@posix_only
def test_a_broken_process_pool_costs_no_work():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        os.kill(pool.submit(os.getpid).result(), signal.SIGKILL)
        with pytest.warns(RuntimeWarning, match="goes on in this process"):
            assert outcome(SMALL, "berger", executor=pool) == outcome(SMALL, "berger")


KILLS_ITSELF = f"""
import os, signal, sys
import mvtsp_kit as mv
from mvtsp_kit.runtime.checkpoint import Checkpoint
from mvtsp_kit.runtime import control
control._REPORT_SECONDS = 0
Checkpoint.save_if_due = Checkpoint.save  # however slow the disk is

def die_midway(progress):
    if progress.total and 0 < progress.done < progress.total:
        os.kill(os.getpid(), signal.SIGKILL)

instance = mv.generate.changeover(**{LONGER})
mv.solve(instance, "polyspace", literal=True, seed=5, checkpoint=sys.argv[1], progress=die_midway)
"""


@posix_only
def test_a_killed_run_resumes_to_the_same_optimum(tmp_path):
    path, instance, records = tmp_path / "run.json", mv.generate.changeover(**LONGER), []
    assert subprocess.run([sys.executable, "-c", KILLS_ITSELF, path]).returncode == -signal.SIGKILL
    resumed = outcome(instance, "polyspace", literal=True, checkpoint=path, progress=records.append)
    assert resumed == outcome(instance, "polyspace", literal=True)
    assert next(record.done for record in records if record.total) > 0


class NoJobs(Executor):
    def submit(self, *_):
        pytest.fail("a finished job was run again")


@pytest.mark.parametrize("method", SPLITTING)
def test_a_finished_checkpoint_repeats_the_run_without_a_job(method, tmp_path):
    first = mv.solve(SMALL, method, checkpoint=tmp_path / "run.json")
    assert mv.solve(SMALL, method, checkpoint=tmp_path / "run.json", executor=NoJobs()) == first


@pytest.mark.parametrize(
    ("damage", "change", "message"),
    [
        (str, {"problem": mv.Instance(SMALL.costs, 3)}, "another instance"),
        (str, {"method": "polyspace"}, "another instance, method"),
        (str, {"seed": 6}, "seed 5, not 6"),
        (lambda text: text[:-9], {}, "damaged"),
        (lambda text: text.replace('"seed": 5', '"seed": 4'), {}, "damaged"),
        (lambda text: text.replace('"version": 1', '"version": 99'), {}, "version 99"),
        (lambda text: "my notes", {}, "not a checkpoint"),
    ],
)
def test_a_checkpoint_that_does_not_fit_is_refused_and_kept(damage, change, message, tmp_path):
    path = tmp_path / "run.json"
    arguments = {"problem": SMALL, "method": "berger", "seed": 5, "checkpoint": path}
    mv.solve(**arguments)
    path.write_text(text := damage(path.read_text()))
    with pytest.raises(mv.InputError, match=message):
        mv.solve(**arguments | change)
    assert path.read_text() == text


def test_a_checkpoint_that_cannot_be_written_fails_at_once(tmp_path):
    with pytest.raises(mv.InputError, match="cannot write"):
        mv.solve(SMALL, "berger", checkpoint=tmp_path / "missing" / "run.json", executor=NoJobs())


def hold_the_file(monkeypatch, is_held):
    """Make the n-th attempt to replace a file fail if `is_held(n)`, as a virus scanner does."""
    replace, attempts = os.replace, itertools.count()

    def held(*paths):
        if is_held(next(attempts)):
            raise PermissionError(13, "Access is denied")
        replace(*paths)

    monkeypatch.setattr(os, "replace", held)
    monkeypatch.setattr("mvtsp_kit.runtime.checkpoint._RETRY_SECONDS", (0, 0, 0))


@pytest.mark.filterwarnings("error")
def test_a_checkpoint_that_is_held_for_a_moment_is_written_all_the_same(tmp_path, monkeypatch):
    hold_the_file(monkeypatch, lambda attempt: attempt % 3 < 2)
    first = mv.solve(SMALL, "berger", checkpoint=tmp_path / "run.json")
    assert mv.solve(SMALL, "berger", checkpoint=tmp_path / "run.json", executor=NoJobs()) == first


def test_failed_writes_cost_one_warning_and_not_the_solution(tmp_path, monkeypatch):
    hold_the_file(monkeypatch, lambda attempt: attempt > 0)
    with pytest.warns(RuntimeWarning, match="Access is denied; the run goes on") as caught:
        assert outcome(SMALL, "berger", checkpoint=tmp_path / "a") == outcome(SMALL, "berger")
    assert len(caught) == 1
    assert [path.name for path in tmp_path.iterdir()] == ["a"]
