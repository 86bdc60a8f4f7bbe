"""`mvtsp prove` and `mvtsp check`."""

import sys
from itertools import product
from typing import Any

import click

from ..model import InputError, Instance, Problem
from ..model.numbers import listed
from ..pipeline.solving import solve
from ..research.check_proof import ONLY_A_BOUND
from ..research.proofs.proving import Proof, checked_proof, prove
from .reading import file_argument, read_instance, reading_flags
from .running import check_output, deliver, search_flags, searching, take_search_options
from .solving import report


@click.command("prove")
@file_argument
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
@click.option("--against", metavar="FILE", help="Fail unless it is about this file's problem.")
@reading_flags
def check_command(proof: str, against: str | None, **flags: Any) -> None:
    """Check a PROOF, and say what it proves. The other flags tell how to read --against.

    Exit status: 0 its tour is optimal, 4 it proves only a lower bound, 2 it does not hold.
    """
    found, sentence = checked_proof(proof)
    if against is not None:
        if difference := _difference(found.solution.problem, read_instance(against, **flags)):
            raise InputError(f"{proof} is not about the problem in {against}: {difference}")
    elif any(value not in (None, False, ()) for value in flags.values()):
        raise InputError("the flags of reading need --against FILE")
    click.echo(sentence)
    if found.solution.status != "optimal":
        sys.exit(ONLY_A_BOUND)


def _difference(proved: Problem, read: Problem) -> str | None:
    """The first one, in words. The order of the cities is none."""
    if not isinstance(proved, Instance) or not isinstance(read, Instance):
        return "that has fixed degrees"
    if strays := [*{*proved.labels} ^ {*read.labels}]:
        return f"only one of them has {listed(sorted(map(repr, strays)))}"
    order = [read.index(label) for label in proved.labels]
    for end in "closed", "start", "end":
        if getattr(proved, end) != getattr(read, end):
            return f"{end} is {getattr(proved, end)} in the proof, and not {getattr(read, end)}"
    for label, visits, row in zip(proved.labels, proved.visits, order, strict=True):
        if visits != read.visits[row]:
            return f"they differ in the visits of {label}"
    if proved.matrix != read.matrix.among(order):
        moves = product(proved.labels, repeat=2)
        u, v = next(move for move in moves if proved.cost(*move) != read.cost(*move))
        return f"they differ in the cost from {u} to {v}"
    return None
