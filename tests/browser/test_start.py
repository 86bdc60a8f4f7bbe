import json
import re
import sys
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

from tests.browser import harness


def test_mvtsp_lab_opens_the_start_notebook_whose_widget_solves(browser, tmp_path, monkeypatch):
    home, folder = tmp_path / "jupyter", tmp_path / "course"
    folder.mkdir()
    (stranger := home / "JUPYTER_DATA_DIR/kernels/python3").mkdir(parents=True)
    spec = {"argv": ["another-python"], "display_name": "Another", "language": "python"}
    (stranger / "kernel.json").write_text(json.dumps(spec))
    monkeypatch.setenv("JUPYTER_PREFER_ENV_PATH", "0")
    command = [sys.executable, "-c", "from mvtsp_kit.cli import main; main()", "lab", str(folder)]
    with harness.jupyter_lab(home, folder, command) as server:
        notebook = harness.Notebook(browser, server, "00_start_here.ipynb")
        page = notebook.page
        # The first screen, before anything is trusted or run.
        expect(page.locator(".jp-OutputArea img").first).to_be_in_viewport(ratio=1)
        expect(page.get_by_role("link", name="the open problems")).to_be_in_viewport()
        page.get_by_role("link", name="the Planner").click()
        expect(page.get_by_role("heading", name="Plan a schedule")).to_be_in_viewport()
        notebook.command("notebook:run-all-cells")
        expect(page.locator(".mvtsp-Planner")).to_contain_text("74 min")
        lab = page.locator(".mvtsp-SolverLab")
        lab.get_by_label("Start from").select_option("Delivery round")
        lab.get_by_role("button", name="Solve").first.click()
        expect(lab.locator(".mvtsp-plan")).to_contain_text("Harbour")
        assert notebook.value("[lab.solution.status, lab.solution.cost]") == ["optimal", 397]
        assert notebook.complaints == []
        notebook.page.close()


@pytest.fixture(scope="module")
def course(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    command = [sys.executable, "-m", "mvtsp_kit", "lab", str(folder)]
    with harness.jupyter_lab(tmp_path_factory.mktemp("jupyter"), folder, command) as server:
        yield folder, server


def test_the_menus_export_to_html_works_as_it_is_set(browser, course):
    page = harness.Notebook(browser, course[1], "10_pin_your_own.ipynb").page
    for item in "File", "Save and Export Notebook As", "HTML":
        page.locator(".lm-MenuBar, .lm-Menu").get_by_text(item, exact=True).click()
    expect(page.get_by_label("Sanitize HTML output")).to_be_checked()
    with page.expect_download() as saved:
        page.get_by_role("button", name="Ok", exact=True).click()
    html = saved.value.path().read_text(encoding="utf-8")
    assert all(f"<{tag}" in html for tag in ("h2", "details", "th", "img"))
    assert not re.search("&lt;/?(p|h[1-3]|details|th|thead)\\b", html)
    page.close()


def test_notebook_10_tests_the_readers_own_copy(browser, course):
    folder, server = course
    copy = nbformat.read(folder / "10_pin_your_own.ipynb", as_version=4)
    (test,) = (cell for cell in copy.cells if cell.source.startswith("# NBVAL_SKIP"))
    copy.cells = [copy.cells[1], nbformat.v4.new_code_cell("print(75)", execution_count=2), test]
    copy.cells[1].outputs = [nbformat.v4.new_output("stream", text="74\n")]
    nbformat.write(copy, folder / "my study's copy.ipynb")
    notebook = harness.Notebook(browser, server, "my study's copy.ipynb", "lab/workspaces/own/tree")
    notebook.command("notebook:run-all-cells")
    said = notebook.page.locator(".jp-OutputArea").last
    expect(said).to_contain_text(re.compile("Testing my study's copy.*1 failed, 1 passed", re.S))
    notebook.command("docmanager:save")
    notebook.command("notebook:run-cell")
    expect(said).to_contain_text("2 passed")

    notebook.command("terminal:create-new")
    notebook.page.locator(".xterm").click()
    notebook.page.keyboard.type(f"command -v mvtsp > '{folder}/found'\n")
    notebook.wait_until(lambda: (folder / "found").exists() and (folder / "found").read_text())
    assert Path((folder / "found").read_text().strip()).parent == Path(sys.executable).parent
    notebook.page.close()
