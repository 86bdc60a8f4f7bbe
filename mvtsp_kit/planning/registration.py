"""Tells the layers below how to write a plan, draw it, and take it as a sequence."""

from ..drawing.figures import painter
from ..formats import writing
from ..formats.extract import sequences
from ..model.sequences import Stretch
from . import document, page, run_sheet
from .result import Plan
from .runs import PlanRun, PlanRuns
from .timeline import paint_timeline

writing.register(
    Plan,
    "a plan",
    {
        ".json": document.to_json,
        ".csv": run_sheet.to_csv,
        ".xlsx": run_sheet.to_xlsx,
        ".html": page.to_html,
    },
)
painter.register(Plan, paint_timeline)
sequences.stretches_in.register(Plan, lambda plan: plan.runs.stretches)
sequences.stretches_in.register(PlanRuns, lambda runs: runs.stretches)
sequences.stretch_of.register(PlanRun, lambda run: Stretch(run.city, run.length, run.extra))
