"""Observation 2.1: from how often each move is made to a solution, or to what is wrong with it."""

from collections.abc import Hashable, Mapping
from typing import Any

from .arcs import Arcs, components, degrees, unreached
from .errors import InputError
from .numbered import NumberedProblem
from .numbers import count, listed, spell
from .problems import FixedDegree, Instance


def arcs_of_moves(numbered: NumberedProblem, moves: Mapping[Any, Any]) -> Arcs:
    """Number `{(from_label, to_label): count}`, or raise `InputError` unless it is a solution."""
    problem, arcs = numbered.original, _numbered_moves(numbered, moves)
    if isinstance(problem, Instance) and numbered.gap is not None:
        _pass_through_gap(numbered, problem, arcs, numbered.gap)
    _require_degrees(numbered, arcs)
    if missing := unreached(arcs, numbered.n, numbered.root):
        pieces, names = max(components(arcs, numbered.n)) + 1, (*numbered.labels, "the end")
        apart = f"they fall into {pieces} separate pieces, and " * (pieces > 1)
        source, targets = names[numbered.root or 0], listed(names[v] for v in missing)
        raise _no_tour(numbered, f"{apart}none leads from {source} to {targets}")
    return arcs


def _numbered_moves(numbered: NumberedProblem, moves: Mapping[Any, Any]) -> Arcs:
    if not isinstance(moves, Mapping):
        raise InputError(f"moves must be {{(from, to): count}}, not {type(moves).__name__}")
    city, arcs = {label: number for number, label in enumerate(numbered.labels)}, {}
    for move, given in moves.items():
        if not isinstance(move, tuple) or len(move) != 2:
            raise InputError(f"a move is a pair (from, to), not {move!r}")
        name = f"the move from {move[0]} to {move[1]}"
        if copies := count(given, f"the count of {name}"):
            if numbered.original.cost(*move) is None:
                raise _no_tour(numbered, f"{name} is forbidden")
            if idle := [label for label in move if label not in city]:
                raise _no_tour(numbered, f"{idle[0]} has no visits, but they make {name}")
            arcs[city[move[0]], city[move[1]]] = copies
    return arcs


def _pass_through_gap(numbered: NumberedProblem, problem: Instance, arcs: Arcs, gap: int) -> None:
    """Find the first and the last stop, and put the gap between them."""

    def pinned(label: Hashable) -> list[int]:
        return [] if label is None else [numbered.labels.index(label)]

    firsts, lasts = pinned(problem.start), pinned(problem.end)
    if problem.closed:
        back = [arc for arc in arcs if arc[0] in lasts and arc[1] in (firsts or range(gap))]
        if not back:
            target = "the first stop" if problem.start is None else problem.start
            raise _no_tour(numbered, f"none returns from {problem.end} to {target}")
        firsts, arcs[back[0]] = [back[0][1]], arcs[back[0]] - 1
        if not arcs[back[0]]:
            del arcs[back[0]]
    leaving, entering = degrees(arcs, gap)
    firsts += [v for v in range(gap) if entering[v] < numbered.indegree[v]]
    lasts += [v for v in range(gap) if leaving[v] < numbered.outdegree[v]]
    if not firsts or not lasts:
        raise _no_tour(numbered, "an open sequence makes one move fewer than it has stops")
    arcs[gap, firsts[0]] = arcs[lasts[0], gap] = 1


def _require_degrees(numbered: NumberedProblem, arcs: Arcs) -> None:
    wanted = numbered.outdegree, numbered.indegree
    for verb, have, want in zip(("leave", "enter"), degrees(arcs, numbered.n), wanted, strict=True):
        for label, found, due in zip(numbered.labels, have, want, strict=False):
            if found != due:
                raise _no_tour(
                    numbered, f"they {verb} {label} {spell(found)} times, not {spell(due)}"
                )


def _no_tour(numbered: NumberedProblem, reason: str) -> InputError:
    kind = "solution" if isinstance(numbered.original, FixedDegree) else "tour"
    return InputError(f"the moves are no {kind}: {reason}")
