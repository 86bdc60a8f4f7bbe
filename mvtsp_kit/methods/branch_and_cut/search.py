"""The whole search: an early bound, the root, and then the tree."""

from collections.abc import Callable, Sequence

import numpy as np

from ...flow.potentials import heights
from ...runtime.control import Stopped
from ...runtime.run import Run
from ...runtime.task import Guarantee
from . import tuning
from .ascent import ascend
from .bounding import SUBTOURS_ONLY, Bounder, Bounding, Effort
from .column_choice import add_first_columns, drop_dear_columns
from .dual_bound import certify
from .formulation import Formulation, Support
from .lanes import Lanes
from .partner import Partner, Root
from .saved_tree import SavedTree
from .tours import TourFinder, candidates_by, search_costs
from .transcript import Transcript
from .worker import Subproblem, Worker

# The search begins again once its tour is this many bits cheaper than its dearest column.
_RESCALE_BITS = 8


class Search:
    """Branch and cut for a solution cheaper than the run's.

    The first worker runs on the caller's thread. A partner joins it once the search has proved
    to be more than a moment's work, and a large tree goes on to the lanes. A transcript cannot
    follow it there, so a proof stays with the two.
    """

    def __init__(
        self,
        run: Run,
        rival: Callable[[float], None] = lambda work: None,
        transcript: Transcript | None = None,
    ) -> None:
        """`rival` is told the work so far, now and then. It may raise to end the search."""
        self._rival, self._transcript = rival, transcript
        problem = run.problem
        undirected = problem.balanced and heights(problem.costs, problem.allowed) is not None
        self._run = run
        self._saved = saved = run.control.checkpoint and SavedTree(run, run.control.checkpoint)
        upper = saved.upper if saved else run.upper
        self._formulation = formulation = Formulation(run.task, upper, undirected=undirected)
        self._resumed = saved.resume(formulation) if saved else None
        if self._resumed:
            self._prove(min(run.upper, min(self._resumed).bound))
        if transcript:
            transcript.begin(formulation)
        run.report("branch and cut")
        self._bounder = bounder = Bounder(formulation, run)
        candidates = candidates_by(formulation, bounder.live, formulation.prices[bounder.live])
        tours = TourFinder(formulation, run, search_costs(formulation, problem), candidates)
        self._first = Worker(run, bounder, tours)
        self._partner: Partner | None = None
        self._lanes: Lanes | None = None
        self._is_in_tree = False
        self._root: Root | None = None
        self._lent_bounds: list[int] = []  # of what the partner had not closed when its shift began
        self._has_lent_nodes = False
        large = formulation.group_count >= tuning.MANY_GROUPS
        self._next_trade: float = 0 if large else tuning.PARTNER_AFTER

    def finish(self) -> Guarantee | None:
        """Search to the end. Return None if it is better to begin again, at a finer scale."""
        try:
            self._trade_if_due()
            self._choose_first_columns()
            self._search_root()
            return self._search_tree()
        except (Stopped, KeyboardInterrupt):
            if self._partner:
                self._partner.dismiss()
                _pass_tour(self._partner.run, self._run)
            raise
        finally:
            if self._partner:
                self._partner.dismiss()

    def _prove(self, bound: int) -> None:
        self._run.bound(self._formulation.next_from(bound))
        self._run.check()

    def _choose_first_columns(self) -> None:
        formulation, run, live = self._formulation, self._run, self._bounder.live
        reduced = formulation.prices
        if formulation.group_count >= tuning.ASCENT_GROUPS:
            reduced = ascend(formulation, run.upper, self._prove)
            self._first.tours.candidates = candidates_by(formulation, live, reduced[live])
        add_first_columns(self._bounder.program, run.best or {}, reduced)

    def _search_root(self) -> None:
        first, node = self._first, Subproblem(0, 0.0)
        node.case = self._transcript.root if self._transcript else None

        def before_round(bounding: Bounding) -> None:
            if bounding.bound > node.bound:
                node.take(bounding)
                self._prove(bounding.bound)
            self._trade_if_due()

        self._run.stats["nodes"] += 1
        rounds = tuning.ROOT_ROUNDS + self._formulation.n // tuning.CITIES_PER_ROOT_ROUND
        for effort in SUBTOURS_ONLY, Effort(rounds, tuning.ROOT_SHARE):
            node.take(bounding := self._bounder.bound(effort, before_round))
            self._prove(bounding.bound)
            support = bounding.support
            if support is None:
                break
            if not support.fractional.any():
                first.tours.take(support)
                break
            self._exploit_root(support)
            if node.bound >= self._bounder.upper:
                break
        first.split(node, support)

    def _exploit_root(self, support: Support) -> None:
        """Let the root's reduced costs guide the search for tours, and rule out columns."""
        bounder, tours, program = self._bounder, self._first.tours, self._bounder.program
        proof = certify(program, bounder.live, exact_reduced_costs=True)
        reduced = np.maximum(proof.reduced, 0)
        tours.candidates = candidates_by(self._formulation, proof.columns, reduced)
        tours.round(support)
        bounder.cap_columns(proof)
        if self._transcript:
            self._transcript.tightenings.append(self._transcript.kept(proof.multipliers))
        drop_dear_columns(program, proof)
        self._root = Root(proof, program.snapshot())

    def _search_tree(self) -> Guarantee | None:
        run, first, self._is_in_tree = self._run, self._first, True
        if self._resumed is not None and first.has_nodes:
            first.open, first.diving, first.unsettled = sorted(self._resumed), None, []
        while first.has_nodes or self._has_lent_nodes:
            self._prove(least := min([*first.bounds(), *self._lent_bounds]))
            if least >= self._bounder.upper:
                break
            run.report("branch and cut", run.stats["nodes"])
            is_scaled_down = self._bounder.program.exponent > 0
            if is_scaled_down and run.upper << _RESCALE_BITS < self._formulation.top:
                if run.control.checkpoint:
                    run.control.checkpoint.tree = None
                return None
            if lanes := self._lanes:
                lanes.step()
                self._lent_bounds = [node.bound for node in lanes.diving]
                self._has_lent_nodes = bool(lanes.diving)
                self._save(lanes.diving)
                self._rival(first.work + lanes.work / 2)
            elif first.has_nodes:
                first.step()
                self._trade_if_due()
            else:
                self._trade()
        unsettled = [b for b in first.bounds() + self._lent_bounds if b < self._bounder.upper]
        if unsettled:
            self._prove(min(unsettled))
        elif self._saved:
            self._saved.keep([])
        return Guarantee(proved=not unsettled)

    def _save(self, lent: list[Subproblem], unsettled: Sequence[int] = ()) -> None:
        """A node that was given up on is no longer at hand, so the tree before that stays."""
        if self._saved and self._is_in_tree and not (unsettled or self._first.unsettled):
            self._saved.keep([*self._first.nodes, *lent])

    def _trade_if_due(self) -> None:
        self._rival(self._first.work)
        if self._first.work >= self._next_trade:
            self._trade()

    def _trade(self) -> None:
        """End the partner's shift, share what both have found, and begin the next shift."""
        run, first = self._run, self._first
        partner = self._partner = self._partner or Partner(first)
        partner.end_shift(run.check)
        _pass_tour(partner.run, run)
        _pass_tour(run, partner.run)
        partner.tours.candidates = first.tours.candidates
        first.rounds_solutions = False
        if not partner.worker and self._root and first.open:
            partner.join_tree(self._root)
        if second := partner.worker:
            run.stats["nodes"] += second.run.stats.pop("nodes", 0)
            first.pseudo_costs.learn(second.pseudo_costs)
            second.pseudo_costs.learn(first.pseudo_costs)
            _deal_nodes(first, second)
            self._lent_bounds, self._has_lent_nodes = second.bounds(), second.has_nodes
        lent, unsettled = (second.nodes, second.unsettled) if second else ([], [])
        self._save(lent, unsettled)
        is_large = (
            first.work >= tuning.LANES_AFTER and len(first.nodes + lent) >= tuning.LANES_NODES
        )
        if is_large and not self._transcript:
            first.open, first.unsettled = sorted(first.open + lent), first.unsettled + unsettled
            self._lanes, self._lent_bounds, self._has_lent_nodes = Lanes(first), [], False
            return
        length = max(tuning.SHIFT_SHARE * first.work, tuning.SHIFT_PER_CITY * run.task.n)
        length = min(max(length, tuning.SHORTEST_SHIFT), tuning.LONGEST_SHIFT)
        self._next_trade = first.work + length
        partner.begin_shift(length, self._bounder.last_support)


def _deal_nodes(first: Worker, second: Worker) -> None:
    """Deal out the open nodes in turn. Each worker goes on with its own dive."""
    upper = first.bounder.upper
    nodes = sorted(node for node in first.open + second.open if node.bound < upper)
    if not first.diving and not nodes:
        first.diving, second.diving = second.diving, None
    early, late = (second, first) if first.diving else (first, second)
    early.open, late.open = nodes[::2], nodes[1::2]


def _pass_tour(source: Run, target: Run) -> None:
    if source.best and (target.cost is None or source.problem.cost_of(source.best) < target.cost):
        target.hold(source.best)
