"""What `experiment` returns."""

import platform
import random
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from contextlib import closing
from fractions import Fraction
from functools import cache
from numbers import Real
from typing import Any, NamedTuple

from ...drawing.figures import painter
from ...model import InputError, MVTSPError, Solution, spell
from ...model.html import as_text
from ...model.numbers import count
from .growth import Growth, growth_of
from .plot import paint_rows
from .rows import Entry, Row, entry_of, require_columns, row_of, run_cases

_ROWS_SHOWN = 24
_SHOWN = ("n", "visits", "method", "seed", "status", "cost", "ratio")


class Disagreement(NamedTuple):
    """A row whose claim is refuted by the tour of another."""

    row: Row
    refuted_by: Row
    reason: str

    def __repr__(self) -> str:
        return self.reason


class Unrepeatable(MVTSPError, AssertionError):
    """A row came out differently when it was run again."""


@cache
def versions() -> dict[str, str]:
    from importlib import metadata

    from ... import __version__

    libraries = {name: metadata.version(name) for name in ("highspy", "numba", "numpy")}
    return {"mvtsp-kit": __version__, "python": platform.python_version(), **libraries}


class Results:
    """The rows of an experiment, in the order instance, method, seed.

    Attributes
    ----------
    rows
        Dictionaries with instance, n, visits, method, seed, status, cost, lower_bound, ratio,
        seconds, timed_out and message, the fields of the instance's name, and the counters.
        A counter that is called like another column, say visits, is "stats.visits".
        Besides a solution's, a status may be "infeasible", "refused", "timeout" or "error".
    solutions
        The verified solution of each row, or None.
    reused
        How many rows came from the log.
    """

    def __init__(
        self, entries: Sequence[Entry], reference: str | None, reused: int, planned: int
    ) -> None:
        """Internal."""
        self._entries, self._reference, self._planned = list(entries), reference, planned
        self.reused = reused
        self.solutions: list[Solution | None] = [entry.solution for entry in entries]
        costs: dict[Hashable, Fraction] = {}
        for case, _, solution in entries:
            is_optimal = solution is not None and solution.status == "optimal"
            if solution and (case.caption == reference if reference else is_optimal):
                cost = solution.exact_cost
                costs[case.name] = min(cost, costs.get(case.name, cost))
        self.rows: list[Row] = [row_of(entry, costs.get(entry.case.name)) for entry in entries]
        columns = dict.fromkeys(column for row in self.rows for column in row)
        self.rows = [columns | row for row in self.rows]

    def __add__(self, other: "Results") -> "Results":
        entries, planned = self._entries + other._entries, self._planned + other._planned
        problems: dict[Hashable, object] = {}
        for case, _, _ in entries:
            if problems.setdefault(case.name, case.problem.value) != case.problem.value:
                raise InputError(f"two different instances are called {case.name!r}; rename one")
        return Results(entries, self._reference, self.reused + other.reused, planned)

    @property
    def versions(self) -> dict[str, str]:
        """The versions of the kit, of Python, and of the libraries that the solvers use."""
        return dict(versions())

    @property
    def disagreements(self) -> list[Disagreement]:
        """The optima, ratios, bounds and claims of "no tour" that another row's tour refutes."""
        best: dict[Hashable, tuple[Fraction, Row]] = {}
        for row, solution in zip(self.rows, self.solutions, strict=True):
            name = row["instance"]
            if solution and (name not in best or solution.exact_cost < best[name][0]):
                best[name] = solution.exact_cost, row
        found = []
        for row, solution in zip(self.rows, self.solutions, strict=True):
            cost, other = best.get(row["instance"], (None, row))
            if cost is not None and (claim := _refuted_claim(row, solution, cost)):
                refutation = f"{other['method']} has a tour of cost {spell(cost)}"
                reason = f"on {row['instance']}, {row['method']} says {claim}, but {refutation}"
                found.append(Disagreement(row, other, reason))
        return found

    def to_pandas(self) -> Any:
        """The rows as a DataFrame. Whole numbers that a float would round stay Python integers."""
        import pandas as pd

        def column(name: str) -> Any:
            values = [row[name] for row in self.rows]
            is_long = any(isinstance(value, int) and abs(value) > 2**53 for value in values)
            return pd.Series(values, dtype=object if is_long else None)

        return pd.DataFrame({name: column(name) for name in self._columns})

    def growth(self, counter: str, x: str = "n") -> dict[str, Growth]:
        """How a counter grows with the column `x`, for each method that has it.

        Rows that the relaxation settled are left out, and so is a size at which a run was cut off.
        """
        require_columns(self.rows, counter, x)
        cut_off = {(row["method"], row[x]) for row in self.rows if row["timed_out"]}
        counts: dict[str, dict[float, list[float]]] = defaultdict(lambda: defaultdict(list))
        for row in self.rows:
            if row["cost"] is None or row.get("settled_by_relaxation") or row[x] is None:
                continue
            if not isinstance(row[x], Real) or not 0 < float(row[x]) < 1e300:
                raise InputError(f"x must be a column of positive numbers, but {x} is {row[x]!r}")
            is_count = isinstance(row[counter], int | float) and row[counter] > 0
            if is_count and (row["method"], row[x]) not in cut_off:
                counts[row["method"]][row[x]].append(row[counter])
        return {caption: growth_of(found, x) for caption, found in counts.items()}

    def recheck(self, sample: int | None = None) -> None:
        """Run the finished rows again, or `sample` of them, and raise if one comes out otherwise.

        A status, a cost or a counter must repeat. Rows that meet the time limit prove nothing.
        """
        finished = [entry for entry in self._entries if not entry.outcome["timed_out"]]
        if sample is not None and count(sample, "sample") < len(finished):
            finished = random.Random(0).sample(finished, int(sample))
        cases = {i: entry.case for i, entry in enumerate(finished)}
        with closing(run_cases(cases, None, None)) as outcomes:
            for i, (outcome, _, _) in outcomes:
                before, now = _facts(finished[i]), _facts(entry_of(cases[i], outcome))
                for fact in () if outcome["timed_out"] else before | now:
                    if before.get(fact) != now.get(fact):
                        raise Unrepeatable(
                            f"{cases[i].caption} on {cases[i].name} with seed {cases[i].seed}: "
                            f"{fact} was {before.get(fact)}, and is now {now.get(fact)}"
                        )

    @property
    def _columns(self) -> list[str]:
        return list(self.rows[0]) if self.rows else []

    def _table(self) -> tuple[list[list[str]], list[str]]:
        """The cells and the remarks, with nothing that depends on the clock or on the log."""
        fields = getattr(self.rows[0]["instance"], "_fields", ["instance"]) if self.rows else []
        columns = list(dict.fromkeys([*fields, *_SHOWN]))
        columns += ["message"] * any(row["message"] for row in self.rows[:_ROWS_SHOWN])
        cells = [[_cell(row, column) for column in columns] for row in self.rows[:_ROWS_SHOWN]]
        remarks = [f"Disagreement: {found.reason}" for found in self.disagreements[:5]]
        if len(self.rows) > _ROWS_SHOWN:
            remarks.insert(0, f"… and {len(self.rows) - _ROWS_SHOWN:,} more in .rows")
        if len(self.rows) < self._planned:
            remarks.append(f"Stopped after {len(self.rows):,} of {self._planned:,} rows")
        return [columns, *cells], remarks

    def __repr__(self) -> str:
        table, remarks = self._table()
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = ("  ".join(map(str.rjust, cells, widths)).rstrip() for cells in table)
        return "\n".join([*lines, *remarks])

    def _repr_html_(self) -> str:
        def line(kind: str, cells: Iterable[str]) -> str:
            return f"<tr>{''.join(f'<{kind}>{as_text(cell)}</{kind}>' for cell in cells)}</tr>"

        (head, *body), remarks = self._table()
        table = line("th", head) + "".join(line("td", cells) for cells in body)
        return f"<table>{table}</table>" + "".join(f"<p>{as_text(text)}</p>" for text in remarks)


def _cell(row: Row, column: str) -> str:
    if (value := row[column]) is None:
        return ""
    if column == "ratio":
        return f"{value:.3f}"
    if column == "status" and row["timed_out"] and value != "timeout":
        return f"{value} (cut off)"
    return spell(value) if type(value) is int else " ".join(str(value).split())[:90]


def _refuted_claim(row: Row, solution: Solution | None, cost: Fraction) -> str | None:
    if solution is None:
        return "that there is no tour" if row["status"] == "infeasible" else None
    slack = Fraction(str(solution.epsilon or 0)) * abs(cost)
    if solution.status != "feasible" and solution.exact_cost > cost + slack:
        return f"that {spell(solution.exact_cost)} is {solution.status}"
    if solution.exact_lower_bound > cost:
        return f"that no tour costs under {spell(solution.exact_lower_bound)}"
    return None


def _facts(entry: Entry) -> dict[str, Any]:
    solution = entry.solution
    rest = {"the cost": spell(solution.exact_cost), **solution.stats} if solution else {}
    return {"the status": entry.outcome["status"], **rest}


painter.register(
    Results, lambda results, ax, title, _, **axes: paint_rows(results.rows, ax, title, **axes)
)
