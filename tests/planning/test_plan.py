"""`plan` against a search over whole sequences, and what it says of rules that it cannot take."""

import random
import re
from fractions import Fraction

import pytest

import mvtsp_kit as mv
from mvtsp_kit.planning import restating
from tests.planning.oracle import cheapest, check, instance_of, plan_of, random_case
from tests.support import cases

COSTS = [[0, 3, 9, 2], [4, 0, 2, 3], [30, 20, 0, 5], [1, 1, 1, None]]
LABELS = ["White", "Cream", "Red", "Rinse"]
LINE = mv.Instance(COSTS, [4, 3, 5, 0], labels=LABELS)


def assert_right(case, optimum, **options):
    if optimum is None:
        with pytest.raises(mv.InfeasibleError, match=r"^no plan exists: "):
            plan_of(case, **options)
        return
    plan = plan_of(case, **options)
    assert plan.exact_cost == optimum, case
    assert plan.status in ("optimal", "probably-optimal")
    check(case, plan)


def test_the_corpus(corpus):
    for case in cases(corpus, "rules.jsonl"):
        assert_right(case, case["optimum"])


@pytest.mark.parametrize("first", range(0, 600, 200))
def test_random_rules_with_pinned_ends_decimals_and_single_products(first):
    for case in map(random_case, range(first, first + 200)):
        assert_right(case, cheapest(case))


@pytest.mark.parametrize("first", [0, 300])
def test_a_run_in_progress_counts_toward_the_longest(first):
    for seed in range(first, first + 300):
        case, rng = random_case(seed), random.Random(-seed)
        after = rng.choice([city for city, k in enumerate(case["visits"]) if k])
        case |= {"after": after, "after_run": rng.randint(1, 3)}
        case |= {"start": after} if rng.random() < 0.3 else {}
        assert_right(case, optimum := cheapest(case))
        if optimum is not None:
            known = plan_of(case, time_limit=0, initial=plan_of(case).runs)
            assert known.exact_cost == optimum, case


def test_a_run_in_progress_is_saved_and_holds_for_todays_sequence(tmp_path):
    line = mv.Instance([[0, 2], [5, 0]], [3 * 10**18, 10**18], labels="AB")
    plan = mv.plan(line, after="A", after_run=2, max_run={"A": 3})
    assert (plan.runs[0].length, plan.cost) == (1, 7 * 10**18)
    mv.write(plan, tmp_path / "plan.json")
    assert mv.read_plan(tmp_path / "plan.json").rules == plan.rules
    with pytest.warns(mv.InputWarning, match="Red has a run of 7, where the rule is at most 5"):
        today = b"Red,5\nWhite,4\nCream,3"
        mv.plan(LINE, after="Red", after_run=2, max_run=5, compare=today)
    with pytest.raises(mv.InfeasibleError, match="its run of 3 may not go on"):
        mv.plan(mv.Instance([[0]]), after=0, after_run=3, max_run=3)
    with pytest.raises(mv.InputError, match="after_run needs `after`"):
        mv.plan(LINE, after_run=2)


@pytest.mark.parametrize("method", [name for name in mv.METHODS if name != "approx"])
def test_any_method_will_do(method):
    costs = [[0, 1, 5], [1, 0, 4], [5, 3, 0]]
    case = {"costs": costs, "visits": [3, 2, 2], "closed": True, "max_run": {0: 2}}
    assert "settled_by_relaxation" not in plan_of(case, method=method).stats
    assert_right(case, cheapest(case), method=method)


def test_the_ratio_of_approx_is_that_of_the_plan():
    claims = 0
    for seed in range(40):
        rng = random.Random(seed)
        costs = [[rng.randint(20, 60) for _ in range(3)] for _ in range(3)]
        for city in range(3):
            costs[city][city] = rng.randint(5, 15)
        case = {"costs": costs, "visits": [3, 3, 2], "closed": True, "max_run": {0: 2, 1: 2}}
        plan = plan_of(case, method="approx", epsilon=0.5, seed=seed)
        check(case, plan)
        assert plan.exact_lower_bound <= cheapest(case) <= plan.exact_cost
        if plan.status == "approximate":
            claims += 1
            assert plan.exact_cost <= (1 + Fraction(plan.epsilon)) * cheapest(case)
    assert claims


@pytest.mark.parametrize(
    ("offset", "status", "epsilon"),
    [
        (0, "approximate", 0.5),
        (7, "approximate", 0.5),
        (-10, "approximate", 1),
        (-20, "feasible", None),
    ],
)
def test_a_ratio_is_restated_when_a_constant_is_taken_off(offset, status, epsilon):
    solution = mv.Solution(LINE, "approximate", 30, 0, {}, None, "approx", epsilon=0.5)
    assert restating._claim(solution, Fraction(offset)) == (status, pytest.approx(epsilon))


def test_after_is_not_start():
    line = mv.Instance(COSTS, [2, 0, 2, 0], labels=LABELS, closed=False)
    plan = mv.plan(line, after="cream")
    assert (plan.cost, list(plan.runs.stops())) == (13, ["White", "White", "Red", "Red"])
    assert plan.rules.after == "Cream"


def test_the_clock():
    minutes = {"White": 10, "Cream": 0.5, "Red": 20}
    plan = mv.plan(LINE, after="Red", min_run=3, via="Rinse", durations=minutes, max_run={"Red": 5})
    assert [(r.city, r.length, r.extra, r.changeover, r.begin, r.end) for r in plan.runs] == [
        ("Red", 5, 0, 0, 0, 100),
        ("Rinse", 1, 1, 5, 105, 105),
        ("White", 4, 0, 1, 106, 146),
        ("Cream", 3, 0, 3, 149, 150.5),
    ]
    assert plan.cost == 9 and mv.plan(LINE).runs[0].begin is None


def test_huge_counts_stay_a_few_blocks():
    k = 10**18 + 7
    line = mv.Instance([[0, 2], [5, 0]], k, labels="AB")
    plan = mv.plan(line, min_run=10**5, max_run=10**6, durations=1)
    runs = -(-k // 10**6)
    assert (plan.cost, plan.runs.length) == (7 * runs, 2 * runs)
    assert len(plan.blocks) <= 3
    assert sum(run.length * repeat for block, repeat in plan.blocks for run in block) == 2 * k
    assert plan.runs[-1].end == 2 * k + plan.cost
    later, before = plan.runs[10**12], plan.runs[10**12 - 1]
    assert later.begin == before.end + later.changeover
    assert len(repr(plan)) < 250 and len(plan._repr_html_()) < 5000


def test_via_everywhere_means_at_least_so_many_visits():
    star = mv.Instance([[None, 1, 1], [1, None, None], [1, None, None]], labels=["Hub", "A", "B"])
    with pytest.raises(mv.InfeasibleError):
        mv.plan(star)
    plan = mv.plan(star, via=star.labels)
    assert plan.cost == 4 and sum(run.extra for run in plan.runs) == 1


@pytest.mark.parametrize(
    ("instance", "rules", "message"),
    [
        (
            LINE,
            {"min_run": 3, "max_run": 4},
            "Red has 5 batches, which cannot be cut into runs of 3 to 4",
        ),
        (LINE, {"min_run": 4}, "Cream has 3 batches, which cannot be cut into runs of at least 4"),
        (
            mv.Instance([[0, 1], [1, 0]], [9, 3], labels=["Red", "Blue"]),
            {"max_run": 2},
            "Red has 9 batches in at least 5 runs, but only Blue, with at most 3 runs, may come",
        ),
        (
            mv.Instance([[None, 1], [1, 0]], 4, labels="AB"),
            {"min_run": 2},
            "A needs runs of at least 2, but may not follow itself",
        ),
        (
            mv.Instance([[0, None, 1], [1, 0, 1], [1, None, 0]], 4, labels="ABC"),
            {"max_run": 3, "after": "A"},
            "B cannot be reached from A",
        ),
        (mv.Instance(COSTS, labels=LABELS, start="Red", end="Red"), {}, "drop `end`"),
    ],
)
def test_rules_that_cannot_be_met_name_the_product_and_the_numbers(instance, rules, message):
    with pytest.raises(mv.InfeasibleError, match=message):
        mv.plan(instance, **rules)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"after": "Blue"}, "after: 'Blue' is not a city"),
        ({"via": ["Rinse", "Blue"]}, "via: 'Blue' is not a city"),
        ({"min_run": 0}, "min_run must be a whole number, 1 or more, not 0"),
        ({"max_run": 2.5}, "not 2.5"),
        ({"max_run": True}, "max_run: True is not a number"),
        ({"max_run": [1, 2, 3, 4]}, "a number or a mapping by label"),
        ({"max_run": {"Blue": 2}}, "max_run: 'Blue' is not a city"),
        ({"max_run": {"Red": "x"}}, "max_run of Red: 'x' is not a number"),
        ({"max_run": "2 h"}, "counts batches"),
        ({"max_run": "30 min"}, "counts batches"),
        ({"min_run": 3, "max_run": {"Red": 2}}, "min_run of Red is 3, above its max_run of 2"),
        ({"via": ["Rinse"], "max_run": {"Rinse": 1}}, "a via city can have no run limit"),
        ({"durations": {"Red": 1}}, "durations has no entry for White, Cream"),
        ({"durations": -1}, "must be 0 or more"),
        ({"method": "best"}, "is not a method"),
        ({"progress": 3}, "progress must be"),
    ],
)
def test_malformed_rules(rules, message):
    with pytest.raises(mv.InputError, match=message):
        mv.plan(LINE, **rules)


def test_only_an_instance_is_planned_and_via_needs_costs_that_are_not_negative():
    with pytest.raises(mv.InputError, match="an Instance is needed"):
        mv.plan(mv.FixedDegree(COSTS, 1, 1))
    with pytest.raises(mv.InputError, match="B to A is negative"):
        mv.plan(mv.Instance([[0, 1], [-2, 0]], labels="AB"), via="A")


def test_a_blank_diagonal_is_asked_about_once_the_line_is_set_up_for_it():
    table = b",A,B\nA,,5\nB,7,\n"
    with pytest.raises(mv.InputError, match="diagonal is blank") as refusal:
        mv.plan(mv.read(table), after="A")
    assert refusal.value.option == "loops"
    assert mv.plan(mv.read(table, loops=0), after="A").cost == 5


@pytest.mark.parametrize("seed", range(3))
def test_progress_and_improved_speak_of_the_plan_alone(seed):
    base = mv.generate.changeover(12, 20, seed=seed)
    costs = [[3 if i == j else c for j, c in enumerate(row)] for i, row in enumerate(base.costs)]
    line, records, plans = mv.Instance(costs, base.visits), [], []
    plan = mv.plan(
        line, after=0, min_run=2, max_run=7, progress=records.append, improved=plans.append
    )
    assert (records[-1].cost, records[-1].lower_bound) == (plan.cost, plan.cost)
    assert all(r.cost is None or r.cost >= plan.cost for r in records)
    assert all(r.lower_bound is None or r.lower_bound <= plan.cost for r in records)
    assert plans and all(mv.price(line, found, after=0) == found.cost for found in plans)


def test_no_error_names_a_helper():
    for case in map(random_case, range(150)):
        try:
            plan_of(case, method="approx", seed=0, time_limit=0)
        except mv.MVTSPError as error:
            assert not re.search("Added|None|object|the start|the end", str(error)), case


def test_a_plan_is_never_dearer_than_a_known_one():
    tried = 0
    for seed in range(250):
        case, rng = random_case(seed), random.Random(seed)
        other = [[None if c is None else rng.randint(0, 9) for c in row] for row in case["costs"]]
        try:
            known = plan_of(case | {"costs": other})
        except mv.InfeasibleError:
            continue
        tried += 1
        plan = plan_of(case, initial=known, compare=known, time_limit=0)
        check(case, plan)
        today = mv.price(instance_of(case), list(known.runs.stops()), after=case.get("after"))
        assert plan.saving >= 0 and plan.cost + plan.saving == pytest.approx(today)
    assert tried > 100


def test_a_wrong_reduction_would_be_caught(monkeypatch):
    monkeypatch.setattr("mvtsp_kit.planning.reduction.Product.needs_helper", False)
    monkeypatch.setattr("mvtsp_kit.planning.reduction.Product.loops_join_runs", True)
    with pytest.raises(mv.MVTSPError, match=r"not valid|no plan"):
        mv.plan(mv.Instance([[0, 1], [1, 0]], 6), max_run=2)
