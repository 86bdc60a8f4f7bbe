"""This package's own JSON: problems and solutions that read back exactly."""

import hashlib
import re
from collections.abc import Hashable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any, get_args

import numpy as np

from ...model import CostMatrix, FixedDegree, InputError, Problem, Solution, Tour, verify
from ...model.costs import cost_matrix, square_array
from ...model.errors import InputWarning, warn_caller
from ...model.numbered import numbered_problem
from ...model.numbers import Exact, exact
from ...model.sequences import Blocks, Stretch
from ...model.solution import Status
from .. import limits
from ..advice import quote, quote_some, remark
from ..cells.labels import Finder, tally
from ..cells.numbers import Numbers
from ..cells.words import names_visits
from ..costs import Draft, draft_of, draft_of_rows
from ..options import NO_MARKER, Options
from ..sources import json_text
from ..sources.source import Source, decode, load
from ..sources.workbook import is_workbook
from .json_values import finite, json_count, json_label, json_number, json_positive, member

FORMAT = "mvtsp-kit"
VERSION = 1
NO_CLAIM: dict[str, Any] = {"status": "feasible", "epsilon": None, "error_probability": 0.0}

_INSTANCE_KEYS = {"format", "version", "kind", "labels", "costs", "closed", "start", "end"}


Result = Any  # a Solution, or what has the same claims, as a Plan does


def claims(result: Result) -> dict[str, Any]:
    """What a result costs, and how sure that is."""
    return {
        "status": result.status,
        "method": result.method,
        "cost": finite(result.cost, result.exact_cost),
        "lower_bound": finite(result.lower_bound, result.exact_lower_bound),
        "error_probability": result.error_probability,
        "epsilon": result.epsilon,
        "seed": result.seed,
    }


def exact_claims(result: Result, problem: Problem, rules: object = None) -> dict[str, Any]:
    """What a saved result has besides the printed one."""
    return {
        "exact_cost": result.exact_cost,
        "exact_lower_bound": result.exact_lower_bound,
        "stats": dict(result.stats),
        "seal": _seal(result, problem, rules),
        "problem": members_of(problem),
    }


def _seal(result: Result, problem: Problem, rules: object) -> str:
    """A digest of the claims and of all that they are about. Saved files depend on this form."""
    sure = (
        result.status,
        result.exact_lower_bound,
        float(result.epsilon or 0),
        float(result.error_probability),
    )
    return hashlib.sha256(json_text.dump([sure, members_of(problem), rules]).encode()).hexdigest()


def is_as_saved(document: dict[str, Any], result: Result, problem: Problem, rules: object) -> bool:
    """Whether the claims still stand, or else warn. The oldest files have no seal."""
    if "seal" not in document or document["seal"] == _seal(result, problem, rules):
        return True
    warn_caller(InputWarning('the file was changed after it was saved, so it is only "feasible"'))
    return False


def summary(solution: Solution) -> dict[str, Any]:
    """The answer without its problem, as the command line prints it."""
    moves, tour = solution.multiplicities.items(), solution.tour
    return claims(solution) | {
        "multiplicities": [[json_label(u), json_label(v), copies] for (u, v), copies in moves],
        "tour": None
        if tour is None
        else [{"stops": tuple(map(json_label, stops)), "repeat": q} for stops, q in tour.blocks],
    }


def to_json(item: Problem | Solution) -> bytes:
    return document_bytes(members_of(item))


def document_bytes(members: dict[str, Any]) -> bytes:
    text = json_text.dump({"format": FORMAT, "version": VERSION} | members) + "\n"
    # What could not be read back is not written.
    limits.BYTES.check(len(text), "the file")
    if re.search(f"(?<![0-9.])[0-9.]{{{limits.DIGITS.most + 1}}}", text):
        raise limits.DIGITS.error("a number")
    return text.encode()


def members_of(item: Problem | Solution) -> dict[str, Any]:
    if isinstance(item, Solution):
        return {"kind": "solution"} | summary(item) | exact_claims(item, item.problem)
    limits.CITIES.check(item.n, f"a problem of {item.n:,}")
    labels = tuple(map(json_label, item.labels))
    if isinstance(item, FixedDegree):
        members = {"kind": "fixed-degree", "labels": labels, "root": json_label(item.root)}
        members |= {"indegree": item.indegree, "outdegree": item.outdegree}
    else:
        members = {"kind": "instance", "labels": labels, "visits": item.visits}
        members |= {
            "closed": item.closed,
            "start": json_label(item.start),
            "end": json_label(item.end),
        }
    return members | {"costs": item.costs}


def is_document(value: Any) -> bool:
    return isinstance(value, dict) and ("costs" in value or value.get("format") == FORMAT)


def _kind(document: dict[str, Any]) -> str:
    version = document.get("version", VERSION)
    if document.get("format") == FORMAT and version not in (VERSION, str(VERSION)):
        raise InputError(
            f"the file has format version {quote(version)}, and this release reads {VERSION}; "
            "upgrade mvtsp-kit"
        )
    kind = document.get("kind", "instance")
    if kind not in ("instance", "fixed-degree", "solution", "plan", "proof"):
        raise InputError(f"'kind' cannot be {quote(kind)}")
    return str(kind)


def read_problem(document: dict[str, Any], options: Options | None = None) -> Draft | FixedDegree:
    """The problem in a file of ours, of a solution too. Written by hand, it needs only costs."""
    if _kind(document) in ("solution", "plan", "proof"):
        document = member(document, "problem", dict)
    labels = None
    if document.get("labels") is not None:
        labels = [json_label(label) for label in member(document, "labels", list)]
    options = options or Options()
    marker = NO_MARKER if options.forbidden is None else options.forbidden  # -1 is a cost here
    told = replace(options, forbidden=marker, direction=options.direction or "rows")
    draft = _read_costs(member(document, "costs"), labels, told).note(layout=None)
    if _kind(document) == "fixed-degree":
        indegree, outdegree = (
            [json_count(degree, key) for degree in member(document, key, list)]
            for key in ("indegree", "outdegree")
        )
        root = json_label(document.get("root"))
        return FixedDegree(draft.matrix, indegree, outdegree, root=root, labels=draft.labels)
    others = [key for key in document if key not in _INSTANCE_KEYS]
    visits = "visits" if "visits" in others else next(filter(names_visits, others), None)
    if unknown := [key for key in others if key != visits]:
        remark(f"these keys were not used: {quote_some(unknown)}")
    if visits:
        draft.orders = partial(_visits_in, document[visits])
        draft.note(visits_from=f"the key {quote(visits)}")
    draft.closed = member(document, "closed", bool) if "closed" in document else True
    draft.start, draft.end = json_label(document.get("start")), json_label(document.get("end"))
    return draft


def _read_costs(rows: Any, labels: list[Hashable] | None, options: Options) -> Draft:
    lists = isinstance(rows, list) and all(isinstance(row, list) for row in rows)
    cells = (cell for row in rows if str in set(map(type, row)) for cell in row) if lists else ()
    if not any(isinstance(cell, str) and re.search("[0-9]/", cell) for cell in cells):
        return draft_of_rows(rows, labels, options)
    draft = draft_of_rows([[0] * len(row) for row in rows], labels, Options())
    costs = [
        [None if cell is None else json_number(cell, "a cost") for cell in row] for row in rows
    ]
    matrix = _with_fractions(costs, draft.labels)
    numbers = Numbers(
        matrix.scaled.copy(), matrix.scale, np.zeros_like(matrix.allowed), ~matrix.allowed
    )
    return draft_of(numbers, draft.labels, options)


def _with_fractions(costs: list[list[Exact | None]], labels: list[Hashable]) -> CostMatrix:
    common = Fraction(1)
    for denominator in {cost.denominator for row in costs for cost in row if cost}:
        common *= (common / denominator).denominator
        digits = common.numerator.bit_length() * 3 // 10
        limits.DIGITS.check(digits // 10, "a tenth of the costs' common denominator")
        limits.ALL_DIGITS.check(digits * len(costs) ** 2, "the table")
    return cost_matrix(square_array(costs), labels)


def _visits_in(value: Any, labels: list[Hashable]) -> list[int]:
    """One count for all, a list in the cities' order, or an object by label."""
    if isinstance(value, dict):
        finder, given = Finder(labels), []
        for name, visits in value.items():
            if (city := finder.find(name)) is None:
                raise InputError(f"{quote(name)} has visits but is none of {quote_some(labels)}")
            given.append((city, json_count(visits, f"visits of {name}")))
        return tally(given, labels)
    if not isinstance(value, list):
        return [json_count(value, "visits")] * len(labels)
    if len(value) != len(labels):
        raise InputError(f"there are {len(value)} visit counts for {len(labels)} cities")
    return [json_count(visits, f"visits of {n}") for n, visits in zip(labels, value, strict=True)]


def load_saved(source: Source, kind: str) -> dict[str, Any]:
    """The members of a file that `write` saved, if it is of this kind."""
    content = load(source)
    text = "" if is_workbook(content) else decode(content)
    value: Any = json_text.parse(text) if json_text.is_json(text, None) else None
    found = _kind(value) if is_document(value) else None
    if found != kind:
        hint = (
            f"; it is a {found}, for read_{found}" if found in ("plan", "solution", "proof") else ""
        )
        raise InputError(f"this is not a {kind} as write() and --output save it in JSON{hint}")
    return dict(value)


def solution_of(document: dict[str, Any], problem: Problem) -> Solution:
    """The solution in a file, checked against its problem."""
    multiplicities = {}
    for row in member(document, "multiplicities", list):
        if not isinstance(row, list) or len(row) != 3:
            raise InputError(f"a multiplicity must be [from, to, count], not {quote(row)}")
        multiplicities[json_label(row[0]), json_label(row[1])] = json_count(
            row[2], "a multiplicity"
        )
    solution = Solution(
        problem, multiplicities=multiplicities, tour=tour_of(document), **claims_of(document)
    )
    verify(problem, solution)
    check_rounded(document, solution)
    if is_as_saved(document, solution, problem, None):
        return solution
    numbered = numbered_problem(problem)
    bound = numbered.user_cost(numbered.cheapest_moves_bound())
    return replace(solution, exact_lower_bound=bound, **NO_CLAIM)


def tour_of(document: dict[str, Any]) -> Tour | None:
    if (blocks := member(document, "tour", list, type(None))) is None:
        return None
    return Tour(
        (
            list(map(json_label, member(block, "stops", list))),
            json_count(member(block, "repeat"), "repeat"),
        )
        for block in blocks
    )


def claims_of(document: dict[str, Any]) -> dict[str, Any]:
    """The fields that a solution and a plan have in common."""
    status = member(document, "status", str)
    if status not in get_args(Status):
        raise InputError(f"'status' cannot be {quote(status)}")
    epsilon = member(document, "epsilon", int, Decimal, type(None))
    return {
        "status": status,
        "exact_cost": Fraction(json_number(member(document, "exact_cost"), "exact_cost")),
        "exact_lower_bound": Fraction(
            json_number(member(document, "exact_lower_bound"), "the bound")
        ),
        "method": member(document, "method", str),
        "seed": member(document, "seed", int, type(None)),
        "stats": {name: json_count(n, name) for name, n in member(document, "stats", dict).items()},
        "error_probability": float(Decimal(member(document, "error_probability", int, Decimal))),
        "epsilon": None if epsilon is None else float(Decimal(epsilon)),
    }


def check_rounded(document: dict[str, Any], result: Result) -> None:
    for key in "cost", "lower_bound":
        if json_number(member(document, key), key) != exact(claims(result)[key]):
            raise InputError(f"{key!r} is not exact_{key}, rounded")


def saved_stretches(blocks: Any) -> Blocks[Stretch]:
    """The runs in a saved or printed plan. Their costs and times follow from the instance."""
    if not isinstance(blocks, list) or not blocks:
        raise InputError(f"the blocks must be a list that is not empty, not {quote(blocks)}")
    found: Blocks[Stretch] = []
    for block in blocks:
        stretches = [
            Stretch(
                json_label(member(run, "city")),
                json_positive(member(run, "length"), "a run's length"),
                json_count(member(run, "extra"), "a run's extra stops"),
            )
            for run in member(block, "runs", list)
        ]
        if not stretches:
            raise InputError("a block has no runs")
        found.append((stretches, json_positive(member(block, "repeat"), "a block's repeat")))
    return found
