"""What must be asked before the data of a desk can be solved, and what is only worth a remark."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from mvtsp_kit.formats.remedies import LOOPS
from mvtsp_kit.model import InputError, InputWarning
from mvtsp_kit.model.numbers import listed
from mvtsp_widgets.data.desk import Desk
from mvtsp_widgets.data.edits import Cost, Key
from mvtsp_widgets.data.reading import File, Source
from mvtsp_widgets.data.terms import Terms
from mvtsp_widgets.frame import words
from mvtsp_widgets.frame.markup import Tone

Answers = dict[str, Callable[[], object]]  # by caption

_MOST_BUTTONS = 5  # more choices than these go into a menu
_MOST_NAMED = 3
_CAPTIONS = {
    "cells": "Cells, as B3:M14",
    "where": "Only rows with",
    "columns": "Columns, as from=A, to=B, cost=C",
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


def questions_about(desk: Desk, terms: Terms, may_repeat: Callable[[Key], bool]) -> list[Question]:
    """`may_repeat` tells of a city that the panel could repeat although it has one visit."""
    if desk.reading.instance is None:
        return [_refused_costs(desk, terms)]
    doubts = [_doubt(desk, terms, doubt) for doubt in desk.reading.doubts]
    found = [
        *_refused_orders(desk, terms),
        *_lost_entry(desk),
        *doubts,
        *_edits_astray(desk, terms),
        *_blank_repeats(desk, terms, may_repeat),
        *_blank_moves(desk, terms),
    ]
    return sorted(found, key=lambda question: question.tone == "plain")


def _refused_costs(desk: Desk, terms: Terms) -> Question:
    error, file = desk.reading.error, desk.state.costs
    assert error is not None
    question = _of_reader(desk, terms, error, "This file could not be read.")
    ways_out: Answers = {"Go back": desk.give_up}
    has_blocks = error.option == "cells" and error.choices
    no_costs_found = (
        error.file and error.option in (None, "cells", "layout", "columns") and not has_blocks
    )
    if no_costs_found and isinstance(file, File):
        ways_out = {"It holds the orders": partial(_use_as_orders, desk, file)} | ways_out
    return replace(question, answers=question.answers | ways_out)


def _use_as_orders(desk: Desk, file: File) -> None:
    desk.give_up()
    desk.set_orders(file)


def _refused_orders(desk: Desk, terms: Terms) -> Iterator[Question]:
    if (error := desk.reading.error) is None:
        return
    question = _of_reader(desk, terms, error, "The orders could not be used.")
    costs = desk.state.costs
    if isinstance(costs, Source) and costs.made_up and not error.needs_answer:
        detail = f"They do not fit the example, so give a file of {terms.cost}s too. "
        question = Question(f"Which {terms.cost}s go with these orders?", detail + question.detail)
    without = {"Go on without these orders": partial(desk.set_orders, None)}
    yield replace(question, answers=question.answers | without)


def _doubt(desk: Desk, terms: Terms, doubt: InputWarning) -> Question:
    question = _of_reader(desk, terms, doubt, "")
    if not doubt.needs_answer or doubt.plain in desk.state.confirmed:
        choices = question.menu.answers if question.menu else question.answers
        menu = Menu("Change", choices) if len(choices) > 1 else None
        return Question("", question.detail, menu=menu, tone="plain")
    answers = question.answers or {"It was read rightly": partial(desk.confirm, doubt.plain)}
    if len(answers) == 1 and not question.menu and not question.typed:
        answers["Go back"] = desk.undo
    return replace(question, answers=answers)


def _of_reader(
    desk: Desk, terms: Terms, message: InputError | InputWarning, otherwise: str
) -> Question:
    """A message of the reader, with a control for the option that it points to."""

    def answer(value: object) -> None:
        desk.set_option(str(message.option), value)

    refused = isinstance(message, InputError) and not message.needs_answer
    names = [message.file, *desk.table.instance.labels]
    detail = f"{terms.reword(message.plain, names).rstrip('.')}."
    question = Question(message.question or otherwise, detail, tone="bad" if refused else "warning")
    answers: Answers = {caption: partial(answer, value) for value, caption in message.choices}
    if len(answers) > _MOST_BUTTONS:
        return replace(question, menu=Menu("Choose", answers))
    if message.option and not answers:
        caption = _CAPTIONS.get(message.option, message.option.capitalize())
        return replace(question, typed=Typed(caption, answer))
    return replace(question, answers=answers)


def _lost_entry(desk: Desk) -> Iterator[Question]:
    if reason := desk.state.lost_entry:
        answers: Answers = {"Keep the old value": partial(desk.note_lost_entry, None)}
        yield Question("What you typed was not taken:", f"{reason}.", answers, tone="bad")


def _edits_astray(desk: Desk, terms: Terms) -> Iterator[Question]:
    assert desk.reading.instance is not None
    astray = desk.state.edits.astray(desk.reading.instance)
    detail = f"You edited {listed(astray, _MOST_NAMED)}, but now there is no such {terms.city}."
    if astray and detail not in desk.state.confirmed:
        answers: Answers = {"Go on": partial(desk.confirm, detail), "Go back": desk.undo}
        yield Question("Go on without some of your edits?", detail, answers)


def _blank_repeats(
    desk: Desk, terms: Terms, may_repeat: Callable[[Key], bool]
) -> Iterator[Question]:
    table, instance = desk.table, desk.table.instance
    alone = instance.closed and sum(instance.visits) == 1  # so its one stop follows itself
    blank = np.flatnonzero(table.blank.diagonal()).tolist()
    visited = [city for city in blank if instance.visits[city]]
    if not any(instance.visits[i] + alone > 1 or may_repeat(table.keys[i]) for i in visited):
        return

    def answer(cost: Cost) -> None:
        desk.edit(costs={(table.keys[city], table.keys[city]): cost for city in blank})

    def take(text: str) -> None:
        answer(words.parse_cost(text, "the cost of a repeat", instance.matrix.origin.unit))

    names = listed([instance.labels[city] for city in blank], _MOST_NAMED)
    whose = f"any {terms.city}" if len(blank) == instance.n else names
    yield Question(
        terms.repeats_question,
        f"No {terms.cost} is given from {whose} to itself.",
        {
            caption: partial(answer, None if value == "forbid" else value)
            for value, caption in LOOPS.choices
        },
        typed=Typed("No, it costs", take),
    )


def _blank_moves(desk: Desk, terms: Terms) -> Iterator[Question]:
    table, keys, labels = desk.table, desk.table.keys, desk.table.instance.labels
    cells = [(i, j) for i, j in np.argwhere(table.blank).tolist() if i != j]
    if not cells:
        return
    emptiest = int((table.blank.sum(axis=0) + table.blank.sum(axis=1)).argmax())

    def copy_from(model: int) -> None:
        def cost(i: int, j: int) -> Cost:
            return table.cost(model, j) if i == emptiest else table.cost(i, model)

        known = [cell for cell in cells if emptiest in cell and model not in cell]
        desk.edit(costs={(keys[i], keys[j]): cost(i, j) for i, j in known})

    models: Answers = {
        str(label): partial(copy_from, city)
        for city, label in enumerate(labels)
        if city != emptiest
    }
    moves = listed([f"{labels[i]} → {labels[j]}" for i, j in cells], 2)
    forbidden = {(keys[i], keys[j]): None for i, j in cells}
    yield Question(
        f"What are the missing {terms.cost}s?",
        f"Type or paste them into the empty cells: {moves}.",
        {"Forbid those moves": partial(desk.edit, costs=forbidden)},
        Menu("Copy them from", models) if len(cells) > 2 else None,
    )
