"""Trials in worker processes, so that a function which hangs or dies costs only its own row."""

import os
import platform
import sys
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from functools import cache
from typing import Any, NamedTuple

from ...model import LimitError
from ...model.machine import processors
from ...processes import Died, Worker
from .inputs import Input
from .trial import CLOCK_STARTS, Outcome, Trial, attempt, no_tour

_GRACE_SECONDS = 1  # past its limit and a tenth, before a run is ended by force


class Report(NamedTuple):
    outcome: Outcome
    read: dict[Input, str | None]  # with their digests
    machine: str


class _Idle(NamedTuple):
    worker: Worker
    surroundings: object  # what it was started in
    call: str | None  # the only one that it serves, once it has imported the user's files
    read: dict[Input, str | None]  # what it holds from earlier rows


@cache
def _idle(_process_id: int) -> list[_Idle]:
    """A fork must not share its parent's."""
    return []


def run_trial(trial: Trial, abandoned: Callable[[], object] | None = None) -> Report:
    """Raise `CancelledError` once the trial is `abandoned` or, on Dask, no longer wanted."""
    held, abandoned = _worker_for(trial), abandoned or _is_cancelled_on_dask
    read, began, limit = dict(held.read), None, trial.time_limit

    def seconds() -> float:
        return 0.0 if began is None else time.monotonic() - began

    def hear(news: Any) -> None:
        nonlocal began
        if abandoned():
            raise CancelledError
        if news == CLOCK_STARTS:
            began = time.monotonic()
        elif news:
            read.setdefault(*news)
        if limit is not None and seconds() > 1.1 * limit + _GRACE_SECONDS:
            raise TimeoutError

    try:
        outcome = held.worker.call(attempt, trial, hear=hear)
    except TimeoutError:
        outcome = no_tour("timeout", "it did not stop at the time limit", seconds())
    except Died as death:
        outcome = no_tour("error", str(death), seconds())
    # A module that stays imported may remember anything that was read.
    remembers = any(kind == "source" for kind, _ in read)
    kept = {k: v for k, v in read.items() if k[0] == "library" or (remembers and k[0] != "missing")}
    if len(idle := _idle(os.getpid())) < processors():
        idle.append(held._replace(call=trial.call if remembers else None, read=kept))
    else:
        held.worker.close()
    return Report(outcome, read, platform.node())


def _worker_for(trial: Trial) -> _Idle:
    surroundings = os.environ.copy(), trial.folder, trial.path, trial.kit
    while True:
        try:
            found = _idle(os.getpid()).pop()
        except IndexError:
            break
        fits = found.surroundings == surroundings and found.call in (None, trial.call)
        if fits and found.worker.is_alive:
            return found
        found.worker.close()
    try:
        return _Idle(Worker(), surroundings, None, {})
    except Died as error:
        raise LimitError(str(error)) from None


def _is_cancelled_on_dask() -> bool:
    """Dask cannot end a task's thread, but it marks the task."""
    try:
        worker = sys.modules["distributed"].get_worker()
        return bool(worker.state.tasks[worker.get_current_task()].state == "cancelled")
    except (KeyError, ValueError, AttributeError):  # this is no task of Dask's
        return False
