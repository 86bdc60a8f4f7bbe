"""A saved claim stands only for the problem that it was made about."""

import json

import pytest
from click.testing import CliRunner

import mvtsp_kit as mv
from mvtsp_kit.cli import main
from mvtsp_kit.writing import to_bytes

INSTANCE = mv.Instance([[None, 1, 9], [9, None, 1.5], [1, 9, None]], labels="abc")
KINDS = [(mv.solve, mv.read_solution), (mv.plan, mv.read_plan)]


@pytest.mark.parametrize(("find", "read"), KINDS)
def test_lowering_an_unused_cost_withdraws_the_claim(find, read):
    saved = json.loads(to_bytes(found := find(INSTANCE), ".json"))
    assert read(json.dumps(saved, sort_keys=True, indent=7).encode()) == found
    saved["problem"]["costs"][0][2] = -50
    with pytest.warns(mv.InputWarning, match="changed after it was saved"):
        edited = read(json.dumps(saved).encode())
    assert (edited.status, edited.cost) == ("feasible", 3.5) and edited.lower_bound <= -32


def test_dropping_a_rule_withdraws_the_claim():
    saved = json.loads(to_bytes(mv.plan(mv.Instance([[0, 1], [1, 0]], 4), max_run=1), ".json"))
    saved["rules"]["max_run"] = []
    with pytest.warns(mv.InputWarning):
        edited = mv.read_plan(json.dumps(saved).encode())
    assert edited.status == "feasible" and edited.lower_bound <= 2


def test_the_output_never_replaces_the_file_on_standard_input(tmp_path):
    (path := tmp_path / "in.csv").write_text(table := "0,1\n2,0\n")
    result = CliRunner().invoke(main, ["solve", "-", "--output", str(path)], input=table)
    assert result.exit_code == 2 and path.read_text() == table
    result = CliRunner().invoke(main, ["solve", "-", "--output", str(path)], input="0,5\n2,0\n")
    assert result.exit_code == 0 and path.read_text() != table
