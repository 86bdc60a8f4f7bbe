"""Every instance is proved, and no false claim passes, whatever else in the file is changed."""

import ast
import copy
import json
import math
import random
import shutil
import subprocess
import sys
from fractions import Fraction
from functools import cache
from itertools import product
from pathlib import Path

import pytest
from click.testing import CliRunner

import mvtsp_kit as mv
from mvtsp_kit.cli import main
from mvtsp_kit.methods.branch_and_cut import bounding, separation
from mvtsp_kit.research import check_proof
from mvtsp_kit.writing import to_bytes
from tests.support import ROOT, best_sequence, clustered_costs

SOURCE = Path(check_proof.__file__).read_text(encoding="utf-8")


def document(problem, **options):
    return json.loads(to_bytes(mv.prove(problem, **options), ".json"))


def passes(proof, checker=check_proof):
    try:
        return checker.check(proof if isinstance(proof, bytes) else json.dumps(proof).encode())
    except checker.Refusal:
        return None


def small_cases(seed, number):
    rng = random.Random(seed)
    while number:
        n, unit = rng.randint(1, 7), rng.choice([1, 1, 6, Fraction(1, 3), Fraction(1, 10), 10**25])
        costs = clustered_costs(rng, n, top=rng.choice([3, 30]))
        if rng.random() < 0.4:
            costs = [[costs[min(u, v)][max(u, v)] for v in range(n)] for u in range(n)]
        costs = [[None if c is None else (c - 2) * unit for c in row] for row in costs]
        visits = [1, *(rng.choice([0, 1, 1, 2, 12 // n]) for _ in range(n - 1))]
        pins = [None, None, *(v for v in range(n) if visits[v])]
        ends = {"closed": rng.random() < 0.6, "start": rng.choice(pins), "end": rng.choice(pins)}
        if (best := best_sequence(costs, visits, **ends)) is not None:
            number -= 1
            yield mv.Instance(costs, visits, **ends), best


def test_every_kind_of_instance_is_proved():
    for instance, best in small_cases(0, 250):
        proof = mv.read_proof(to_bytes(mv.prove(instance), ".json"))
        assert proof.exact_bound == proof.solution.exact_cost == best
        assert (proof.solution.problem, proof.solution.status) == (instance, "optimal")


@pytest.mark.parametrize("family", ["changeover", "plane", "uniform", "metric"])
def test_larger_instances_and_huge_counts(family):
    for n, visits in product((25, 60), (1, 10, 10**18)):
        instance = getattr(mv.generate, family)(n, visits, seed=n)
        assert passes(document(instance)).bound == mv.solve(instance).cost


def test_ties_in_the_17th_digit():
    points = list(product(range(4), repeat=2))[:13]
    instance = mv.Instance([[math.dist(p, q) or None for q in points] for p in points])
    assert mv.read_proof(to_bytes(mv.prove(instance), ".json")).solution.status == "optimal"


def test_a_search_that_splits_down_to_single_points_is_recorded(monkeypatch):
    monkeypatch.setattr(
        "mvtsp_kit.methods.branch_and_cut.program.Program.solve",
        lambda self, *_: self._take_duals([], 0),
    )
    monkeypatch.setattr("mvtsp_kit.methods.branch_and_cut.worker._MAX_BLIND_NODES", 10**5)
    for instance, best in small_cases(5, 40):
        if sum(instance.visits) <= 5:
            assert passes(to_bytes(mv.prove(instance), ".json")).bound == best


def test_a_run_that_is_cut_off_proves_a_weaker_bound():
    instance = mv.generate.changeover(50, 3, seed=3)
    best = mv.solve(instance)
    start, bounds = mv.solve(instance, time_limit=0), set()
    for patience in 0, 3, 10, 20, 40, 80, 10**9:
        answers = (asked >= patience for asked in range(10**9))
        proof = mv.prove(start, stop=answers.__next__)
        bounds.add(passes(to_bytes(proof, ".json")).bound)
        assert proof.bound <= best.cost
        assert ("not proved optimal" in repr(proof)) == (proof.bound < proof.solution.cost)
    assert len(bounds) > 3 and max(bounds) == best.cost


def test_where_there_is_no_proof():
    instance = mv.Instance([[0, 1], [None, 0]])
    with pytest.raises(mv.InfeasibleError, match="a proof needs a tour"):
        mv.prove(instance)
    for other in mv.FixedDegree([[0]], 1, 1), mv.plan(mv.Instance([[0]])):
        with pytest.raises(mv.InputError, match=type(other).__name__):
            mv.prove(other)


@cache
def branching_proofs():
    """Proofs with trees, and each instance's optimum by the oracle."""
    found, rng = [], random.Random(1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bounding, "IN_TREE", bounding.SUBTOURS_ONLY)
        while len(found) < 10:
            if len(found) == 2:  # from here on without the strong cuts, which spare most branching
                patch.setattr(separation.Separator, "add_stronger_cuts", lambda *_: False)
            n = rng.randint(6, 9)
            costs = [
                [rng.randint(1, 12) + 9 * (u // 3 != v // 3) for v in range(n)] for u in range(n)
            ]
            if len(found) % 2:
                costs = [[costs[min(u, v)][max(u, v)] for v in range(n)] for u in range(n)]
            visits = [rng.choice([1, 1, 2]) for _ in range(n)]
            visits[0] = 11 if len(found) % 3 == 0 else 1
            costs[0][0] = 0
            proof = document(mv.Instance(costs, visits))
            if proof["argument"]["cuts"] if len(found) < 2 else len(proof["argument"]["tree"]) > 1:
                found.append(proof)
    return found


def optimum_of(proof):
    given = proof["problem"]
    return best_sequence(given["costs"], given["visits"])


def mutated(rng, value):
    """A copy with one small change somewhere."""
    if isinstance(value, dict | list) and value and rng.random() < 0.93:
        key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
        changed = copy.copy(value)
        changed[key] = mutated(rng, value[key])
        return changed
    if isinstance(value, list):
        return rng.choice([value[1:], value[:-1], value * 2, value[::-1], [], [{}]])
    if type(value) is int:
        return rng.choice([value + 1, value - 1, -value, 2 * value, 0, -1, 10**30, True, 0.5])
    return rng.choice([None, {}, [0] * 9, {"split": [0, 1], "at": 0}])


def test_no_false_claim_passes_whatever_else_is_changed():
    rng = random.Random(2)
    for proof in branching_proofs():
        assert passes(proof).bound == optimum_of(proof)
        given = proof["problem"]
        order = [v for v, k in enumerate(given["visits"]) for _ in range(k)]
        dear = mv.solve(mv.Instance(given["costs"], given["visits"]), lambda _, o=order: o)
        moves = [[*move, k] for move, k in dear.multiplicities.items()]
        assert passes(proof | {"multiplicities": moves}).cost == dear.cost > proof["bound"]
        cheaper = copy.deepcopy(given)
        u, v, _ = rng.choice(proof["multiplicities"])
        cheaper["costs"][u][v] -= 1
        lies = [{"bound": dear.cost}, {"bound": proof["bound"] + 1}, {"problem": cheaper}]
        for lie in lies:
            forged = proof | {"multiplicities": moves} | lie
            for attempt in range(100):
                assert not passes(forged)
                base = forged if attempt % 5 else proof
                forged = forged | {"argument": mutated(rng, base["argument"])}


def chain(depth, tree):
    """The tree, under splits whose other case is empty."""
    return [{"split": [0, 1], "at": -1}, {}] * depth + tree


def forgeries():
    """For each check of the checker, files that only that check refuses."""
    pairs = [[None, 0, 5, 5], [0, None, 5, 5], [5, 5, None, 0], [5, 5, 0, None]]
    true = document(mv.Instance(pairs))
    plain = {"charges": [0] * 8, "flow": [], "heights": None, "step": 1, "parts": [0] * 8}
    plain |= {"scale": 1, "sets": [], "cuts": [], "tightenings": [], "tree": [{}]}
    dear = [[0, 2, 1], [2, 1, 1], [1, 3, 1], [3, 0, 1]]

    wider = [[*row, 0] for row in pairs]

    def lie(**argument):
        return true | {"bound": 20, "multiplicities": dear, "argument": plain | argument}

    def other(costs, visits, moves, bound, **argument):
        base = document(mv.Instance(costs, visits))
        return base | {
            "bound": bound,
            "multiplicities": moves,
            "argument": base["argument"] | argument,
        }

    def leaf(weight=0, equations=(0,) * 8, sets=(), cuts=()):
        return [{"weight": weight, "equations": equations, "sets": sets, "cuts": cuts}]

    def problem(**changes):
        return true | {"problem": true["problem"] | changes}

    yield lie()
    yield lie(tree=[{"split": [0, 1], "at": -1}, {}])
    yield lie(charges=[5] * 4 + [0] * 4)
    yield lie(step=1000, parts=[20] + [0] * 7)
    yield lie(sets=[[0, 1, 2, 3]], tree=leaf(equations=[1] * 4 + [0] * 4, sets=[[0, 1]]))
    yield lie(cuts=[[[0], []]], tree=leaf(weight=-1))
    yield true | {"version": 2}
    yield true | {"version": True}
    yield true | {"multiplicities": [*true["multiplicities"], [0, 2, -1]]}
    yield problem(costs=[{f"{9 * (c or 1) + v}/1": c for v, c in enumerate(row)} for row in pairs])
    yield problem(Visits=[2] * 4)
    yield true | {"bound": "1_0/1"}
    deep = json.loads("[" * 60 + "]" * 60)
    yield problem(labels=[0, 1, 2, 3, deep], visits=[1] * 4 + [0], costs=[*wider, wider[0]])
    yield true | {"argument": true["argument"] | {"tree": chain(2001, true["argument"]["tree"])}}
    yield true | {"bound": 0, "multiplicities": [[0, 1, 1], [1, 0, 1], [2, 3, 1], [3, 2, 1]]}
    yield true | {"multiplicities": [[0, 1, 1], [1, 2, 1], [2, 3, 1]]}
    yield problem(costs=[[cost and cost + 0.5 for cost in row] for row in pairs])
    yield problem(kind="fixed-degree")
    yield problem(costs=[[*row, 0] for row in pairs])
    yield problem(
        labels=[0, 1, 2, 3, 3], visits=[1, 1, 1, 1, 0], costs=[[*r, 0] for r in pairs + pairs[:1]]
    )
    yield json.dumps(true).replace('"bound"', '"bound": 99, "bound"').encode()
    yield json.dumps(true).replace('"bound": 10', '"bound": 1e-3000').encode()
    ring, back = [[None, 1, 3], [3, None, 1], [1, 3, None]], [[0, 2, 1], [2, 1, 1], [1, 0, 1]]
    halves = [{"weight": 1, "equations": [2] * 3, "sets": [], "cuts": []}]
    yield other(ring, 1, back, 6, charges=[0] * 6, heights=[0] * 3, tree=halves)
    loops, swapping = [[0, 1], [1, 0]], [[0, 1, 9], [1, 0, 9]]
    weighed = [{"weight": 0, "equations": [0] * 4, "sets": [], "cuts": []}]
    nothing = {"heights": None, "sets": [], "cuts": [], "tightenings": [], "step": 1}
    yield other(
        loops,
        9,
        swapping,
        3,
        **nothing,
        flow=[[0, 0, 10**6]],
        tree=[weighed[0] | {"equations": [-1, 0, 0, 0]}],
    )
    star, spokes = (
        [[None, 0, 0], [0, None, None], [0, None, None]],
        [[0, 1, 5], [1, 0, 5], [0, 2, 4], [2, 0, 4]],
    )
    flow, starved = [[0, 0, 9], [1, 1, 5], [2, 2, 4]], leaf(equations=[0, 1, 1, -1, 0, 0])
    yield other(star, [9, 5, 4], spokes, 1, **nothing, charges=[0] * 6, flow=flow, tree=starved)
    yield true | {"multiplicities": [[u, v, 1.5] for u, v, _ in true["multiplicities"]]}
    yield json.dumps(true).encode() + b" " * 10**5
    yield problem(costs=[[f"1/{10**200}", *pairs[0][1:]], *pairs[1:]]) | {
        "bound": 0,
        "argument": plain | {"scale": 10**200},
    }


def test_each_check_of_the_checker_is_needed(monkeypatch):
    limits = {"MOST_BYTES": 10**5, "MOST_BITS": 10**7}
    for name, limit in limits.items():
        monkeypatch.setattr(check_proof, name, limit)
    files = list(forgeries())
    assert not any(map(passes, files))
    tree = ast.parse(SOURCE)
    calls = [
        n for n in ast.walk(tree) if isinstance(n, ast.Call) and getattr(n.func, "id", "") == "need"
    ]
    idle = []
    for call in calls:
        kept, call.args[0] = call.args[0], ast.Constant(True)
        checker = type(sys)("weakened")
        exec(compile(ast.fix_missing_locations(tree), "weakened", "exec"), vars(checker))
        call.args[0] = kept
        vars(checker).update(limits)
        if not any(passes(file, checker) for file in files):
            idle.append(ast.unparse(call.args[1]).strip("'"))
    assert set(idle) == ONLY_FOR_THE_MESSAGE, set(idle) ^ ONLY_FOR_THE_MESSAGE


# Without one of these the file is refused all the same, but later or less clearly.
ONLY_FOR_THE_MESSAGE = {
    "a list has the wrong length",
    "the tour has a forbidden move, or wrong ends",
    "the tour does not return from its end to its start",
    "give one file: python check_proof.py PROOF",
}


def test_the_checker_stands_alone(tmp_path):
    assert SOURCE.count("\n") <= 400
    checker = shutil.copy(check_proof.__file__, tmp_path)

    def run(*paths):
        command = [sys.executable, "-I", "-S", checker, *paths]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        return done.returncode, done.stdout, done.stderr

    status, said, _ = run(Path(__file__).parent / "version_1/proof.json")
    assert status == 0 and "so it is optimal" in said and "Lemma 3.2" in said
    for junk in b"", b"[" * 10**5, b"\xff\xfe\0", b'{"format": 1e99999999999}', b"9" * 10**6, b"{}":
        (path := tmp_path / "junk").write_bytes(junk)
        status, said, complaint = run(path)
        assert (status, said, complaint.count("\n")) == (1, "", 1)
    assert run()[0] == run(tmp_path / "missing")[0] == 1
    assert run(*[Path(__file__).parent / "version_1/proof.json"] * 2)[0] == 1


def test_the_commands(tmp_path):
    path, run = str(tmp_path / "paint.proof.json"), CliRunner().invoke
    assert (
        run(main, ["prove", str(ROOT / "notebooks/data/paint.csv"), "--output", path]).exit_code
        == 0
    )
    assert "no tour costs less than 74, so it is optimal" in run(main, ["check", path]).output
    Path(path).write_text(Path(path).read_text().replace('"bound": 74', '"bound": 75'))
    assert run(main, ["check", path]).exit_code == 2


def test_a_city_that_is_left_out_may_have_finer_costs_than_the_rest():
    instance = mv.Instance([[None, 2, 0.5], [3, 1, 0.25], [1, 1, 1]], [1, 2, 0])
    assert passes(to_bytes(mv.prove(instance), ".json")).bound == 6


def test_a_proof_that_is_nested_too_deep_is_refused():
    proof = document(mv.Instance([[0, 1], [1, 0]]))
    proof["argument"]["tree"] = chain(20_000, [{}])
    for content in json.dumps(proof).encode(), b"[" * 20_000 + b"]" * 20_000:
        with pytest.raises(mv.InputError, match="levels"):
            mv.read_proof(content)


def test_the_checker_and_the_reader_see_the_same_problem():
    odd = [True, 1.0, "1", " 1", "1/1", "0_1/1", "-1/1", -1, "x", "", None, {}, {"1/1": 1}, [1], []]
    odd += ["inf", "1,5", "٣/1", "1/1\n", 1e30, 10**30, "total", "Visits", math.nan]

    def changed(value):
        if isinstance(value, dict) and rng.random() < 0.05:
            return value | {rng.choice(["Costs", "k", "root", "problem"]): rng.choice(odd)}
        if isinstance(value, dict | list) and value and rng.random() < 0.9:
            key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
            value = copy.copy(value)
            value[key] = changed(value[key])
            return value
        return rng.choice(odd)

    rng, accepted = random.Random(3), 0
    for instance, _ in small_cases(7, 25):
        proof = document(instance)
        for _ in range(120):
            forged = proof | {"problem": changed(proof["problem"])}
            if passes(content := json.dumps(forged).encode()):
                accepted += 1
                assert mv.read(content) == mv.read_proof(content).solution.problem, forged[
                    "problem"
                ]
    assert accepted > 100


def test_a_proof_of_a_bound_alone_has_its_own_exit_status(tmp_path):
    proof = document(mv.generate.changeover(5, 2, seed=1))
    (path := tmp_path / "bound.json").write_text(json.dumps(proof | {"bound": proof["bound"] - 1}))
    assert check_proof.main([str(path)]) == 4
    assert CliRunner().invoke(main, ["check", str(path)]).exit_code == 4


@pytest.mark.parametrize(
    ("table", "flags", "named"),
    [
        (",b,a\nb,0,2\na,1,0", "--visits 3", None),
        (",a,b\na,0,1\nb,2,0", "", "visits of a"),
        (",a,b\na,0,1\nb,2,0", "--visits 3 --open", "closed"),
        (",a,b\na,0,1\nb,2,1", "--visits 3", "cost from b to b"),
        (",a,c\na,0,1\nc,2,0", "--visits 3", "'b', 'c'"),
    ],
)
def test_check_against_a_file(table, flags, named, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mv.write(mv.prove(mv.Instance([[0, 1], [2, 0]], 3, labels="ab")), "proof.json")
    Path("costs.csv").write_text(table)
    result = CliRunner().invoke(main, f"check proof.json --against costs.csv {flags}")
    assert result.exit_code == (2 if named else 0) and (named or "optimal") in result.output
    assert CliRunner().invoke(main, "check proof.json --open").exit_code == 2
