"""The steps that every method runs between.

numbered problem → relaxation → first tour → kernel → method → lift → verify → Solution
"""

import math
import os
import secrets
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import AbstractContextManager, ExitStack, suppress
from dataclasses import replace
from typing import Any

from .._jit import signals
from .._jit.clock import Stopwatch
from .._jit.first_call import first_calls
from ..flow.kernel import PLAIN_FLOW_CITIES
from ..model.arcs import Arcs
from ..model.errors import InputError, LimitError
from ..model.numbered import NumberedProblem, numbered_problem
from ..model.numbers import count, exact
from ..model.problems import Problem
from ..model.solution import Solution
from ..runtime.checkpoint import Checkpoint, fingerprint
from ..runtime.control import Control, Stopped
from ..runtime.limits import refuse_if_too_large
from ..runtime.progress import ProgressBar, Shown
from ..runtime.run import Run
from ..runtime.task import OPTIMAL, Estimate, Guarantee, Task
from .result import improvement_watcher, kept_on_interrupt, solution_of
from .table import METHODS, Given, Method, method_of
from .user_method import arcs_of_answer, parameters_of, run_function

# The peak of the pipeline and of branch and cut, in arrays with an entry for each move.
_BYTES_PER_MOVE = 250
# Up to these sizes, plain Python is done sooner than the compiler would be.
PLAIN_SEARCH_CITIES = 30
_PLAIN_JOB_SECONDS = 0.02  # as estimated for compiled code


def solve(
    problem: Problem,
    method: Given = "auto",
    *,
    literal: bool = False,
    seed: int | None = None,
    time_limit: float | None = None,
    stop: Callable[[], object] | None = None,
    progress: Shown = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    initial: Any = None,
    improved: Callable[[Solution], object] | None = None,
    **options: Any,
) -> Solution:
    """Solve an `Instance` or a `FixedDegree`, and return a verified `Solution`.

    Parameters
    ----------
    method
        A name from `METHODS`; `options` are that method's own. Or a function of yours, which gets
        the problem and `options`, and `stats`, `seed` and `stop` if it names them. It returns
        `{(from_label, to_label): count}`, labels in order, a `Tour` or a `Solution`, or yields
        several. Each is verified, and the best is "feasible" unless a flow proves it optimal.
    literal
        Run the method's steps with no shortcut, so that `stats` holds the paper's counts.
    seed
        Repeats a run, whatever the number of threads or workers.
    time_limit, stop
        Seconds, and a callable that returns True to stop. Either ends the run with its best
        tour as "feasible". With no time limit, a run estimated at over an hour is refused.
    progress
        True for a bar, or a callable that is given `Progress` records.
    executor, checkpoint
        Where to run the jobs, and a file from which a run resumes. They serve auto,
        branch-and-cut, algebraic, approx, polyspace and berger.
    initial
        A tour to begin from: labels, moves, a `Tour` or a file. The result is never dearer, and
        makes the same moves if nothing beats them.
    improved
        A callable that is given the best `Solution` so far when it has got cheaper, at most twice
        a second, on the thread that called `solve`.

    Raises `InputError` for bad input, `InfeasibleError` if no solution exists, and `LimitError`
    if the run is refused, or ends before it has a solution. After Ctrl-C, the `KeyboardInterrupt`
    has the best solution so far, or None, as `.solution`.
    """
    method = method_of(method)
    options = method.checked_options(
        options | ({"literal": True} if literal and method.function else {})
    )
    seed = None if seed is None else count(seed, "seed")
    time_limit = checked_time_limit(time_limit)
    check_callables(stop=stop, improved=improved)
    bar = ProgressBar(progress)
    _check_job_controls(method, executor, checkpoint)
    numbered = _numbered_problem_for(problem, method)
    known = None if initial is None else _initial_arcs(numbered, initial)
    fallback = _seed_for(method)
    run_seed, saved = fallback if seed is None else seed, None
    run, clock = None, Stopwatch()

    def timed_solution(run: Run, guarantee: Guarantee | None) -> Solution:
        seconds, waited = run.control.function_seconds or clock.seconds, clock.compile_seconds
        used = run_seed if method.randomized else seed
        solution = solution_of(run, method, guarantee)
        return replace(solution, seed=used, seconds=seconds, compile_seconds=waited)

    def best_so_far() -> Solution | None:
        return timed_solution(run, None) if run and run.best else None

    with kept_on_interrupt(best_so_far), signals.deferred(), ExitStack() as stack:
        if checkpoint is not None:
            saved = Checkpoint(
                checkpoint, fingerprint(numbered, method.name, options | {"literal": literal})
            )
            run_seed = saved.adopt_seed(seed, fallback)
            saved.save()
            stack.callback(saved.save_or_warn)
        control = Control(
            seed=run_seed,
            time_limit=time_limit,
            stop=stop,
            progress=stack.enter_context(bar),
            executor=executor,
            checkpoint=saved,
        )
        run = Run(numbered, control)
        if improved:
            control.watchers.append(improvement_watcher(run, method, signals.breakable(improved)))
        if known:
            run.hold(known)
        guarantee = _search(run, method, options, literal=literal, patient=time_limit is not None)
        if known:
            run.hold(known)  # again, so that it wins a tie
        solution = timed_solution(run, guarantee)
        control.finish()
    return solution


def estimate(
    problem: Problem, method: Given = "auto", *, literal: bool = False, **options: Any
) -> Estimate | None:
    """Tell the work that `solve` would do, or None if it cannot be told, as for branch and cut.

    The work is 0 if the relaxation settles the problem. The price is one flow.
    """
    method = method_of(method)
    options = method.checked_options(options)
    if method.function:
        return None
    with signals.deferred():
        task = _prepare(Run(_numbered_problem_for(problem, method)), method, literal)
    if task is None:
        return Estimate(0, "steps", 0.0, 0)
    found: Estimate | None = method.module.estimate(task, **options)
    return found


def _seed_for(method: Method) -> int:
    """The seed if none is given. A method that needs none to be right repeats its tour."""
    if method.function and method.randomized:
        default = parameters_of(method.function)["seed"].default
        return default if isinstance(default, int) else secrets.randbits(32)
    return secrets.randbits(32) if method.randomized else 0


def check_callables(**arguments: Any) -> None:
    for name, given in arguments.items():
        if given is not None and not callable(given):
            raise InputError(f"{name} must be a callable, not {given!r}")


def check_executor(executor: Any) -> None:
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__} "
            "(for Dask, pass client.get_executor())"
        )


def _check_job_controls(method: Method, executor: Any, checkpoint: Any) -> None:
    check_executor(executor)
    if not isinstance(checkpoint, str | os.PathLike | None):
        raise InputError(f"checkpoint must be a path, not {checkpoint!r}")
    if checkpoint is not None and not method.splits:
        able = ", ".join(name for name, row in METHODS.items() if row.splits)
        raise InputError(f"the method {method.name} cannot use a checkpoint; these can: {able}")


def checked_time_limit(time_limit: Any) -> float | None:
    if time_limit is None or (isinstance(time_limit, float) and time_limit == math.inf):
        return time_limit
    with suppress(InputError):
        if (seconds := exact(time_limit)) >= 0:
            return float(min(seconds, 10**300))
    raise InputError(f"time_limit must be a number of seconds, 0 or more, not {time_limit!r}")


def _initial_arcs(numbered: NumberedProblem, initial: Any) -> Arcs:
    try:
        return arcs_of_answer(numbered, initial)
    except InputError as error:
        raise error.about("initial") from None


def _numbered_problem_for(problem: Problem, method: Method) -> NumberedProblem:
    """Number a problem, unless it is of a kind that the method does not solve."""
    numbered = numbered_problem(problem)
    kind = "connected" if numbered.root is None else "outbranching"
    if not numbered.balanced and method.form not in (kind, "either"):
        able = ", ".join(name for name, row in METHODS.items() if row.form in (kind, "either"))
        raise InputError(
            f"the method {method.name} does not solve a FixedDegree "
            f"{'without' if numbered.root is None else 'with'} a root whose in- and outdegrees "
            f"differ; these do: {able}"
        )
    if not method.negative_costs and numbered.costs.min() < 0:
        tail, head = divmod(int(numbered.costs.argmin()), numbered.n)
        raise InputError(
            f"the move from {numbered.labels[tail]} to {numbered.labels[head]} has a negative "
            f"cost, for which the ratio of {method.name} means nothing; use an exact method"
        )
    return numbered


def _prepare(run: Run, method: Method, literal: bool) -> Task | None:
    from ..runtime.prepare import prepare  # this loads numba

    moves = run.problem.n**2
    matrices = Estimate(moves, "moves", 0.0, _BYTES_PER_MOVE * moves)
    refuse_if_too_large(method.name, matrices, patient=True, advice="Use fewer cities.")
    with _flow_calls(run):
        return prepare(run, method.form, literal=literal)


def _flow_calls(run: Run) -> AbstractContextManager[None]:
    return first_calls(
        interpret=run.problem.n <= PLAIN_FLOW_CITIES, on_wait=run.control.while_compiling
    )


def _is_small(task: Task, row: Method, work: Estimate | None) -> bool:
    """Tell whether each compiled call of a method is short even as plain Python.

    Most methods make many short calls, and move on to compiled code as soon as it is there. A job
    is one long call, so a method with jobs must be small all in all.
    """
    if row.splits and work:
        return work.seconds <= _PLAIN_JOB_SECONDS
    return task.n <= PLAIN_SEARCH_CITIES


def _search(
    run: Run, method: Method, options: dict[str, Any], *, literal: bool, patient: bool
) -> Guarantee | None:
    """Run a method, and return its guarantee, or None if it was stopped with a solution."""
    from ..flow.patch import nearest_neighbour
    from ..flow.relaxation import capped_loops_bound

    if method.function:
        run_function(run, method.function, options)
        return None
    task, bound_if_stopped = None, None
    try:
        task = _prepare(run, method, literal)
        if task is None:
            return OPTIMAL
        module = method.module
        if work := module.estimate(task, **options):
            refuse_if_too_large(method.name, work, patient=patient, advice=method.advice)
        # It is found now so that a stop is prompt, and kept aside so that it changes no work.
        if run.control.can_stop and not method.raises_bound:
            with _flow_calls(run):
                bound_if_stopped = capped_loops_bound(run.problem, run.check)
        run.check()
        with first_calls(
            interpret=_is_small(task, method, work), on_wait=run.control.while_compiling
        ):
            guarantee: Guarantee = module.solve(task, run, **options)
        return guarantee
    except Stopped as reason:
        if task is None and (arcs := nearest_neighbour(run.problem)):
            run.hold(arcs)
        if run.best is None:
            why = "; it was still compiling, so try again" if run.control.compiling else ""
            raise LimitError(f"{reason} before any solution was found{why}") from None
        if bound_if_stopped is not None:
            run.prove(bound_if_stopped)
        if not method.raises_bound and run.lower == run.cost:
            run.stats["cut_off_at_flow_bound"] = 1  # the method has no part in this proof
        return None
    except MemoryError:
        raise LimitError(f"{method.name} ran out of memory") from None
