"""`mvtsp prove` and `mvtsp check`."""

from typing import Any

import click

from ..pipeline.solving import solve
from ..research.proofs.proving import Proof, checked_proof, prove
from .reading import read_instance, reading_flags
from .running import check_output, deliver, search_flags, searching, take_search_options
from .solving import report


@click.command("prove")
@reading_flags
@search_flags
@click.option("--output", metavar="FILE", required=True, help="The proof, as .json.")
def prove_command(file: str, as_json: bool, output: str, **flags: Any) -> None:
    """Solve FILE, and write a proof that 'mvtsp check' or a referee can check.

    The flags are those of 'mvtsp solve', and a time limit holds for each of the two steps. A run
    that is cut off proves a weaker bound, and its status is "feasible".
    """
    search = take_search_options(flags)
    check_output(output, Proof, [file, flags["visits"], search["checkpoint"], search["initial"]])
    problem = read_instance(file, **flags)
    with searching(**search) as options:
        controls = {key: options.get(key) for key in ("time_limit", "stop", "progress")}
        proof = prove(solve(problem, options.pop("method"), **options), **controls)
    deliver(proof, output, report(proof.solution, as_json))


@click.command("check")
@click.argument("proof", type=click.Path())
def check_command(proof: str) -> None:
    """Check a PROOF, and say what it proves. Exit status: 0 it holds, 2 it does not."""
    click.echo(checked_proof(proof)[1])
