import math

import pytest
from matplotlib.figure import Figure

import mvtsp_kit as mv
from mvtsp_widgets import SolverRace
from mvtsp_widgets.race.runs import instances_for, log_bound
from tests.widgets.controls import control, press, text_of

INSTANCE = mv.generate.changeover(5, 2, max_cost=20, seed=1)


def test_all_methods_agree_on_one_instance():
    race = SolverRace(INSTANCE, sweep=None, literal=False, time_limit=None)
    assert repr(race) == "SolverRace(10 methods, n = 5; not run yet)"
    press(race, "Race")
    assert repr(race) == "SolverRace(10 methods, n = 5; all 10 finished runs agree)"
    assert list(race.solutions) == list(mv.METHODS)
    assert race._repr_mimebundle_()["image/png"].startswith("iVBOR")


def plots(**options):
    race = SolverRace(INSTANCE, methods=["dp", "brute-force"], time_limit=None, **options)
    race.run()
    race._picture(figure := Figure())
    return figure.axes


def test_unlike_units_never_share_an_axis():
    dp, brute_force = plots(sweep="n")
    assert (dp.get_ylabel(), brute_force.get_ylabel()) == ("states", "tours")
    assert not dp.get_shared_y_axes().joined(dp, brute_force)
    spans = [high - low for low, high in (dp.get_ylim(), brute_force.get_ylim())]
    assert spans[0] == pytest.approx(spans[1])
    (bars,) = plots(sweep=None)
    assert bars.get_xlabel() == "seconds"


def test_a_wrong_claim_is_exposed():
    def denier(instance):
        raise mv.InfeasibleError("none")

    race = SolverRace(INSTANCE, methods=["auto", denier], time_limit=None)
    race.run()
    assert "a cheaper tour refutes denier" in text_of(race)
    assert "methods=['auto', denier]" in race._cell()


def test_a_method_that_drops_out_skips_the_larger_sizes():
    def limited(instance):
        if instance.visits[0] >= 5:
            raise mv.LimitError("too large")
        return mv.solve(instance, "psaraftis")

    race = SolverRace(INSTANCE, sweep="k", methods=["dp", limited], time_limit=None)
    race.run()
    assert list(race.solutions["limited"]) == [1, 2, 3, 4]
    assert max(race.solutions["dp"]) == 1000
    assert [row["instance"] for row in race.results.rows if row["method"] == "limited"][-1] == 5


def test_a_method_alone_agrees_with_nobody_and_a_dearer_tour_refutes_nothing():
    race = SolverRace(INSTANCE, methods=["dp"], time_limit=None)
    race.run()
    assert "3 runs finished alone" in repr(race) and "agree" not in repr(race)
    in_order = {"in order": lambda one: [v for v in one.labels for _ in range(one.visits[v])]}
    race = SolverRace(INSTANCE, sweep=None, methods=in_order | {"dp": "dp"}, time_limit=None)
    race.run()
    assert "in order found a dearer tour in 1 of 1 runs" in repr(race)


def test_a_stopped_race_says_so_where_it_is_saved():
    race = SolverRace(INSTANCE, methods=["dp", "psaraftis"], time_limit=None)
    record = race._record
    race._record = lambda now: (record(now), now.results and race._runs._ask_to_stop())
    race.run()
    assert "unfinished, after 1 run" in repr(race) and "race.run()" not in race._cell()


def test_a_run_that_meets_its_time_limit_does_not_count():
    race = SolverRace(INSTANCE, sweep=None, methods="dp", time_limit=1e-9)
    race.run()
    assert race.solutions == {"dp": {}}
    assert "out of time" in text_of(race)


def test_methods_can_agree_that_there_is_no_tour():
    stuck = mv.Instance([[0, 1], [None, 0]])
    race = SolverRace(stuck, methods=["auto", "dp"], time_limit=None)
    race.run()
    assert "all 2 finished runs agree" in text_of(race)


def test_a_change_wipes_the_old_results():
    race = SolverRace(INSTANCE, methods=["auto"], time_limit=None)
    race.run()
    control(race, "auto").value = False
    assert race.solutions == {}
    press(race, "Race")
    assert "choose at least one method" in text_of(race)


def test_sweeps_keep_the_costs_and_leave_out_unvisited_cities():
    instance = mv.Instance(INSTANCE.costs, [1, 0, 2, 3, 4], closed=False, end=4)
    by_n, by_k = instances_for(instance, "n", 5), instances_for(instance, "k", 5)
    assert [(part.labels, part.end) for part in by_n.values()] == [
        ((0, 2, 3), None),
        ((0, 2, 3, 4), 4),
    ]
    assert (by_k[100].visits, by_k[100].cost(2, 4)) == ((100,) * 4, instance.cost(2, 4))
    assert len(instances_for(mv.generate.uniform(100, 1, seed=0), "n", 100)) <= 12


@pytest.mark.parametrize(
    ("method", "bound"),
    [("algebraic", 8), ("dp", 64), ("polyspace", 7.88**3), ("berger", 16**3), ("psaraftis", 24)],
)
def test_the_slopes_come_from_the_time_bounds(method, bound):
    instance = mv.Instance([[0] * 3] * 3, [1, 2, 3])
    assert log_bound(mv.METHODS[method], instance) == pytest.approx(math.log10(bound))
    assert log_bound(mv.METHODS["auto"], instance) is None


def test_choosing_a_sweep_keeps_the_chosen_cities():
    race = SolverRace()
    control(race, "First cities").value = 4
    race._sweep.value = "Sweep k"
    assert control(race, "First cities").value == 4 and race._race.instances[4].n == 4
