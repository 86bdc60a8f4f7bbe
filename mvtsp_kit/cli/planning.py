"""`mvtsp plan`."""

from typing import Any

import click

from ..formats.sources import json_text
from ..formats.writers.sheets import as_string
from ..model import InputError, Instance, spell
from ..planning import document, plan
from ..planning.result import Plan
from ..planning.run_sheet import run_sheet
from .reading import file_argument, part_flags, read_instance, reading_flags, selection
from .running import aligned, check_output, deliver, search_flags, searching, take_search_options
from .terminal import harmless

_RULES_WITH_FILES = ("min_run", "max_run", "durations", "compare")


@click.command("plan")
@file_argument
@reading_flags
@click.option("--after", metavar="LABEL", help="What the line is set up for now.")
@click.option("--after-run", metavar="N", default="0", help="The batches of it just made in a row.")
@click.option("--min-run", metavar="N|FILE", help="The fewest batches in a run.")
@click.option("--max-run", metavar="N|FILE", help="The most batches in a run.")
@click.option("--via", metavar="LABEL", multiple=True, help="May be an extra stop, as a rinse.")
@click.option("--durations", metavar="N|FILE", help="The time of one batch, for the clock.")
@click.option("--compare", metavar="FILE|A,B,...", help="Today's sequence, to get the saving.")
@part_flags("min-run")
@part_flags("max-run")
@part_flags("durations")
@part_flags("compare")
@search_flags
@click.option("--output", metavar="FILE", help="Also save it as .xlsx, .csv, .html or .json.")
def plan_command(file: str, as_json: bool, output: str | None, **flags: Any) -> None:
    """Find the cheapest sequence for the changeovers in FILE, under a planner's rules.

    FILE and the flags for reading and searching are those of 'mvtsp solve'. A file of run limits
    or durations has a name and a number on each row. --durations-table and its like select a part
    of it, as for --visits, and so for the other files. --via may be given several times.

    Exit status: 0 a plan, 1 the rules cannot be met, 2 bad input, 3 a limit was reached.
    """
    search = take_search_options(flags)
    rules = {name: flags.pop(name) for name in ("after", "after_run", "via", *_RULES_WITH_FILES)}
    inputs = [file, flags["visits"], search["checkpoint"], search["initial"]]
    check_output(output, Plan, inputs + [rules[name] for name in _RULES_WITH_FILES])
    rules |= {name: selection(name, rules[name], file, flags) for name in _RULES_WITH_FILES}
    instance = read_instance(file, **flags)
    if not isinstance(instance, Instance):
        raise InputError(f"{file} has fixed degrees, which only 'mvtsp solve' takes")
    with searching(**search) as options:
        found = plan(instance, **rules, **options)
    deliver(found, output, json_text.dump(document.summary(found)) if as_json else _report(found))


def _report(found: Plan) -> str:
    """The run sheet in columns."""
    sheet = run_sheet(found)
    facts = sheet.facts | ({} if found.seed is None else {"seed": spell(found.seed)})
    rows = [sheet.headings, *([harmless(as_string(cell)) for cell in row] for row in sheet.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = ["<" if column == sheet.named else ">" for column in range(len(sheet.headings))]
    lines = (
        "  ".join(f"{c:{side}{w}}" for c, side, w in zip(row, sides, widths, strict=True)).rstrip()
        for row in rows
    )
    return "\n".join([aligned({name: harmless(text) for name, text in facts.items()}), "", *lines])
