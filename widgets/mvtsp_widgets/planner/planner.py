"""Planner: from a workbook to a run sheet, in a planner's words."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import mvtsp_kit as mv
from mvtsp_kit import drawing
from mvtsp_kit._jit.clock import Stopwatch
from mvtsp_kit.model.files import write_atomically
from mvtsp_kit.model.wording import Terms
from mvtsp_kit.planning.arguments import checked_rules
from mvtsp_kit.planning.rules import Rules
from mvtsp_kit.writing import to_bytes
from mvtsp_widgets.data import code
from mvtsp_widgets.data.asking import QuestionBox
from mvtsp_widgets.data.edits import Edits
from mvtsp_widgets.data.history import History
from mvtsp_widgets.data.reading import File, Outcome, Source, checked
from mvtsp_widgets.data.settling import table_of
from mvtsp_widgets.data.state import State
from mvtsp_widgets.data.store import Change
from mvtsp_widgets.data.upload import UploadButton
from mvtsp_widgets.frame import markup, words
from mvtsp_widgets.frame.background import Job, RunControls
from mvtsp_widgets.frame.controls import reveal, row
from mvtsp_widgets.frame.export import Export
from mvtsp_widgets.panel import Panel
from mvtsp_widgets.planner import example, sequence, work_file
from mvtsp_widgets.planner.answer import CODE_FILE, AnswerStep, paint_answer
from mvtsp_widgets.planner.data_step import DataStep, total_visits
from mvtsp_widgets.planner.rules import RulesStep, as_edits
from mvtsp_widgets.planner.steps import StepBar
from mvtsp_widgets.planner.store import Ending, LineStore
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
}
_WORK_FILE = "planner-work.json"


class _Solved(NamedTuple):
    """A plan, which shows whenever the panel is in the state that it was made for."""

    state: State
    plan: mv.Plan
    stopped: bool | None
    ending: Ending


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
        after_run: int = 0,
        min_run: Any = None,
        max_run: Any = None,
        via: Iterable[Hashable] = (),
        durations: Any = None,
        compare: Any = None,
    ) -> None:
        super().__init__("Planner", "From orders to the best sequence")
        guard = self._guarded
        first = example.example() if instance is None else Source(checked(instance), made_up=False)
        rules = checked_rules(first.instance, after, min_run, max_run, via, durations, after_run)
        given = as_edits(rules, first.instance)
        if compare is not None:
            given["compare",] = sequence.held(compare, first.instance)
        self._store = store = LineStore(
            first, example.RULES if first.made_up and not given else Edits(given)
        )
        self._solved: _Solved | None = None
        self._saved: tuple[State, mv.Plan | None] = store.state, None
        self._steps = StepBar("Data", "Rules", "Plan", opened=self._show_step)
        self._runs = RunControls("Solve", guard(self._start), self._fail)
        self._today = Today(store, guard)
        self._rules = RulesStep(store, guard, self._today.box)
        self._questions = QuestionBox(store, guard, lambda key: key == store.table.pins["after"])
        self._data = DataStep(store, guard, self._open)
        go_on = self._button("Go on from this plan", self._go_on, icon="arrow-right")
        self._late_go_on = self._button("Go on from the last plan", self._go_on, icon="arrow-right")
        self._answer = AnswerStep(store, guard, self._file, go_on)
        self._boxes = [self._data.box, self._rules.box, self._answer.box]
        history, save = History(store, guard), Export(self._file, guard)
        save.files = {"Save": _WORK_FILE}
        tools = history.undo, history.redo, save, UploadButton("Open", guard(self._open))
        self._arrange(
            row(self._steps, *self._runs.buttons, css="mvtsp-top"),
            row(*tools, self._late_go_on, history.news, css="mvtsp-tools"),
            self._message,
            self._data.files,
            self._questions.box,
            *self._boxes,
        )
        self._refresh()
        store.listen(self._changed)

    @property
    def instance(self) -> mv.Instance:
        """The data with all its edits. Assign to it to load other data."""
        return self._store.source.instance

    @instance.setter
    def instance(self, instance: mv.Instance) -> None:
        self._message.show()
        self._store.load(Source(checked(instance), made_up=False))

    @property
    def plan(self) -> mv.Plan | None:
        """The last plan, or None if the data or a rule has changed since."""
        return self._plan

    def solve(self) -> mv.Plan:
        """Do what the Solve button does, but wait for the plan, and raise any error."""
        self._message.show()
        return self._runs.run(self._prepare())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the data, the answers, the edits, the rules and the plan as one file."""
        write_atomically(Path(path), self._work())
        self._note_saved()

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Planner:
        """Open what `save` or the Save button wrote. Its plan is checked, but not proved again."""
        work = work_file.read(File.at(Path(path)))
        planner = cls()
        planner._resume(*work)
        planner._store.forget_history()
        return planner

    def _open(self, file: File) -> None:
        self._resume(*work_file.read(file))

    def _work(self) -> bytes:
        """A refused file is not saved, but the data and the plan from before it."""
        (state, reading), solved = self._store.last_read(whole=True), self._solved
        plan = self._plan or (solved.plan if solved and solved.state is state else None)
        table = table_of(state, reading) or self._store.table
        ending = None if plan else self._late_ending()
        ended = {("ended", ending[0]): ending[1]} if ending else {}
        if state is not self._store.state:
            said = "It has the work from before the last file, which could not be used yet."
            self._message.show(markup.callout("Saved.", said, tone="warning"))
        state = replace(state, edits=state.edits.without("ended").plus(ended))
        return work_file.to_bytes(state, reading, plan, table.instance)

    def _resume(self, state: State, reading: Outcome | None, plan: mv.Plan | None) -> None:
        self._solved = None if state.edits.by_city("ended") else self._solved
        self._store.restore(state, reading)
        if plan and self._is_for_the_screen(plan):
            self._finish(replace(plan, instance=self.instance), None)
            self._steps.go_to(PLAN)
        elif plan:
            said = "It is not for the data and the rules as they read now. Press Solve."
            self._message.show(markup.callout("The saved plan was left out.", said, tone="warning"))
        self._note_saved()

    def _is_for_the_screen(self, plan: mv.Plan) -> bool:
        try:
            instance, given = self._questions.settled().instance, self._checked_arguments()
        except mv.InputError:
            return False
        today = given["compare"].exact_cost if "compare" in given else None
        saved = plan.instance, plan.rules, None if plan.today is None else plan.today.exact_cost
        return saved == (instance, _rules_in(instance, given), today)

    def _note_saved(self) -> None:
        self._saved = self._store.state, self._plan
        self._show_unsaved()

    def _show_unsaved(self) -> None:
        """A notebook's kernel outlives its page, so only the app's page heeds this."""
        state, plan = self._saved
        is_new_plan = self._plan not in (None, plan) and not self._store.source.made_up
        self._header.unsaved = state is not self._store.state or is_new_plan

    def _go_on(self) -> None:
        if ending := self._solved.ending if self._plan and self._solved else self._late_ending():
            self._store.go_on_from(ending, has_orders=self._plan is None)
            self._steps.go_to(DATA, scroll=True)

    def _late_ending(self) -> Ending | None:
        """That of the last plan, if new orders have come before the line was set up for it."""
        solved, store, state = self._solved, self._store, self._store.state
        ending = next(iter(state.edits.by_city("ended").items()), None)  # from saved work
        if solved:
            is_same_day = solved.state.costs is state.costs and solved.state.orders is state.orders
            is_own = isinstance(solved.state.costs, File)
            ending = solved.ending if is_own and not is_same_day else None
        is_known = ending and store.reading.instance and ending[0] in store.table.rows
        return ending if ending and is_known and not store.is_set_up_for(ending) else None

    def _terms(self) -> Terms:
        return self._store.terms

    def _changed(self, change: Change) -> None:
        if change == "loaded":
            self._steps.go_to(DATA)
        self._refresh()
        if (
            (solved := self._solved)
            and solved.state is self._store.state
            and not self._questions.open
        ):
            self._finish(solved.plan, solved.stopped)

    def _refresh(self) -> None:
        """Show the data and the rules as they are now, and no plan that was made before."""
        self._runs.abandon()
        self._plan: mv.Plan | None = None
        self._why_none = "a question is open" if self._questions.open else "not solved yet"
        reveal(self._late_go_on, self._late_ending() is not None)
        self._data.show()
        self._rules.show()
        self._today.show()
        self._answer.clear(markup.callout("No plan yet.", "Press Solve."))
        if questions := len(self._questions.open):
            self._steps.note(DATA, f"{words.counted(questions, 'questions')} to answer", "warning")
        else:
            notes = (
                f"; {words.counted(self._questions.remarks, 'notes')}"
                if self._questions.remarks
                else ""
            )
            self._steps.note(DATA, self._size() + notes, "good")
        try:
            given = self._checked_arguments()
        except mv.InputError as error:
            self._rules.show_fault(self._in_words(error.plain))
            self._steps.note(RULES, "something to correct", "warning")
        else:
            self._rules.show_fault("")
            self._steps.note(RULES, _rules_note(self.instance, given), "good" if given else "plain")
        self._steps.note(PLAN, "not solved yet")
        self._show_unsaved()
        self._show_step()

    def _show_step(self) -> None:
        for step, box in enumerate(self._boxes):
            reveal(box, step == self._steps.step)
        reveal(self._data.files, self._steps.step == DATA)
        self._questions.show_remarks(self._steps.step == DATA)

    def _checked_arguments(self) -> dict[str, Any]:
        """The rules and today's sequence, for `mv.plan`."""
        given = self._rules.arguments(self.instance.labels)
        self._rules.time_limit()
        today = self._today.runs(self.instance, _rules_in(self.instance, given))
        return given if today is None else given | {"compare": today}

    def _start(self) -> None:
        try:
            work = self._prepare()
        except mv.InputError:
            # The step that is now open shows the question or the fault itself.
            self._message.show(markup.hint(markup.tag("b", "Settle this first, then press Solve:")))
        else:
            self._runs.start(work)

    def _prepare(self) -> Callable[[Job], mv.Plan]:
        """The run as the panel describes it now. What holds it up is opened, and raised."""
        self._refresh()
        step = DATA
        try:
            instance = self._questions.settled().instance
            step = RULES
            arguments = self._checked_arguments() | {"time_limit": self._rules.time_limit()}
            step = PLAN
        finally:
            self._steps.go_to(step, scroll=True)
        solved = self._solved
        if solved and solved.state is self._store.state and solved.plan.status != "optimal":
            arguments["initial"] = solved.plan.runs  # so that a second try never ends worse
        self._steps.note(PLAN, "searching")
        self._answer.clear(markup.callout("Starting."), markup.bar(None))
        return lambda job: self._search(job, instance, arguments)

    def _search(self, job: Job, instance: mv.Instance, arguments: dict[str, Any]) -> mv.Plan:
        clock = Stopwatch()
        best: mv.Plan | None = None

        def improved(plan: mv.Plan) -> None:
            nonlocal best
            best = plan
            if plan.status != "optimal":  # which is about to be shown in full
                job.deliver(self._answer.show_runs, plan)

        def progress(record: mv.Progress) -> None:
            job.deliver(self._answer.show_progress, record, clock.seconds, best)

        plan = mv.plan(
            instance, stop=job.is_stopped, progress=progress, improved=improved, **arguments
        )
        job.deliver(self._finish, plan, job.is_stopped())
        return plan

    def _finish(self, plan: mv.Plan, stopped: bool | None) -> None:
        self._plan = plan
        self._solved = _Solved(self._store.state, plan, stopped, self._store.end_of(plan))
        reveal(self._late_go_on, False)
        self._show_unsaved()
        self._answer.show(plan, stopped)
        cost, proved = amount(plan.instance, plan.exact_cost), plan.status == "optimal"
        note = f"{cost}, {'the best possible' if proved else 'not proved best'}"
        self._steps.note(PLAN, note, "good" if proved else "warning")

    def _fail(self, error: Exception) -> None:
        self._steps.note(PLAN, "no plan", "bad")
        if isinstance(error, mv.MVTSPError):
            impossible = isinstance(error, mv.InfeasibleError)
            headline = "No plan is possible:" if impossible else "No plan was found:"
            self._why_none = headline.lower().rstrip(":")
            cause = getattr(error, "reason", None) or getattr(error, "plain", str(error))
            self._answer.clear(markup.callout(headline, self._in_words(cause), tone="bad"))
        else:
            self._answer.clear()
            self._show_error(error)

    def _in_words(self, message: str) -> str:
        return words.as_sentence(message, self._store.terms, **_KEYWORDS)

    def _file(self, name: str) -> bytes:
        if name == _WORK_FILE:
            content = self._work()
            self._note_saved()
            return content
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
        labels = code.labels_in_code(self.instance)
        given = self._rules.arguments(labels)
        if (today := self._checked_arguments().get("compare")) is not None:
            names = dict(zip(self.instance.labels, labels, strict=True))
            given["compare"] = sequence.for_code(today, names)
        return given

    def _cell(self) -> str:
        instance = self._questions.settled().instance
        lines = [f"planner = {code.call('Planner', self._code_arguments())}"]
        lines += ["planner.solve()", "planner"] if self._plan else ["planner"]
        return code.script(instance, None, "\n".join(lines), "from mvtsp_widgets import Planner")

    def _size(self) -> str:
        cities = words.counted(self.instance.n, self._store.terms.cities)
        return f"{cities}, {total_visits(self._store)}"

    def _summary(self) -> str:
        if self._store.reading.instance is None:
            return f"{self._store.title} has not been read"
        size = self._size()
        if (plan := self._plan) is None:
            return f"{size}; {self._why_none}"
        saving = plan.exact_saving
        saved = "" if saving is None else f", saving {amount(plan.instance, saving)}"
        if plan.status == "feasible":
            saved += f", lower bound {amount(plan.instance, plan.exact_lower_bound)}"
        return f"{size}; {plan.status}, cost {amount(plan.instance, plan.exact_cost)}{saved}"

    def _picture(self, figure: FigureBase) -> None:
        if plan := self._plan:
            paint_answer(plan, figure)
        elif self._store.reading.instance is not None:
            drawing.draw(self.instance, ax=figure.subplots())


def _rules_in(instance: mv.Instance, arguments: dict[str, Any]) -> Rules:
    return checked_rules(instance, **{k: v for k, v in arguments.items() if k != "compare"})


def _rules_note(instance: mv.Instance, arguments: dict[str, Any]) -> str:
    pinned = sum(end is not None for end in (instance.start, instance.end))
    count = pinned + len(arguments.keys() - {"compare", "durations", "after_run"})
    notes = ["a cycle" if instance.closed and "after" not in arguments else "made once"]
    notes += [words.counted(count, "rules")] if count else []
    notes += ["compared with today"] if "compare" in arguments else []
    return ", ".join(notes)


def on_file(path: str | None) -> Planner:
    """The Planner of `mvtsp app`, as if the file had been dropped on it."""
    planner = Planner()
    if path:
        with planner._errors_shown():
            planner._data.take(File.at(Path(path)))
            planner._note_saved()
    return planner
