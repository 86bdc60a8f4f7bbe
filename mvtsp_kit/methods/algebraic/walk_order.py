"""How the evaluations of P are shared out among lanes and jobs, and what they cost.

Groups fall into a *head* and a *tail*. A job puts each head group on one side, eliminates them
all at once, and walks the cuts of the tail. Lanes hold different values of y. When there are
too few values to fill them, they also hold different cuts of some more head groups.
"""

from dataclasses import dataclass

import numpy as np

from .lanes import ALL, LANES
from .walk import START, Indices, lay_out

# Work is counted in products of vectors, and other steps are charged as so many products. These
# figures decide what each job is, so checkpoints hold only as long as they stay as they are.
_JOB = 6_000_000
_WALK_TO_HEAD = 8  # a job's walk is at least so many times its elimination of the head
_PIVOT = 10  # finding and inverting one
_NODE = 4  # arriving at a node of the walk
_LAST_THREE = 20  # the closed formula for the last three cities
_POINT = 200  # the powers of a batch's values of y, and adding up its sums


@dataclass(frozen=True, eq=False)
class WalkOrder:
    """`order` lists the tail, the `chosen` groups whose side a job picks, and the rest of the head.

    `lanes[side]` has, for each group in that order, the lanes that put it on that side. A *batch*
    is one walk, for `LANES // copies` values of y; it costs about `work`.
    """

    order: Indices
    heights: Indices
    widths: Indices
    levels: Indices
    lanes: Indices
    chosen: int
    copies: int
    batches: int
    batches_per_job: int
    work: int

    @property
    def tail(self) -> int:
        return len(self.levels) - 1

    @property
    def jobs(self) -> int:
        return -(-self.batches // self.batches_per_job) << self.chosen

    @property
    def total_work(self) -> int:
        return self.batches * self.work << self.chosen

    @property
    def vectors(self) -> int:
        """The size of a job's workspace: the walk's, and one full matrix for each side."""
        return int(self.levels[-1, START]) + 2 * int(self.heights.sum()) ** 2


def make_plan(heights: Indices, widths: Indices, points: int) -> WalkOrder:
    """Plan for groups with these numbers of rows and columns, and so many values of y."""
    sizes = ((heights + widths + 1) // 2).tolist()
    # Large groups go first, so that the many nodes near the leaves have small matrices.
    first, *rest = sorted(range(len(sizes)), key=lambda group: -sizes[group])
    spare_bits = max(0, (LANES // points).bit_length() - 1)
    by_lane = [group for group in rest if heights[group] == widths[group]][:spare_bits]
    rest = [group for group in rest if group not in by_lane]

    size = sum(sizes)
    tail, left, walk = 0, 0, 0
    for group in reversed(rest):
        walk = 2 * (walk + _elimination(left + sizes[group], left))
        tail, left = tail + 1, left + sizes[group]
        if tail == left == 3:
            walk = _LAST_THREE
        # A job must be long enough that the head, which every job repeats, is a small part.
        if walk > max(_JOB, _WALK_TO_HEAD * _elimination(size, left)):
            break
    chosen = len(rest) - tail
    order = np.array([*rest[chosen:], *rest[:chosen], first, *by_lane], dtype=np.int64)

    lanes = np.full((2, len(order)), ALL, dtype=np.int64)
    lanes[1, len(rest)] = 0  # v* is always in X
    for bit in range(len(by_lane)):
        inside = sum(1 << lane for lane in range(LANES) if lane >> bit & 1)
        lanes[:, len(rest) + 1 + bit] = inside, ALL ^ inside
    copies = 2 ** len(by_lane)
    work = walk + _elimination(size, left) + 2 * size**2 + _POINT
    heights, widths = heights[order], widths[order]
    return WalkOrder(
        order=order,
        heights=heights,
        widths=widths,
        levels=lay_out(heights[:tail], widths[:tail]),
        lanes=lanes,
        chosen=chosen,
        copies=copies,
        batches=-(-points * copies // LANES),
        batches_per_job=max(1, _JOB // work),
        work=work,
    )


def _elimination(size: int, left: int) -> int:
    """The work to bring a dense square matrix down from `size` rows to `left`."""
    return (size**3 - size - left**3 + left) // 3 + _PIVOT * (size - left) + _NODE
