"""Reading a problem: its costs, then its orders, then the loops and ends that the user adds."""

import inspect
import textwrap
from collections.abc import Hashable, Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from ..model import CostMatrix, FixedDegree, InputError, Instance, Solution
from .advice import VALUES, quote, quote_some, refusal, reporting
from .cells.labels import Finder
from .cells.quantity import Quantity, as_costs, is_quantity, quantity
from .costs import Draft
from .exact import documents
from .lists.second_file import is_second_table
from .opening import draft_in, orders_for
from .options import Options, options_of
from .sources.source import Source, is_source, name_of


def read(
    source: Any,
    *,
    closed: bool | None = None,
    start: Hashable = None,
    end: Hashable = None,
    **given: Any,
) -> Instance | FixedDegree:
    """Read a problem from CSV, aligned text, a workbook, JSON or TSPLIB, or from memory.

    A doubt that could change the problem raises `InputError`, with the option that settles it.
    An `InputWarning` states a rule that was applied. What is not given is guessed. The result is
    an `Instance`, unless the file is a `FixedDegree` that `write` saved.

    Parameters
    ----------
    source
        A path, bytes, or an open file, gzipped or not. Or a DataFrame, an array, a list of
        records, a mapping of mappings (from, then to), or a mapping by pairs.
    closed, start, end
        As for `Instance`. A label may be given in any spelling that matches only one city.
    """
    visits = given.pop("visits", None)
    visits = list(visits) if isinstance(visits, Iterator) and not is_source(visits) else visits
    options = Options(visits=visits, **given)
    draft = costs_of(source, options)
    if isinstance(draft, FixedDegree):
        if any(each is not None for each in (options.loops, visits, closed, start, end)):
            raise InputError("visits, loops, closed, start and end do not apply to fixed degrees")
        return draft
    if visits is None or is_second_table(visits) or _is_series_of_orders(visits):
        visits = orders_for(draft, visits, draft.counted, options)
    else:
        draft.note(visits_from="visits=")
    refuse_unfollowed(draft, options)
    instance = instance_of(draft, visits, closed, start, end)
    # A blank on the diagonal matters only where a city could follow itself.
    is_alone = instance.closed and sum(instance.visits) == 1
    blank = instance.matrix.origin.blank_loops
    unclear = [instance.labels[city] for city in blank if instance.visits[city] + is_alone > 1]
    if unclear:
        fact = f"the diagonal is blank for {quote_some(unclear)}"
        raise refusal(f"{fact}, so a second visit in a row could be free or forbidden", "loops")
    return instance


def costs_of(source: Any, options: Options) -> Draft | FixedDegree:
    """The first step of `read`. The orders are still unread."""
    with reporting(name_of(source)):
        draft = draft_in(source, options)
        if isinstance(draft, Draft):
            _set_unit(draft.note(file=name_of(source)), options.unit)
    if isinstance(draft, Draft) and options.loops is not None:
        _set_loops(draft, options.loops, options.decimal)
    return draft


def refuse_unfollowed(draft: Draft, options: Options) -> None:
    for column in (options.where or {}).keys() - draft.followed:
        raise InputError(f"where: there is no column {quote(column)}")


def _describe_options() -> None:
    """Show each option in the signature and the help of `read`."""
    signature, options = inspect.signature(read), options_of(Options)
    keywords = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None) for name in options
    ]
    given = [*signature.parameters.values()][:-1]
    vars(read)["__signature__"] = signature.replace(parameters=[*given, *keywords])
    lines = [inspect.cleandoc(read.__doc__ or "")]
    for name, option in options.items():
        values = "" if option.form else f" One of {', '.join(map(repr, VALUES[name]))}."
        lines += [name, textwrap.indent(textwrap.fill(option.help + values, 92), "    ")]
    read.__doc__ = "\n".join(lines)


_describe_options()


def read_solution(source: Source) -> Solution:
    """Read a solution that `write` saved as JSON, and verify it against the problem saved with it.

    Its moves, tour and cost are checked. That it is optimal, if it says so, is not proved again,
    but a file that was edited is only "feasible".
    """
    with reporting(name_of(source)):
        document = documents.load_saved(source, "solution")
        draft = documents.read_problem(document)
        return documents.solution_of(
            document,
            draft
            if isinstance(draft, FixedDegree)
            else instance_of(draft, draft.orders(draft.labels)),
        )


def _is_series_of_orders(visits: Any) -> bool:
    """Counts under the numbers 0 to n - 1 are for `Instance`, which may take them by position."""
    if not hasattr(visits, "to_frame"):
        return False
    return list(visits.index) != list(range(len(visits))) or isinstance(visits.iloc[0], str)


def _set_unit(draft: Draft, unit: str | None) -> None:
    if unit and draft.matrix.origin.unit not in (None, unit):
        raise InputError(
            f"unit is {quote(unit)}, but the costs say that they are in {draft.matrix.origin.unit}"
        )
    draft.note(unit=draft.matrix.origin.unit or unit)


def _set_loops(draft: Draft, given: Any, decimal: str | None) -> None:
    """Replace the diagonal, but for that of an idle or empty line."""
    forbids = (isinstance(given, str) and given.strip().lower() == "forbid") or given == float(
        "inf"
    )
    if isinstance(given, str) and not forbids and not is_quantity(given):
        raise InputError(f"loops must be 'forbid' or a cost, not {quote(given)}")
    matrix = draft.matrix
    cost = Quantity(Fraction()) if forbids else quantity(given, "loops", decimal)
    cities = [row for row, label in enumerate(draft.labels) if label not in draft.fixed_visits]
    scaled, allowed = matrix.scaled.copy(), matrix.allowed.copy()
    loop = as_costs([cost], matrix.origin.unit, "loops")[0] * matrix.scale
    if loop.denominator > 1 or abs(loop) >= 2**62:
        scaled = scaled.astype(object) * loop.denominator
    scaled[cities, cities], allowed[cities, cities] = loop.numerator, not forbids
    draft.matrix = CostMatrix(scaled, allowed, matrix.scale * loop.denominator, matrix.origin)
    draft.note(blank_loops=())


def instance_of(
    draft: Draft,
    visits: Any = None,
    closed: bool | None = None,
    start: Hashable = None,
    end: Hashable = None,
) -> Instance:
    """An end that is None is as the file says."""
    finder = Finder(draft.labels)

    def label(name: Hashable) -> Hashable:
        """The city that a name means. Instance refuses the name if there is none."""
        city = finder.find(name) if isinstance(name, Hashable) and name is not None else None
        return name if city is None else draft.labels[city]

    if isinstance(visits, Mapping) and len(set(map(label, visits))) == len(visits):
        visits = {label(name): count for name, count in visits.items()}
    visits = 1 if visits is None else visits
    start = draft.start if start is None else label(start)
    return Instance(
        draft.matrix,
        _with_fixed_visits(draft, visits, start) if draft.fixed_visits else visits,
        labels=draft.labels,
        closed=draft.closed if closed is None else closed,
        start=start,
        end=draft.end if end is None else label(end),
    )


def _with_fixed_visits(draft: Draft, visits: Any, start: Hashable) -> Any:
    """Counts need not mention an idle line. A sequence that starts from it stops there once."""
    fixed = {label: int(count or label == start) for label, count in draft.fixed_visits.items()}
    if isinstance(visits, Mapping):
        return fixed | dict(visits)
    if np.ndim(visits) == 1 and len(visits) == len(draft.labels):
        return visits
    rows = [draft.labels.index(label) for label in draft.counted]
    counts = Instance(draft.matrix.among(rows), visits, labels=draft.counted).visits
    return fixed | dict(zip(draft.counted, counts, strict=True))
