"""The algorithm of Cosmadakis and Papadimitriou: a short tour of all cities, and a flow."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

from ...flow.transport import Transport, transport
from ...model.arcs import added
from ...runtime import fitted
from ...runtime.ceilings import Prices, duration, priced
from ...runtime.run import Run
from ...runtime.task import OPTIMAL, Estimate, Guarantee, Task
from .psaraftis import WaysBack

_HOPELESS_STATES = 10**15


def estimate(task: Task) -> Estimate:
    most = _most_visits(task)
    table = WaysBack.estimate(_skeleton_prices(task), most)
    flows = count_skeleton_degrees(most) if table.work < _HOPELESS_STATES else 0
    return Estimate(
        table.work,
        "states",
        table.seconds + duration(flows, fitted.COSMADAKIS_FLOW_SECONDS),
        table.memory,
    )


def solve(task: Task, run: Run) -> Guarantee:
    """Find an optimal tour in 2^O(n log n) time and space, whatever the visits.

    Every tour is a skeleton, a minimal connected Eulerian digraph, plus cycles. For each degree
    sequence of a skeleton, Psaraftis' table gives the cheapest tour and a flow adds the other
    visits. The table has up to n^(n+1) entries, which is 1 GB at n = 8. `stats` counts states and
    flows. It is rebuilt from the account in Section 1 of the paper.
    """
    visits, most, prices = task.outdegree.tolist(), _most_visits(task), _skeleton_prices(task)
    table, total = WaysBack(prices, most, run), count_skeleton_degrees(most)
    for degrees in skeleton_degrees(most):
        run.report("flows", run.stats["flows"], total)
        run.stats["flows"] += 1
        left = [k - degree for k, degree in zip(visits, degrees, strict=True)]
        flow, skeleton = transport(task.costs, task.allowed, left, left), table.cost(degrees)
        if isinstance(flow, Transport) and skeleton < min(prices.ceiling, run.upper - flow.cost):
            run.offer(added(table.tour(degrees), flow.arcs))
    return OPTIMAL


def skeleton_degrees(most: Sequence[int]) -> Iterator[list[int]]:
    """Yield the degrees, up to `most`, of the connected Eulerian digraphs with no cycle to spare.

    Those are the positive sequences with at least as many ones as their largest entry.
    """
    n, repeatable = len(most), [city for city, k in enumerate(most) if k > 1]
    for size in range(min(n - 2, len(repeatable)) + 1):
        for repeated in combinations(repeatable, size):
            tops = [min(k, n - size) for k in most]
            ranges = (range(2, tops[city] + 1) if city in repeated else [1] for city in range(n))
            yield from map(list, product(*ranges))


def count_skeleton_degrees(most: Sequence[int]) -> int:
    """Count what `skeleton_degrees` yields."""
    n, total = len(most), 0
    for size in range(n - 1):
        ways = [1] + [0] * size  # by the number of repeated cities so far
        for k in most:
            for repeated in range(size, 0, -1):
                ways[repeated] += ways[repeated - 1] * (min(k, n - size) - 1)
        total += ways[size]
    return total


def _most_visits(task: Task) -> list[int]:
    return [min(k, task.n - 1) for k in task.outdegree.tolist()]


def _skeleton_prices(task: Task) -> Prices:
    return priced(task, terms=2, moves=task.n**2)
