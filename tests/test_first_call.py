"""Runs with an empty cache of compiled code, each in a process of its own."""

import json
import os
import shutil
import subprocess
import sys
import time

import pytest

import mvtsp_kit as mv
from tests.support import ROOT, hard_cases, posix_only


def with_cache(folder, code):
    """Run code as a user's program would, and return the value that it leaves in `result`."""
    script = (
        "import json, os, time, mvtsp_kit as mv, tests.test_first_call as test\n"
        "import mvtsp_kit._jit.first_call\n"
        f"del os.environ['MVTSP_COMPILE']\n{code}\nprint(json.dumps(result))"
    )
    env = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    command = [sys.executable, "-c", script]
    return json.loads(subprocess.check_output(command, env=env, cwd=ROOT, timeout=300))


def small_runs():
    """The tours and counters of every method on small problems that need it."""
    tiny = [mv.Instance(costs, visits) for costs, visits, _ in hard_cases(1, 3, max_visits=2)]
    runs = [(problem, method) for problem in tiny for method in mv.METHODS]
    for seed in range(4):
        runs.append((mv.generate.changeover(8, 10**seed, seed=seed), "dp"))
        runs.append((mv.generate.changeover(24, 3, seed=seed), "auto"))
        runs.append((mv.generate.plane(24, 1, max_cost=30, seed=seed), "auto"))
    solutions = (mv.solve(problem, method, seed=1) for problem, method in runs)
    return [[repr(solution.tour.blocks), dict(solution.stats)] for solution in solutions]


def test_small_problems_compile_nothing_and_get_the_same_tours(tmp_path):
    code = (
        "import numpy.random as random\n"
        "mv._jit.first_call._PLAIN_SECONDS = float('inf')\n"
        "random.seed(1); mv.kernelize(mv.generate.changeover(5, 99, seed=1))\n"
        "result = test.small_runs(), random.rand() == random.RandomState(1).rand()"
    )
    runs, random_state_kept = with_cache(tmp_path, code)
    assert not list(tmp_path.rglob("*.nbi"))
    assert runs == small_runs()
    assert random_state_kept


def test_plain_python_is_relieved_by_another_process(tmp_path):
    code = """
from mvtsp_kit.methods.baselines.psaraftis import _fill
mv._jit.first_call._PLAIN_SECONDS = 0
mv._jit.first_call._Compiler.works_on = (lambda ask: lambda self, order, urgent: (
    order.name != "_fill" or ask(self, order, urgent=urgent)
))(mv._jit.first_call._Compiler.works_on)
problem, phases, costs = mv.generate.changeover(5, 2, seed=1), set(), set()
while not _fill.signatures:
    costs.add(mv.solve(problem, "psaraftis", progress=lambda p: phases.add(p.phase)).cost)
    time.sleep(0.2)
result = len(costs), "compiling" in phases, len(_fill.stats.cache_hits)
"""
    assert with_cache(tmp_path, code) == [1, False, 1]


@pytest.mark.parametrize(("method", "cities"), [("auto", 150), ("polyspace", 14)])
def test_a_run_that_waits_for_the_compiler_says_so_and_can_be_ended(method, cities, tmp_path):
    """The first waits on the caller's thread, and the second on those of its jobs."""
    code = f"""
import threading
mv._jit.first_call._Compiler.works_on = lambda *_, **__: True  # a compiler that never finishes
problem, phases = mv.generate.changeover({cities}, 2, seed=1), [None]

def interrupt(record):
    if record.phase == "compiling":
        raise KeyboardInterrupt

controls = {{"progress": lambda p: phases.append(p.phase), "stop": lambda: "compiling" in phases}}
result = [mv.solve(problem, {method!r}, **controls).status]
result.append(mv.solve(problem, {method!r}, time_limit=0.3).status)
try:
    mv.solve(problem, {method!r}, progress=interrupt)
except KeyboardInterrupt:
    result.append(threading.active_count())
"""
    assert with_cache(tmp_path, code) == ["feasible", "feasible", 1]


@pytest.mark.parametrize("breakage", ["", "import sys; sys.executable = 'no such program'"])
def test_a_run_that_waits_gets_its_code_with_or_without_another_process(breakage, tmp_path):
    code = f"""
{breakage}
import numpy as np
from mvtsp_kit.methods.trees.vectors import first_vector
vector, waits = np.zeros(2, np.int64), []
with mv._jit.first_call.first_calls(interpret=False, on_wait=lambda: waits.append(1)):
    first_vector(vector, vector.copy(), vector + 2, 3, 2)
result = vector.tolist(), len(first_vector.signatures), bool(waits)
"""
    assert with_cache(tmp_path, code) == [[1, 2], 1, not breakage]


def test_what_a_run_waited_for_is_compiled_even_if_its_process_ends(tmp_path):
    code = """
import contextlib, numpy as np
from mvtsp_kit.methods.trees.vectors import first_vector
vector, result = np.zeros(2, np.int64), None
with contextlib.suppress(ZeroDivisionError):
    with mv._jit.first_call.first_calls(interpret=False, on_wait=lambda: 1 / 0):
        first_vector(vector, vector, vector, 0, 2)
"""
    with_cache(tmp_path, code)
    patience = time.monotonic() + 120
    while not list(tmp_path.rglob("*.nbc")):
        assert time.monotonic() < patience
        time.sleep(0.1)


def test_the_users_own_numba_code_is_left_alone():
    import numba

    mv.solve(mv.generate.changeover(5, 2, seed=1))
    assert numba.njit(eval("lambda x: x * x + 1", {}))(3.0) == 10  # its __module__ is None


def test_one_search_moves_from_plain_python_to_compiled_code():
    code = """
from mvtsp_kit._jit import dispatch
problem, interpreted = mv.generate.changeover(28, 1, seed=3), []
count = dispatch._FirstCalls._interpret
dispatch._FirstCalls._interpret = lambda *given: (interpreted.append(1), count(*given))[1]
dispatch._FirstCalls.is_cached = lambda *_: len(interpreted) > 12  # the compiler is done by then
mv._jit.first_call._PLAIN_SECONDS = float('inf')
solution = mv.solve(problem, "branch-and-cut")
result = [len(interpreted), repr(solution.tour.blocks), dict(solution.stats)]
"""
    expected = mv.solve(mv.generate.changeover(28, 1, seed=3), "branch-and-cut")
    assert with_cache("", code) == [13, repr(expected.tour.blocks), dict(expected.stats)]


ONE_FUNCTION = """
import numpy as np
from mvtsp_kit.methods.trees.vectors import first_vector
vector, began = np.zeros(2, np.int64), mv._jit.clock.compile_clock.seconds()
with mv._jit.first_call.first_calls(interpret=False):
    first_vector(vector, vector.copy(), vector + 2, 3, 2)
assert mv._jit.clock.compile_clock.seconds() > began
result = vector.tolist(), len(first_vector.stats.cache_hits)
"""
ON_THE_SPOT = "os.environ['MVTSP_COMPILE'] = 'now'"
DAMAGE = {
    "empty": lambda data: b"",
    "cut off": lambda data: data[: len(data) // 2],
    "changed": lambda data: data[:-99] + bytes(byte ^ 1 for byte in data[-99:-90]) + data[-90:],
}


@pytest.fixture(scope="module")
def sound_cache(tmp_path_factory):
    with_cache(folder := tmp_path_factory.mktemp("cache"), ON_THE_SPOT + ONE_FUNCTION)
    return folder


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_mended(damage, suffix, sound_cache, tmp_path):
    shutil.copytree(sound_cache, tmp_path, dirs_exist_ok=True)
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert with_cache(tmp_path, ONE_FUNCTION) == [[1, 2], 1]  # loaded from the other process


def test_code_for_other_types_is_not_taken_for_the_right_code(sound_cache, tmp_path):
    with_cache(tmp_path / "other", ON_THE_SPOT + ONE_FUNCTION.replace("int64", "int16"))
    shutil.copytree(sound_cache, tmp_path / "mixed")
    (other,), (code,) = (list((tmp_path / name).rglob("*.nbc")) for name in ("other", "mixed"))
    shutil.copy(other, code)
    assert with_cache(tmp_path / "mixed", ON_THE_SPOT + ONE_FUNCTION) == [[1, 2], 0]


@posix_only
def test_a_full_disk_costs_one_try_of_the_other_process(tmp_path):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))"
    tries = "result += (mv._jit.first_call._compiler(os.getpid())._is_useless,)"
    assert with_cache(tmp_path, full + ONE_FUNCTION + tries) == [[1, 2], 0, True]
    assert list(tmp_path.rglob("*.nbi")) and not list(tmp_path.rglob("*.nbc"))


def test_with_no_folder_for_a_cache_the_code_is_compiled_on_the_spot(tmp_path):
    nowhere = "import numba.core.caching as caching; caching.CacheImpl._locator_classes = []"
    assert with_cache(tmp_path, nowhere + ONE_FUNCTION) == [[1, 2], 0]


def test_a_numba_without_a_private_name_gets_plain_caching(tmp_path):
    changed = "import numba.core.cpu as cpu; del cpu.CPUTargetOptions.__mro__[1]._nrt"
    code = changed + ONE_FUNCTION.replace("assert mv", "assert not mv")
    assert [with_cache(tmp_path, code) for _ in range(2)] == [[[1, 2], 0], [[1, 2], 1]]
