"""The controls that choose an instance: an example, a seeded generator, a file, or Python."""

from __future__ import annotations

from collections.abc import Callable

import ipywidgets as w

import mvtsp_kit as mv
from mvtsp_kit.formats import describe
from mvtsp_widgets.data.asking import QuestionBox
from mvtsp_widgets.data.examples import EXAMPLES
from mvtsp_widgets.data.file_settings import FileSettings
from mvtsp_widgets.data.reading import File, Source, checked
from mvtsp_widgets.data.state import State
from mvtsp_widgets.data.store import Store
from mvtsp_widgets.data.upload import UploadButton
from mvtsp_widgets.frame import markup, words
from mvtsp_widgets.frame.controls import Guard, Text, assign, column, field, reveal, row, watch

_RANDOM = "A random instance"
_MOST_RANDOM_CITIES = 1000
_FAMILIES = {
    "changeover": "Products in families, with free repeats: the hard kind.",
    "plane": "Distances between random points, with repeats forbidden.",
    "uniform": "Every cost is drawn on its own. The flow relaxation often settles these.",
}


class _Generator:
    """The controls of a seeded random instance."""

    def __init__(self, changed: Callable[[], object]) -> None:
        self.family = w.Dropdown(options=list(_FAMILIES), description="Kind")
        self._numbers = {
            "n": field("Cities", 10),
            "max_visits": field("Visits up to", 5),
            "max_cost": field("Costs up to", 100),
            "seed": field("Instance seed", 1),
        }
        self.box = row(self.family, *self._numbers.values(), css="mvtsp-shaded")
        watch(changed, *self.box.children)

    def make(self) -> Source:
        n, visits, top, seed = (
            words.parse_count(box.value, box.description.lower(), least=name != "seed")
            for name, box in self._numbers.items()
        )
        if n > _MOST_RANDOM_CITIES:
            raise mv.InputError(
                f"this panel makes up to {_MOST_RANDOM_CITIES:,} cities; mv.generate makes more"
            )
        family = self.family.value
        instance = getattr(mv.generate, family)(n, visits, max_cost=top, seed=seed)
        call = f"mv.generate.{family}({n}, {visits}, max_cost={top}, seed={seed})"
        return Source(instance, True, call, _RANDOM, _FAMILIES[family])


def _source(given: object) -> Source:
    """An example by its name, or an instance that was made in Python."""
    if isinstance(given, str) and given in EXAMPLES:
        story = f"{EXAMPLES[given].story} (Made-up data.)"
        return Source(EXAMPLES[given].make(), made_up=True, title=given, story=story)
    return Source(checked(given), made_up=False)


class SourcePicker:
    """Fills a `store`, and asks its questions. `chosen` hears of every change after the first.

    `multiplies` says whether the panel adds visits, which makes a blank diagonal matter.
    """

    def __init__(
        self,
        first: mv.Instance | str,
        chosen: Callable[[Source], object] | None,
        guard: Guard,
        multiplies: Callable[[], bool] = lambda: False,
    ) -> None:
        self.store = store = Store(_source(first))
        self.questions = QuestionBox(store, guard, lambda _: multiplies())
        self._generator = _Generator(guard(self._pick))
        self._menu = w.Dropdown(description="Start from")
        self._own: dict[str, State] = {}  # the user's data, to come back to from an example
        self._story = Text(css="mvtsp-story")
        self._orders = UploadButton("Visits from a file", guard(store.set_orders))
        settings = FileSettings(store, guard)
        upload = UploadButton("Upload a file", guard(store.load))
        self.box = column(
            row(self._menu, upload, self._orders, settings.toggle, self._story),
            self._generator.box,
            settings.box,
            self.questions.box,
        )
        self._show()
        store.listen(lambda _: self._show())
        if chosen:
            store.listen(lambda _: chosen(store.source))
        watch(guard(self._pick), self._menu)

    @property
    def source(self) -> Source:
        """The data for showing. For solving, take `settled()`."""
        return self.store.source

    def settled(self) -> Source:
        """The data, or InputError while a question about it is open."""
        return self.questions.settled()

    def use(self, instance: object) -> None:
        """Choose an instance that was made in Python."""
        self.store.load(_source(checked(instance)))

    def _pick(self) -> None:
        entry = self._menu.value
        reveal(self._generator.box, entry == _RANDOM)
        if entry in self._own:
            self.store.restore(self._own[entry])
        else:
            self.store.load(self._generator.make() if entry == _RANDOM else _source(entry))

    def _show(self) -> None:
        state, source, is_read = self.store.state, self.store.source, self.store.reading.instance
        if is_read and not source.made_up:
            self._own[source.title] = state
        assign(self._menu, options=[*EXAMPLES, _RANDOM, *self._own], value=source.title)
        reveal(self._generator.box, source.title == _RANDOM)
        reveal(self._orders, isinstance(state.costs, File))
        story = source.story if is_read else ""
        if is_read and isinstance(state.costs, File):
            story = f"{self.store.title}, read as {describe(source.instance)}."
        self._story.show(markup.hint(story))
