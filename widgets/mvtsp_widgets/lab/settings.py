"""The choice of a method with its options, and a hint of the work that it will do."""

from __future__ import annotations

from typing import Any

import ipywidgets as w

import mvtsp_kit as mv
from mvtsp_kit.drawing.scene import brief
from mvtsp_kit.model.numbers import rounded
from mvtsp_kit.pipeline.table import Given, Method, method_of
from mvtsp_widgets.data.code import following
from mvtsp_widgets.frame import markup, words
from mvtsp_widgets.frame.background import Background, Job
from mvtsp_widgets.frame.controls import Guard, Text, field, literal_box, reveal, row, watch

_NAMES = {"epsilon": "ε", "error_probability": "Chance of error", "layers": "Layers K"}

# A run that has lost its Stop button, as when its cell is run again, must still end.
_TIME_LIMIT = 60


class Settings:
    """The arguments of `mv.solve`, as the table of methods lists them."""

    def __init__(self, method: Given, guard: Guard, **given: Any) -> None:
        seed, literal = given.pop("seed", None), given.pop("literal", False)
        limit = given.pop("time_limit", _TIME_LIMIT)
        chosen = method_of(method)
        chosen.checked_options(given)
        self._methods, self._own_options = {k: following(v) for k, v in mv.METHODS.items()}, {}
        caption = chosen.name + " (yours)" * bool(chosen.function and chosen.name in mv.METHODS)
        if chosen.function:
            self._methods[caption], self._own_options, given = following(chosen), given, {}
        self._method = w.Dropdown(options=list(self._methods), value=caption, description="Method")
        defaults = {k: v for entry in mv.METHODS.values() for k, v in entry.options.items()}
        self._options = {
            k: field(_NAMES.get(k, k), default) for k, default in (defaults | given).items()
        }
        self._seed = field("Seed", "" if seed is None else seed, placeholder="random")
        self._literal = literal_box(literal)
        self._time_limit = field(
            "Time limit (s)", "" if limit is None else limit, placeholder="none"
        )
        shaping = [self._method, *self._options.values(), self._literal]
        self.controls = [*shaping[:-1], self._seed, self._literal, self._time_limit]
        self._about, self._work = Text(), Text(css="mvtsp-work")
        self.hint = row(self._about, self._work, css="mvtsp-tight")
        self._estimates = Background()
        watch(guard(self._refresh), *shaping)

    @property
    def _chosen(self) -> Method:
        return self._methods[self._method.value]()

    def show(self, instance: mv.Instance) -> None:
        self._instance = instance
        self._refresh()

    def arguments(self) -> dict[str, Any]:
        """What to pass to `mv.solve` besides the instance."""
        arguments = self._shaping()
        if self._chosen.randomized and self._seed.value.strip():
            arguments["seed"] = words.parse_count(self._seed.value, "the seed")
        if (limit := words.parse_time_limit(self._time_limit.value)) is not None:
            arguments["time_limit"] = limit
        return arguments

    def _shaping(self) -> dict[str, Any]:
        """The arguments that shape the work."""
        if self._chosen.function:
            return {"method": self._chosen.function, **self._own_options}
        arguments: dict[str, Any] = {"method": self._method.value}
        for name, default in self._chosen.options.items():
            box = self._options[name]
            if isinstance(default, int):
                arguments[name] = words.parse_count(box.value, name, least=1)
            else:
                arguments[name] = rounded(words.parse_number(box.value, name), whole=False)
        return arguments | ({"literal": True} if self._literal.value else {})

    def _refresh(self) -> None:
        method = self._chosen
        for name, box in self._options.items():
            reveal(box, name in method.options)
        reveal(self._seed, method.randomized)
        reveal(self._literal, not method.function)
        about = f"{method[0].upper()}{method[1:]} ({method.theorem}). Time: "
        self._about.show(markup.hint(about, markup.formula(method.time), "."))
        self._estimates.renew()
        self._say("")
        instance = self._instance

        def estimate(job: Job) -> None:
            try:
                text = _work(mv.estimate(instance, **self._shaping()))
            except mv.MVTSPError as error:
                text = f"Beware: {error}."
            job.deliver(self._say, text)

        if method.function:
            return
        _ = method.module  # here, since imports on two threads can trip each other
        # The estimate takes a flow, and at first its compilation.
        self._estimates.start(estimate)

    def _say(self, text: str) -> None:
        self._work.show(markup.hint(markup.tag("b", text)) if text else "")


def _work(estimate: mv.Estimate | None) -> str:
    if estimate is None:
        return "Its work cannot be told in advance."
    if not estimate.work:
        return "The flow relaxation leaves no work here."
    time = "under a second" if estimate.seconds < 1 else words.duration(estimate.seconds)
    memory = f", {brief(estimate.memory // 10**6)} MB" if estimate.memory > 10**8 else ""
    time += " once compiled" * (estimate.seconds < 60)
    work = words.counted(estimate.work, estimate.unit)
    return f"Estimated work: {work}, {time}{memory}."
