"""A row is what `solve` would give now, and is reused just while that stays the same."""

import functools
import importlib
import os
import random
import shutil
import subprocess
import sys
import threading

import pytest

import mvtsp_kit as mv
from mvtsp_kit.research.experiments.pickling import Packed, by_value
from tests.support import ROOT

ONE = mv.Instance([[0, 2, 3, 9], [7, 0, 2, 4], [12, 9, 0, 3], [30, 25, 14, 0]])
FORWARDS, BACKWARDS = 37, 39


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes the files of a study, in a folder whose name would split a PYTHONPATH."""
    (folder := tmp_path / ("a:b" if os.name == "posix" else "a b")).mkdir()
    monkeypatch.syspath_prepend(folder)
    monkeypatch.chdir(folder)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def write(name, text):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
        shutil.rmtree((folder / name).parent / "__pycache__", ignore_errors=True)
        importlib.invalidate_caches()

    yield write
    for name in [name for name in sys.modules if name.startswith("study")]:
        del sys.modules[name]


def row(method):
    """Its cost, and whether it came from the log."""
    results = mv.experiment([ONE], [method], log="log", progress=False)
    assert results.rows[0]["message"] is None
    return results.rows[0]["cost"], bool(results.reused)


def study(write, head, step="STEP", body=""):
    write("study.py", f"{head}\ndef f(i):\n    {body}\n    return list(i.labels)[::{step}]\n")
    return importlib.import_module("study")


def check_follows(method, change):
    assert [row(method), row(method)] == [(FORWARDS, False), (FORWARDS, True)]
    change()
    assert [row(method), row(method)] == [(BACKWARDS, False), (BACKWARDS, True)]
    assert mv.solve(ONE, method).cost == BACKWARDS


@pytest.mark.parametrize(
    ("head", "step"),
    [
        ("", "STEP"),
        ("", "globals().get('STEP', 1)"),
        ("import functools\n@functools.lru_cache\ndef g(): return STEP", "g()"),
        ("import functools\n@functools.singledispatch\ndef g(x): return STEP", "g(0)"),
        ("class C:\n    def g(self): return STEP\nc = C()", "c.g()"),
        ("import threading\nLOCKS = {'a': threading.Lock()}", "LOCKS['a'].locked() or STEP"),
        ("import importlib", "importlib.import_module('stu' + 'dy').STEP"),
    ],
)
def test_a_setting_in_memory(head, step, write):
    module = study(write, f"{head}\nSTEP = 1", step)
    check_follows(module.f, lambda: setattr(module, "STEP", -1))


@pytest.mark.parametrize("where", ["head", "body"])
def test_a_setting_in_a_submodule(where, write):
    write("study_package/sub.py", "STEP = 1")
    sub, line = importlib.import_module("study_package.sub"), {where: "import study_package.sub"}
    module = study(write, **{"head": ""} | line, step="study_package.sub.STEP")
    check_follows(module.f, lambda: setattr(sub, "STEP", -1))


def test_a_file_that_only_the_row_imports(write):
    write("study_helper.py", "STEP = 1")
    module = study(write, "", body="from study_helper import STEP")
    check_follows(module.f, lambda: write("study_helper.py", "STEP = -1"))


def test_an_edit_counts_once_it_is_reloaded(write):
    module = study(write, "STEP = 1")
    study(write, "STEP = -1")
    check_follows(lambda one: module.f(one), lambda: importlib.reload(module))


@pytest.mark.parametrize(
    "step",
    [
        "int(pathlib.Path('data/a').read_text())",
        "int(numpy.loadtxt('data/a'))",
        "3 - 2 * len(glob.glob('data/*'))",
        "-1 if os.path.exists('data/b') else 1",
        "int(os.environ.get('STUDY_STEP', 1))",
        "int(dict(os.environ).get('STUDY_STEP', 1))",
    ],
)
def test_data_and_variables(step, write, monkeypatch):
    def change():
        write("data/a", "-1")
        write("data/b", "")
        monkeypatch.setenv("STUDY_STEP", "-0_0_1")

    write("data/a", "1")
    check_follows(study(write, "import glob, numpy, os, pathlib", step).f, change)
    with open("log") as log:
        assert "0_0_1" not in log.read()


def test_two_partials_that_are_named_alike(write):
    f = study(write, "def g(i, step): return list(i.labels)[::step]").g
    partials = (functools.update_wrapper(functools.partial(f, step=s), f) for s in (1, -1))
    assert [*map(row, partials)] == [(FORWARDS, False), (BACKWARDS, False)]


def test_an_error_and_a_row_that_starts_a_program_run_again(write):
    f = study(write, "import subprocess, sys", "1", "subprocess.run([sys.executable, '-V'])").f
    assert [row(f), row(f)] == [(FORWARDS, False)] * 2
    assert [mv.experiment([ONE], [lambda one: 1 / 0], log="log").reused for _ in "12"] == [0, 0]


def test_what_cannot_be_pickled_is_named():
    names = {"__name__": "__main__", "handle": threading.Lock()}
    exec("def mine(one): return handle", names)
    with pytest.raises(mv.InputError, match=r"handle, which mine uses.*lock"):
        mv.experiment([ONE], [names["mine"]])


def test_a_study_that_is_edited_at_random(write, monkeypatch):
    write("study_helper.py", "B = 0")
    write("data", "0")
    write(
        "study.py",
        "import itertools, os, pathlib, study_helper\nA = 0\n"
        "class Knob: value = 0\n"
        "def f(i, e=0):\n"
        "    k = A + study_helper.B + Knob.value + e + int(os.environ.get('STUDY', 0))\n"
        "    k += int(pathlib.Path('data').read_text())\n"
        "    return list(itertools.permutations(i.labels))[k % 6]\n",
    )
    rng, module, reused = random.Random(0), importlib.import_module("study"), 0
    edits = [
        lambda k: None,
        lambda k: setattr(module, "A", k),
        lambda k: setattr(module.Knob, "value", k),
        lambda k: setattr(module.study_helper, "B", k),
        lambda k: setattr(module.f, "__defaults__", (k,)),
        lambda k: write("data", str(k)),
        lambda k: write("study_helper.py", f"B = {k}"),
        lambda k: importlib.reload(module.study_helper),
        lambda k: importlib.reload(module),
        lambda k: monkeypatch.setenv("STUDY", str(k // 2)),
    ]
    for _ in range(60):
        rng.choice(edits)(rng.randrange(3))
        cost, was_reused = row(module.f)
        assert cost == mv.solve(ONE, module.f).cost
        reused += was_reused
    assert reused > 10


SCRIPT = """
import dataclasses, enum, functools, typing, numba, mvtsp_kit as mv
Name = typing.NamedTuple("Name", [("k", int)])
class Colour(enum.Enum): RED = 1
@dataclasses.dataclass
class Knob: words: frozenset
@functools.cache
def cached(): return Knob(frozenset("abcdefgh")), Colour.RED, Name(1), mv.generate
@numba.njit
def compiled(x): return x
def f(one): return cached() and "a" in {"a", "b", "c"} and compiled(1) and list(one.labels)
one = mv.Instance([[0, 1, 9], [9, 0, 1], [1, 9, 0]], labels="xyz")
results = mv.experiment([one], [f, mv.paper.dp.solve], log="log")
print(results.reused, *(row["cost"] for row in results.rows))
"""


def run(folder, script):
    return subprocess.run(
        [sys.executable, "-c", script], cwd=folder, capture_output=True, text=True
    )


def test_a_new_process_reuses_a_study_until_the_kit_is_edited(tmp_path):
    shutil.copytree(ROOT / "mvtsp_kit", tmp_path / "mvtsp_kit")
    assert [run(tmp_path, "\n" * n + SCRIPT).stdout for n in (0, 3)] == ["0 3 3\n", "2 3 3\n"]
    edit = "p = __import__('pathlib').Path(mv.paper.dp.__file__); p.write_text(p.read_text()"
    edit += ".replace('cost(d, m) < cost(d, best)', 'not best or cost(d, m) > cost(d, best)'))\n"
    unloaded = run(tmp_path, SCRIPT.replace("results =", edit + "results ="))
    assert "mvtsp_kit.paper.dp has been edited" in unloaded.stderr
    assert run(tmp_path, SCRIPT).stdout.split()[0] == "0"


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("K = 1\ndef f(x): return [K for _ in x]", "K = 1.0"),
        ("class C:\n g = staticmethod(lambda: K)\nK = {'a'}\nf = lambda x: C.g()", "K = {'b'}"),
        ("import numpy\nA = numpy.zeros(9999)\ndef f(x): return A", "A[5000] = 1"),
        ("K = (1, 2)\ndef f(x): return K", "K = [0, 1, 2]"),
        ("K = 'a'\ndef f(x): return K", "K = b\"'a'\""),
        ("class C: k = 1\nc = C()\ndef f(x): return c", "c.k = 2"),
        ("def make(k): return lambda x: k\nf = make(1)", "f = make(2)"),
    ],
)
def test_a_function_is_known_by_all_that_it_reaches(before, after):
    def digest(*cells):
        exec("\n".join(cells), names := {"__name__": "__main__"})
        with by_value() as modules:
            return Packed(names["f"], "f", modules).digest(modules)

    assert digest(before) == digest("\n# moved\nother = 5", before) != digest(before, after)
