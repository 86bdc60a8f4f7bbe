"""The examples, links and references of the README and the docs hold."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT
from tools.website.links import broken_links

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def commands(page):
    """The `mvtsp` lines that open no browser, each with any output shown for it."""
    for block in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n|\n)*)", block, re.M):
            if re.match("mvtsp (solve|plan|methods|prove|check)", command):
                yield shlex.split(command, comments=True)[1:], shown


@pytest.fixture
def in_course_folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "notebooks/data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples_run_and_print_what_they_say(page, in_course_folder, capsys):
    names = {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)
        printed = capsys.readouterr().out
        for promised in re.findall(r"^print\(.*\)  # (.*)$", block, re.M):
            assert promised in printed


@pytest.mark.parametrize("page", [p for p in PAGES if any(commands(p))], ids=lambda p: p.name)
def test_commands_print_what_they_show(page, in_course_folder):
    for arguments, shown in commands(page):
        command = [sys.executable, "-m", "mvtsp_kit", *arguments]
        done = subprocess.run(command, capture_output=True, encoding="utf-8")
        assert shown or done.returncode == 0, done.stderr
        for line in shown.splitlines():
            assert line.strip() in done.stdout + done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_paths_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    for target in re.findall(r"\]\((?!http|#)([^)#]+)", text):
        assert (page.parent / target).exists(), target
    for path, test in re.findall(r"`(tests/[\w/.]+)(?:::(\w+))?`", text):
        assert (ROOT / path).exists(), path
        assert not test or f"def {test}(" in (ROOT / path).read_text(encoding="utf-8"), test


def test_the_sites_check_finds_each_kind_of_broken_link(tmp_path):
    good = '<p id="here"><a href="#here"></a><a href="https://example.org/"></a>'
    (tmp_path / "a.html").write_text(good)
    assert not list(broken_links(tmp_path))
    bad = '<a href="c.html"></a><a href="a.html#there"></a><script src="https://example.org/s.js">'
    (tmp_path / "b.html").write_text(bad)
    assert len(list(broken_links(tmp_path))) == 3
