"""One run of an experiment: what is to be done, and what came of it, as plain data."""

import pickle
import random
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cache
from inspect import isgeneratorfunction
from typing import Any, NamedTuple

import numpy as np

from ..._jit.clock import Stopwatch
from ...model import InfeasibleError, InputError, LimitError, Problem, Solution, verify
from ...pipeline.solving import solve
from ...pipeline.table import Given, Method, method_of
from ...pipeline.user_method import parameters_of
from ...processes import tell
from . import inputs

Outcome = dict[str, Any]  # JSON values, as the log holds them

CLOCK_STARTS = "the clock starts"  # also told while compiling, which is off the clock
_QUICK_SECONDS = 2  # a first run of ours that is this short is repeated, to leave out imports
_met: set[tuple[str, bool]] = set()


class Trial(NamedTuple):
    """A row as a worker gets it, and where its caller stands."""

    problem: bytes
    method: bytes
    seed: int
    time_limit: float | None
    folder: str
    path: list[str]
    modules: frozenset[str]  # the user's that the caller has in memory
    kit: str  # the digest of our source
    call: str  # unique, also since Dask would answer a repeated call from memory


def no_tour(status: str, message: str, seconds: float) -> Outcome:
    return {
        "status": status,
        "message": message,
        "seconds": seconds,
        "timed_out": status == "timeout",
    }


def attempt(trial: Trial) -> Outcome:
    """Run a trial in a worker."""
    _prepare()
    with inputs.noting(trial.folder, trial.path, trial.modules):
        try:
            given, options = pickle.loads(trial.method)[1]
            problem = pickle.loads(trial.problem)[1]
        except BaseException as error:
            return no_tour("error", f"a worker cannot load it: {type(error).__name__}: {error}", 0)
        return _timed(problem, given, options, trial)


@cache
def _prepare() -> None:
    from ...flow import relaxation as _  # noqa: F401  numba loads now, and not on a row's clock

    def excuse_compiling() -> None:
        while True:
            clock = Stopwatch()
            time.sleep(0.2)
            if clock.compile_seconds:
                tell(CLOCK_STARTS)

    threading.Thread(target=excuse_compiling, daemon=True).start()


def _timed(problem: Problem, given: Given, options: dict[str, Any], trial: Trial) -> Outcome:
    method = method_of(given)
    is_first = not method.function and (method.name, "literal" in options) not in _met
    _met.add((method.name, "literal" in options))
    while True:
        tell(CLOCK_STARTS)
        clock = Stopwatch()
        outcome = _once(problem, method, options, trial)
        cheated = outcome["timed_out"] and clock.compile_seconds > 0.05 * (trial.time_limit or 0)
        if not cheated and not (is_first and outcome["seconds"] < _QUICK_SECONDS):
            return outcome
        is_first = False


def _once(problem: Problem, method: Method, options: dict[str, Any], trial: Trial) -> Outcome:
    if method.function:  # so that a function which takes no seed repeats too
        random.seed(trial.seed)
        np.random.seed(trial.seed % 2**32)
    limit, clock = trial.time_limit, Stopwatch()

    def late() -> bool:
        return limit is not None and clock.seconds + clock.compile_seconds >= limit

    def failed(status: str, message: str) -> Outcome:
        return no_tour(status, message, clock.seconds)

    try:
        solution = solve(problem, method, seed=trial.seed, time_limit=limit, **options)
    except InfeasibleError as error:
        return failed("infeasible", str(error))
    except LimitError as error:
        return failed("timeout" if late() else "refused", str(error))
    except BaseException as error:  # SystemExit too
        if isinstance(error, InputError) and not method.function:
            return failed("refused", str(error))
        return failed("error", f"{type(error).__name__}: {error}")
    if method.function and limit is not None:
        if solution.seconds >= limit and not _can_stop(method.function):
            return failed("timeout", "it gave its tour only after the time limit")
        return outcome_of(solution, _can_stop(method.function) and late())
    return outcome_of(solution, late())


def _can_stop(function: Callable[..., Any]) -> bool:
    return isgeneratorfunction(function) or "stop" in parameters_of(function)


def outcome_of(solution: Solution, timed_out: bool) -> Outcome:
    index, bound = solution.problem.index, solution.exact_lower_bound
    return {
        "status": solution.status,
        "message": None,
        "seconds": solution.seconds,
        "timed_out": timed_out,
        "moves": [[index(u), index(v), _plain(k)] for (u, v), k in solution.multiplicities.items()],
        "bound": [_plain(bound.numerator), _plain(bound.denominator)],
        "stats": {name: _plain(value) for name, value in solution.stats.items()},
        "ran": solution.method,
        "error_probability": solution.error_probability,
        "epsilon": solution.epsilon,
    }


def _plain(number: int) -> int | str:
    return number if number.bit_length() < 10_000 else hex(number)  # json refuses long decimals


def _whole(number: int | str) -> int:
    return int(number, 16) if isinstance(number, str) else number


def solution_of(outcome: Outcome, problem: Problem, seed: int) -> Solution | None:
    """The outcome's solution, verified against the problem, if it has one."""
    if "moves" not in outcome:
        return None
    moves = {(problem.labels[u], problem.labels[v]): _whole(k) for u, v, k in outcome["moves"]}
    solution = replace(
        Solution.from_moves(problem, moves),
        exact_lower_bound=Fraction(*map(_whole, outcome["bound"])),
        stats={name: _whole(value) for name, value in outcome["stats"].items()},
        method=outcome["ran"],
        seed=seed,
        **{key: outcome[key] for key in ("status", "error_probability", "epsilon", "seconds")},
    )
    verify(problem, solution)
    return solution
