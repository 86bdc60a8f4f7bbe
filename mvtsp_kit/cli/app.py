"""The Planner alone in a browser: Voilà, held to loopback, a token and one notebook."""

import html
import ipaddress
import json
import os
import secrets
import tempfile
import threading
import webbrowser
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlencode

from jupyter_core.paths import jupyter_config_path
from traitlets.config import Config
from voila.app import Voila

from ..model import InputError
from .kernels import PageKernels, ThisPython

# The file's name reaches the kernel as a variable of the environment, and is never part of code.
_FILE_VARIABLE = "MVTSP_APP_FILE"
_CELL = f"""import os
from mvtsp_widgets.planner import on_file
on_file(os.environ.get("{_FILE_VARIABLE}"))"""
_NOTEBOOK = {
    "nbformat": 4,
    "nbformat_minor": 4,
    "metadata": {"kernelspec": {"name": "python3", "display_name": "Python", "language": "python"}},
    "cells": [
        {"cell_type": "code", "source": _CELL, "metadata": {}, "outputs": [], "execution_count": 1}
    ],
}

# Voilà's page links to icons on the internet, although its scripts bring the same ones. Its
# request to end the kernel of a closing page is refused unless the page has an _xsrf cookie. And it
# makes that request before the user has said whether to leave, so our question must come first.
_PAGE = """{% extends "voila/templates/lab/index.html.j2" %}
{% block notebook_css %}
{{ super() | replace('<link rel="stylesheet" href="https:', '<link data-unused="https:') }}
<meta name="viewport" content="width=device-width, initial-scale=1">
<script>
if (!/\\b_xsrf=/.test(document.cookie)) {
  document.cookie = `_xsrf=${crypto.randomUUID().replaceAll("-", "")}; path=/; samesite=strict`;
}
addEventListener("beforeunload", (event) => {
  if (!event.cancelable || !document.querySelector(".mvtsp-unsaved")) return;
  event.preventDefault();
  event.stopImmediatePropagation();
});
addEventListener("pagehide", () => dispatchEvent(new Event("beforeunload")));
</script>
<style>
body.jp-Notebook, #rendered_cells, .jp-Cell { padding: 0 !important; }
.jp-OutputArea-output { overflow: visible !important; }
.jp-Collapser, .jp-OutputPrompt { display: none !important; }
body .mvtsp.widget-box { max-width: 1280px; margin: 0 auto; border: 0; }
</style>
{% endblock %}
"""


class PlannerApp(Voila):  # type: ignore[misc]
    def setup_template_dirs(self) -> None:
        super().setup_template_dirs()
        self.template_paths.insert(0, str(Path(self.notebook_path).parent))

    @property
    def display_url(self) -> str:
        return f"{self.connection_url}?{urlencode({'token': self.token})}"

    def launch_browser(self) -> None:
        """Voilà's own leaves out the token. A file keeps it out of the list of processes."""
        page = Path(self.notebook_path).with_name("open.html")
        refresh = f'<meta http-equiv="refresh" content="0; url={html.escape(self.display_url)}">'
        page.write_text(refresh, encoding="utf-8")
        with suppress(webbrowser.Error):
            browser = webbrowser.get(self.browser or None)
            threading.Thread(target=browser.open, args=[page.as_uri()], daemon=True).start()


def serve(file: Path | None, extra: Sequence[str]) -> None:
    """Run the app in this process, until the user stops it. `extra` goes to Voilà."""
    os.environ[_FILE_VARIABLE] = str(file.resolve()) if file else ""
    with tempfile.TemporaryDirectory(prefix="mvtsp-app-") as folder:
        _configured(Path(folder), extra).start()


def _configured(folder: Path, extra: Sequence[str]) -> PlannerApp:
    notebook = folder / "Planner.ipynb"
    notebook.write_text(json.dumps(_NOTEBOOK), encoding="utf-8")
    (folder / "index.html.j2").write_text(_PAGE, encoding="utf-8")
    ours = {
        # Left alone, Voilà would run a voila.py that lies in the current folder.
        "Voila": {"ip": "127.0.0.1", "config_file_paths": jupyter_config_path()},
        "VoilaConfiguration": {
            "kernel_spec_manager_class": ThisPython,
            "multi_kernel_manager_class": PageKernels,
        },
    }
    app = PlannerApp(config=Config(ours), notebook_path=str(notebook))
    try:
        app.initialize(list(extra))
    except ValueError as error:
        raise InputError(f"Voilà refused its arguments: {error}") from None
    if app.extra_args or app.notebook_path != str(notebook):
        raise InputError("the app serves the Planner alone; give your file before --")
    if not _is_loopback(app.ip):
        raise InputError(f"the app listens on loopback only, and not on {app.ip!r}")
    if app.token == "":
        raise InputError("the app needs a token; leave out --token to get a random one")
    app.token = app.token or os.environ.get("JUPYTER_TOKEN") or secrets.token_hex(24)
    app.root_dir = str(folder)
    app.voila_configuration.file_allowlist = []
    app.voila_configuration.allow_template_override = "NO"
    return app


def _is_loopback(address: str) -> bool:
    try:
        return address == "localhost" or ipaddress.ip_address(address).is_loopback
    except ValueError:
        return False
