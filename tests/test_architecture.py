"""Imports point one way."""

import ast
from importlib.util import resolve_name

import pytest

from tests.support import ROOT

MAY_IMPORT = {
    "_jit": set(),
    "model": set(),
    "drawing": {"model"},
    "formats": {"drawing", "model", "scheduling"},
    "generate": {"model"},
    "scheduling": {"model"},
    "flow": {"model", "_jit", "paper"},
    "polynomials": {"model", "_jit"},
    "paper": {"model", "polynomials"},
    "runtime": {"model", "_jit", "flow", "paper"},
    "methods": {"model", "_jit", "flow", "polynomials", "paper", "runtime"},
    "solvers": {"model", "generate", "_jit", "formats", "flow", "paper", "runtime", "methods"},
    "planning": {"model", "formats", "runtime", "solvers"},
    "cli": {"", "model", "formats", "runtime", "solvers", "planning"},
    "__main__": {"cli"},
    "__init__": {
        *("model", "flow", "formats", "generate", "scheduling"),
        *("runtime", "solvers", "planning"),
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


def test_an_init_file_only_exports():
    for path in (p for top in ("mvtsp_kit", "widgets") for p in (ROOT / top).rglob("__init__.py")):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        defined = {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
        assert defined <= {"__getattr__", "__dir__"}, path  # these two export lazily
