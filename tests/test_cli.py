"""The command line: in this process where that will do, and as a real one for signals."""

import json
import os
import select
import signal
import socket
import subprocess
import sys
import time

import pytest
from click.testing import CliRunner

import mvtsp_kit as mv
from mvtsp_kit import cli
from mvtsp_kit.cli import course

from .support import ROOT, best_sequence, hard_cases, posix_only

COMMAND = [sys.executable, "-m", "mvtsp_kit"]
COSTS = [[0, 2, 9], [7, 1, 3], [4, 8, 0]]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "costs.csv").write_text(",A,B b,C,visits\nA,0,2,9,2\nB b,7,1,3,1\nC,4,8,0,3\n")
    return tmp_path


def run(*arguments, **options):
    return CliRunner().invoke(cli.main, list(map(str, arguments)), **options)


def solved(*arguments, **options):
    result = run("solve", *arguments, "--json", **options)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def test_the_result_as_text():
    assert run("solve", "costs.csv", "--open", "--start", "a").stdout.splitlines() == [
        "status  optimal",
        "cost    5",
        "method  branch-and-cut",
        "tour    A×2 'B b' C×3",
    ]


def test_the_result_as_json():
    result = solved("costs.csv", "--method", "psaraftis")
    assert (result["status"], result["method"]) == ("optimal", "psaraftis")
    assert result["cost"] == result["lower_bound"] == best_sequence(COSTS, [2, 1, 3])
    moves = [["A", "A", 1], ["A", "B b", 1], ["B b", "C", 1], ["C", "A", 1], ["C", "C", 2]]
    assert sorted(result["multiplicities"]) == moves
    stops = [stop for block in result["tour"] for stop in block["stops"] * block["repeat"]]
    assert stops == ["A", "A", "B b", "C", "C", "C"]


@pytest.mark.parametrize(
    ("given", "visits"),
    [("2", [2, 2, 2]), ("1,4,2", [1, 4, 2]), ("1, 4, 0", [1, 4, 0]), ("orders.csv", [1, 3, 2])],
)
def test_visits(folder, given, visits):
    (folder / "orders.csv").write_text("C;2\nA;1\nB b;3")
    assert solved("costs.csv", "--visits", given)["cost"] == best_sequence(COSTS, visits)


def test_options_reach_the_reader():
    options = ["--separator", ":", "--decimal", ",", "--encoding", "cp037", "--no-header"]
    content = "9:1,125\n2:9".encode("cp037")
    assert solved("-", *options, "--visits", "1e3", "--loops", "0", input=content)["cost"] == 3.125


def test_options_reach_the_solver(monkeypatch):
    calls = []
    monkeypatch.setattr(
        cli.solving, "solve", lambda *a, **k: calls.append((a[1], k)) or mv.solve(a[0])
    )
    solved("costs.csv", "--method", "approx", "--epsilon", 0.5, "--seed", 7, "--time-limit", "inf")
    solved("costs.csv", "--method", "polyspace", "--layers", 2, "--literal")
    (first, approx), (second, polyspace) = calls
    assert (first, approx["epsilon"], approx["seed"], approx["time_limit"]) == (
        "approx",
        0.5,
        7,
        1e999,
    )
    assert (second, polyspace["layers"], polyspace["literal"]) == ("polyspace", 2, True)
    assert approx["progress"] is False


def test_warnings_go_to_standard_error():
    result = run("solve", "-", "--json", input="0,1,\n1,0,1\n1,1,0")
    assert json.loads(result.stdout)["cost"] == 3
    assert "warning: " in result.stderr and "1 move has no cost" in result.stderr


def test_a_label_cannot_steer_the_terminal():
    for costs in "[[0, 1], [1, 0]]", "[[0, null], [null, 0]]":
        content = f'{{"labels": ["\\u001b]0;a", "\\u001b]0;b"], "costs": {costs}}}'
        output = run("solve", "-", input=content).output
        assert "\\x1b]0;" in output and "\x1b" not in output


def test_output_is_saved_as_well(folder):
    assert solved("costs.csv", "--output", "a.json")["cost"] == mv.read_solution("a.json").cost
    solved("a.json", "--output", "plan.CSV")
    assert "running cost" in (folder / "plan.CSV").read_text()


def test_a_result_that_cannot_be_saved_is_still_printed():
    result = run("solve", "costs.csv", "--visits", 10**18, "--output", "a.tour")
    assert (result.exit_code, "optimal" in result.stdout) == (2, True)
    assert "10,000,000 stops" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("costs.csv --loops forbid --visits 5,1,1", 1, "no tour: "),
        ("missing.csv", 2, "missing.csv: cannot be read"),
        ("costs.csv --visits 1,2", 2, "2 entries for 3"),
        ("costs.csv --visits 1,000,000", 2, "thousands"),
        ("costs.csv --visits 1,2,three", 2, "'three'"),
        ("costs.csv --visits 1.5", 2, "whole number"),
        ("costs.csv --method magic", 2, "'magic' is not a method"),
        ("costs.csv --epsilon 0.5", 2, "belongs to approx"),
        ("costs.csv --output costs.csv", 2, "would replace"),
        ("costs.csv --output nowhere/a.csv", 2, "cannot write"),
        ("costs.csv --output a.pdf", 2, "end it in"),
        ("costs.csv --method dp --scheduler 127.0.0.1:1", 2, "dp cannot use --scheduler"),
        ("costs.csv --colour", 2, "No such option"),
        ("costs.csv --method brute-force --literal --visits 100", 3, "stopped: "),
    ],
)
def test_exit_status_and_message(arguments, status, message):
    result = run("solve", *arguments.split())
    assert (result.exit_code, result.stdout) == (status, "")
    assert message in result.stderr


@pytest.mark.parametrize(("error", "status"), [(ZeroDivisionError, 70), (KeyboardInterrupt, 3)])
def test_no_other_failure_passes_for_a_missing_tour(monkeypatch, error, status):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(cli.reading, "read", fail)
    assert run("solve", "costs.csv").exit_code == status


def test_methods_lists_the_table():
    listing = run("methods").stdout
    assert [line.split()[0] for line in listing.splitlines() if line[0] != " "] == list(mv.METHODS)
    assert "--epsilon 0.1" in listing


@pytest.fixture
def hard(folder):
    """The optimum of hard.json, which the relaxation does not settle."""
    [(costs, visits, optimum)] = hard_cases(1, 1, cities=(5, 5), max_visits=2)
    mv.write(mv.Instance(costs, visits), folder / "hard.json")
    return optimum


def test_a_checkpoint_belongs_to_its_problem(hard):
    arguments = "--method", "berger", "--checkpoint", "run.json"
    assert (
        solved("hard.json", *arguments)["cost"] == solved("hard.json", *arguments)["cost"] == hard
    )
    assert run("solve", "costs.csv", *arguments).exit_code == 2


def test_jobs_run_on_a_dask_scheduler(hard):
    from distributed import LocalCluster

    options = {"n_workers": 1, "processes": False, "dashboard_address": None}
    with LocalCluster(protocol="tcp", host="127.0.0.1", **options) as cluster:
        address = cluster.scheduler_address
        result = solved("hard.json", "--method", "berger", "--literal", "--scheduler", address)
        assert result["cost"] == hard
        assert cluster.workers[0].state.executed_count > 0


def test_a_scheduler_that_does_not_answer(monkeypatch):
    monkeypatch.setattr(cli.running, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        result = run("solve", "costs.csv", "--method", "berger", "--scheduler", address)
    assert (result.exit_code, "cannot reach a Dask scheduler" in result.stderr) == (2, True)


def wait_for(text, descriptor):
    """Read until the text has appeared."""
    seen, deadline = b"", time.monotonic() + 120
    while text not in seen:
        assert time.monotonic() < deadline, seen
        if select.select([descriptor], [], [], 1)[0]:
            seen += (more := os.read(descriptor, 4096))
            assert more, seen
    return seen


@posix_only
def test_a_terminal_gets_a_bar_and_ctrl_c_the_best_tour():
    import pty
    import termios

    mv.write(mv.generate.changeover(40, 3, seed=0), "long.json")
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 120))
    arguments = ["solve", "long.json", "--method", "brute-force", "--literal", "--json"]
    command = [*COMMAND, *arguments, "--time-limit", "inf"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        try:
            wait_for(b"cost ", screen)
            process.send_signal(signal.SIGINT)
            wait_for(b"best tour so far", screen)
            result = json.loads(process.communicate(timeout=120)[0])
        finally:
            process.kill()
            os.close(screen)
    assert (process.returncode, result["status"]) == (0, "feasible")
    assert result["lower_bound"] < result["cost"]


@posix_only
def test_a_first_run_says_that_it_is_compiling(folder):
    command, env = [*COMMAND, "solve", "costs.csv"], os.environ | {"NUMBA_CACHE_DIR": str(folder)}
    with subprocess.Popen(command, stderr=subprocess.PIPE, env=env) as process:
        try:
            assert b"\nnote: compiling" in wait_for(b"compiling", process.stderr.fileno())
        finally:
            process.kill()


def test_reading_a_csv_file_loads_nothing_heavy():
    code = "import sys, mvtsp_kit.cli as c; c.reading.read('costs.csv'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numba", "openpyxl", "jupyterlab", "distributed"} & set(loaded)


@pytest.fixture
def launches(monkeypatch):
    """The arguments with which JupyterLab would have started."""
    from jupyterlab.labapp import LabApp

    found = []
    monkeypatch.setenv("PATH", os.environ["PATH"])
    monkeypatch.setattr("mvtsp_kit.pipeline.precompile.compile_in_background", lambda: None)
    monkeypatch.setattr(LabApp, "launch_instance", lambda argv: found.append(argv))
    return found


def test_lab_copies_the_course_and_opens_its_start_on_loopback(folder, launches):
    assert run("lab").exit_code == 0
    copy = folder / "mvtsp-notebooks"
    assert (copy / course.START).exists() and mv.read(copy / "data" / "paint.csv").n == 8
    expected = {"--ServerApp.ip=127.0.0.1", f"--ServerApp.root_dir={copy.resolve()}"}
    assert expected | {f"--LabApp.default_url=/lab/tree/{course.START}"} <= set(launches[0])


def test_lab_passes_on_what_follows_two_dashes(launches):
    assert run("lab", "--", "--port", "8900", "--ip=::1").exit_code == 0
    assert launches[0][-3:] == ["--port", "8900", "--ip=::1"]
    assert "--ServerApp.ip=127.0.0.1" not in launches[0]


def test_lab_writes_nothing_into_the_checkout(launches):
    assert run("lab", ROOT / "notebooks").exit_code == 0
    assert launches and not list((ROOT / "notebooks").glob(".mvtsp*"))


def test_a_new_release_replaces_only_what_was_never_edited(folder):
    source, copy = folder / "source", folder / "copy"
    source.mkdir()
    for release in "first", "second":
        for name in "edited", "untouched", "deleted":
            (source / name).write_text(release)
        kept = course.copy_course(source, copy)
        assert {(copy / name).read_text() for name in ("untouched", "deleted")} == {release}
        (copy / "deleted").unlink()
        if release == "first":
            (copy / "edited").write_text("mine")
    assert (kept, (copy / "edited").read_text()) == (["edited"], "mine")


def test_an_export_keeps_the_markup_of_a_text_but_nothing_that_runs():
    from mvtsp_kit.cli.export import clean_html

    kept = '<h2 id="a">A</h2><img src="data:image/png;base64,AA"><details>B</details>'
    risky = '<script>1</script><a href=" data:text/html,1" onclick="1">C</a><a href="javascript:1">'
    assert clean_html(kept) == kept
    assert not any(word in clean_html(risky) for word in ("script", "href", "onclick"))
