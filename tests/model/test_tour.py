import random
from collections import Counter
from itertools import islice, pairwise

import pytest

import mvtsp_kit as mv
from mvtsp_kit.model.tour import euler_blocks, moves_of


def random_walk(rng):
    return [rng.randrange(6) for _ in range(rng.randint(1, 40))]


def test_blocks_expand_to_a_tour_with_the_same_moves():
    rng = random.Random(1)
    for _ in range(400):
        walk = random_walk(rng)
        arcs = Counter(pairwise([*walk, walk[0]]))
        tour = mv.Tour(euler_blocks(arcs, walk[-1]))
        stops = list(tour)
        assert stops[0] == walk[-1]
        assert Counter(pairwise([*stops, stops[0]])) == arcs == moves_of(tour, closed=True)
        assert Counter(pairwise(stops)) == moves_of(tour, closed=False)
        assert [tour[i] for i in range(-len(walk), len(walk))] == stops * 2
        assert tour[1:-1:2] == stops[1:-1:2]
        assert tour[::-1] == stops[::-1]


def test_the_number_of_blocks_does_not_depend_on_the_counts():
    rng = random.Random(2)
    for _ in range(100):
        arcs = Counter()
        for _ in range(3):
            repeat = rng.randint(1, 10**30)
            arcs.update(dict.fromkeys(pairwise([0, *rng.sample(range(1, 8), 4), 0]), repeat))
        tour = mv.Tour(euler_blocks(arcs, 0))
        assert moves_of(tour, closed=True) == arcs
        assert len(tour.blocks) <= 3 * len(arcs)


def test_a_huge_tour_is_never_expanded():
    tour = mv.Tour([("ab", 10**30), ("c", 2)])
    assert tour.length == 2 * 10**30 + 2
    assert tour[-4:] == ["a", "b", "c", "c"]
    assert list(islice(tour, 3)) == ["a", "b", "a"]
    assert "c" in tour and "d" not in tour
    with pytest.raises(mv.LimitError, match="blocks"):
        tour[5:]
    with pytest.raises(IndexError):
        tour[tour.length]
    with pytest.raises(OverflowError, match="length"):
        len(tour)


def test_repr_reads_like_a_plan():
    assert repr(mv.Tour([(["White", "Red"], 3), (["Black"], 2)])) == "(White Red)×3 Black×2"
    assert repr(mv.Tour([(range(100), 1)])).endswith("58 59 … (100 stops)")


def test_repeats_of_a_city_form_one_run():
    stops = [0, 0, 1, 1, 1, 2, 3, 3, 4, 4]
    arcs = Counter(pairwise([*stops, 0]))
    assert repr(mv.Tour(euler_blocks(arcs, 0))) == "0×2 1×3 2 3×2 4×2"


def test_a_slice_is_that_of_the_list():
    rng = random.Random(0)
    for _ in range(300):
        tour = mv.Tour((rng.sample(range(9), rng.randint(1, 4)), rng.randint(1, 6)) for _ in "abc")
        ends = (rng.choice([None, rng.randint(-40, 40)]) for _ in "ab")
        part = slice(*ends, rng.choice([1, 2, 3, 7, -1, -4]))
        assert tour[part] == list(tour)[part]
