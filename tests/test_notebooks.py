"""The conventions of the course. nbval runs the notebooks; these tests hold the rest.

- A notebook opens with its title and a line "**You need** ...", and closes with "## Sources".
- It uses only the public interface, and shows an algorithm with `mvtsp_widgets.Listing`.
- An exercise is one Markdown cell that begins "**Exercise", with its answer folded in <details>.
  Each figure in the answer's text must be printed by the Python block in that answer, or be given
  in the question. The block runs after the notebook's cells that are tagged "setup".
"""

import json
import re
from importlib import import_module

import matplotlib
import pytest

from tests import course
from tests.course import NOTEBOOKS
from tools.website.reference import REFERENCE

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


@each_notebook
def test_a_notebook_is_stored_executed_and_its_links_hold(path):
    text = path.read_text(encoding="utf-8")
    notebook = json.loads(text)
    code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    counts = [cell["execution_count"] for cell in code]
    assert counts == list(range(1, len(code) + 1)), "store it with `make notebooks`"
    assert "widgets" not in notebook["metadata"]
    assert sum("NBVAL_" in "".join(cell["source"]) for cell in code) <= 1
    assert not any(out.get("name") == "stderr" for cell in code for out in cell["outputs"])
    for target in re.findall(r"\]\((\w+\.ipynb)", text):
        assert (path.parent / target).exists()


def test_the_start_notebook_links_to_all_the_others():
    start, *others = NOTEBOOKS
    assert all(path.name in start.read_text(encoding="utf-8") for path in others)


@each_notebook
def test_a_notebook_names_what_it_needs_and_its_sources(path):
    first, second, *_, last = course.cells(path, "markdown")
    assert first.startswith("# ") and "**You need**" in first + second
    assert last.startswith("## Sources")


@each_notebook
def test_a_notebook_uses_only_the_public_interface(path):
    modules = [package + part for package, parts in REFERENCE.items() for part in parts]
    public = {*modules, *(f"{m}.{name}" for m in modules for name in import_module(m).__all__)}
    code = [*course.cells(path, "code"), *(exercise.code for exercise in course.exercises(path))]
    ours = {name for name in course.names_used("\n".join(code)) if name.startswith("mvtsp_")}
    assert (
        not {re.sub(r"(\.[A-Z]\w+)\.[a-z]\w+$", r"\1", name) for name in ours}
        - public
        - {"mvtsp_kit.__version__"}
    )


@each_notebook
def test_every_figure_in_an_answer_is_printed_by_its_code(path, monkeypatch):
    exercises = course.exercises(path)
    assert len(exercises) == "".join(course.cells(path, "markdown")).count("<summary>Answer") > 0
    monkeypatch.chdir(path.parent)
    names = {}
    with matplotlib.rc_context():
        exec("\n".join(course.cells(path, "code", tag="setup")), names)
        for exercise in exercises:
            assert not course.unchecked_figures(exercise, names), exercise.question


@pytest.mark.parametrize(
    ("claim", "unchecked"),
    [
        ("By Lemma 3.2, 7 cities have $2^{n-1}$ = 64 cuts and 5,040 matchings.", set()),
        ("They have 65 cuts.", {"65"}),
        ("They have 6 cuts, or 504, or 64.5, or −64.", {"6", "504", "64.5", "-64"}),
    ],
)
def test_a_wrong_figure_is_found(claim, unchecked):
    exercise = course.exercise(
        "**Exercise 6.** Take 7 cities.\n\n<details><summary>Answer</summary>\n\n"
        f"{claim}\n\n```python\nprint(2 ** (n - 1), 5040)\n```\n\n</details>"
    )
    assert course.unchecked_figures(exercise, {"n": 7}) == unchecked
