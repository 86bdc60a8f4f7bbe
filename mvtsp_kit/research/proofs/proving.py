"""A tour and a lower bound that anyone can check, without trusting the solver."""

import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from ..._jit import signals
from ..._jit.first_call import first_calls
from ...formats.advice import reporting
from ...formats.exact import documents
from ...formats.exact.json_values import json_label
from ...formats.sources.source import Source, load, name_of
from ...model import FixedDegree, InfeasibleError, InputError, Instance, Solution, spell
from ...model.numbered import numbered_problem
from ...pipeline.result import kept_on_interrupt
from ...pipeline.solving import PLAIN_SEARCH_CITIES, check_callables, checked_time_limit, solve
from ...pipeline.user_method import arcs_of_answer
from ...runtime.control import Control, Stopped
from ...runtime.progress import ProgressBar, Shown
from ...runtime.run import Run
from .. import check_proof


@dataclass(frozen=True, repr=False)
class Proof:
    """That `solution` is a tour, and that none costs less than `bound`. `write` saves it as JSON.

    The solution is "optimal" just if the bound is its cost, and else "feasible".
    """

    solution: Solution
    _argument: dict[str, Any] = field(compare=False)

    @property
    def bound(self) -> int | float:
        """In the same form as the solution's `cost`."""
        return self.solution.lower_bound

    @property
    def exact_bound(self) -> Fraction:
        return self.solution.exact_lower_bound

    def __repr__(self) -> str:
        cost, bound = spell(self.solution.exact_cost), spell(self.exact_bound)
        if self.solution.status == "optimal":
            return f"Proof(the tour of cost {cost} is optimal)"
        return (
            f"Proof(no tour costs less than {bound}; the tour of cost {cost} is not proved optimal)"
        )


def prove(
    problem_or_solution: Instance | Solution,
    *,
    time_limit: float | None = None,
    stop: Callable[[], object] | None = None,
    progress: Shown = None,
) -> Proof:
    """Find an optimal tour, or start from a solution's, and record why none is cheaper.

    It is branch and cut without the reductions and tables of `auto`, so it can take far longer
    than `solve`. The bound is below the cost if the run is cut off, or if tours tie in more digits
    than a linear program can tell apart. The other arguments are those of `solve`, and after
    Ctrl-C the `KeyboardInterrupt` has the proof so far as `.solution`.
    """
    given = problem_or_solution
    problem = given.problem if isinstance(given, Solution) else given
    if not isinstance(problem, Instance):
        kind = "FixedDegree" if isinstance(problem, FixedDegree) else type(given).__name__
        raise InputError(f"there are proofs for an Instance or its Solution, but not for a {kind}")
    limit, began = checked_time_limit(time_limit), time.monotonic()
    check_callables(stop=stop)
    with ProgressBar(progress) as bar:
        if not isinstance(given, Solution):
            try:
                given = solve(problem, time_limit=limit and limit / 2, stop=stop, progress=bar)
            except InfeasibleError as error:
                raise InfeasibleError(
                    f"{error}; a proof needs a tour, so there is none of this"
                ) from None
        left = limit and limit - (time.monotonic() - began)
        control = Control(time_limit=left, stop=stop, progress=bar)
        return _recorded(Run(numbered_problem(problem), control), given)


def _recorded(run: Run, start: Solution) -> Proof:
    from ...methods.branch_and_cut.search import Search
    from ...methods.branch_and_cut.transcript import Transcript
    from ...runtime.prepare import prepare
    from .argument import argument_of

    problem, transcript = run.problem, Transcript()
    run.hold(known := arcs_of_answer(problem, start))

    def so_far() -> Proof:
        run.hold(known)  # so that it wins a tie
        bound, argument = argument_of(run, transcript)
        tour = Solution.from_moves(problem.original, problem.labelled(run.best or known))
        return Proof(_with_bound(tour, problem.user_cost(bound), dict(run.stats)), argument)

    with kept_on_interrupt(so_far), signals.deferred(), suppress(Stopped):
        small = problem.n <= PLAIN_SEARCH_CITIES
        with first_calls(interpret=small, on_wait=run.control.while_compiling):
            if prepare(run, "either", literal=False):
                while Search(run, transcript=transcript).finish() is None:
                    pass
    run.control.finish()
    return so_far()


def _with_bound(tour: Solution, bound: Fraction, stats: dict[str, int]) -> Solution:
    status: Any = "optimal" if bound == tour.exact_cost else "feasible"
    return replace(
        tour, status=status, exact_lower_bound=bound, method="branch-and-cut", stats=stats
    )


def read_proof(source: Source) -> Proof:
    """Read a proof that `write` saved, and check it. Raise `InputError` unless it holds."""
    return checked_proof(source)[0]


def checked_proof(source: Source) -> tuple[Proof, str]:
    """A proof from a file, and the checker's sentence on it."""
    with reporting(name_of(source)):
        content = load(source)
        content = content.encode() if isinstance(content, str) else content
        try:
            verdict = check_proof.check(content)
        except check_proof.Refusal as refusal:
            raise InputError(f"the proof is refused: {refusal}") from None
        document = check_proof.parse(content)
        given = document["problem"]
        problem = Instance(
            [[c and check_proof.number(c) for c in row] for row in given["costs"]],
            given["visits"],
            labels=list(map(json_label, given["labels"])),
            closed=given["closed"],
            start=json_label(given["start"]),
            end=json_label(given["end"]),
        )
        moves: Counter[Any] = Counter()
        for u, v, copies in document["multiplicities"]:
            moves[json_label(u), json_label(v)] += copies
        tour = _with_bound(Solution.from_moves(problem, moves), verdict.bound, {})
        return Proof(tour, document["argument"]), verdict.sentence


def to_json(proof: Proof) -> bytes:
    solution = proof.solution
    content = documents.document_bytes(
        {
            "kind": "proof",
            "bound": proof.exact_bound,
            "multiplicities": documents.summary(solution)["multiplicities"],
            "problem": documents.members_of(solution.problem),
            "argument": proof._argument,
        }
    )
    try:
        check_proof.check(content)
    except check_proof.Refusal as refusal:
        raise InputError(f"this proof is not written, as it would be refused: {refusal}") from None
    return content
