"""A player that steps through a tour of any length."""

from collections.abc import Callable, Hashable

import ipywidgets as w

from mvtsp_kit.drawing.layout import has_long_names
from mvtsp_kit.drawing.scene import brief
from mvtsp_kit.model import InputError, Instance, Tour, spell
from mvtsp_widgets.frame import markup, words
from mvtsp_widgets.frame.controls import (
    Guard,
    Text,
    assign,
    button,
    column,
    field,
    reveal,
    row,
    watch,
)

_NOTCHES = 1000  # a browser's numbers cannot count every stop of a long tour
# The stops on the tape, behind and ahead of the current one.
_AROUND, _AROUND_LONG_NAMES = (2, 4), (0, 1)

Light = Callable[[list[Hashable], list[tuple[Hashable, Hashable]]], object]


class TourStepper:
    """Calls `light` with the current stop and the move that leaves it."""

    def __init__(self, light: Light, guard: Guard) -> None:
        self._light = light
        self._ticks = w.Play(max=10**9, interval=700, show_repeat=False, tooltip="Play or pause")
        self._slider = w.IntSlider(readout=False, tooltip="Place in the tour")
        self._number = field("At stop")
        self._total, self._tape = Text(), Text(css="mvtsp-tape")
        back = button("Back", guard(lambda: self._step(-1)))
        forth = button("Next", guard(lambda: self._step(1)))
        watch(guard(self._tick), self._ticks)
        watch(guard(self._slide), self._slider)
        watch(guard(self._jump), self._number)
        controls = row(back, self._ticks, forth, self._slider, self._number, self._total)
        self.box = column(controls, self._tape, css="mvtsp-player mvtsp-shaded")

    def show(self, instance: Instance, tour: Tour | None) -> None:
        self._ticks.playing = False
        self._instance, self._tour = instance, tour or Tour([])
        reveal(self.box, tour is not None)
        if tour is not None:
            self._total.show(markup.hint("of ", brief(tour.length)))
            self._go(0)

    def _tick(self) -> None:
        if self._tour:
            self._step(1)

    def _step(self, by: int) -> None:
        self._move_to((self._place + by) % self._tour.length)

    def _slide(self) -> None:
        self._move_to(self._slider.value * (self._tour.length - 1) // max(self._slider.max, 1))

    def _jump(self) -> None:
        number = words.parse_count(self._number.value, "the stop", least=1)
        if number > self._tour.length:
            raise InputError(f"the tour has only {words.counted(self._tour.length, 'stops')}")
        self._move_to(number - 1)

    def _move_to(self, place: int) -> None:
        self._go(place)
        self._light([self._tour[place]], self._leaving())

    def _leaving(self) -> list[tuple[Hashable, Hashable]]:
        """The move from the current stop. The end of an open tour has none."""
        tour, following = self._tour, self._place + 1
        if following == tour.length and not self._instance.closed:
            return []
        return [(tour[self._place], tour[following % tour.length])]

    def _go(self, place: int) -> None:
        self._place, last = place, self._tour.length - 1
        notches = min(last, _NOTCHES)
        assign(self._slider, max=notches, value=-(-place * notches // max(last, 1)))
        assign(self._number, value=spell(place + 1))
        behind, ahead = _AROUND_LONG_NAMES if has_long_names(self._instance.labels) else _AROUND
        near = range(max(0, place - behind), min(last, max(place, behind) + ahead) + 1)
        stops = [markup.tag("b" if i == place else "span", self._tour[i]) for i in near]
        costs = [self._instance.cost(*move) or 0 for move in self._leaving()]
        price = f"next move: {brief(costs[0])}" if costs else "the end"
        self._tape.show("…" * (near[0] > 0), *stops, "…" * (near[-1] < last), markup.hint(price))
