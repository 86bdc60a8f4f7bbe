"""Kernels: copies of arcs that some optimum is sure to hold, so that what is left is small."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace

from .._jit.first_call import first_calls
from ..model.arcs import Arcs, Multiplicities, added, components
from ..model.errors import InputError
from ..model.numbered import NumberedProblem, numbered_problem
from ..model.numbers import count
from ..model.problems import FixedDegree, Problem
from ..model.solution import Solution
from ..model.verify import verify
from ..paper.arguments import unchecked
from ..paper.basics import residual
from ..paper.kernel import fixed_copies

# Up to here a flow is done sooner in plain Python than it is compiled.
PLAIN_FLOW_CITIES = 100


def paper_kernel(relaxation: Arcs, n: int) -> Arcs:
    """Return the fixed copies of Theorem 3.4, which leave degrees of at most n²."""
    return dict(unchecked(fixed_copies)(relaxation, s=n - 1))


def sharper_kernel(relaxation: Arcs, n: int) -> tuple[Arcs, list[int]]:
    """Return fixed copies for a connected problem, and the groups of cities that they join.

    By Lemma 3.2, an optimum lies within s copies of the relaxation if s arcs secure its
    connectivity. Arcs with g or more copies survive s = g - 1, so their ends form groups. If
    there are fewer than g groups, fewer arcs secure connectivity, and the argument repeats.
    """
    size, groups = n + 1, list(range(n))
    while max(groups) + 1 < size:
        size = max(groups) + 1
        groups = components((arc for arc, copies in relaxation.items() if copies >= size), n)
    return fixed_within_groups(relaxation, size), groups


def fixed_within_groups(relaxation: Arcs, groups: int) -> Arcs:
    """Return the copies that Lemma 3.2 fixes when only so many groups are left to connect."""
    # They need groups - 1 arcs. The paper's one spare copy is not needed, as the groups are known.
    return dict(unchecked(fixed_copies)(relaxation, s=groups - 2))


@dataclass(frozen=True, repr=False)
class Kernel:
    """The outcome of Theorem 3.4.

    `problem` has the same costs and degrees of at most n². `fixed` holds the copies set aside,
    and `relaxation` the flow that they come from, both as `{(from_label, to_label): count}`.
    """

    problem: FixedDegree
    fixed: Multiplicities
    relaxation: Multiplicities
    _numbered: NumberedProblem
    _s: int

    def lift(self, solution: Solution | Multiplicities) -> Solution:
        """Add the fixed copies to a solution of `problem`, or to its moves. Optima give optima."""
        if isinstance(solution, Mapping):
            solution = Solution.from_moves(self.problem, solution)
        verify(self.problem, solution)
        numbered, index = self._numbered, self.problem.index
        fixed, flow, found = (
            {(index(origin), index(target)): copies for (origin, target), copies in moves.items()}
            for moves in (self.fixed, self.relaxation, solution.multiplicities)
        )
        arcs, extra = added(fixed, found), numbered.user_cost(numbered.cost_of(fixed))
        sound = self._s >= numbered.n - 1
        # Adding a negative cost can spoil a ratio.
        claim_lost = not sound or (solution.status == "approximate" and extra < 0)
        relaxed = numbered.user_cost(numbered.cost_of(flow))
        lifted = replace(
            solution,
            problem=numbered.original,
            status="feasible" if claim_lost else solution.status,
            epsilon=None if claim_lost else solution.epsilon,
            exact_cost=solution.exact_cost + extra,
            exact_lower_bound=solution.exact_lower_bound + extra if sound else relaxed,
            multiplicities=numbered.labelled(arcs),
            tour=numbered.tour(arcs),
        )
        verify(numbered.original, lifted)
        return lifted

    def __repr__(self) -> str:
        return f"Kernel({self.problem!r}, with copies of {len(self.fixed)} arcs fixed)"


def kernelize(problem: Problem, s: int | None = None, *, root: Hashable | None = None) -> Kernel:
    """Shrink the degrees of a closed problem to at most n², as Theorem 3.4 does.

    The kernel is a `FixedDegree`, because its in- and outdegrees may differ. Give a `root` for
    the outbranching form, which `dp`, `polyspace` and `berger` solve. The work is one flow.

    `s` is s_n(F), for a family F with larger members than a tree's n - 1 arcs, and leaves degrees
    of at most n(s + 1). A smaller `s` may lose every optimum, so `lift` then claims none.
    """
    from .relaxation import relax

    numbered = numbered_problem(problem)
    if numbered.gap is not None:
        raise InputError("kernelize takes a closed problem with no pinned end")
    own_root = None if numbered.root is None else numbered.labels[numbered.root]
    if root is not None and root != own_root and not numbered.balanced:
        raise InputError(
            f"root={root!r} would change this problem, whose in- and outdegrees differ; "
            "give the root to FixedDegree"
        )
    with first_calls(interpret=numbered.n <= PLAIN_FLOW_CITIES):
        relaxation = relax(numbered).arcs
    s = numbered.n - 1 if s is None else count(s, "s")
    fixed = dict(unchecked(fixed_copies)(relaxation, s))
    indegree, outdegree = unchecked(residual)(numbered.indegree, numbered.outdegree, fixed)
    costs = problem.matrix.among([problem.index(label) for label in numbered.labels])
    root = own_root if root is None else root
    small = FixedDegree(costs, indegree, outdegree, root=root, labels=numbered.labels)
    return Kernel(small, numbered.labelled(fixed), numbered.labelled(relaxation), numbered, s)
