"""Imports point one way."""

import ast
import subprocess
import sys
from importlib.util import resolve_name
from itertools import starmap

import networkx as nx
import pytest

import mvtsp_kit as mv
from tests.support import ROOT

SMALL = {"model", "_jit", "polynomials", "paper"}
METHOD_NEEDS = {*SMALL, "flow", "runtime"}
MAY_IMPORT = {
    "processes": set(),
    "_jit": {"processes"},
    "model": set(),
    "drawing": {"model"},
    "formats": {"model", "scheduling"},
    "generate": {"model"},
    "scheduling": {"model"},
    "polynomials": {"model", "_jit"},
    "paper": {"model", "polynomials"},
    "flow": SMALL,
    "runtime": {*SMALL, "flow"},
    "methods": METHOD_NEEDS,
    "pipeline": {*METHOD_NEEDS, "methods", "generate", "formats", "processes"},
    "planning": {"model", "drawing", "formats", "runtime", "pipeline"},
    "research": {*METHOD_NEEDS, "", "methods", "pipeline", "drawing", "formats", "processes"},
    "writing": {"model", "formats", "planning", "research"},
    "cli": {"", "model", "formats", "runtime", "pipeline", "planning", "research", "writing"},
    "__main__": {"cli"},
    "__init__": set(),
}
SOURCES = sorted((ROOT / "mvtsp_kit").rglob("*.py"))


def imports(path):
    package = ".".join(path.relative_to(ROOT).parent.parts)
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", sorted({path.relative_to(ROOT).parts[1] for path in SOURCES}))
def test_a_layer_imports_only_those_below_it(layer):
    name = layer.removesuffix(".py")
    for path in (path for path in SOURCES if path.relative_to(ROOT).parts[1] == layer):
        for module in imports(path):
            top, part, *_ = [*module.split("."), ""]
            assert top not in ("ipywidgets", "anywidget", "mvtsp_widgets", "tests"), path
            if top == "mvtsp_kit":
                used = part if part in MAY_IMPORT else ""
                assert used in MAY_IMPORT[name] | {name}, f"{path} imports {module}"


WIDGETS = ROOT / "widgets/mvtsp_widgets"
PART_MAY_IMPORT = {
    "frame": set(),
    "panel": {"frame"},
    "data": {"frame", "panel"},
    "course": {"frame", "panel", "data"},
    "lab": {"frame", "panel", "data"},
    "race": {"frame", "panel", "data"},
    "planner": {"frame", "panel", "data"},
    "__init__": {"course", "lab", "race", "planner"},
}
# A panel shows results. How they are found is not its business.
KIT_OFFERS = (
    *("model", "paper", "polynomials", "drawing", "formats", "planning", "research", "generate"),
    *("writing", "pipeline.table", "_jit.clock", "methods.branch_and_cut.rounds"),
)


def test_the_widgets_keep_to_their_parts_and_to_what_the_kit_offers():
    for path in WIDGETS.rglob("*.py"):
        part = path.relative_to(WIDGETS).parts[0].removesuffix(".py")
        for module in imports(path):
            top, _, rest = module.partition(".")
            if top == "mvtsp_widgets":
                assert rest.split(".")[0] in PART_MAY_IMPORT[part] | {part}, f"{path}: {module}"
            elif top == "mvtsp_kit" and rest and rest not in mv.__all__:
                assert rest.startswith(KIT_OFFERS), f"{path} imports {module}"


def test_the_model_knows_nothing_of_plans():
    assert not [
        path for path in SOURCES if "model" in path.parts and "Plan" in path.read_text("utf-8")
    ]


def test_no_files_or_folders_form_a_circle():
    files = {module_of(path): path for path in [*SOURCES, *WIDGETS.rglob("*.py")]}
    uses = nx.DiGraph()
    for name, path in files.items():
        targets = (m if m in files else m.rpartition(".")[0] for m in imports(path))
        uses.add_edges_from((name, m) for m in targets if m in files and m != name)
    assert not list(nx.simple_cycles(uses))

    def parts_apart(*modules):
        pairs = enumerate(zip(*(module.split(".") for module in modules), strict=False))
        depth = next((i + 1 for i, (a, b) in pairs if a != b), None)
        return depth and tuple(".".join(module.split(".")[:depth]) for module in modules)

    folders = nx.DiGraph(list(filter(None, starmap(parts_apart, uses.edges))))
    assert not list(nx.simple_cycles(folders))


def module_of(path):
    name = ".".join(path.relative_to(ROOT).with_suffix("").parts)
    return name.removeprefix("widgets.").removesuffix(".__init__")


def printed(code, folder=None):
    return subprocess.check_output([sys.executable, "-c", code], text=True, cwd=folder).split()


def test_the_small_package_loads_nothing_else_of_ours():
    loaded = printed(
        "import sys, mvtsp_kit.paper; from mvtsp_kit.polynomials import *; print(*sys.modules)"
    )
    assert {m.split(".")[1] for m in loaded if m.startswith("mvtsp_kit.")} == SMALL
    assert "mvtsp_widgets" not in loaded


def test_every_lazy_name_is_listed_and_loads():
    assert {"solve", "write", "generate", "Instance"} <= {*mv.__all__} <= {*dir(mv)}
    assert all(getattr(mv, name) is not None for name in mv.__all__)


def test_write_knows_every_format_at_its_first_call(tmp_path):
    printed("import mvtsp_kit as mv; mv.write(mv.Instance([[0, 1], [2, 0]]), 'a.mps')", tmp_path)
    assert "ROWS" in (tmp_path / "a.mps").read_text()


def test_an_init_file_only_exports():
    for path in (p for top in ("mvtsp_kit", "widgets") for p in (ROOT / top).rglob("__init__.py")):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        defined = {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
        assert not defined, path
