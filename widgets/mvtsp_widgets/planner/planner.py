"""Planner: from a workbook to a run sheet, in a planner's words."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import mvtsp_kit as mv
from mvtsp_kit import drawing
from mvtsp_kit.formats import to_bytes
from mvtsp_kit.planning.arguments import checked_rules
from mvtsp_kit.planning.rules import Rules
from mvtsp_widgets.data import code
from mvtsp_widgets.data.asking import Asker
from mvtsp_widgets.data.desk import Change, Desk
from mvtsp_widgets.data.reading import File, Source, checked
from mvtsp_widgets.frame import markup, words
from mvtsp_widgets.frame.background import Errand, RunControls
from mvtsp_widgets.frame.controls import reveal, row
from mvtsp_widgets.frame.progress import Stopwatch
from mvtsp_widgets.panel import Panel
from mvtsp_widgets.planner import example
from mvtsp_widgets.planner.answer import CODE_FILE, AnswerStep, paint_answer
from mvtsp_widgets.planner.data_step import DataStep, terms_of, total_visits
from mvtsp_widgets.planner.rules import RulesStep
from mvtsp_widgets.planner.steps import StepBar
from mvtsp_widgets.planner.today import Today, amount

if TYPE_CHECKING:
    from matplotlib.figure import FigureBase

DATA, RULES, PLAN = range(3)

# What the panel calls the keywords that messages name.
_KEYWORDS = {
    "min_run": "the shortest run",
    "max_run": "longest run",
    "compare": "today's sequence",
    "via": "“may be passed”",
    "start": "first",
    "end": "last",
}


class Planner(Panel):
    """Take changeovers and orders to a run sheet, in three steps: data, rules and plan.

    It opens on `instance` with the given rules, which are those of `mv.plan`, or else on an
    example. The next cell can read `instance` and `plan`.
    """

    def __init__(
        self,
        instance: mv.Instance | None = None,
        *,
        after: Hashable = None,
        min_run: Any = None,
        max_run: Any = None,
        via: Iterable[Hashable] = (),
        durations: Any = None,
        compare: Any = None,
    ) -> None:
        super().__init__("Planner", "From orders to the best sequence")
        guard = self._guarded
        first = example.example() if instance is None else Source(checked(instance), made_up=False)
        self._desk = desk = Desk(first)
        self._steps = StepBar("Data", "Rules", "Plan")
        self._runs = RunControls("Solve", guard(self._start), self._fail)
        self._today = Today(guard, self._refresh)
        self._rules = RulesStep(desk, guard, self._refresh, self._today.box)
        self._asker = Asker(
            desk, guard, lambda: terms_of(desk), lambda key: key == self._rules.after
        )
        self._data = DataStep(desk, guard)
        self._answer = AnswerStep(desk, guard, self._file)
        self._boxes = [self._data.box, self._rules.box, self._answer.box]
        self._arrange(
            row(self._steps, *self._runs.buttons, css="mvtsp-top"),
            self._message,
            self._data.files,
            self._asker.box,
            *self._boxes,
        )
        self._reset_rules()
        rules = checked_rules(first.instance, after, min_run, max_run, via, durations)
        if rules != Rules() or compare is not None:
            self._rules.use(rules)
            self._today.use(compare)
        self._refresh()
        desk.listen(self._data_changed)
        self._watch(self._show_step, self._steps)

    @property
    def instance(self) -> mv.Instance:
        """The data with all its edits. Assign to it to load other data."""
        return self._desk.source.instance

    @instance.setter
    def instance(self, instance: mv.Instance) -> None:
        self._message.show()
        self._desk.load(Source(checked(instance), made_up=False))

    @property
    def plan(self) -> mv.Plan | None:
        """The last plan, or None if the data or a rule has changed since."""
        return self._plan

    def solve(self) -> mv.Plan:
        """Do what the Solve button does, but wait for the plan, and raise any error."""
        self._message.show()
        return self._runs.run(self._prepare())

    def _reset_rules(self) -> None:
        """The example has rules of its own, which must not pass for the user's."""
        self._on_example = self._desk.source.made_up
        times = dict.fromkeys(self.instance.labels, example.BATCH_MINUTES)
        self._rules.use(Rules(durations=times) if self._on_example else Rules())
        self._today.use_text(example.TODAY if self._on_example else "")

    def _data_changed(self, change: Change) -> None:
        if self._desk.source.made_up != self._on_example:
            self._reset_rules()
        if change == "loaded":
            self._steps.value = DATA
            if isinstance(self._desk.state.costs, File):
                self._rules.start_from_idle()
        self._refresh()

    def _refresh(self) -> None:
        """Show the data and the rules as they are now, and no plan that was made before."""
        self._runs.abandon()
        self._plan: mv.Plan | None = None
        self._asker.refresh()
        self._data.show()
        self._rules.show()
        self._answer.clear(markup.callout("No plan yet.", "Press Solve."))
        if questions := len(self._asker.open):
            self._steps.note(DATA, f"{words.counted(questions, 'questions')} to answer", "warning")
        else:
            notes = (
                f"; {words.counted(self._asker.remarks, 'notes')}" if self._asker.remarks else ""
            )
            self._steps.note(DATA, self._size() + notes, "good")
        try:
            given = self._checked_arguments()
        except mv.InputError as error:
            self._rules.show_fault(self._reworded(error))
            self._steps.note(RULES, "something to correct", "warning")
        else:
            self._rules.show_fault("")
            self._steps.note(RULES, _rules_note(self.instance, given), "good" if given else "plain")
        self._steps.note(PLAN, "not solved yet")
        self._show_step()

    def _show_step(self) -> None:
        for step, box in enumerate(self._boxes):
            reveal(box, step == self._steps.value)
        reveal(self._data.files, self._steps.value == DATA)
        self._asker.show_remarks(self._steps.value == DATA)

    def _checked_arguments(self) -> dict[str, Any]:
        """The rules and today's sequence, for `mv.plan`."""
        given = self._rules.arguments(self.instance.labels)
        self._rules.time_limit()
        keywords = ("after", "min_run", "max_run", "via", "durations")
        rules = checked_rules(self.instance, *map(given.get, keywords))
        self._today.show(self.instance, rules, terms_of(self._desk))
        return given | self._today.argument()

    def _start(self) -> None:
        try:
            work = self._prepare()
        except mv.InputError:
            # The step that is now open shows the question or the fault itself.
            self._message.show(markup.hint(markup.tag("b", "Settle this first, then press Solve:")))
        else:
            self._runs.start(work)

    def _prepare(self) -> Callable[[Errand], mv.Plan]:
        """The run as the panel describes it now. What holds it up is opened, and raised."""
        self._refresh()
        step = DATA
        try:
            instance = self._asker.settled().instance
            step = RULES
            arguments = self._checked_arguments() | {"time_limit": self._rules.time_limit()}
            step = PLAN
        finally:
            self._steps.go_to(step)
        self._steps.note(PLAN, "searching")
        self._answer.clear(markup.callout("Starting."), markup.bar(None))
        return lambda errand: self._search(errand, instance, arguments)

    def _search(self, errand: Errand, instance: mv.Instance, arguments: dict[str, Any]) -> mv.Plan:
        clock = Stopwatch()
        best: mv.Plan | None = None

        def improved(plan: mv.Plan) -> None:
            nonlocal best
            best = plan
            errand.deliver(self._answer.show_runs, plan)

        def progress(record: mv.Progress) -> None:
            errand.deliver(self._answer.show_progress, record, clock.read(record), best)

        plan = mv.plan(
            instance, stop=errand.is_stopped, progress=progress, improved=improved, **arguments
        )
        errand.deliver(self._finish, plan, errand.is_stopped())
        return plan

    def _finish(self, plan: mv.Plan, stopped: bool) -> None:
        self._plan = plan
        self._answer.show(plan, stopped)
        cost, proved = amount(plan.instance, plan.exact_cost), plan.status == "optimal"
        note = f"{cost}, {'the best possible' if proved else 'not proved best'}"
        self._steps.note(PLAN, note, "good" if proved else "warning")

    def _fail(self, error: Exception) -> None:
        self._steps.note(PLAN, "no plan", "bad")
        if isinstance(error, mv.MVTSPError):
            impossible = isinstance(error, mv.InfeasibleError)
            headline = "No plan is possible:" if impossible else "No plan was found:"
            self._answer.clear(markup.callout(headline, self._reworded(error), tone="bad"))
        else:
            self._answer.clear()
            self._show_error(error)

    def _reworded(self, error: mv.MVTSPError) -> str:
        message = getattr(error, "plain", str(error)).removeprefix("no plan exists: ").rstrip(".")
        return f"{terms_of(self._desk).reword(message, self.instance.labels, **_KEYWORDS)}."

    def _file(self, name: str) -> bytes:
        if self._plan is None:
            raise mv.InputError("the data or a rule has changed; press Solve first")
        if name != CODE_FILE:
            return to_bytes(self._plan, Path(name).suffix)
        call = code.call(
            "mv.plan", self._code_arguments() | {"time_limit": self._rules.time_limit()}
        )
        rest = f'plan = {call}\nprint(plan)\nmv.write(plan, "run-sheet.xlsx")'
        return code.script(self.instance, None, rest).encode()

    def _code_arguments(self) -> dict[str, Any]:
        return self._rules.arguments(code.labels_in_code(self.instance)) | self._today.argument()

    def _cell(self) -> str:
        instance = self._asker.settled().instance
        lines = [f"planner = {code.call('Planner', self._code_arguments())}"]
        lines += ["planner.solve()", "planner"] if self._plan else ["planner"]
        return code.script(instance, None, "\n".join(lines), "from mvtsp_widgets import Planner")

    def _size(self) -> str:
        return f"{terms_of(self._desk).count_cities(self.instance.n)}, {total_visits(self._desk)}"

    def _summary(self) -> str:
        if self._desk.reading.instance is None:
            return f"{self._desk.title} has not been read"
        size = self._size()
        if (plan := self._plan) is None:
            return f"{size}; {'a question is open' if self._asker.open else 'not solved yet'}"
        saving = plan.exact_saving
        saved = "" if saving is None else f", saving {amount(plan.instance, saving)}"
        return f"{size}; {plan.status}, cost {amount(plan.instance, plan.exact_cost)}{saved}"

    def _picture(self, figure: FigureBase) -> None:
        if plan := self._plan:
            paint_answer(plan, figure)
        elif self._desk.reading.instance is not None:
            drawing.draw(self.instance, ax=figure.subplots())


def _rules_note(instance: mv.Instance, arguments: dict[str, Any]) -> str:
    pinned = sum(end is not None for end in (instance.start, instance.end))
    count = pinned + len(arguments.keys() - {"compare", "durations"})
    notes = ["a cycle" if instance.closed and "after" not in arguments else "made once"]
    notes += [words.counted(count, "rules")] if count else []
    notes += ["compared with today"] if "compare" in arguments else []
    return ", ".join(notes)


def on_file(path: str | None) -> Planner:
    """The Planner of `mvtsp app`, as if the file had been dropped on it."""
    planner = Planner()
    if path:
        with planner._errors_shown():
            planner._desk.load(File.at(Path(path)))
    return planner
