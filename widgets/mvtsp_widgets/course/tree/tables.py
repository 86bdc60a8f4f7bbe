"""The explorer's tables and verdicts, as markup."""

from collections.abc import Sequence

from mvtsp_kit.drawing.names import distinct_names
from mvtsp_kit.drawing.scene import brief
from mvtsp_kit.model.numbers import listed
from mvtsp_kit.paper.basics import Tree
from mvtsp_widgets.course.cities import Cities, FittingGuess
from mvtsp_widgets.course.tree.steps import Step
from mvtsp_widgets.frame.markup import Markup, callout, hint, join, tag
from mvtsp_widgets.frame.sheet import choice, stepper
from mvtsp_widgets.frame.words import counted, in_full


def _name(cities: Cities, city: int) -> Markup:
    return tag("span", cities.names[city], css="mvtsp-name", title=cities.labels[city])


def _heads(cities: Cities, width: int, lines: int) -> list[Markup]:
    """The names for the heads of columns."""
    short = distinct_names(cities.labels, width, lines)
    return [tag("span", short[label], css="mvtsp-name", title=label) for label in cities.labels]


def sequence(cities: Cities, degrees: Sequence[int]) -> Markup:
    """A stepper for the outdegree of each city, over its visits."""
    numbered, heads = list(enumerate(cities.labels)), _heads(cities, 12, 3)
    rows = {
        "city": [tag("th", name, " (root)" * (v == 0)) for v, name in enumerate(heads)],
        "children δ": [
            tag("td", stepper(str(v), degrees[v], f"the children of {label}"))
            for v, label in numbered
        ],
        "visits": [tag("th", brief(visits)) for visits in cities.visits],
    }
    lines = (tag("tr", tag("th", name), *cells) for name, cells in rows.items())
    return tag("div", tag("table", *lines), css="mvtsp-scroll")


def objection(degrees: Sequence[int]) -> str:
    """Why no outbranching has these outdegrees (Lemma 2.2), or nothing if one has."""
    arcs = len(degrees) - 1
    if sum(degrees) != arcs:
        return f"The children add up to {sum(degrees)}, and a tree here has {arcs} arcs."
    return "" if degrees[0] else "The root needs a child."


def steps(cities: Cities, taken: Sequence[Step], current: int) -> Markup:
    """A row for each call of Algorithm 1 on the way to the cheapest tree."""
    names = _heads(cities, 20, 1)
    head = tag("tr", *(tag("th", name) for name in ["step", *names, "parent", "best"]))
    rows = (
        tag(
            "tr",
            tag("td", choice(number, number + 1, chosen=number == current)),
            *(
                tag("td", step.delta.get(city, "·"), css="mvtsp-leaf" * (city == step.leaf))
                for city in range(cities.n)
            ),
            tag("td", names[step.parent]),
            tag("td", in_full(step.options[step.parent] or 0)),
            css="mvtsp-pick",
        )
        for number, step in enumerate(taken)
    )
    crowded = sum(map(len, cities.names)) > 36
    table = tag("table", tag("thead", head), tag("tbody", *rows), css="mvtsp-upright" * crowded)
    return tag("div", table, css="mvtsp-scroll")


def step_in_words(cities: Cities, taken: Sequence[Step], current: int) -> Markup:
    step, parts = taken[current], []
    for number, (parent, total) in enumerate(step.options.items(), 1):
        words = join(
            _name(cities, parent), " gives ", "no tree" if total is None else in_full(total)
        )
        stop = "." if number == len(step.options) else ","
        parts += [
            " ",
            tag("b" if parent == step.parent else "span", words, stop, css="mvtsp-option"),
        ]
    leaf = tag("b", _name(cities, step.leaf))
    return join("The first leaf is ", leaf, ". As its parent,", *parts)


def dp_verdict(cities: Cities, degrees: Sequence[int], tree: Tree, states: int) -> Markup:
    if not tree:
        why = "Every tree with these outdegrees needs a forbidden move."
        return callout("No tree.", why, tone="warning")
    cost = cities.cost(tree)
    found = f"The cheapest such tree costs {in_full(cost)}, found in {counted(states, 'states')}."
    guess = cities.guess(tree, 0)
    if guess.flow is None:
        return callout(found, _no_flow(cities, degrees), tone="warning")
    total = f"A flow of cost {in_full(guess.flow_cost)} completes it to a tour of "
    return callout(found, total, tag("b", in_full(cost + guess.flow_cost)), ".")


def guess_verdict(cities: Cities, guess: FittingGuess) -> Markup:
    kept = f"R keeps {len(guess.core)} of {cities.n} cities."
    if guess.flow is None:
        degrees = [guess.core.get(city, 0) for city in range(cities.n)]
        return callout(kept, _no_flow(cities, degrees), tone="warning")
    return callout(
        kept,
        f"Its cheapest tree costs {in_full(guess.core_cost)} and the flow "
        f"{in_full(guess.flow_cost)}, which makes a tour of ",
        tag("b", in_full(guess.core_cost + guess.flow_cost)),
        ".",
    )


def _no_flow(cities: Cities, degrees: Sequence[int]) -> str:
    if over := [cities.labels[city] for city in cities.overdrawn(degrees)]:
        return f"No tour holds it: there are more children than visits at {listed(over)}."
    return "No flow meets all the demands, so this gives no tour."


def tree_hint(cities: Cities, tree: Tree, held: int | None, is_dps: bool) -> Markup:
    if held is None:
        cost = in_full(cities.cost(tree))
        whose = "This is the tree from above" if is_dps else "This is your tree, not the one above"
        return hint(
            f"{whose}. It costs {cost}. To change it, click a city and then its new parent."
        )
    return hint("Now click the new parent of ", tag("b", _name(cities, held)), ".")
