"""Jupyter on loopback, and a notebook in it, driven through a real browser on a small laptop."""

import ast
import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

import nbformat
import psutil
from playwright.sync_api import expect

# Every wait is for a condition, so a long limit costs nothing unless a test is failing anyway.
PATIENCE_S = float(os.environ.get("MVTSP_BROWSER_PATIENCE", "180"))
LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 420, "height": 768}
HOSTILE_LABEL = "<img src=x onerror=alert(1)>"

_SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false"},
    "docmanager-extension/plugin": {"autosave": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
}
_SERVER = {
    "ServerApp": {"ip": "127.0.0.1", "port_retries": 0, "allow_root": True, "open_browser": False},
    "LabApp": {
        "open_browser": False,
        "expose_app_in_browser": True,
        "news_url": None,
        "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "extension_manager": "readonly",
    },
    "JupyterNotebookApp": {"open_browser": False, "expose_app_in_browser": True},
}
_FOLDERS = [
    "JUPYTER_CONFIG_DIR",
    "JUPYTER_DATA_DIR",
    "JUPYTER_RUNTIME_DIR",
    "JUPYTERLAB_SETTINGS_DIR",
    "JUPYTERLAB_WORKSPACES_DIR",
    "IPYTHONDIR",
]
_LAB = [sys.executable, "-m", "jupyterlab"]
_KERNEL = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"


def find_browser(playwright):
    """The path of an installed Chromium or Chrome, or None."""
    names = ["chromium", "chromium-browser", "google-chrome", playwright.chromium.executable_path]
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    expect.set_options(timeout=1000 * PATIENCE_S)
    flags = ["--disable-gpu", "--disable-quic", "--disable-component-update"]
    return playwright.chromium.launch(executable_path=find_browser(playwright), args=flags)


@contextmanager
def jupyter_lab(home, folder, command=None, status="/api/status"):
    """Serve `folder`, with settings of its own under `home`. Gives the address and the token.

    Another `command` may hold "{port}", and is ready once it answers at the path `status`.
    """
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, token = f"http://127.0.0.1:{port}", secrets.token_hex(16)
    env = {name: str(home / name) for name in _FOLDERS}
    files = {Path(env["JUPYTER_CONFIG_DIR"], "jupyter_server_config.json"): _SERVER}
    for name, values in _SETTINGS.items():
        files[Path(env["JUPYTERLAB_SETTINGS_DIR"], f"@jupyterlab/{name}.jupyterlab-settings")] = (
            values
        )
    for path, values in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    env |= {"JUPYTER_PORT": str(port), "JUPYTER_TOKEN": token}
    log = home / "server.log"
    with log.open("w") as output:
        server = psutil.Popen(
            [word.replace("{port}", str(port)) for word in command or _LAB],
            cwd=folder,
            env=os.environ | env,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )
    try:
        deadline = time.monotonic() + PATIENCE_S
        while not _answers(f"{address}{status}?token={token}"):
            assert server.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        yield address, token
    finally:
        _end(server)


def _answers(url):
    try:
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=5).close()
    except OSError:
        return False
    return True


def _end(server):
    if server.poll() is not None:
        return
    family = [server, *server.children(recursive=True)]
    for process in family:
        with suppress(psutil.NoSuchProcess):
            process.terminate()
    for process in psutil.wait_procs(family, timeout=5)[1]:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def write_empty_notebook(path):
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cells = [nbformat.v4.new_code_cell()]
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)


class Page:
    """A page of the server at `address`. `complaints` gathers errors, dialogs and requests to
    the outside."""

    def __init__(self, browser, address, path, width=LAPTOP["width"], height=LAPTOP["height"]):
        self.address = address
        self.complaints = []
        self.page = browser.new_page(
            viewport={"width": width, "height": height}, reduced_motion="reduce"
        )
        self.page.set_default_timeout(1000 * PATIENCE_S)
        self.page.on("dialog", self._note_dialog)
        self.page.on("request", self._note_request)
        self.page.on("pageerror", lambda error: self._note_error(error.stack or error.message))
        self.page.on("console", self._note_console)
        self.page.goto(address + path)

    def _note_dialog(self, dialog):
        self.complaints.append(f"a dialog opened: {dialog.message}")
        dialog.dismiss()

    def _note_request(self, request):
        if not request.url.startswith((self.address, "blob:", "data:")):
            self.complaints.append(f"a request left the machine: {request.url}")

    def _note_console(self, message):
        if message.type == "error":
            self._note_error(f"{message.text} at {message.location['url']}")

    def _note_error(self, text):
        # anywidget loads our modules from blob: addresses. JupyterLab's own noise is not ours.
        if "blob:" in text or "widget" in text.lower():
            self.complaints.append(text)

    def wait_until(self, holds):
        deadline = time.monotonic() + PATIENCE_S
        while not holds():
            assert time.monotonic() < deadline
            self.page.wait_for_timeout(100)

    def resize(self, size):
        """Set the window's size, and wait until the panels have been drawn to it."""
        self.page.set_viewport_size(size)
        for _ in range(4):
            self.page.evaluate("new Promise(requestAnimationFrame)")

    def panel(self):
        """The page's first panel, once all of its views are drawn."""
        panel = self.page.locator(".mvtsp").first
        expect(panel).to_have_attribute("data-lm-suppress-shortcuts", "true")
        return panel


class Notebook(Page):
    """An open notebook, in JupyterLab or, with `route="notebooks"`, in Notebook 7."""

    def __init__(self, browser, server, name, route="lab/tree", **size):
        address, token = server
        super().__init__(browser, address, f"/{route}/{name}?token={token}", **size)
        self.wait_for_kernel()
        self.page.evaluate("jupyterapp.restored.then(() => jupyterapp.shell.collapseLeft())")

    def wait_for_kernel(self):
        self.page.wait_for_function(f"{_KERNEL}?.status === 'idle'")

    def command(self, name, **arguments):
        script = "call => jupyterapp.commands.execute(...call).then(() => null)"
        self.page.evaluate(script, [name, arguments])

    def show(self, code):
        """Run `code` in the first cell, and return the panel that it displays."""
        self.page.evaluate(
            """code => {
                const notebook = jupyterapp.shell.currentWidget.content;
                notebook.activeCellIndex = 0;
                notebook.activeCell.model.outputs.clear();
                notebook.activeCell.model.sharedModel.setSource(code);
            }""",
            code,
        )
        self.command("notebook:run-cell")
        errors = self.page.evaluate(
            """jupyterapp.shell.currentWidget.content.activeCell.model.outputs.toJSON()
                .filter(output => output.output_type === "error").map(output => output.traceback)"""
        )
        assert not errors, "\n".join(errors[0])
        return self.panel()

    def value(self, expression):
        """Evaluate an expression in the kernel, as the next cell would. It must give JSON."""
        reply = self.page.evaluate(
            f"""async value => (await {_KERNEL}.requestExecute(
                {{code: "", silent: true, user_expressions: {{value}}}}
            ).done).content.user_expressions.value""",
            f"__import__('json').dumps({expression})",
        )
        assert reply["status"] == "ok", f"{reply['ename']}: {reply['evalue']}"
        return json.loads(ast.literal_eval(reply["data"]["text/plain"]))

    def use_theme(self, dark):
        self.command("apputils:change-theme", theme=f"JupyterLab {'Dark' if dark else 'Light'}")
        expect(self.page.locator("body")).to_have_attribute(
            "data-jp-theme-light", "false" if dark else "true"
        )
        expect(self.page.locator("#jupyterlab-splash")).to_have_count(0)


def button(panel, name):
    return panel.get_by_role("button", name=re.compile(rf"^\W*{re.escape(name)}$"))


def cell(panel, name):
    return panel.get_by_label(name, exact=True).filter(visible=True)


def node(scope, label):
    """The node of a graph view that has this label."""
    return scope.locator(f"[data-node={json.dumps(str(label), ensure_ascii=False)}]")


def arc(scope, source, target):
    """The arcs of a graph view between the nodes that have these labels."""
    return scope.locator(f"[data-arc={json.dumps(f'{source} → {target}', ensure_ascii=False)}]")


def overlapping_nodes(scope):
    """The number of nodes in a graph view that run into another."""
    return scope.locator(".mvtsp-node:not(.mvtsp-caption) rect").evaluate_all(
        """rects => rects.map(rect => rect.getBoundingClientRect()).filter((a, i, all) => all.some(
            (b, j) => i < j && a.left < b.right && b.left < a.right
                && a.top < b.bottom && b.top < a.bottom)).length"""
    )


def click_arc(locator):
    """Click on the curve itself, which need not pass through the middle of its box."""
    locator.scroll_into_view_if_needed()
    point = locator.locator(".mvtsp-line").evaluate(
        """line => {
            const middle = line.getPointAtLength(line.getTotalLength() / 2);
            const {x, y} = new DOMPoint(middle.x, middle.y).matrixTransform(line.getScreenCTM());
            return [x, y];
        }"""
    )
    locator.page.mouse.click(*point)


def drag(locator, dx, dy):
    locator.hover()
    box, mouse = locator.bounding_box(), locator.page.mouse
    mouse.down()
    mouse.move(box["x"] + box["width"] / 2 + dx, box["y"] + box["height"] / 2 + dy, steps=4)
    mouse.up()
