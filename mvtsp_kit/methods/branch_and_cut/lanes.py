"""A large tree, searched in rounds of jobs on any number of cores or machines.

Each round deals the best open nodes to a fixed number of lanes, each with a budget of counted work.
A job depends only on what it is given, so the outcome is the same wherever it runs.
"""

import heapq
from dataclasses import replace
from typing import NamedTuple

from ...model.arcs import Arcs
from ...model.numbered import NumberedProblem
from ...model.problems import Instance
from ...runtime.control import Control, Stopped
from ...runtime.jobs import Counted, Halt
from ...runtime.run import Run
from . import tuning
from .bounding import Bounder
from .branching import PseudoCosts
from .dual_bound import DualBound
from .formulation import Formulation, Ints
from .program import Snapshot
from .tours import TourFinder, search_costs
from .worker import Subproblem, Worker


class _Round(NamedTuple):
    """What all jobs of a round begin from."""

    problem: NumberedProblem
    formulation: Formulation
    root_proof: DualBound | None
    candidates: Ints
    pseudo_costs: PseudoCosts
    best: Arcs | None
    blind_nodes: int
    budget: float


class _Lane(NamedTuple):
    """What a lane keeps from one job to the next: its linear program, and its dive."""

    number: int
    program: Snapshot
    diving: Subproblem | None = None


def _snapshot(bounder: Bounder) -> Snapshot:
    bounder.enter([])
    return bounder.program.snapshot()


class _Outcome(NamedTuple):
    lane: _Lane
    open: list[Subproblem]
    unsettled: list[int]
    blind_nodes: int
    pseudo_costs: PseudoCosts
    best: Arcs | None
    work: float


class Lanes:
    """Takes over a worker's tree. `work` is that of all jobs so far."""

    def __init__(self, first: Worker) -> None:
        self._first, self._rounds, self.work = first, 0, 0.0
        problem = first.run.problem  # jobs go without the user's labels, which need not pickle
        self._problem = replace(
            problem, original=Instance([[0]]), labels=(*range(len(problem.labels)),)
        )
        program = _snapshot(first.bounder)
        self._lanes = [_Lane(number, program) for number in range(tuning.LANES)]

    @property
    def diving(self) -> list[Subproblem]:
        return [lane.diving for lane in self._lanes if lane.diving]

    def step(self) -> None:
        """Run one round. The nodes that it leaves are `diving`, or open in the first worker."""
        first, run, bounder = self._first, self._first.run, self._first.bounder
        bounder.cap_columns()
        nodes = sorted(node for node in first.nodes if node.bound < bounder.upper)
        dealt = tuning.LANES * tuning.LANE_NODES
        nodes, first.open, first.diving = nodes[:dealt], nodes[dealt:], None
        idle_first = sorted(self._lanes, key=lambda lane: bool(lane.diving))
        parts = [
            (lane, share, run.seed + self._rounds * tuning.LANES + lane.number)
            for turn, lane in enumerate(idle_first)
            if (share := nodes[turn :: tuning.LANES]) or lane.diving
        ]
        # While some lanes have no node, short rounds get them one sooner.
        budget = tuning.LANE_WORK + tuning.LANE_WORK_PER_CITY * run.task.n
        budget = budget if len(parts) == tuning.LANES else budget // 2
        shared = _Round(
            self._problem,
            bounder.program.formulation,
            bounder.root_proof,
            first.tours.candidates,
            first.pseudo_costs.copy(),
            run.best,
            first.blind_nodes,
            budget,
        )
        self._rounds += 1
        run.control.deal(_search, shared, parts, self._take)

    def _take(self, outcome: _Outcome) -> None:
        first = self._first
        self._lanes[outcome.lane.number] = outcome.lane
        for node in outcome.open:
            heapq.heappush(first.open, node)
        first.unsettled = sorted(first.unsettled + outcome.unsettled)[:1]
        first.blind_nodes += outcome.blind_nodes
        first.pseudo_costs.learn(outcome.pseudo_costs)
        if outcome.best:
            first.run.hold(outcome.best)
        self.work += outcome.work


def _search(
    shared: _Round, part: tuple[_Lane, list[Subproblem], int], halt: Halt
) -> Counted | None:
    (lane, nodes, seed), formulation = part, shared.formulation
    run = Run(shared.problem, Control(seed=seed, stop=halt.any))
    run.task = formulation.task
    if shared.best:
        run.hold(shared.best)
    bounder = Bounder(formulation, run)
    bounder.program.restore(lane.program)
    bounder.cap_columns(shared.root_proof)
    tours = TourFinder(formulation, run, search_costs(formulation, run.problem), shared.candidates)
    worker = Worker(run, bounder, tours)
    worker.pseudo_costs, worker.blind_nodes = shared.pseudo_costs.copy(), shared.blind_nodes
    worker.open = [replace(node) for node in nodes]  # a job that fails must leave them as they were
    worker.diving = lane.diving and replace(lane.diving)
    worker.rounds_solutions, tours.thorough = False, True
    for_tours = 0 if lane.number % tuning.TOUR_LANES else shared.budget / 2
    try:
        while worker.has_nodes and worker.work < shared.budget - for_tours:
            worker.step()
        while bounder.last_support and (left := for_tours - tours.work) > 0:
            tours.round(bounder.last_support, min(left, tuning.TRIAL_WORK_PER_CITY * run.task.n))
    except Stopped:
        return None
    outcome = _Outcome(
        _Lane(lane.number, _snapshot(bounder), worker.diving),
        worker.open,
        worker.unsettled,
        worker.blind_nodes - shared.blind_nodes,
        worker.pseudo_costs,
        None if run.best == shared.best else run.best,
        worker.work,
    )
    return Counted(outcome, run.stats)
