"""Outside files with known answers."""

import csv
import json

import pytest
from click.testing import CliRunner

import mvtsp_kit as mv
from mvtsp_kit.cli import main


def length(instance, stops):
    return sum(instance.cost(u, v) for u, v in zip(stops, stops[1:] + stops[:1], strict=True))


def listed_tour(path):
    numbers = path.read_text().split("TOUR_SECTION")[1].split()
    return [int(number) for number in numbers if number not in ("-1", "EOF")]


def optima(corpus):
    with (corpus / "tsplib" / "optima.csv").open() as file:
        return {row["file"]: row for row in csv.DictReader(file)}


def test_every_optimal_tour_measures_its_optimum(corpus):
    measured = 0
    for name, row in optima(corpus).items():
        tour = (corpus / "tsplib" / name).with_suffix(".opt.tour")
        if tour.exists() and name.endswith(".tsp"):
            instance = mv.read(corpus / "tsplib" / name)
            assert length(instance, listed_tour(tour)) == int(row["optimum"]), name
            measured += 1
    assert measured == len(list(corpus.glob("tsplib/*.opt.tour"))) - 1  # one is for the HCP file


def test_every_file_has_its_dimension_and_no_repeats(corpus):
    for name, row in optima(corpus).items():
        if name != "linhp318.tsp":
            instance = mv.read(corpus / "tsplib" / name)
            assert instance.labels == tuple(range(1, int(row["dimension"]) + 1)), name
            assert instance.cost(1, 1) is None


@pytest.mark.parametrize(
    ("name", "expected"), [("pcb442", 221440), ("gr666", 423710), ("att532", 309636)]
)
def test_the_check_values_of_the_tsplib_manual(corpus, name, expected):
    instance = mv.read(corpus / "tsplib" / f"{name}.tsp")
    assert length(instance, list(instance.labels)) == expected


def test_a_hamiltonian_cycle_uses_listed_edges_only(corpus):
    instance = mv.read(corpus / "tsplib" / "alb1000.hcp")
    assert length(instance, listed_tour(corpus / "tsplib" / "alb1000.opt.tour")) == 1000
    assert instance.matrix.allowed.sum() < 5000


def test_fixed_edges_are_refused_by_name(corpus):
    with pytest.raises(mv.InputError, match="FIXED_EDGES_SECTION"):
        mv.read(corpus / "tsplib" / "linhp318.tsp")


def run(row):
    command = [row.get("command", "solve"), row["file"], *row["args"], "--json"]
    return CliRunner().invoke(main, command)


def check(row, result):
    said = result.stderr.replace(row["file"], "")
    if "exit" in row:
        assert result.exit_code == row["exit"] and row["mentions"] in said, (row, said)
    elif result.exit_code:
        assert result.exit_code == 2 and row.get("or_names", "\0") in said, (row, said)
    else:
        cost, tolerance = row["cost"], row.get("tolerance", 1e-9)
        expected = int(cost) if cost.isdigit() else pytest.approx(float(cost), rel=tolerance)
        assert json.loads(result.stdout)["cost"] == expected, row
        warnings = [line for line in said.splitlines() if line.startswith("warning")]
        assert row.get("warns", "") in " ".join(warnings), (row, said)


def expected_in(folder):
    return map(json.loads, (folder / "expected.jsonl").read_text().splitlines())


def test_tables_as_people_save_them(corpus, monkeypatch):
    monkeypatch.chdir(corpus / "saved")
    for row in expected_in(corpus / "saved"):
        check(row, result := run(row))
        is_quiet = "warning" not in result.stderr
        assert is_quiet or "exit" in row or row["file"] == "decimal-comma.csv", row


@pytest.mark.parametrize("folder", ["wild", "pointed", "doubts", "replies"])
def test_each_file_gives_its_cost_or_names_the_cause(corpus, monkeypatch, folder):
    monkeypatch.chdir(corpus / folder)
    for row in expected_in(corpus / folder):
        check(row, run(row))


def listed(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_coils_in_which_minus_one_forbids(corpus):
    for row in listed(corpus / "steel" / "optima.csv"):
        with pytest.warns(mv.InputWarning, match="-1"):
            coils = mv.read(corpus / "steel" / row["file"], closed=False)
        assert mv.solve(coils).cost == int(row["optimum"]), row


def test_a_flow_shop_is_read_only_when_asked(corpus):
    for row in listed(corpus / "flowshop" / "no-wait-optima.csv"):
        path = corpus / "flowshop" / row["file"]
        with pytest.raises(mv.InputError, match="--layout flow-shop"):
            mv.read(path)
        shop = mv.read(path, layout="flow-shop")
        assert shop.n == int(row["jobs"]) + 1
        assert mv.solve(shop).cost == int(row["nowait_makespan"]), row
