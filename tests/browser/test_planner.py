import re
import sys
import urllib.error
import urllib.request

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.browser import harness
from tests.browser.harness import button, cell
from tests.widgets import dairy

OPEN = "import mvtsp_kit as mv\nfrom mvtsp_widgets import Planner\nplanner = Planner({})\nplanner"

_SEND = """(element, [kind, text, name, bytes]) => {
    const data = new DataTransfer();
    if (name) data.items.add(new File([new Uint8Array(bytes)], name));
    else data.setData("text/plain", text);
    const init = {bubbles: true, cancelable: true, dataTransfer: data, clipboardData: data};
    element.dispatchEvent(new (name ? DragEvent : ClipboardEvent)(kind, init));
}"""


def drop(locator, name, content):
    locator.evaluate(_SEND, ["drop", "", name, list(content)])


def paste(locator, text):
    locator.evaluate(_SEND, ["paste", text, "", []])


def answer_solve_and_download(planner):
    """From a workbook that has just been given to its run sheet, with nothing to scroll to."""
    expect(planner.get_by_role("tab", name="Data")).to_contain_text("1 question to answer")
    button(planner, "Yes, it costs nothing").click()
    button(planner, "Solve").click()
    verdict, download = planner.locator(".mvtsp-verdict"), button(planner, "Run sheet (Excel)")
    expect(verdict).to_contain_text("This is the best possible plan")
    expect(verdict).to_contain_text(re.compile(f"saving.*in all{dairy.cheapest_cycle()} min"))
    for part in verdict, download:
        expect(part).to_be_in_viewport(ratio=1)
    with planner.page.expect_download() as saved:
        download.click()
    assert saved.value.suggested_filename == "run-sheet.xlsx"
    with saved.value.path().open("rb") as file:
        rows = list(openpyxl.load_workbook(file).active.values)
    runs = [row for row in rows if isinstance(row[0], int)]
    assert sorted([name, batches] for _, name, batches, *_ in runs) == sorted(dairy.ORDERS[1:])
    order = [dairy.NAMES.index(run[1]) for run in runs]
    assert sum(dairy.MINUTES[order[i - 1]][order[i]] for i in range(12)) == dairy.cheapest_cycle()


def test_a_workbook_that_is_dropped_in_jupyterlab_becomes_a_run_sheet(notebook):
    planner = notebook.show("#\n" * 12 + OPEN.format(""))
    drop(planner.locator(".mvtsp-grid").first, "line.xlsx", dairy.workbook())
    answer_solve_and_download(planner)
    assert notebook.value("planner.plan.cost") == dairy.cheapest_cycle()

    notebook.resize(harness.PHONE)
    for step in "Plan", "Rules", "Data":
        planner.get_by_role("tab").filter(has=planner.page.get_by_text(step, exact=True)).click()
        notebook.resize(harness.PHONE)
        assert planner.evaluate("panel => panel.scrollWidth <= panel.clientWidth")
    cut = "names => names.filter(name => name.scrollHeight > name.clientHeight).length"
    expect(cell(planner, f"Name of {dairy.NAMES[0]}")).to_be_visible()
    assert planner.locator(".mvtsp-grid textarea").evaluate_all(cut) == 0


def test_cells_are_pasted_and_products_renamed_added_and_removed(notebook):
    planner = notebook.show(OPEN.format(""))
    paste(
        planner.get_by_label("Paste changeovers"), "\tA\tB\tC\nA\t0\t1\t5\nB\t2\t0\t1\nC\t9\t3\t0"
    )
    paste(cell(planner, "Batches of A"), "12\r\n150\r\n200\r\n")
    expect(cell(planner, "Batches of C")).to_have_value("200")
    cell(planner, "Name of A").fill(harness.HOSTILE_LABEL)
    cell(planner, "Name of A").press("Enter")
    planner.get_by_label("Add a product").fill("D")
    planner.get_by_label("Add a product").press("Enter")
    planner.get_by_label("Copy them from").select_option("B")
    planner.get_by_role("button", name="Remove B").click()
    expect(cell(planner, "Batches of B")).to_have_count(0)
    cell(planner, "Batches of D").fill("4o")
    button(planner, "Solve").click()
    expect(planner.get_by_role("alert")).to_contain_text("the batches of D")
    assert notebook.value("planner.plan") is None
    button(planner, "Keep the old value").click()

    planner.get_by_role("tab", name="Rules").click()
    cell(planner, "May be passed: D").check()
    expect(cell(planner, "Time per batch: D")).not_to_be_editable()
    cell(planner, "Longest run: C").fill("100")
    button(planner, "Solve").click()
    expect(planner.locator(".mvtsp-runs")).to_contain_text(harness.HOSTILE_LABEL)
    expect(planner.locator("img")).to_have_count(0)
    found = notebook.value("[planner.instance.visits, vars(planner.plan.rules)]")
    assert (found[0], found[1]["via"], found[1]["max_run"]) == ([12, 200, 0], ["D"], {"C": 100})


def the_app(folder, *file):
    command = [
        sys.executable,
        "-m",
        "mvtsp_kit",
        "app",
        *file,
        "--",
        "--port={port}",
        "--no-browser",
    ]
    return harness.jupyter_lab(folder / "home", folder, command, "/login")


def test_two_days_in_the_app(browser, tmp_path):
    with the_app(tmp_path) as (address, token):
        monday = harness.Page(browser, address, f"/?token={token}")
        planner = monday.panel()
        drop(planner, "line.xlsx", dairy.workbook())
        answer_solve_and_download(planner)
        last = planner.locator(".mvtsp-runs tbody tr span").last.inner_text()
        with monday.page.expect_event("dialog"):  # the harness says no to it, and the page stays
            monday.page.evaluate("setTimeout(() => location.reload())")
        with monday.page.expect_download() as saved:
            button(planner, "Save").click()
        saved.value.save_as(work := tmp_path / saved.value.suggested_filename)
        with monday.page.expect_event("close"):
            monday.page.close(run_before_unload=True)
        assert monday.complaints == ["a dialog opened: "]

        tuesday = harness.Page(browser, address, f"/?token={token}")
        planner = tuesday.panel()
        with tuesday.page.expect_file_chooser() as chooser:
            button(planner, "Open").click()
        chooser.value.set_files(work)
        expect(planner.locator(".mvtsp-verdict")).to_contain_text(f"{dairy.cheapest_cycle()} min")
        button(planner, "Go on from this plan").click()
        expect(planner).to_contain_text("What are the new orders?")
        ordered = next(name for name in dairy.NAMES if name != last)
        paste(planner.get_by_label("Paste orders"), f"Product\tBatches\n{ordered}\t5")
        expect(planner.get_by_role("group", name="Orders")).to_contain_text("5 batches of 1")
        button(planner, "Solve").click()
        minutes = dairy.MINUTES[dairy.NAMES.index(last)][dairy.NAMES.index(ordered)]
        expect(planner.locator(".mvtsp-verdict")).to_contain_text(f"in all{minutes} min")
        assert tuesday.complaints == []
        expect(planner.get_by_role("alert")).to_have_count(0)
    expect(planner.get_by_role("alert")).to_contain_text("The server has stopped")
    expect(planner.get_by_role("alert")).to_be_in_viewport()
    tuesday.page.close()


def test_the_app_takes_its_file_to_a_run_sheet_and_serves_nothing_else(browser, tmp_path):
    file = tmp_path / "line 3's {plan}.xlsx"
    file.write_bytes(dairy.workbook())
    (tmp_path / "logo.png").write_bytes(b"private")
    with the_app(tmp_path, file.name) as (address, token):
        fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
        with fetch(address) as reply:
            assert "/login" in reply.url
        for name in "logo.png", "Planner.ipynb":
            with pytest.raises(urllib.error.HTTPError, match=r"403|404"):
                fetch(f"{address}/voila/files/{name}?token={token}")
        app = harness.Page(browser, address, f"/?token={token}")
        planner = app.panel()
        expect(planner.get_by_role("group", name="Changeovers")).to_contain_text(file.name)
        answer_solve_and_download(planner)
        assert app.complaints == []
        with app.page.expect_response(re.compile("/api/shutdown/")) as ended:
            app.page.evaluate("dispatchEvent(new Event('beforeunload'))")
        assert ended.value.status == 204
        app.page.close()


def test_a_double_click_removes_one_product_and_keys_stay_in_the_panel(notebook):
    panel = notebook.show("from mvtsp_widgets import Planner\n(planner := Planner())")
    n, cells = notebook.value("planner.instance.n"), notebook.page.locator(".jp-Cell")
    count = cells.count()
    panel.get_by_label("Remove Natural").filter(visible=True).dblclick(delay=150)
    expect(button(panel, "Undo")).to_be_enabled()
    button(panel, "Undo").focus()
    for key in "xdd":
        notebook.page.keyboard.press(key)
    assert notebook.value("planner.instance.n") == n - 1
    assert cells.count() == count and panel.is_visible()
