"""SolverLab: edit an instance, run any method on it, and read the plan."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import ipywidgets as w

import mvtsp_kit as mv
from mvtsp_kit._jit.clock import Stopwatch
from mvtsp_kit.drawing.layout import Point
from mvtsp_kit.pipeline.table import Given
from mvtsp_kit.writing import to_bytes
from mvtsp_widgets.data.code import call, code_for, labels_in_code, script
from mvtsp_widgets.data.editor import Editor, Ends
from mvtsp_widgets.data.history import History
from mvtsp_widgets.data.picker import SourcePicker
from mvtsp_widgets.data.reading import Source
from mvtsp_widgets.data.state import State
from mvtsp_widgets.data.store import Change
from mvtsp_widgets.frame import markup, words
from mvtsp_widgets.frame.background import Job, RunControls
from mvtsp_widgets.frame.controls import Text, beside, column, reveal, row
from mvtsp_widgets.frame.export import Export
from mvtsp_widgets.frame.progress import ProgressPlot
from mvtsp_widgets.lab import report
from mvtsp_widgets.lab.canvas import Canvas
from mvtsp_widgets.lab.runners_up import RunnersUp
from mvtsp_widgets.lab.settings import Settings
from mvtsp_widgets.lab.stepper import TourStepper
from mvtsp_widgets.panel import Panel

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase

_PLAN_FILES = {
    "Plan (CSV)": "plan.csv",
    "Plan (Excel)": "plan.xlsx",
    "Solution": "solution.json",
    "Proof": "proof.json",
}
_PROOF_SECONDS = 10  # for which a download may keep the kernel busy
_INSTANCE_FILE, _CODE_FILE = "instance.json", "solve.py"
_IMPORT = "from mvtsp_widgets import SolverLab"
_LINE_INCHES, _LETTERS_PER_INCH = 0.17, 13  # of the text in a still picture
_HEADLINES = {"loaded": "Not solved yet.", "edited": "Edited.", "undone": "Undone."}


class SolverLab(Panel):
    """Edit an instance, run any method on it in the background, and read the plan.

    It opens on `instance`, or else on an example, with `method` chosen, which may be a function
    of your own. `settings` fill in its other controls: `time_limit`, `literal`, `seed` and the
    method's options. The next cell can read `instance`, `solution` and `code`.
    """

    def __init__(
        self, instance: mv.Instance | None = None, *, method: Given = "auto", **settings: Any
    ) -> None:
        super().__init__("SolverLab", "The cheapest tour that visits each city as often as asked")
        guard = self._guarded
        self._settings = Settings(method, guard, **settings)
        self._runs = RunControls("Solve", guard(self._start), self._fail)
        self._eager = w.Checkbox(description="Solve after each edit", indent=False)
        self._picker = SourcePicker("Paint line" if instance is None else instance, None, guard)
        store = self._picker.store
        history, ends = History(store, guard), Ends(store, guard)
        self._editor = Editor(store, guard, history.undo, history.redo)
        grid = column(
            self._editor.box,
            history.news,
            row(ends.closed, ends.first, ends.last, css="mvtsp-ends"),
            title="Visits and costs",
        )
        self._player = TourStepper(self._light, guard)
        self._progress = ProgressPlot()
        self._canvas = Canvas(
            self._editor.set_costs, self._editor.grid.point_at, guard, self._player.box
        )
        self._status, self._plan = Text(css="mvtsp-status"), Text()
        self._plan_box = column(self._plan, title="Plan", css="mvtsp-plan")
        self._export, self._proof_note = Export(self._file, guard), Text()
        tip = "Is this optimum the only one, and which tour comes after it?"
        self._runners_up: RunnersUp | None = None
        self._next = self._button("Next best", self._seek_next, icon="step-forward", tooltip=tip)
        self._arrange(
            self._picker.box,
            column(
                row(*self._settings.controls, *self._runs.buttons, self._next, self._eager),
                self._settings.hint,
                css="mvtsp-shaded",
            ),
            self._message,
            row(self._status, self._progress, css="mvtsp-outcome"),
            beside(self._canvas.box, beside(grid, self._plan_box)),
            self._proof_note,
            self._export,
        )
        self._places_by_state: WeakKeyDictionary[State, dict[Hashable, Point]] = WeakKeyDictionary()
        self._changed("loaded")
        store.listen(self._changed)

    @property
    def instance(self) -> mv.Instance:
        """The instance with all its edits. Assign to it to load another."""
        return self._picker.source.instance

    @instance.setter
    def instance(self, instance: mv.Instance) -> None:
        self._picker.use(instance)
        self._message.show()

    @property
    def solution(self) -> mv.Solution | None:
        """The last run's solution, or None if `instance` has not been solved since it changed."""
        return self._solution

    @property
    def code(self) -> str:
        """Python code that repeats the run behind `solution`. It is empty without one."""
        return self._code

    def solve(self, **options: Any) -> mv.Solution:
        """Do what the Solve button does, but wait for the solution, and raise any error.

        `options` go to `mv.solve`, in place of what the controls say.
        """
        settings, source = self._settings.arguments(), self._picker.settled()
        self._message.show()
        return self._runs.run(lambda job: self._run(job, mv.solve, source, settings, **options))

    def _changed(self, change: Change) -> None:
        """Show the data as it is now, and nothing that was worked out before."""
        self._runs.abandon()
        source, view = self._picker.source, self._canvas.view
        if change == "loaded":
            self._cost_before: Fraction | None = None
        elif self._solution:
            self._cost_before = self._solution.exact_cost
        if change == "loaded" or source.instance.labels != self._labels:
            self._labels: tuple[Hashable, ...] = source.instance.labels
            self._canvas.load(source)
        # A drag can be an edit, so an undo puts the cities back too.
        view.dragged = dict(
            self._places_by_state.setdefault(self._picker.store.state, view.dragged)
        )
        self._settings.show(source.instance)
        self._progress.clear()
        if self._picker.questions.open:
            self._show(markup.callout("Waiting for your answer above.", tone="warning"))
            return
        self._show(markup.callout(_HEADLINES[change], f"{_size(source.instance)}. Press Solve."))
        if self._eager.value:
            self._start()

    def _start(self) -> None:
        settings, source = self._settings.arguments(), self._picker.settled()
        solve: Callable[..., mv.Solution] = mv.solve
        if callable(settings["method"]):
            from mvtsp_kit.research.experiments.alone import solve_alone as solve

            self._show(report.starting())  # if it fails, no earlier verdict may pass for its own
        self._runs.start(lambda job: self._run(job, solve, source, settings))

    def _seek_next(self) -> None:
        def work(runners_up: RunnersUp, job: Job) -> None:
            job.deliver(self._status.show, markup.callout("Looking for the next best tour."))
            job.deliver(self._show_next, runners_up, *runners_up.step(job.is_stopped))

        if self._runners_up:
            self._runs.start(partial(work, self._runners_up))

    def _show_next(self, runners_up: RunnersUp, said: markup.Markup, tour: mv.Solution) -> None:
        self._progress.clear()
        self._show(said, tour, "", self._solved_with, repeats=False)
        self._runners_up = runners_up
        reveal(self._next, True)

    def _run(
        self,
        job: Job,
        solve: Callable[..., mv.Solution],
        source: Source,
        settings: dict[str, Any],
        **options: Any,
    ) -> mv.Solution:
        arguments = settings | options
        if callable(settings["method"]) and "method" in options:  # its options go with it
            arguments = {"time_limit": settings.get("time_limit")} | options
        job.deliver(self._status.show, report.starting())
        job.deliver(self._progress.clear)
        clock = Stopwatch()

        def progress(record: mv.Progress) -> None:
            seconds = clock.seconds
            job.deliver(self._status.show, report.progress(record, seconds))
            job.deliver(self._progress.add, seconds, record.cost, record.lower_bound)

        solution = solve(source.instance, stop=job.is_stopped, progress=progress, **arguments)
        seconds = clock.seconds
        job.deliver(self._progress.add, seconds, solution.cost, solution.lower_bound)
        seed = {} if solution.seed is None else {"seed": solution.seed}
        # Stop cannot be written as code, but the time that the run had can.
        limit = {"time_limit": math.ceil(seconds)} if job.is_stopped() else {}
        code = code_for(source.instance, source.expression, arguments | seed | limit)
        verdict = report.verdict(solution, job.is_stopped(), self._cost_before)
        is_cut_off = report.was_cut_off(solution)
        if callable(arguments["method"]):  # whose tours are "feasible" also when it has finished
            is_cut_off = job.is_stopped() or seconds >= (arguments.get("time_limit") or math.inf)
        job.deliver(self._show, verdict, solution, code, settings | seed, not is_cut_off)
        return solution

    def _fail(self, error: Exception) -> None:
        self._status.show(self._verdict if self._solution else "")  # that one still stands
        self._progress.clear()
        self._has_no_tour = isinstance(error, mv.InfeasibleError)
        self._show_error(error)

    def _show(
        self,
        verdict: markup.Markup,
        solution: mv.Solution | None = None,
        code: str = "",
        settings: dict[str, Any] | None = None,
        repeats: bool = True,
    ) -> None:
        """`repeats` tells whether a run with the `settings` would give this solution again."""
        is_optimal = solution is not None and solution.status == "optimal"
        self._runners_up = RunnersUp(self.instance, solution) if solution and is_optimal else None
        reveal(self._next, is_optimal)
        self._repeats = repeats
        self._proof_note.show()
        self._verdict: markup.Markup = verdict
        self._solved_with: dict[str, Any] = settings or {}
        self._has_no_tour = False
        self._solution: mv.Solution | None = solution
        self._editor.show(used=solution.multiplicities if solution else ())
        self._canvas.show(self.instance, solution)
        self._player.show(self.instance, solution.tour if solution else None)
        self._plan.show(report.plan(solution) if solution else "")
        reveal(self._plan_box, solution is not None)
        files = dict(_PLAN_FILES if solution else {})
        if code and not callable(self._solved_with["method"]):  # a file would lack the function
            files["Python code"] = _CODE_FILE
        self._export.files = files | {"Instance": _INSTANCE_FILE}
        self._code: str = code
        self._status.show(verdict)

    def _light(self, stops: list[Hashable], moves: list[tuple[Hashable, Hashable]]) -> None:
        self._canvas.view.highlight(stops, moves)

    def _file(self, name: str) -> bytes:
        if name == _INSTANCE_FILE:
            return to_bytes(self.instance, ".json")
        if self._solution is None:
            raise mv.InputError("the instance has changed; press Solve first")
        if name == _CODE_FILE:
            return self._code.encode()
        if name == _PLAN_FILES["Proof"]:
            proof = mv.prove(self._solution, time_limit=_PROOF_SECONDS)
            if proof.solution.exact_cost < self._solution.exact_cost:
                news = "The proof is of a cheaper tour, which is now shown."
                verdict = report.verdict(proof.solution, False, None)
                self._show(verdict, proof.solution, "", self._solved_with, repeats=False)
                self._proof_note.show(markup.callout(news, tone="warning"))
            if proof.solution.status != "optimal":
                bound = f"no tour costs less than {words.in_full(proof.exact_bound)}. "
                advice = "mv.prove(lab.solution) takes as long as it needs."
                said = markup.callout("Only a bound is proved:", bound, advice, tone="warning")
                self._proof_note.show(said)
            return to_bytes(proof, ".json")
        return to_bytes(self._solution, Path(name).suffix)

    def _summary(self) -> str:
        result = "no tour" if self._has_no_tour else "not solved yet"
        if solution := self._solution:
            result = f"{solution.status}, cost {words.in_full(solution.exact_cost)}"
            if solution.status == "feasible":
                result += f", lower bound {words.in_full(solution.exact_lower_bound)}"
        return f"{_size(self.instance)}; {result}"

    def _picture(self, figure: FigureBase) -> None:
        lines = self._stops_in_lines()
        graph, text = figure.subplots(
            2, height_ratios=[self._canvas.view.inches()[1], _LINE_INCHES * len(lines) + 0.01]
        )
        text.set_axis_off()
        text.text(0.5, 1, "\n".join(lines), size=9, ha="center", va="top", parse_math=False)
        self._canvas.view.draw(graph)

    def _picture_inches(self) -> tuple[float, float]:
        width, height = self._canvas.view.inches()
        return width, height + _LINE_INCHES * len(self._stops_in_lines())

    def _stops_in_lines(self) -> list[str]:
        solution, width = self._solution, max(8.6, self._canvas.view.inches()[0])
        return report.stops(solution, int(_LETTERS_PER_INCH * width)) if solution else []

    def _cell(self) -> str:
        source, solution = self._picker.settled(), self._solution
        settings = self._solved_with if solution else self._settings.arguments()
        limit = {"time_limit": settings.get("time_limit")}  # an empty box is not the default
        lines = [f"lab = {call('SolverLab', settings | limit)}"]
        if solution and solution.tour and not self._repeats:
            names = dict(zip(self.instance.labels, labels_in_code(self.instance), strict=True))
            blocks = [([names[s] for s in stops], repeat) for stops, repeat in solution.tour.blocks]
            ours = "method='auto', " * callable(settings["method"])
            lines.append(f"lab.solve({ours}initial=mv.Tour({blocks!r}), time_limit=0)")
        elif solution:
            lines.append("lab.solve()")
        return script(source.instance, source.expression, "\n".join([*lines, "lab"]), _IMPORT)


def _size(instance: mv.Instance) -> str:
    return f"{words.counted(instance.n, 'cities')}, {words.counted(sum(instance.visits), 'visits')}"
