"""Why no plan exists, in terms of the user's products and counts alone."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from ..model.costs import Mask
from ..model.numbers import counted, listed, spell
from ..model.wording import Terms
from .reduction import Product, ReducedRules
from .rules import terms_of

if TYPE_CHECKING:
    import networkx as nx


def short_reason(reduction: ReducedRules) -> str | None:
    """A fact that rules out every plan, if there is a short one."""
    rows = [product.row for product in reduction.products]
    follows = reduction.detours.allowed[np.ix_(rows, rows)]
    reasons = _ends(reduction), _cut_off(reduction, follows), _crowded(reduction, follows)
    return next((reason for kind in reasons for reason in kind), None)


def _names(products: Iterable[Product]) -> str:
    return listed(product.label for product in products)


def _ends(reduction: ReducedRules) -> Iterator[str]:
    instance, products = reduction.instance, reduction.products
    terms = terms_of(instance)
    for product in products:
        both = instance.start == product.label == instance.end and len(products) > 1
        if both and product.batches == 1:
            yield f"{product.label} has one {terms.visit}, but must be first and last"
        elif both and product.most_runs == 1 and not reduction.cycle:
            yield f"{product.label} has {terms.visits} for one run only, but must be first and last"
    if reduction.has_gap and all(reduction.first_move(product) is None for product in products):
        first = f"any {terms.city}" if instance.start is None else instance.start
        rules = reduction.rules
        is_full = 0 < rules.max_run.get(rules.after, 0) <= rules.after_run
        full = f", and its run of {spell(rules.after_run)} may not go on" * is_full
        yield f"there is no allowed move from {reduction.before} to {first}{full}"


def _cut_off(reduction: ReducedRules, follows: Mask) -> Iterator[str]:
    import networkx as nx

    products = reduction.products
    graph: nx.DiGraph[int] = nx.from_numpy_array(follows, create_using=nx.DiGraph)
    if reduction.cycle:
        sources = targets = [0]
    else:
        sources = [i for i, p in enumerate(products) if reduction.first_move(p) is not None]
        targets = [i for i, p in enumerate(products) if reduction.may_be_last(p)]
    if missing := _unreached(graph, sources):
        named = reduction.before if not reduction.cycle and len(sources) > 1 else None
        origin = products[sources[0]].label if named is None else named
        yield f"{_names(products[i] for i in missing)} cannot be reached from {origin}"
    if missing := _unreached(graph.reverse(copy=False), targets):
        origins = _names(products[i] for i in missing)
        yield f"{products[targets[0]].label} cannot be reached from {origins}"


def _unreached(graph: "nx.DiGraph[int]", sources: list[int]) -> list[int]:
    import networkx as nx

    return sorted(set(graph) - {node for layer in nx.bfs_layers(graph, sources) for node in layer})


def _crowded(reduction: ReducedRules, follows: Mask) -> Iterator[str]:
    """Find products that need more runs than can come right after them, or right before."""
    products, terms = reduction.products, terms_of(reduction.instance)
    if len(products) == 1 and products[0].fewest_runs == 1 and products[0].repeat is not None:
        return
    spare = int(not reduction.cycle)  # the last run needs no successor, and the first no forerunner
    for side, allowed in ("after", follows), ("before", follows.T):
        crowd = _tightest(products, allowed)
        others = [products[i] for i in np.flatnonzero(allowed[crowd].any(axis=0))]
        needed = sum(products[i].fewest_runs for i in crowd)
        offered = sum(product.most_runs for product in others)
        if needed > offered + spare:
            yield _shortage(terms, [products[i] for i in crowd], needed, side, others, offered)


def _tightest(products: list[Product], allowed: Mask) -> list[int]:
    """The set that falls shortest of neighbours, by Hall's theorem and a minimum cut."""
    import networkx as nx

    graph: nx.DiGraph[object] = nx.DiGraph()
    for i, product in enumerate(products):
        graph.add_edge("source", i, capacity=product.fewest_runs)
        graph.add_edge(("next", i), "sink", capacity=product.most_runs)
    graph.add_edges_from((i, ("next", j)) for i, j in np.argwhere(allowed).tolist())
    _, (_, near_source) = nx.minimum_cut(graph.reverse(), "sink", "source")
    return [i for i in range(len(products)) if i in near_source]


def _shortage(
    terms: Terms, crowd: list[Product], needed: int, side: str, others: list[Product], offered: int
) -> str:
    one = len(crowd) == 1
    batches = sum(product.batches for product in crowd)
    need = (
        f"{_names(crowd)} {'has' if one else 'have'} {counted(batches, terms.visits)} "
        f"in at least {counted(needed, 'runs')}"
    )
    need += ", with the one in progress" * any(product.in_progress for product in crowd)
    room = f"no {terms.city} may come"
    if others:
        room = f"only {_names(others)}, with at most {counted(offered, 'runs')}, may come"
    reason = f"{need}, but {room} right {side} {'it' if one else 'them'}"
    if any(product.repeat is None and product.batches > 1 for product in crowd):
        reason += " (a repeat needs a cost on the diagonal)"
    return reason
