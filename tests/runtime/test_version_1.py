"""Runs that were cut off midway. The files in version_1 are never changed or written again."""

import json
import shutil
from pathlib import Path

import pytest

import mvtsp_kit as mv

SAVED = Path(__file__).parent / "version_1"
OPTIONS = {"algebraic": {}, "approx": {"epsilon": 0.01}, "polyspace": {}, "berger": {}}


@pytest.mark.parametrize("method", OPTIONS)
def test_a_version_1_checkpoint_resumes(method, tmp_path):
    instance, options = mv.read(SAVED / f"{method}-instance.json"), OPTIONS[method]
    old, new = tmp_path / "old.json", tmp_path / "new.json"
    shutil.copy(SAVED / f"{method}.json", old)
    last = json.loads(old.read_text())["folds"][-1]
    assert 0 < last["next"] < last["count"]

    resumed = mv.solve(instance, method, checkpoint=old, **options)
    assert resumed.cost <= (1 + options.get("epsilon", 0)) * mv.solve(instance).cost
    # Saved sums mix with new ones, so any drift in the split or the random points shows here.
    assert resumed == mv.solve(instance, method, seed=resumed.seed, checkpoint=new, **options)
    assert old.read_text() == new.read_text()


def test_a_saved_tree_resumes(tmp_path):
    instance = mv.read(SAVED / "branch-and-cut-instance.json")
    path = shutil.copy(SAVED / "branch-and-cut.json", tmp_path)
    assert json.loads(Path(path).read_text())["tree"]["nodes"]
    resumed = mv.solve(instance, "branch-and-cut", checkpoint=path)
    assert (resumed.status, resumed.cost) == ("optimal", mv.solve(instance).cost)
