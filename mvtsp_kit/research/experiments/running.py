"""A grid of instances, methods and seeds, in one call."""

import os
import sys
from collections.abc import Callable, Hashable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import ExitStack, closing, suppress
from typing import Any

from ...model import InputError, Problem
from ...model.numbers import count, listed
from ...pipeline.solving import check_callables, check_executor, checked_time_limit
from ...pipeline.table import captioned
from ...runtime.progress import Progress, ProgressBar, Shown
from .digests import Digests
from .log import Log
from .results import Results, versions
from .rows import Case, Entry, entry_of, require_distinct_columns, run_cases
from .trial import Trial, packed

_WHERE = "The finished rows are this error's .results; in a notebook, sys.last_value.results"


def experiment(
    instances: Mapping[Any, Problem] | Iterable[Problem],
    methods: Any,
    *,
    seeds: Iterable[int] = (0,),
    time_limit: float | None = None,
    reference: str | None = None,
    log: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    progress: Shown = None,
    stop: Callable[[], object] | None = None,
) -> Results:
    """Run each method on each instance with each seed, in worker processes.

    Parameters
    ----------
    instances
        Problems by name. A name that is a named tuple gives a column for each field.
    methods
        Names and functions, or a mapping from captions to those or to `(method, options)`.
    time_limit
        Seconds for each run. One that goes on regardless is ended, and costs only its own row.
    reference
        The caption whose cost `ratio` is taken to. By default it is a proved optimum in the rows.
    log
        A file that keeps each finished row. A later call runs only what is new or has changed.
    executor
        Where the rows go, such as Dask's `client.get_executor()`. By default, to each processor.
    progress, stop
        False for no bar, or a callable for `Progress` records; and a callable that returns True
        to end with the rows finished so far.

    After Ctrl-C, the `KeyboardInterrupt` has the finished rows as `.results`.
    """
    check_callables(stop=stop)
    check_executor(executor)
    cases = _cases(instances, methods, seeds, checked_time_limit(time_limit))
    captions = list(dict.fromkeys(case.caption for case in cases))
    if reference is not None and reference not in captions:
        raise InputError(f"reference is {reference!r}, but the methods are {listed(captions)}")
    with ExitStack() as stack:
        book = None if log is None else stack.enter_context(closing(Log(log)))
        entries = _logged(cases, book) if book else {}
        reused = len(entries)
        bar = stack.enter_context(ProgressBar(progress, by_default=True))
        bar.last_words = f"{reused:,} of {len(cases):,} rows reused from the log" * bool(book)

        def results() -> Results:
            return Results([entries[i] for i in sorted(entries)], reference, reused, len(cases))

        waiting = {i: case for i, case in enumerate(cases) if i not in entries}
        try:
            bar(Progress("rows", reused, len(cases)))
            for i, outcome in stack.enter_context(closing(run_cases(waiting, executor, stop))):
                entries[i] = entry_of(case := cases[i], outcome)
                if book:
                    about = {"instance": str(case.name), "method": case.caption, "seed": case.seed}
                    book.add(case.key, about | {"versions": versions()}, outcome)
                bar(Progress("rows", len(entries), len(cases)), bar.last_words)
        except KeyboardInterrupt as interrupt:
            interrupt.results = results()  # type: ignore[attr-defined]
            interrupt.add_note(_WHERE)
            raise
    return results()


def _cases(instances: Any, methods: Any, seeds: Any, time_limit: float | None) -> list[Case]:
    problems, chosen = _named(instances), captioned(methods)
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        raise InputError(f"seeds must be several, such as range(5), not {seeds!r}")
    seeds = list(dict.fromkeys(count(seed, "a seed") for seed in seeds))
    for what, given in ("instances", problems), ("methods", chosen), ("seeds", seeds):
        if not given:
            raise InputError(f"there are no {what}")
    digests, ways, kit = Digests(), {}, versions()["mvtsp-kit"]
    for caption, (method, options) in chosen.items():
        if clash := options.keys() & {"seed", "time_limit"}:
            raise InputError(f"{caption}: the experiment itself sets {listed(sorted(clash))}")
        method.checked_options({k: v for k, v in options.items() if k != "literal"})
        way = method.function or method.name, dict(sorted(options.items()))
        ways[caption] = packed(way, caption), digests.of(way)
    surroundings = os.getcwd(), sys.path, sorted(digests.files.items())
    setting, cases = Digests().of(surroundings), []
    for name, problem in problems.items():
        require_distinct_columns(name, problem, seeds)
        sent, digest = packed(problem, f"the instance {name}"), digests.of(_essence(problem))
        for caption, (method_sent, method_digest) in ways.items():
            for seed in seeds:
                key = digests.of((digest, method_digest, seed, time_limit, kit))
                trial = Trial(sent, method_sent, seed, time_limit)
                cases.append(Case(name, problem, caption, seed, key, trial, setting))
    return cases


def _essence(problem: Problem) -> tuple[Any, ...]:
    """All that tells two problems apart, in a form that does not depend on our attributes."""
    names = "labels", "visits", "closed", "start", "end", "indegree", "outdegree", "root"
    return problem.matrix, *(getattr(problem, name, None) for name in names)


def _named(instances: Any) -> dict[Hashable, Problem]:
    if not isinstance(instances, Iterable):
        instances = [instances]
    named = dict(instances if isinstance(instances, Mapping) else enumerate(instances))
    for name, problem in named.items():
        if not isinstance(problem, Problem):
            raise InputError(f"the instance {name!r} is a {type(problem).__name__}, not a problem")
    return named


def _logged(cases: list[Case], book: Log) -> dict[int, Entry]:
    entries = {}
    for i, case in enumerate(cases):
        with suppress(
            LookupError, TypeError, ValueError, AttributeError, ZeroDivisionError
        ):  # new, or damaged
            entries[i] = entry_of(case, book.outcomes[case.key])
    return entries
