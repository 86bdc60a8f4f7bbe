"""From a known plan to a tour of the reduced instance that costs no more."""

from collections import Counter

from ..model import Tour
from ..model.arcs import degrees
from ..model.tour import euler_blocks, moves_of
from .reduction import ReducedRules
from .runs import PlanRuns


def contracted(reduction: ReducedRules, known: PlanRuns) -> Tour:
    """`known` must keep the rules. Its extra stops give way to the cheapest detours."""
    problem, products = reduction.problem, reduction.products
    cities = [([run.city for run in runs if run.length > run.extra], q) for runs, q in known.blocks]
    if reduction.in_progress and known[0].city != reduction.rules.after:
        cities.insert(0, ([reduction.rules.after], 1))
    order = Tour(cities)
    between = moves_of(order, closed=False).items()
    moves = Counter({(problem.index(u), problem.index(v)): copies for (u, v), copies in between})
    first, last = problem.index(order[0]), problem.index(order[-1])
    if reduction.has_gap:
        moves.update([(last, problem.n - 1), (problem.n - 1, first)])
    elif not known[0].city == known[-1].city == order[0] == order[-1]:  # one run may wrap around
        moves[last, first] += 1
    _, runs = degrees(moves, problem.n)
    for city, product in enumerate(products):
        wanted = min(runs[city], product.most_runs) if product.needs_helper else product.visits
        moves[city, city] += wanted - runs[city]
        if product.needs_helper:
            helper, trips = reduction.helpers[city], product.visits - wanted
            moves[city, helper] = moves[helper, city] = trips
            moves[helper, helper] = problem.visits[helper] - trips
    blocks = euler_blocks(+moves, 0)
    return Tour(([problem.labels[city] for city in stops], repeat) for stops, repeat in blocks)
