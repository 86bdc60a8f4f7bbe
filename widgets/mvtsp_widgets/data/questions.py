"""What must be asked before the data of a store can be solved, and what is only worth a remark."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from mvtsp_kit.formats.advice import QUESTIONS, VALUES
from mvtsp_kit.formats.options import Options, options_of
from mvtsp_kit.model import InputError, InputWarning
from mvtsp_kit.model.numbers import listed
from mvtsp_kit.model.wording import CITIES, PLACES, PRODUCTS
from mvtsp_widgets.data.editor import add_city
from mvtsp_widgets.data.edits import BLANK, UNSET, Cost, Edits, Key
from mvtsp_widgets.data.reading import File, Source
from mvtsp_widgets.data.settling import KEPT_CHOICE
from mvtsp_widgets.data.state import entries_in_words, setting_in_words, value_in_words
from mvtsp_widgets.data.store import Store
from mvtsp_widgets.frame import words
from mvtsp_widgets.frame.markup import Tone

Answers = dict[str, Callable[[], object]]  # by caption

_MOST_BUTTONS = 5  # more choices than these go into a menu
_MOST_NAMED = 3
_REPEATS = {
    CITIES: "Does visiting the same city again cost nothing?",
    PLACES: "Does staying for another visit cost nothing?",
    PRODUCTS: QUESTIONS["loops"],
}


class Typed(NamedTuple):
    """An answer that is typed into a box."""

    caption: str
    take: Callable[[str], object]


class Menu(NamedTuple):
    caption: str
    answers: Answers


@dataclass(frozen=True)
class Question:
    """One whose tone is plain is a remark, and needs no answer."""

    text: str
    detail: str = ""
    answers: Answers = field(default_factory=dict)
    menu: Menu | None = None
    typed: Typed | None = None
    tone: Tone = "warning"


def questions_about(store: Store, may_repeat: Callable[[Key], bool]) -> list[Question]:
    """`may_repeat` tells of a city that the panel could repeat although it has one visit."""
    if store.reading.instance is None:
        return [_refused_costs(store)]
    found = [
        *(_rival_orders(store) if store.reading.has_rival else _refused_orders(store)),
        *_kept_choice(store),
        *_awaited_orders(store),
        *_lost_entry(store),
        *(_remark(store, remark) for remark in store.reading.remarks),
        *_edits_astray(store),
        *_disputed_costs(store),
        *_removed_but_ordered(store),
        *_pins_unmet(store),
        *_blank_repeats(store, may_repeat),
        *_blank_moves(store),
    ]
    return sorted(found, key=lambda question: question.tone == "plain")


def _refused_costs(store: Store) -> Question:
    error, file = store.reading.error, store.state.costs
    assert error is not None
    question = _of_reader(store, error, "This file could not be read.")
    ways_out: Answers = {"Go back": store.give_up}
    has_blocks = error.option == "cells" and error.choices
    no_costs_found = (
        error.file and error.option in (None, "cells", "layout", "columns") and not has_blocks
    )
    if no_costs_found and isinstance(file, File):
        ways_out = {"It holds the orders": partial(_use_as_orders, store, file)} | ways_out
    return replace(question, answers=question.answers | ways_out)


def _use_as_orders(store: Store, file: File) -> None:
    store.give_up()
    store.set_orders(file)


def _refused_orders(store: Store) -> Iterator[Question]:
    if (error := store.reading.error) is None:
        return
    question = _of_reader(store, error, "The orders could not be used.")
    costs, terms = store.state.costs, store.terms
    if isinstance(costs, Source) and costs.made_up and not error.needs_answer:
        detail = f"They do not fit the example, so give a file of {terms.cost}s too. "
        question = Question(f"Which {terms.cost}s go with these orders?", detail + question.detail)
    answers = dict(question.answers)
    if unknown := error.unknown:
        answers[f"Add {unknown} as a {terms.city}"] = partial(add_city, store, unknown)
    without = (
        partial(store.set_orders, None)
        if store.state.orders
        else partial(store.set_option, "visits", 1)
    )
    before = store.last_read(whole=True)
    if before[0].costs is costs and before[0].orders is None and not before[1].error:
        without = partial(store.restore, *before)  # with the batches that were typed
    yield replace(question, answers=answers | {"Go on without these orders": without})


def _rival_orders(store: Store) -> Iterator[Question]:
    costs, orders = store.state.costs_name, store.state.orders
    assert orders is not None
    yield Question(
        "Which orders hold?",
        f"{costs} has orders of its own, and you gave {orders.name} before.",
        {
            f"Those in {costs}": partial(store.set_orders, None),
            f"Those in {orders.name}": partial(store.set_orders, orders),
        },
    )


def _kept_choice(store: Store) -> Iterator[Question]:
    """A column or rows that were chosen may be those of another day."""
    settings = store.state.settings
    names = [name for name in ("visits_columns", "visits_where") if name in settings]
    if names and KEPT_CHOICE in store.state.confirmed and not store.reading.error:
        answers: Answers = {
            "The same again": partial(store.confirm, KEPT_CHOICE),
            "Choose anew": partial(store.set_option, names[-1], None),
        }
        said = "; ".join(setting_in_words(settings[name]) for name in names)
        yield Question("Which of the new orders hold?", f"Last time you chose {said}.", answers)


def _awaited_orders(store: Store) -> Iterator[Question]:
    if store.state.edits.get("awaiting"):
        visits = store.terms.visits
        yield Question(
            "What are the new orders?",
            f"Give them as a file, or correct the {visits} in the grid, which are the last ones.",
            {f"Use the {visits} in the grid": partial(store.edit, {("awaiting",): UNSET})},
        )


def _remark(store: Store, remark: InputWarning) -> Question:
    question = _of_reader(store, remark, "")
    choices = question.menu.answers if question.menu else question.answers
    menu = Menu("Change", choices) if len(choices) > 1 else None
    return Question("", question.detail, menu=menu, tone="plain")


def _of_reader(store: Store, message: InputError | InputWarning, otherwise: str) -> Question:
    """A message of the reader, with a control for the option that it points to."""

    def answer(value: object) -> None:
        store.set_option(str(message.option), value)

    refused = isinstance(message, InputError) and not message.needs_answer
    detail = words.as_sentence(message.plain, store.terms)
    question = Question(message.question or otherwise, detail, tone="bad" if refused else "warning")
    answers: Answers = {caption: partial(answer, value) for value, caption in message.choices}
    if len(answers) > _MOST_BUTTONS:
        return replace(question, menu=Menu("Choose", answers))
    if (option := options_of(Options).get(message.option or "")) and not answers:
        return replace(question, typed=Typed(f"{option.caption}, as {option.form}", answer))
    return replace(question, answers=answers)


def _lost_entry(store: Store) -> Iterator[Question]:
    if reason := store.lost_entry:
        answers: Answers = {"Keep the old value": partial(store.note_lost_entry, None)}
        yield Question("What you typed was not taken:", f"{reason}.", answers, tone="bad")


def _edits_astray(store: Store) -> Iterator[Question]:
    assert store.reading.instance is not None
    edits, cities = store.state.edits, store.terms.cities
    astray = edits.astray(store.reading.instance)
    detail = f"They do not fit today's {cities}: {entries_in_words(astray, edits, store.terms)}."
    if astray and detail in store.state.confirmed:
        yield Question("", f"Some edits wait. {detail}", tone="plain")
    elif astray:
        answers: Answers = {
            "Go on": partial(store.confirm, detail),
            "Forget them": partial(store.edit, dict.fromkeys(astray, UNSET)),
            "Go back": store.undo,
        }
        yield Question("Go on without some of your edits?", detail, answers)


def _disputed_costs(store: Store) -> Iterator[Question]:
    edits, rows = store.state.edits, store.table.rows
    marks = [entry for entry in edits.entries if entry[0] == "disputed"]
    costs = [("cost", a, b) for _, a, b in marks if a in rows and b in rows]
    if theirs := {entry: store.reading.under(entry) for entry in costs if entry in edits.entries}:
        said = (
            f"from {edits.name(e[1])} to {edits.name(e[2])} you typed {value_in_words(e, edits)}, "
            f"and it has {value_in_words(e, Edits(theirs))}"
            for e in theirs
        )
        yield Question(
            "Which figures hold?",
            f"The file has changed under your edits: {listed(said, _MOST_NAMED)}.",
            {
                "The file's": partial(store.edit, dict.fromkeys([*marks, *theirs], UNSET)),
                "Mine": partial(store.edit, dict.fromkeys(marks, UNSET)),
            },
        )


def _removed_but_ordered(store: Store) -> Iterator[Question]:
    edits, terms = store.state.edits, store.terms
    for key, count in (store.reading.orders or {}).items():
        if edits.get("removed", key) and edits.get("visits", key) is None:
            name = edits.name(key)
            visits = words.counted(count, terms.visits, written=words.in_full)
            answers: Answers = {
                f"Bring back {name}": partial(store.edit, {("removed", key): UNSET}),
                f"Leave out {name}": partial(store.edit, {("visits", key): 0}),
            }
            detail = f"The orders have {visits} of it, but you removed it."
            yield Question(f"Does {name} come back?", detail, answers)


def _pins_unmet(store: Store) -> Iterator[Question]:
    table, edits = store.table, store.state.edits
    for pin, caption in {"start": "First", "end": "Last", "after": "the set-up"}.items():
        key = table.pins[pin]
        row = table.rows.get(key)
        is_idle = row is not None and pin != "after" and not table.instance.visits[row]
        if is_idle or edits.get("removed", key):
            fault = f"has no {store.terms.visits}" if is_idle else "was removed"
            clear: Answers = {f"Clear {caption}": partial(store.edit, {(pin,): None})}
            detail = f"It is {edits.name(key)}, which {fault}."
            if (doubt := f"{caption} waits. {detail}") in store.state.confirmed:
                yield Question("", doubt, tone="plain")
                continue
            clear |= {"Let it wait": partial(store.confirm, doubt), "Go back": store.undo}
            yield Question(f"What becomes of {caption}?", detail, clear)


def _blank_repeats(store: Store, may_repeat: Callable[[Key], bool]) -> Iterator[Question]:
    table, instance, terms = store.table, store.table.instance, store.terms
    alone = instance.closed and sum(instance.visits) == 1  # so its one stop follows itself
    blank = np.flatnonzero(table.blank.diagonal()).tolist()
    visited = [city for city in blank if instance.visits[city]]
    if not any(instance.visits[i] + alone > 1 or may_repeat(table.keys[i]) for i in visited):
        return

    def answer(cost: Cost) -> None:
        keys = [table.keys[city] for city in blank]
        emptied = [("cost", k, k) for k in keys if store.state.edits.get("cost", k, k) is BLANK]
        store.edit(dict.fromkeys([*emptied, *(("repeat", key) for key in keys)], cost))

    def take(text: str) -> None:
        answer(words.parse_cost(text, "the cost of a repeat", instance.matrix.origin.unit))

    names = listed([instance.labels[city] for city in blank], _MOST_NAMED)
    whose = f"any {terms.city}" if len(blank) == instance.n else names
    yield Question(
        _REPEATS[terms],
        f"No {terms.cost} is given from {whose} to itself.",
        {
            caption: partial(answer, None if value == "forbid" else value)
            for value, caption in VALUES["loops"].items()
        },
        typed=Typed("No, it costs", take),
    )


def _blank_moves(store: Store) -> Iterator[Question]:
    table, keys, labels = store.table, store.table.keys, store.table.instance.labels
    cells = [(i, j) for i, j in np.argwhere(table.blank).tolist() if i != j]
    if not cells:
        return
    emptiest = int((table.blank.sum(axis=0) + table.blank.sum(axis=1)).argmax())

    def copy_from(model: int) -> None:
        def cost(i: int, j: int) -> Cost:
            return table.cost(model, j) if i == emptiest else table.cost(i, model)

        known = [cell for cell in cells if emptiest in cell and model not in cell]
        store.edit({("cost", keys[i], keys[j]): cost(i, j) for i, j in known})

    models: Answers = {
        str(label): partial(copy_from, city)
        for city, label in enumerate(labels)
        if city != emptiest
    }
    moves = listed([f"{labels[i]} → {labels[j]}" for i, j in cells], 2)
    forbidden = {("cost", keys[i], keys[j]): None for i, j in cells}
    yield Question(
        f"What are the missing {store.terms.cost}s?",
        f"Type or paste them into the empty cells: {moves}.",
        {"Forbid those moves": partial(store.edit, forbidden)},
        Menu("Copy them from", models) if len(cells) > 2 else None,
    )
