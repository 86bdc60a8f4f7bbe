"""One run of a user's function in a worker, for a panel whose Stop must end even a loop."""

import linecache
import math
import os
import pickle
import tempfile
import time
import traceback
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

from ...model import InputError, LimitError, MVTSPError, Problem, Solution
from ...pipeline.solving import solve
from ...pipeline.user_method import Function, name_of
from ...processes import Died, Worker, tell
from ...runtime.control import Stopped
from ...runtime.progress import Progress
from .inputs import is_users_path
from .pickling import Packed, by_value
from .trial import CLOCK_STARTS, Outcome, outcome_of, solution_of

_GRACE_SECONDS = 1  # in which a function that heeds `stop` can hand in its tour


def solve_alone(
    problem: Problem,
    method: Function,
    *,
    stop: Callable[[], object],
    progress: Callable[[Progress], object],
    **options: Any,
) -> Solution:
    """Do what `solve` does, but end a function by force if it ignores Stop or its time limit."""
    name, limit = name_of(method), options.get("time_limit", math.inf)
    with by_value() as modules:
        packed = Packed((problem, method, options), name, modules)
    best: Solution | None = None
    end = math.inf

    def hear(news: Any) -> None:
        nonlocal best, end
        if news == CLOCK_STARTS:
            end = min(end, time.monotonic() + limit + _GRACE_SECONDS)
        elif news and (best := solution_of(news, problem, news["seed"])):
            progress(Progress(name, 0, None, best.cost, best.lower_bound))
        if stop():
            flag.touch()
            end = min(end, time.monotonic() + _GRACE_SECONDS)
        if time.monotonic() > end:
            raise Stopped

    try:
        with tempfile.TemporaryDirectory() as folder, closing(Worker()) as worker:
            flag = Path(folder, "stop")
            outcome = worker.call(_run, packed.data, str(flag), hear=hear)
    except Stopped:
        outcome = {}
    except Died as death:
        raise LimitError(f"{name} gave no tour: {death}") from None
    if "error" in outcome:
        text = linecache.getline(outcome["file"], outcome["line"]).strip()
        place = f" in line {outcome['line']}{f' ({text})' * bool(text)}" * bool(outcome["line"])
        raise InputError(f"{name} failed{place}: {outcome['error']}")
    if found := solution_of(outcome, problem, outcome["seed"]) if outcome else best:
        return found
    raise LimitError(f"{name} was stopped before it gave a tour")


def _run(data: bytes, flag: str) -> Outcome:
    def plain(solution: Solution) -> Outcome:
        return outcome_of(solution, timed_out=False) | {"seed": solution.seed}

    try:
        problem, function, options = pickle.loads(data)[1]
        tell(CLOCK_STARTS)
        controls: Any = {"stop": lambda: os.path.exists(flag), "improved": lambda s: tell(plain(s))}
        return plain(solve(problem, function, **controls, **options))
    except BaseException as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if is_users_path(f.filename)]
        file, line = (frames[-1].filename, frames[-1].lineno) if frames else ("", 0)
        kind = f"{type(error).__name__}: " * (not isinstance(error, MVTSPError))
        return {"error": f"{kind}{error}", "file": file, "line": line}
