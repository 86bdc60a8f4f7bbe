"""Other solvers find our optimum in what we write."""

import random

import highspy
import pytest

import mvtsp_kit as mv
from tests.support import best_pairing, best_sequence, clustered_costs, hard_cases, random_degrees

HOSTILE = ["a\nENDATA", "b\\ End", "é * $", "EOF", "x" * 999]


def by_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() if solved else None


def by_scip(path):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.optimize()
    return model.getObjVal() if model.getStatus() == "optimal" else None


@pytest.mark.parametrize("peer", [by_highs, by_scip])
@pytest.mark.parametrize("name", ["model.mps", "model.lp"])
def test_a_peer_finds_the_optimum(peer, name, tmp_path):
    rng, path = random.Random(0), tmp_path / name
    for costs, visits, _ in hard_cases(1, 12):
        ends = {"closed": rng.random() < 0.5, "end": rng.choice([None, 1])}
        costs = [[c and c / 4 for c in row] for row in costs]
        labels, best = HOSTILE[: len(costs)], best_sequence(costs, visits, **ends)
        ends["end"] = ends["end"] and labels[1]
        mv.write(mv.Instance(costs, visits, labels=labels, **ends), path)
        assert peer(path) == (best and pytest.approx(best))
    assert 'city 0 is "a\\nENDATA"' in path.read_text()
    for _ in range(20):
        costs, degrees, root = (
            clustered_costs(rng, 4),
            random_degrees(rng, 4, 6),
            rng.choice([None, 2]),
        )
        mv.write(mv.FixedDegree(costs, *degrees, root=root), path)
        best = best_pairing(costs, *degrees, root)
        assert peer(path) == (None if best is None else pytest.approx(best, abs=1e-6))


def test_what_a_double_would_round_gives_a_warning(tmp_path):
    with pytest.warns(mv.InputWarning, match="kernelize") as caught:
        mv.write(mv.Instance([[0, 1], [1, 0]], 10**18), tmp_path / "model.lp")
    assert caught[0].filename == __file__
    with pytest.raises(mv.InputError, match="over 15 digits"):
        mv.write(mv.Instance([[0, 1], [1, 0]], 10**18 + 1), tmp_path / "model.lp")


@pytest.mark.filterwarnings("error")
def test_tsplib_reads_back_equal(tmp_path):
    for costs, _, _ in hard_cases(2, 20):
        costs = [[None if u == v else c for v, c in enumerate(row)] for u, row in enumerate(costs)]
        instance = mv.Instance(costs, labels=range(1, len(costs) + 1))
        mv.write(instance, path := tmp_path / "single.atsp")
        assert mv.read(path) == instance
        mv.write(mv.Instance(costs, labels=HOSTILE[: len(costs)]), path)
        assert mv.read(path) == instance
    mv.write(plane := mv.generate.plane(6, 1, seed=1), path := tmp_path / "single.tsp")
    assert mv.read(path).costs == plane.costs
    with pytest.raises(mv.InputError, match="one visit"):
        mv.write(mv.Instance(costs, 2), path)
