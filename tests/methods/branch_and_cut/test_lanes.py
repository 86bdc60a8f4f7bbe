"""A tree that is dealt to lanes: on threads, on Dask, and across a restart."""

import json
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import distributed
import psutil
import pytest

import mvtsp_kit as mv
from mvtsp_kit.methods.branch_and_cut import lanes, separation, tuning
from mvtsp_kit.methods.branch_and_cut.partner import Partner
from tests.support import clustered_costs, optimum

HARD = mv.generate.changeover(60, 1, seed=7)
EAGER = {"PARTNER_AFTER": 0, "SHORTEST_SHIFT": 1000, "SHIFT_PER_CITY": 0, "LANES_AFTER": 0}
EAGER |= {"LANES_NODES": 1, "LANE_WORK": 6000, "LANE_WORK_PER_CITY": 0}


@pytest.fixture
def rounds(monkeypatch):
    """Go to the lanes at once, in short rounds, which this lists."""
    for name, value in EAGER.items():
        monkeypatch.setattr(tuning, name, value)
    made, step = [], lanes.Lanes.step
    monkeypatch.setattr(lanes.Lanes, "step", lambda self: made.append(step(self)))
    return made


def outcome(**controls):
    solution = mv.solve(HARD, "branch-and-cut", **controls)
    return solution.status, solution.tour, solution.stats


def test_lanes_and_a_resumed_tree_find_the_optimum(rounds, monkeypatch, tmp_path):
    monkeypatch.setattr(separation.Separator, "add_stronger_cuts", lambda *_: False)
    monkeypatch.setattr(lanes.TourFinder, "polish", lambda *_: None)
    monkeypatch.setattr(Partner, "_look_for_tours", lambda *_: None)
    monkeypatch.setattr(tuning, "LANE_WORK", 2)
    rng, resumed = random.Random(0), 0
    for number in range(40):
        costs = clustered_costs(rng, 15, forbidden=0)
        visits = [rng.choice([1, 1, 1, 1, 1, 2]) for _ in costs]
        instance, path = mv.Instance(costs, visits), tmp_path / f"{number}.json"
        rounds.clear()
        first = mv.solve(instance, "branch-and-cut", checkpoint=path, stop=lambda: rounds)
        resumed += first.status == "feasible"
        assert first.lower_bound <= (best := optimum(instance, "psaraftis"))
        found = mv.solve(instance, "branch-and-cut", checkpoint=path)
        assert (found.status, found.cost) == ("optimal", best)
    assert resumed >= 5


def test_one_run_on_any_executor_and_with_a_worker_killed(rounds):
    expected = outcome()
    assert len(rounds) > 2
    with ThreadPoolExecutor(1) as one_core:
        assert outcome(executor=one_core) == expected
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with (
        distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        victims = [psutil.Process(cluster.workers[0].pid)]

        def kill():
            if rounds and victims:
                victims.pop().kill()

        rounds.clear()
        assert outcome(executor=client.get_executor(), stop=kill) == expected and not victims


def test_a_tree_resumes_in_another_process_with_less_to_do(rounds, tmp_path):
    whole, path = mv.solve(HARD, "branch-and-cut"), tmp_path / "run.json"
    last = len(rounds) - 1
    rounds.clear()
    mv.solve(HARD, "branch-and-cut", checkpoint=path, stop=lambda: len(rounds) == last)
    assert json.loads(path.read_text())["tree"]["nodes"]
    code = f"""import mvtsp_kit as mv
found = mv.solve(mv.generate.changeover(60, 1, seed=7), "branch-and-cut", checkpoint={str(path)!r})
print(found.status, found.cost, found.stats["nodes"])"""
    status, cost, nodes = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert (status, int(cost)) == ("optimal", whole.cost) and int(nodes) < whole.stats["nodes"] / 2
    before = path.read_bytes()
    with pytest.raises(mv.InputError, match="another instance"):
        mv.solve(mv.Instance(HARD.costs, 2), "branch-and-cut", checkpoint=path)
    assert path.read_bytes() == before
