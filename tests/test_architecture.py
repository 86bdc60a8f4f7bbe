"""Imports point one way."""

import ast
from collections import Counter
from importlib.util import resolve_name

import pytest

import mvtsp_kit as mv
from tests.support import ROOT

MAY_IMPORT = {
    "_jit": set(),
    "model": set(),
    "drawing": {"model"},
    "formats": {"model", "scheduling"},
    "generate": {"model"},
    "scheduling": {"model"},
    "flow": {"model", "_jit", "paper"},
    "polynomials": {"model", "_jit"},
    "paper": {"model", "polynomials"},
    "runtime": {"model", "_jit", "flow", "paper"},
    "methods": {"model", "_jit", "flow", "polynomials", "paper", "runtime"},
    "solvers": {"model", "generate", "_jit", "formats", "flow", "paper", "runtime", "methods"},
    "planning": {"model", "drawing", "formats", "runtime", "solvers"},
    "research": {
        "",
        "model",
        "_jit",
        "drawing",
        "formats",
        "flow",
        "runtime",
        "methods",
        "solvers",
    },
    "cli": {"", "research", "model", "formats", "runtime", "solvers", "planning"},
    "__main__": {"cli"},
    "__init__": {
        *("model", "flow", "formats", "generate", "scheduling"),
        *("runtime", "solvers", "planning", "research"),
    },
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
ROOM_MAY_IMPORT = {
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
    *("solvers.table", "solvers.trees", "solvers.warming", "methods.branch_and_cut.rounds"),
)


def test_the_widgets_keep_to_their_rooms_and_to_what_the_kit_offers():
    for path in WIDGETS.rglob("*.py"):
        room = path.relative_to(WIDGETS).parts[0].removesuffix(".py")
        for module in imports(path):
            top, _, rest = module.partition(".")
            if top == "mvtsp_widgets":
                assert rest.split(".")[0] in ROOM_MAY_IMPORT[room] | {room}, f"{path}: {module}"
            elif top == "mvtsp_kit" and rest and rest not in mv.__all__:
                assert rest.startswith(KIT_OFFERS), f"{path} imports {module}"


def test_the_model_knows_nothing_of_plans():
    assert not [
        path for path in SOURCES if "model" in path.parts and "Plan" in path.read_text("utf-8")
    ]


def test_no_two_classes_of_the_kit_and_the_widgets_share_a_name():
    trees = (ast.parse(path.read_text("utf-8")) for path in [*SOURCES, *WIDGETS.rglob("*.py")])
    names = Counter(n.name for tree in trees for n in tree.body if isinstance(n, ast.ClassDef))
    assert not [name for name, times in names.items() if times > 1 and name[0] != "_"]


def test_an_init_file_only_exports():
    for path in (p for top in ("mvtsp_kit", "widgets") for p in (ROOT / top).rglob("__init__.py")):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        defined = {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
        assert defined <= {"__getattr__", "__dir__"}, path  # these two export lazily
