"""The questions about a store's data, with the controls that answer them."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial

import ipywidgets as w

from mvtsp_kit.model import InputError
from mvtsp_widgets.data.edits import Key
from mvtsp_widgets.data.questions import Question, questions_about
from mvtsp_widgets.data.reading import Source
from mvtsp_widgets.data.store import Store
from mvtsp_widgets.frame import markup
from mvtsp_widgets.frame.controls import Guard, Text, button, column, field, reveal, row, watch


class QuestionBox:
    """Shows what `questions_about` finds. Call `refresh` when `may_repeat` changes its mind."""

    def __init__(self, store: Store, guard: Guard, may_repeat: Callable[[Key], bool]) -> None:
        self._store, self._guard, self._may_repeat = store, guard, may_repeat
        self._with_remarks = True
        self._cards: dict[Hashable, _Card] = {}
        self.box = column(css="mvtsp-questions")
        store.listen(lambda _: self.refresh())
        self.refresh()

    def settled(self) -> Source:
        """The data, if it may be solved. Every panel gets it through here."""
        if self.open:
            question = self.open[0]
            raise InputError(f"a question is open. {question.text} {question.detail}")
        return self._store.source

    def refresh(self) -> None:
        questions = questions_about(self._store, self._may_repeat)
        self.open = [question for question in questions if question.tone != "plain"]
        self.remarks = len(questions) - len(self.open)
        shown = questions if self._with_remarks else self.open
        # A card that looks the same stays, since a click on one that is being replaced is lost.
        cards = {}
        for question in shown:
            look = _look(question)
            cards[look] = self._cards.get(look) or _Card(question, self._guard)
            cards[look].question = question
        self._cards = cards
        self.box.children = [card.box for card in cards.values()]
        reveal(self.box, bool(shown))

    def show_remarks(self, shown: bool) -> None:
        if shown != self._with_remarks:
            self._with_remarks = shown
            self.refresh()


def _look(question: Question) -> Hashable:
    menu = question.menu and (question.menu.caption, *question.menu.answers)
    typed = question.typed and question.typed.caption
    return question.text, question.detail, question.tone, tuple(question.answers), menu, typed


class _Card:
    """A question with its controls. They answer `question`, which may be replaced by its like."""

    def __init__(self, question: Question, guard: Guard) -> None:
        self.question = question
        controls: list[w.Widget] = [
            button(caption, guard(partial(self._press, caption))) for caption in question.answers
        ]
        if choice := question.menu:
            menu = w.Dropdown(options=list(choice.answers), value=None, description=choice.caption)
            watch(guard(lambda: self._choose(menu.value)), menu)
            controls.insert(0, menu)
        if question.typed:
            box = field(question.typed.caption)
            watch(guard(lambda: self._take(box.value.strip())), box)
            controls.append(box)
        role = "alert" if question.tone == "bad" else "status"
        said = markup.tag(
            "div", markup.tag("strong", question.text), " ", question.detail, role=role
        )
        self.box = row(Text(said), row(*controls), css=f"mvtsp-question mvtsp-{question.tone}")

    def _press(self, caption: str) -> None:
        self.question.answers[caption]()

    def _choose(self, caption: str) -> None:
        if self.question.menu:
            self.question.menu.answers[caption]()

    def _take(self, text: str) -> None:
        if self.question.typed and text:
            self.question.typed.take(text)
