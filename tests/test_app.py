"""`mvtsp app` up to the moment when it would listen. tests/browser/test_planner.py goes on."""

import os
import queue
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import AsyncMock
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
from click.testing import CliRunner

from mvtsp_kit.cli import course, main
from mvtsp_kit.cli.app import PlannerApp
from mvtsp_kit.cli.kernels import PageKernels
from mvtsp_kit.pipeline import precompile


@pytest.fixture
def started(monkeypatch, tmp_path):
    """Each app that would have started, with the files that it had written."""
    apps = []

    def start(app):
        apps.append((app, {p.name: p.read_text("utf-8") for p in Path(app.root_dir).iterdir()}))

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", {"JUPYTER_CONFIG_DIR": str(tmp_path / "config")})
    monkeypatch.setattr(PlannerApp, "start", start)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr(precompile, "compile_in_background", lambda: None)
    return apps


def run(*arguments):
    return CliRunner().invoke(main, ["app", *arguments])


def test_it_listens_on_loopback_with_a_new_token_and_serves_no_files(started):
    assert (run().exit_code, run().exit_code) == (0, 0)
    (first, _), (second, _) = started
    assert first.ip == "127.0.0.1"
    assert len(first.token) >= 32 and first.token != second.token
    assert first.display_url == f"http://127.0.0.1:8866/?token={first.token}"
    assert first.voila_configuration.file_allowlist == []
    assert not Path(first.root_dir).exists()


def test_the_name_of_the_file_is_in_nothing_that_runs(started):
    file = Path("it's {{ 1 }} mine.csv")
    file.write_bytes(b"0,1\n1,0\n")
    assert run(str(file)).exit_code == 0
    ((_, written),) = started
    assert "mine.csv" not in str(written)
    assert os.environ["MVTSP_APP_FILE"] == str(file.resolve())


def test_the_browser_gets_the_token_from_a_file(started, monkeypatch):
    opened = queue.Queue()
    monkeypatch.setattr("webbrowser.get", lambda _: SimpleNamespace(open=opened.put))

    def start(app):
        app.launch_browser()
        address = opened.get(timeout=60)
        page = Path(url2pathname(urlsplit(address).path)).read_text("utf-8")
        started.append((app.token in address, app.display_url in page))

    monkeypatch.setattr(PlannerApp, "start", start)
    assert (run().exit_code, started) == (0, [(False, True)])


def test_what_follows_two_dashes_goes_to_voila(started):
    assert run("--", "--port=8900", "--theme=dark", "--token=abc", "--no-browser").exit_code == 0
    ((app, _),) = started
    assert (app.port, app.token, app.open_browser) == (8900, "abc", False)
    assert app.voila_configuration.theme == "dark"


def test_settings_that_lie_in_the_current_folder_are_not_run(started):
    Path("voila.py").write_bytes(b"c.Voila.port = 1234")
    run()
    assert started[0][0].port == 8866


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--", "--Voila.ip="], "loopback only"),
        (["--", "--Voila.token="], "needs a token"),
        (["--", "."], "the Planner alone"),
        (["missing.xlsx"], "does not exist"),
    ],
)
def test_what_it_will_not_do_is_explained(started, arguments, message):
    result = run(*arguments)
    assert (result.exit_code, started) == (2, [])
    assert message in result.stderr


@pytest.mark.parametrize("command", ["app", "lab"])
def test_the_solver_is_compiled_while_the_user_finds_their_way(started, monkeypatch, command):
    calls = []
    monkeypatch.setattr(precompile, "compile_in_background", lambda: calls.append(command))
    monkeypatch.setattr(course, "open_lab", lambda *_: None)
    assert CliRunner().invoke(main, [command]).exit_code == 0
    assert calls == [command]


def test_without_voila_it_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "voila", None)
    result = run()
    assert result.exit_code == 2
    assert "mvtsp-kit[app]" in result.stderr


@pytest.mark.parametrize(("had_page", "looks"), [(True, 5), (False, 25)])
def test_a_kernel_ends_some_looks_after_its_page_is_gone(had_page, looks, monkeypatch):
    kernels, pages, ended = PageKernels(), [], []
    monkeypatch.setattr(kernels, "kernel_model", lambda _: {"connections": len(pages)})
    monkeypatch.setattr(kernels, "shutdown_kernel", AsyncMock(side_effect=ended.append))

    def look(times):
        for _ in range(times):
            with pytest.raises(StopIteration):
                kernels.cull_kernel_if_idle("k").send(None)

    if had_page:
        kernels.notify_connect("k")
        pages.append("open")
        look(100)
        pages.clear()
    look(looks - 1)
    assert not ended
    look(1)
    assert ended == ["k"]
