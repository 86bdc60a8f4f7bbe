"""Check a proof of mvtsp-kit: python check_proof.py PROOF.

It exits with 0 if the tour is proved optimal, 4 if only a lower bound is, and 1 if nothing is.

The proof says that some moves are a tour of a problem, and that no tour costs less than a bound.
We suppose that one does, call it the *cheaper tour*, and show that there is no place for it. This
file needs only the standard library, and computes in integers. docs/proofs.md explains each step.
"""

import json
import math
import re
import sys
from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

MOST_BYTES, MOST_DIGITS, MOST_BITS = 2**28, 2000, 2**32  # the last is for all costs together
MOST_NESTING, MOST_DEPTH = 50, 2000  # of brackets, and of the tree
ONLY_A_BOUND = 4

# The shape of a file. [x] is a list of x, a tuple is a list with just these entries, and Either
# is a choice. An object has these members and no others.
Either: Any = type("Either", (tuple,), {})
LABEL: Any = Either([str, int, labels := list[Any]()])
labels.append(LABEL)
NONE, NUMBER, PAIR = type(None), Either([int, Fraction, str]), (int, int)
DUALS = {"weight": int, "equations": [int], "sets": [PAIR], "cuts": [PAIR]}
PROBLEM = {"kind": str, "labels": [LABEL], "visits": [int], "costs": [[Either([*NUMBER, NONE])]]}
PROBLEM |= {"closed": bool, "start": Either([*LABEL, NONE]), "end": Either([*LABEL, NONE])}
ARGUMENT = {"scale": int, "charges": [int], "flow": [(int, int, int)], "step": int, "parts": [int]}
ARGUMENT |= {"heights": Either([NONE, [int]]), "sets": [[int]], "cuts": [([int], [int])]}
ARGUMENT |= {"tightenings": [DUALS]}
ARGUMENT |= {"tree": [Either([{}, DUALS, {"split": Either([int, PAIR]), "at": int}])]}
PROOF = {"format": str, "version": int, "kind": str, "bound": NUMBER, "problem": PROBLEM}
PROOF |= {"multiplicities": [(LABEL, LABEL, int)], "argument": ARGUMENT}

Arcs = dict[tuple[int, int], int]
Limits = dict[Any, tuple[int, int]]  # the least and the most of an arc, or of the arcs in a set


class Refusal(ValueError):
    """The file proves nothing."""


class Verdict(NamedTuple):
    cost: Fraction
    bound: Fraction
    sentence: str


def need(truth: object, fault: str) -> None:
    if not truth:
        raise Refusal(fault)


def fits(value: Any, shape: Any) -> bool:
    if type(shape) is Either:
        return any(fits(value, choice) for choice in shape)
    if type(shape) is dict:
        has_members = type(value) is dict and value.keys() == shape.keys()
        return has_members and all(fits(value[key], shape[key]) for key in shape)
    if isinstance(shape, type) or type(value) is not list:
        return type(value) is shape
    shapes = shape if type(shape) is tuple else shape * len(value)
    return len(value) == len(shapes) and all(map(fits, value, shapes))


def whole(value: int, least: float, below: float = math.inf) -> int:
    need(least <= value < below, "a whole number is out of range")
    return value


def wholes(values: list[int], length: int) -> list[int]:
    need(len(values) == length, "a list has the wrong length")
    return values


def number(value: Any) -> Any:
    """A JSON number, or a text such as "1/3", exactly."""
    if type(value) is str:
        need(re.fullmatch("-?[0-9]+/[0-9]+", value), "a cost or the bound is no number")
        return Fraction(value)
    return value


def parse(content: bytes) -> Any:
    def decimal(text: str) -> Fraction:
        need(len(text) + abs(Decimal(text).adjusted()) < MOST_DIGITS, "a number is too long")
        return Fraction(text)

    def members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        need(len(dict(pairs)) == len(pairs), "a key appears twice")
        return dict(pairs)

    need(len(content) <= MOST_BYTES, "the file is too large")
    text = content.decode("utf-8-sig")
    steps = {"[": 1, "{": 1, "]": -1, "}": -1}
    marks = re.findall(r'"(?:[^"\\]++|\\.)*+"?|[][{}]', text)
    nesting = max(accumulate((steps.get(mark, 0) for mark in marks), initial=0))
    need(nesting <= MOST_NESTING, f"it is over the limit of {MOST_NESTING} levels of nesting")
    return json.loads(text, parse_float=decimal, object_pairs_hook=members)


def pieces(arcs: Iterable[tuple[int, int]], n: int) -> list[int]:
    """Name each city's component, ignoring directions."""
    piece = list(range(n))
    for u, v in arcs:
        if piece[u] != piece[v]:
            piece = [piece[u] if name == piece[v] else name for name in piece]
    return piece


def degrees(arcs: Arcs, n: int) -> list[int]:
    """How often each city is left, and then how often each is entered."""
    counts = [0] * (2 * n)
    for (u, v), copies in arcs.items():
        counts[u] += copies
        counts[n + v] += copies
    return counts


class Problem:
    """Step 1. Whole `costs` of the allowed arcs, on the cities 0..n-1 that have visits.

    An open sequence, or a pinned end, gets one more city between the last stop and the first.
    """

    def __init__(self, given: Any, scale: int) -> None:
        names, rows = [json.dumps(label) for label in given["labels"]], given["costs"]
        visits = [whole(k, 0) for k in wholes(given["visits"], len(names))]
        need(given["kind"] == "instance", "it is no instance")
        need(len(set(names)) == len(names), "the labels are not distinct")
        need({len(rows), *map(len, rows)} == {len(names)}, "the costs are not square")
        kept = [row for row, k in enumerate(visits) if k]
        self.city = {names[row]: v for v, row in enumerate(kept)}
        self.visits, self.closed = [visits[row] for row in kept], given["closed"]
        rows = [[None if c is None else number(c) for c in row] for row in rows]
        cells = (((u, v), rows[i][j]) for u, i in enumerate(kept) for v, j in enumerate(kept))
        exact, self.scale = {arc: c for arc, c in cells if c is not None}, scale
        need(scale.bit_length() * (len(exact) + 10**5) < MOST_BITS, "costs are too long")
        denominators = {c.denominator for c in exact.values()}
        need(not any(scale % each for each in denominators), "the scale leaves a cost a fraction")
        self.costs = {arc: c.numerator * self.scale // c.denominator for arc, c in exact.items()}
        self.firsts, self.lasts = (
            range(len(kept)) if given[key] is None else [self.city[json.dumps(given[key])]]
            for key in ("start", "end")
        )
        self.gap = len(kept) if not self.closed or given["end"] is not None else None
        if self.gap is not None:
            self.visits.append(1)
            self.costs |= {(last, self.gap): 0 for last in self.lasts}
            for first in self.firsts:  # in a closed tour, the way on is the way back
                if (c := self.costs.get((self.lasts[0], first)) if self.closed else 0) is not None:
                    self.costs[self.gap, first] = c
        self.n = len(self.visits)

    def cost_of_tour(self, rows: Any) -> int:
        """Step 2. Moves are a tour if they are allowed, meet the visits, and hang together."""
        tour: Counter[tuple[int, int]] = Counter()
        for u, v, copies in rows:
            tour[self.city[json.dumps(u)], self.city[json.dumps(v)]] += whole(copies, 1)
        if self.gap is not None:
            if self.closed:
                back = [(u, v) for u, v in tour if u in self.lasts and v in self.firsts]
                need(back, "the tour does not return from its end to its start")
                tour[back[0]] -= 1
            met = degrees(tour, self.n)
            for v in range(self.gap):
                tour[v, self.gap] = self.visits[v] - met[v]
                tour[self.gap, v] = self.visits[v] - met[self.n + v]
        tour = +tour
        need(tour.keys() <= self.costs.keys(), "the tour has a forbidden move, or wrong ends")
        need(degrees(tour, self.n) == self.visits * 2, "the tour does not make the visits")
        need(len(set(pieces(tour, self.n))) == 1, "the tour falls into pieces")
        return sum(self.costs[arc] * copies for arc, copies in tour.items())


class Inequalities:
    """Equations and inequalities that the cheaper tour obeys, over its `columns`.

    A column is an arc, or else a pair of cities. It has twice its reduced cost, and the sum over
    the cheaper tour is at most `most`.
    """

    def __init__(self, problem: Problem, bound: int, argument: Any) -> None:
        # Step 3. Take off charges for leaving and entering, which every tour pays alike.
        n = self.n = problem.n
        charge = wholes(argument["charges"], 2 * n)
        reduced = {(u, v): c - charge[u] - charge[n + v] for (u, v), c in problem.costs.items()}
        need(min(reduced.values()) >= 0, "a reduced cost is negative")
        most = bound - 1 - dot(charge, problem.visits * 2)
        arcs = {arc: c for arc, c in reduced.items() if c <= most}
        self.left, self.group, self.fixes_copies = problem.visits * 2, list(range(n)), False
        if argument["flow"]:
            self.take_kernel(argument["flow"], reduced)
        # Step 5. If every tour costs the same backwards, only pairs of cities matter.
        if (heights := argument["heights"]) is None:
            self.columns = {arc: 2 * c for arc, c in arcs.items()}
            self.demands, self.heads_from = self.left, n
        else:
            h, costs = wholes(heights, n), problem.costs
            back = (costs.get((v, u)) == c - h[u] + h[v] for (u, v), c in costs.items())
            need(all(back), "the costs are not symmetric")
            pairs = ((u, v) for u, v in arcs if u <= v and (v, u) in arcs)
            self.columns = {(u, v): arcs[u, v] + arcs[v, u] for u, v in pairs}
            self.demands, self.heads_from = [self.left[v] + self.left[n + v] for v in range(n)], 0
        self.caps = {column: cap for column in self.columns if (cap := self.capacity(*column))}
        # Step 6. Where all tours differ by multiples of a step, the cheaper one is a step cheaper.
        step, part = whole(argument["step"], 1), wholes(argument["parts"], 2 * n)
        used = (a for a in arcs if (a if heights is None else (min(a), max(a))) in self.caps)
        rests = ((arcs[u, v] - part[u] - part[n + v]) % step for u, v in used)
        need(not any(rests), "the step does not divide the costs")
        most -= (most - dot(part, self.left)) % step
        dearest = max(map(self.columns.__getitem__, self.caps), default=0)
        self.most = min(2 * most, dearest * sum(self.left[:n]))
        self.sets = [self.proper({whole(v, 0, n) for v in cities}) for cities in argument["sets"]]
        self.set_limits = [self.inside_limit(cities) for cities in self.sets]
        self.cuts = [self.halved_sum(*cut) for cut in argument["cuts"]]

    def take_kernel(self, rows: Any, reduced: Arcs) -> None:
        """Step 4, the one that is trusted: some optimum holds most copies of a cheapest flow."""
        n, flow = self.n, {(u, v): whole(copies, 1) for u, v, copies in rows}
        need(all(reduced.get(arc) == 0 for arc in flow), "the flow is not a cheapest one")
        need(degrees(flow, n) == self.left, "the flow does not make the visits")
        groups = n + 1
        while len(set(self.group)) < groups:
            groups = len(set(self.group))
            self.group = pieces((arc for arc in flow if flow[arc] >= groups), n)
        fixed = {arc: copies - groups + 1 for arc, copies in flow.items() if copies >= groups}
        self.left = [k - taken for k, taken in zip(self.left, degrees(fixed, n), strict=True)]
        self.fixes_copies = bool(fixed)

    def proper(self, cities: set[int]) -> set[int]:
        inside = {self.group[v] for v in cities}
        is_whole = all(v in cities for v in range(self.n) if self.group[v] in inside)
        need(is_whole and 0 < len(cities) < self.n, "a set is empty, is all, or splits a group")
        return cities

    def inside_limit(self, cities: Iterable[int]) -> int:
        """Some arc crosses the border of a set of groups, so not all its ends are used inside."""
        return (sum(self.left[v] + self.left[self.n + v] for v in cities) - 1) // 2

    def capacity(self, u: int, v: int) -> int:
        ends = self.demands[u], self.demands[self.heads_from + v]
        cap = ends[0] // 2 if u == self.heads_from + v else min(ends)
        both = self.members[self.group[u]] | self.members[self.group[v]]
        return max(0, min(cap, self.inside_limit(both))) if len(both) < self.n else cap

    @cached_property
    def members(self) -> dict[int, set[int]]:
        return {g: {v for v in range(self.n) if self.group[v] == g} for g in set(self.group)}

    def halved_sum(self, equations: Any, sets: Any) -> tuple[set[int], list[int], int]:
        """Add some equations and limits of sets, halve, and round down. A set owns one bit."""
        chosen, bits = {whole(e, 0, len(self.demands)) for e in equations}, [0] * self.n
        total = sum(self.demands[e] for e in chosen)
        for bit, s in enumerate(sets):
            total += self.set_limits[whole(s, 0)]
            for v in self.sets[s]:
                bits[v] |= 1 << bit
        return chosen, bits, total // 2

    def slack(self, duals: Any, limits: Limits, in_full: bool = False) -> tuple[int, Arcs]:
        """Step 7. Weigh the rows. Return what the cheaper tour can still spend, and on what.

        With the weight w on the costs, y on the equations A x = b and z ≥ 0 on the inequalities
        G x ≤ h, it has Σ (w·cost - yA + zG)·x ≤ w·most - y·b + z·h.
        """
        weight, y = whole(duals["weight"], 0), wholes(duals["equations"], len(self.demands))
        slack, sets, cuts = weight * self.most - dot(y, self.demands), [], []
        for s, z in duals["sets"]:  # a negative z is for the least that a branch puts inside
            least, most = limits.get(whole(s, 0), (0, self.set_limits[s]))
            slack += z * (most if z > 0 else least)
            sets.append((self.sets[s], z))
        for c, z in duals["cuts"]:
            slack += whole(z, 0) * self.cuts[whole(c, 0)][2]
            cuts.append((*self.cuts[c][:2], z))
        lowering, prices = [(cities, z) for cities, z in sets if z < 0], {}
        raising = [(cities, z) for cities, z in sets if z > 0]
        for (u, v), cap in self.caps.items():
            least, most = limits.get((u, v), (0, cap))
            head = self.heads_from + v
            price = weight * self.columns[u, v] - y[u] - y[head]
            for cities, z in lowering:
                price += z * (u in cities and v in cities)
            if price < 0 or least or in_full:  # else the rest would change nothing
                price += sum(z for cities, z in raising if u in cities and v in cities)
                for chosen, bits, z in cuts:
                    shared = (u in chosen) + (head in chosen) + (bits[u] & bits[v]).bit_count()
                    price += shared // 2 * z
            slack -= price * (most if price < 0 else least)
            prices[u, v] = price
        return slack, prices

    def tighten(self, duals: Any) -> None:
        """Step 8. No column is used more often than the slack can pay for."""
        slack, prices = self.slack(duals, {}, in_full=True)
        caps = {a: min(self.caps[a], max(0, slack) // p) for a, p in prices.items() if p > 0}
        self.most = -1 if slack < 0 else self.most  # then there is no cheaper tour at all
        self.caps = {column: cap for column, cap in (self.caps | caps).items() if cap}

    def search(self, tree: Any) -> None:
        """Step 9. Each node splits the next open case in two, or shows that it is empty."""
        cases: list[Limits] = [{}]
        for place, node in enumerate(tree, 1):
            limits = cases.pop()
            if "split" in node:
                on, at = node["split"], node["at"]
                if type(on) is list:
                    on = tuple(on)
                    least, most = limits.get(on, (0, self.caps.get(on, 0)))
                else:
                    least, most = limits.get(whole(on, 0), (0, self.set_limits[on]))
                cases.append(limits | {on: (max(least, at + 1), most)})
                cases.append(limits | {on: (least, min(most, at))})
            elif all(least <= most for least, most in limits.values()):
                slack = self.slack(node, limits)[0] if node and self.most >= 0 else self.most
                need(slack < 0, f"node {place} of the tree leaves room for a cheaper tour")
        need(not cases, "the tree leaves a case open")


def dot(first: list[int], second: list[int]) -> int:
    return sum(a * b for a, b in zip(first, second, strict=True))


def spelled(value: Fraction) -> str:
    """Exactly: as a decimal if it has one."""
    for places in range(value.denominator.bit_length()):
        if 10**places % value.denominator == 0:
            sign, digits, _ = Decimal(int(value * 10**places)).as_tuple()
            return f"{Decimal((sign, digits, -places)):f}"
    return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}"


def verdict(proof: Any) -> Verdict:
    kind = proof["format"], proof["kind"], proof["version"]
    need(kind == ("mvtsp-kit", "proof", 1), "it is no proof of mvtsp-kit in format version 1")
    need(fits(proof, PROOF), "a member is missing, unknown or of the wrong type")
    depths = [0]  # of the open cases
    for node in proof["argument"]["tree"]:
        depth = depths.pop()
        need(depth <= MOST_DEPTH, f"the tree is over {MOST_DEPTH} levels deep")
        depths += [depth + 1] * 2 * ("split" in node)
    problem = Problem(proof["problem"], whole(proof["argument"]["scale"], 1))
    bound = Fraction(number(proof["bound"]))
    cost = Fraction(problem.cost_of_tour(proof["multiplicities"]), problem.scale)
    program = Inequalities(problem, math.ceil(bound * problem.scale), proof["argument"])
    for duals in proof["argument"]["tightenings"]:
        program.tighten(duals)
    program.search(proof["argument"]["tree"])
    size = f"{len(problem.city)} cities and {Decimal(sum(problem.visits[: len(problem.city)]))}"
    claim = "so it is optimal" if bound == cost else "which does not show that it is optimal"
    sentence = (
        f"Proved, for {size} visits: the tour costs {spelled(cost)}, and no tour costs less than "
        f"{spelled(bound)}, {claim}."
    )
    trust = " This rests on Lemma 3.2, applied to groups as in the sharper kernel."
    return Verdict(cost, bound, sentence + trust * program.fixes_copies)


def check(content: bytes) -> Verdict:
    """Return what a file proves, or raise `Refusal`."""
    try:
        return verdict(parse(content))
    except Refusal:
        raise
    except Exception as error:  # a part is missing or of the wrong kind, and nothing is proved
        raise Refusal(f"the file is malformed ({type(error).__name__}: {error!s:.80})") from None


def main(arguments: list[str]) -> int:
    try:
        need(len(arguments) == 1, "give one file: python check_proof.py PROOF")
        with open(arguments[0], "rb") as file:
            cost, bound, sentence = check(file.read(MOST_BYTES + 1))
    except (Refusal, OSError) as error:
        print("Refused:", ascii(str(error))[1:-1], file=sys.stderr)
        return 1
    print(sentence)
    return 0 if bound == cost else ONLY_A_BOUND


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
