"""The way back, from a tour of the reduced instance to runs of the user's products."""

from collections.abc import Hashable

from ..model import Solution
from ..model.arcs import Arcs
from ..model.sequences import Blocks, Stretch, merged, shared_out, stop_counts, with_previous
from ..model.tour import euler_blocks
from .reduction import ReducedRules


def expanded(reduction: ReducedRules, solution: Solution) -> Blocks[Stretch]:
    arcs = _changeovers(reduction, solution)
    if not arcs:  # a cycle of one product, in one unbroken run
        (product,) = reduction.products
        return [([Stretch(product.label, product.batches)], 1)]
    blocks = merged(
        _with_extra_stops(reduction, _with_lengths(reduction, _in_order(reduction, arcs)))
    )
    if reduction.wraps:  # the first run is a longest one, so it can spare a stop
        ((first, *others), repeat), *rest = blocks
        head = [first._replace(length=first.length - 1), *others]
        return merged([(head, 1), (blocks[0][0], repeat - 1), *rest, ([Stretch(first.city)], 1)])
    return blocks


def _changeovers(reduction: ReducedRules, solution: Solution) -> Arcs:
    """The moves between runs: all but those of helpers, and loops that join two runs."""
    problem, products = reduction.problem, reduction.products
    helpers = set(reduction.helpers.values())
    arcs = {}
    for (origin, target), copies in solution.multiplicities.items():
        tail, head = problem.index(origin), problem.index(target)
        if tail in helpers or head in helpers:
            continue
        if tail != head or not products[tail].loops_join_runs:
            arcs[tail, head] = copies
    return arcs


def _in_order(reduction: ReducedRules, arcs: Arcs) -> Blocks[Stretch]:
    """A stretch of one stop for each run."""
    problem, start = reduction.problem, reduction.instance.start
    if reduction.has_gap:
        (stops, _), *rest = euler_blocks(arcs, problem.n - 1)
        blocks = [(stops[1:], 1), *rest]
    else:
        blocks = euler_blocks(arcs, 0 if start is None else problem.index(start))
    return [([Stretch(problem.labels[city]) for city in stops], q) for stops, q in blocks if stops]


def _with_lengths(reduction: ReducedRules, order: Blocks[Stretch]) -> Blocks[Stretch]:
    """Share each product's batches evenly among its runs, with the longer ones first."""
    runs, batches = stop_counts(order), {p.label: p.batches for p in reduction.products}
    head: Blocks[Stretch] = []
    if reduction.in_progress:  # which takes as many as it can, perhaps none
        rules, city = reduction.rules, reduction.in_progress.label
        runs[city] -= 1
        length = batches[city] - runs[city] * rules.min_run.get(city, 1)
        if city in rules.max_run:
            length = min(length, rules.max_run[city] - rules.after_run)
        batches[city] -= length
        (first, repeat), *rest = order
        head = [([Stretch(city, length)], 1)]
        order = [
            (some, q) for some, q in [(first[1:], 1), (first, repeat - 1), *rest] if some and q
        ]
    shares = {city: divmod(batches[city], count) for city, count in runs.items() if count}
    return head + [
        ([Stretch(run.city, shares[run.city][0] + one_more) for run, one_more in served], repeat)
        for served, repeat in shared_out(order, {city: rest for city, (_, rest) in shares.items()})
    ]


def _with_extra_stops(reduction: ReducedRules, runs: Blocks[Stretch]) -> Blocks[Stretch]:
    instance = reduction.instance

    def detour(origin: Hashable, target: Hashable) -> list[Stretch]:
        if origin is None:
            return []
        rows = reduction.detours.inner_stops(instance.index(origin), instance.index(target))
        return [Stretch(instance.labels[row], 1, 1) for row in rows]

    first, last = runs[0][0][0].city, runs[-1][0][-1].city
    blocks: Blocks[Stretch] = [
        ([s for previous, run in pairs for s in (*detour(previous.city, run.city), run)], repeat)
        for pairs, repeat in with_previous(runs, Stretch(None), lambda run: run.city)
    ]
    if reduction.cycle:
        return [*blocks, (detour(last, first), 1)]
    if reduction.begins_with_repeat(next(p for p in reduction.products if p.label == first)):
        return blocks
    return [(detour(reduction.rules.after, first), 1), *blocks]
