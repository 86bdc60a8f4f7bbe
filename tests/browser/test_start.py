import json
import sys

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
