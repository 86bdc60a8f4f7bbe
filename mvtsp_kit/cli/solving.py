"""`mvtsp solve` and `mvtsp methods`."""

import textwrap
from typing import Any

import click

from ..formats.exact import documents
from ..formats.sources import json_text
from ..model import Solution, Tour, spell
from ..pipeline.solving import solve
from ..pipeline.table import METHODS
from .reading import file_argument, read_instance, reading_flags
from .running import (
    aligned,
    check_output,
    deliver,
    printable,
    search_flags,
    searching,
    take_search_options,
)


@click.command("solve")
@file_argument
@reading_flags
@search_flags
@click.option("--output", metavar="FILE", help="Also save it as .csv, .xlsx, .json or .tour.")
def solve_command(file: str, as_json: bool, output: str | None, **flags: Any) -> None:
    """Find the cheapest tour for the costs in FILE.

    FILE is CSV, aligned text, xlsx, JSON or TSPLIB, or - for standard input. Ctrl-C ends the
    search and gives the best tour so far.

    Exit status: 0 a tour, 1 no tour exists, 2 bad input, 3 a limit was reached with no tour.
    """
    search = take_search_options(flags)
    check_output(output, Solution, [file, flags["visits"], search["checkpoint"], search["initial"]])
    problem = read_instance(file, **flags)
    with searching(**search) as options:
        solution = solve(problem, options.pop("method"), **options)
    deliver(solution, output, report(solution, as_json))


def report(solution: Solution, as_json: bool) -> str:
    if as_json:
        return json_text.dump(documents.summary(solution))
    facts = solution._facts() | {"method": solution.method}
    if solution.seed is not None:
        facts["seed"] = spell(solution.seed)
    if solution.tour:
        blocks = ((list(map(printable, stops)), repeat) for stops, repeat in solution.tour.blocks)
        facts["tour"] = str(Tour(blocks))
    else:
        arcs = solution.multiplicities.items()
        facts["arcs"] = ", ".join(f"{printable(u)}→{printable(v)}×{spell(k)}" for (u, v), k in arcs)
    return aligned(facts)


@click.command("methods")
def methods_command() -> None:
    """List the methods, with their guarantees and costs."""
    for name, row in METHODS.items():
        facts = f"{row.guarantee}; time {row.time}; space {row.space}; {row.theorem}"
        flags = {parameter.name for parameter in solve_command.params}
        options = [
            f"--{option} {value}" for option, value in row.options.items() if option in flags
        ]
        lines = [row, facts, *(f"default: {option}" for option in options)]
        click.echo(f"{name:16}" + textwrap.indent("\n".join(lines), " " * 16).lstrip())
