"""A grid of instances, methods and seeds, in one call."""

import hashlib
import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from functools import cache
from itertools import islice
from typing import Any

from ...model import InputError, Problem
from ...model.numbers import count, listed
from ...pipeline.solving import check_callables, check_executor, checked_time_limit
from ...pipeline.table import captioned
from ...runtime.progress import Progress, ProgressBar, Shown
from .inputs import kit_digest
from .log import Log
from .pickling import Packed, by_value
from .results import Results, versions
from .rows import Case, Entry, entry_of, require_distinct_columns, run_cases

MOST_ROWS = 1_000_000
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

    After Ctrl-C or any error, the exception has the finished rows as `.results`.
    """
    check_callables(stop=stop)
    check_executor(executor)
    cases = _cases(instances, methods, seeds, checked_time_limit(time_limit))
    captions = list(dict.fromkeys(case.caption for case in cases))
    if reference is not None and reference not in captions:
        raise InputError(f"reference is {reference!r}, but the methods are {listed(captions)}")
    book, entries = None if log is None else Log(log), dict[int, Entry]()
    keys = _keys(cases) if book else []
    for i, key in enumerate(keys):
        if book and (outcome := book.find(key)):
            entries[i] = entry_of(cases[i], outcome)
    reused, waiting = len(entries), {i: case for i, case in enumerate(cases) if i not in entries}

    def results() -> Results:
        return Results([entries[i] for i in sorted(entries)], reference, reused, len(cases))

    bar, reports = ProgressBar(progress, by_default=True), run_cases(waiting, executor, stop)
    bar.last_words = f"{reused:,} of {len(cases):,} rows reused from the log" * bool(book)
    try:
        with bar, closing(reports):
            bar(Progress("rows", reused, len(cases)))
            for i, report in reports:
                entries[i] = entry_of(case := cases[i], report.outcome)
                if book:
                    about = {"instance": str(case.name), "method": case.caption, "seed": case.seed}
                    book.add(keys[i], about | {"versions": versions()}, report)
                bar(Progress("rows", len(entries), len(cases)), bar.last_words)
    except BaseException as error:
        error.results = results()  # type: ignore[attr-defined]
        error.add_note(_WHERE)
        raise
    return results()


def _cases(instances: Any, methods: Any, seeds: Any, time_limit: float | None) -> list[Case]:
    problems, chosen = _named(instances), captioned(methods)
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        raise InputError(f"seeds must be several, such as range(5), not {seeds!r}")
    seeds = list(islice(seeds, MOST_ROWS + 1))
    if len(problems) * len(chosen) * len(seeds) > MOST_ROWS:
        raise InputError(f"instances × methods × seeds is over the limit of {MOST_ROWS:,} rows")
    seeds = list(dict.fromkeys(count(seed, "a seed") for seed in seeds))
    for what, given in ("instances", problems), ("methods", chosen), ("seeds", seeds):
        if not given:
            raise InputError(f"there are no {what}")
    ways, cases = {}, []
    with by_value() as modules:
        for caption, (method, options) in chosen.items():
            if clash := options.keys() & {"seed", "time_limit"}:
                raise InputError(f"{caption}: the experiment itself sets {listed(sorted(clash))}")
            method.checked_options({k: v for k, v in options.items() if k != "literal"})
            way = method.function or method.name, dict(sorted(options.items()))
            ways[caption] = Packed(way, caption, modules)
        for name, problem in problems.items():
            require_distinct_columns(name, problem, seeds)
            sent = Packed(problem, f"the instance {name}", modules)
            cases += [Case(name, sent, *way, s, time_limit) for way in ways.items() for s in seeds]
    return cases


def _keys(cases: list[Case]) -> list[str]:
    """A digest of all that each row is given."""
    ours = kit_digest(), versions()
    with by_value() as modules:
        digest = cache(lambda packed: packed.digest(modules))
        given = ((digest(c.problem), digest(c.method), c.seed, c.time_limit, ours) for c in cases)
        return [hashlib.sha256(repr(each).encode()).hexdigest()[:32] for each in given]


def _named(instances: Any) -> dict[Hashable, Problem]:
    if not isinstance(instances, Iterable):
        instances = [instances]
    pairs = instances.items() if isinstance(instances, Mapping) else enumerate(instances)
    named = dict(islice(pairs, MOST_ROWS + 1))
    for name, problem in named.items():
        if not isinstance(problem, Problem):
            raise InputError(f"the instance {name!r} is a {type(problem).__name__}, not a problem")
    return named
