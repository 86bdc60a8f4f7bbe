"""SolverRace: every method on one instance, or over a sweep of n or k."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import ipywidgets as w

import mvtsp_kit as mv
from mvtsp_kit.pipeline.table import captioned
from mvtsp_widgets.data.code import call, following, script
from mvtsp_widgets.data.examples import EXAMPLES
from mvtsp_widgets.data.picker import SourcePicker
from mvtsp_widgets.frame import markup, words
from mvtsp_widgets.frame.background import Job, RunControls
from mvtsp_widgets.frame.controls import Text, column, field, literal_box, row
from mvtsp_widgets.panel import Panel
from mvtsp_widgets.race import scoreboard
from mvtsp_widgets.race.runs import Race, Sweep, instances_for

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase

_EXAMPLE = "Twelve products"
_EASY_SIZE = 6  # cities
_PLOT_EVERY_S = 3
_SWEEPS: dict[Sweep, tuple[str, str]] = {
    None: ("One instance", "Each method runs once on the instance."),
    "n": ("Sweep n", "Each method runs on the first n cities, until it runs out of time."),
    "k": ("Sweep k", "Each method runs with k visits to every city, until it runs out of time."),
}


class SolverRace(Panel):
    """Race the methods, each run under `time_limit` seconds, and see who agrees.

    With `sweep="n"` they run on the first n cities of `instance`, and with `sweep="k"` on k visits
    to every city. `literal` runs every step with no shortcut, so that the work follows the theory.
    `methods` are names and functions, as for `mv.experiment`, whose rows are in `results`.
    """

    def __init__(
        self,
        instance: mv.Instance | None = None,
        *,
        sweep: Sweep = "n",
        methods: Any = None,
        literal: bool = True,
        time_limit: float | None = 1,
    ) -> None:
        super().__init__("SolverRace", "Do the methods agree, and how does their work grow?")
        if sweep not in _SWEEPS:
            raise mv.InputError(f"sweep must be 'n', 'k' or None, not {sweep!r}")
        if isinstance(methods, list | tuple):  # a name that is given twice runs once
            methods = [
                m for i, m in enumerate(methods) if not isinstance(m, str) or m not in methods[:i]
            ]
        chosen = captioned(methods or list(mv.METHODS))
        methods = captioned(list(mv.METHODS)) | chosen
        self._methods = {
            c: (following(method), options) for c, (method, options) in methods.items()
        }
        self._boxes = {
            m: w.Checkbox(m in chosen, description=m, indent=False) for m in self._methods
        }
        modes = [text for text, _ in _SWEEPS.values()]
        self._sweep = w.ToggleButtons(options=modes, index=list(_SWEEPS).index(sweep))
        self._cities = w.IntSlider(min=1, description="First cities", continuous_update=False)
        self._literal = literal_box(literal)
        limit = "" if time_limit is None else time_limit
        self._time_limit = field("Seconds per run", limit, placeholder="no limit")
        self._runs = RunControls("Race", self._guarded(self._start), self._fail)
        self._status, self._plot, self._table = Text(css="mvtsp-status"), Text(), Text()
        first = _EXAMPLE if instance is None else instance
        self._picker = SourcePicker(
            first, lambda _: self._resize(), self._guarded, lambda: self._mode == "k"
        )
        self._watch(self._change_sweep, self._sweep)
        self._watch(self._reset, self._cities, self._literal, *self._boxes.values())
        self._arrange(
            self._picker.box,
            column(
                row(
                    self._sweep, self._cities, self._literal, self._time_limit, *self._runs.buttons
                ),
                row(*self._boxes.values()),
                css="mvtsp-shaded",
            ),
            self._message,
            self._status,
            self._plot,
            self._table,
        )
        self._resize()

    @property
    def solutions(self) -> dict[str, dict[int, mv.Solution]]:
        """The solutions of the runs that finished, by method and then by n or k."""

        def solved(caption: str) -> dict[int, mv.Solution]:
            runs = self._race.runs(method=caption, timed_out=False)
            return {row["instance"]: solution for row, solution in runs if solution}

        return {caption: solved(caption) for caption in self._race.methods}

    @property
    def results(self) -> mv.Results | None:
        """The runs so far as an experiment, whose instances are named by their n or k."""
        return self._race.results

    def run(self) -> None:
        """Do what the Race button does, but wait for the end."""
        self._message.show()
        self._runs.run(self._prepare())

    def _resize(self) -> None:
        """Take all cities. The example is too large for most methods unless n is swept."""
        self._picker.questions.refresh()
        source = self._picker.source
        self._cities.max = sum(map(bool, source.instance.visits))
        too_large = (
            self._mode != "n" and source.made_up and source.instance == EXAMPLES[_EXAMPLE].make()
        )
        self._cities.value = self._suggested = _EASY_SIZE if too_large else self._cities.max
        self._reset()

    def _change_sweep(self) -> None:
        if self._cities.value == self._suggested:
            self._resize()
        else:  # the user has chosen
            self._suggested = 0
            self._picker.questions.refresh()
            self._reset()

    @property
    def _mode(self) -> Sweep:
        return list(_SWEEPS)[int(self._sweep.index)]

    def _reset(self) -> None:
        self._runs.abandon()
        race = Race(
            self._mode,
            instances_for(self._picker.source.instance, self._mode, self._cities.value),
            {
                c: (now(), options)
                for c, (now, options) in self._methods.items()
                if self._boxes[c].value
            },
            self._literal.value,
        )
        self._record(race)
        self._plot.show()
        ready = markup.callout("Ready.", _SWEEPS[self._mode][1], " Press Race.")
        self._status.show("" if self._picker.questions.open else ready)

    def _start(self) -> None:
        self._runs.start(self._prepare())

    def _prepare(self) -> Callable[[Job], None]:
        """The race as the controls describe it now."""
        from mvtsp_widgets.race.plot import inline

        self._reset()
        self._picker.settled()
        if not self._race.methods:
            raise mv.InputError("choose at least one method")
        limit = words.parse_time_limit(self._time_limit.value)
        start = replace(self._race, time_limit=limit)

        @self._still.held()
        def work(job: Job) -> None:
            race, plotted = start, time.monotonic()
            while (waiting := race.waiting) and not job.is_stopped():
                caption, size = waiting[0]
                hint = markup.hint("Starting and compiling are off the clock.")
                now = markup.callout("Racing:", f"{caption} at {race.sweep or 'n'} = {size}", hint)
                bar = markup.bar(1 - len(waiting) / len(start.waiting))
                job.deliver(self._status.show, now, bar)
                race = race.after(caption, size, job.is_stopped)
                job.deliver(self._record, race)
                if time.monotonic() > plotted + _PLOT_EVERY_S:
                    job.deliver(self._plot.show, inline(race))
                    plotted = time.monotonic()
            job.deliver(self._plot.show, inline(race))
            said, tone = scoreboard.tally(race)
            headline = "Stopped:" if race.waiting else "Finished:"
            job.deliver(self._status.show, markup.callout(headline, f"{said}.", tone=tone))

        return work

    def _record(self, race: Race) -> None:
        self._race = race
        self._table.show(scoreboard.table(race))

    def _fail(self, error: Exception) -> None:
        self._status.show()
        self._show_error(error)

    def _summary(self) -> str:
        first, last = min(self._race.instances), max(self._race.instances)
        sizes = f"{self._mode} = {first} to {last}" if self._mode else f"n = {last}"
        runs = len(self._race.runs())
        said = scoreboard.tally(self._race)[0] if runs else "not run yet"
        if runs and self._race.waiting:
            said = f"unfinished, after {words.counted(runs, 'runs')}: {said}"
        return f"{words.counted(len(self._race.methods), 'methods')}, {sizes}; {said}"

    def _picture(self, figure: FigureBase) -> None:
        from mvtsp_widgets.race.plot import plot

        plot(figure, self._race)

    def _picture_inches(self) -> tuple[float, float]:
        from mvtsp_widgets.race.plot import inches

        return inches(self._race)

    def _cell(self) -> str:
        source, race = self._picker.settled(), self._race
        (instance,) = instances_for(source.instance, None, self._cities.value).values()
        settings = {
            "sweep": race.sweep,
            "methods": _as_given(race),
            "literal": race.literal,
            "time_limit": words.parse_time_limit(self._time_limit.value),
        }
        # A race that was stopped might not end by itself.
        run = "race.run()\n" if race.results and not race.waiting else ""
        expression = source.expression if instance == source.instance else None
        rest = f"race = {call('SolverRace', settings)}\n{run}race"
        return script(instance, expression, rest, "from mvtsp_widgets import SolverRace")


def _as_given(race: Race) -> Any:
    """The methods as `SolverRace` takes them: a plain list, if that says it all."""
    given = {
        caption: (method.function or method.name, options)
        if options
        else method.function or method.name
        for caption, (method, options) in race.methods.items()
    }
    is_plain = all(
        c == method.name and not options for c, (method, options) in race.methods.items()
    )
    return list(given.values()) if is_plain else given
