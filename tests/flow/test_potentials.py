import random
from itertools import permutations

import numpy as np

from mvtsp_kit.flow.potentials import cost_steps, heights


def test_heights_exist_just_if_every_cycle_costs_the_same_backwards():
    rng, found = np.random.default_rng(1), 0
    for _ in range(150):
        allowed = rng.random((5, 5)) < 0.8
        allowed &= allowed.T
        costs = rng.integers(9, size=(5, 5))
        costs = costs + costs.T + rng.integers(-9, 9, size=5) + (rng.random((5, 5)) < 0.04)
        cycles = (list(c) for size in (3, 4, 5) for c in permutations(range(5), size))
        arcs = ((cycle, cycle[1:] + cycle[:1]) for cycle in cycles)
        expected = all(costs[a].sum() == costs.T[a].sum() for a in arcs if allowed[a].all())
        height = heights(costs * allowed, allowed)
        assert (height is not None) == expected
        if expected:
            found += 1
            assert (costs - costs.T == height[:, None] - height)[allowed].all()
    assert 50 < found < 140


def test_every_assignment_is_a_whole_number_of_steps_from_the_example():
    rng, steps = random.Random(2), set()
    for _ in range(100):
        unit, charges = rng.choice([1, 2, 6, 10**25]), rng.choices(range(9), k=8)
        rows = [[unit * rng.randrange(5) + a + b for b in charges[4:]] for a in charges[:4]]
        allowed = np.array([[rng.random() < 0.8 for _ in range(4)] for _ in range(4)])
        step, charges = cost_steps(np.array(rows, object), allowed)
        example = sum(charges)
        steps.add(step)
        for heads in permutations(range(4)):
            if allowed[range(4), heads].all():
                assert (sum(rows[u][v] for u, v in enumerate(heads)) - example) % step == 0
    assert {1, 2, 6, 10**25} <= steps
