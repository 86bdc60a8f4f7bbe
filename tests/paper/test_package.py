"""The plain package stays small, and light to import."""

import ast
import subprocess
import sys

from mvtsp_kit import paper
from tests.support import ROOT
from tests.test_architecture import imports

SOURCES = sorted((ROOT / "mvtsp_kit/paper").glob("*.py"))


def test_it_imports_only_the_model_polynomials_and_plain_libraries():
    for path in SOURCES:
        for module in imports(path):
            top, part, *_ = [*module.split("."), ""]
            if top == "mvtsp_kit":
                assert part in ("model", "polynomials", "paper"), f"{path} imports {module}"
            else:
                assert top in {*sys.stdlib_module_names, "galois", "networkx", "numpy"}, module


def test_it_fits_on_slides():
    texts = [path.read_text(encoding="utf-8") for path in SOURCES]
    assert sum(text.count("\n") for text in texts) < 1100
    for node in (node for text in texts for node in ast.walk(ast.parse(text))):
        if isinstance(node, ast.FunctionDef):
            assert node.end_lineno - node.lineno < 30, node.name


def test_the_manual_names_every_public_function():
    page = (ROOT / "docs/paper.md").read_text(encoding="utf-8")
    for module in paper.__all__:
        for name in getattr(getattr(paper, module), "__all__", []):
            assert f"`{module}.{name}" in page


def test_importing_it_loads_no_slow_library():
    code = "import sys, mvtsp_kit.paper; print({'networkx', 'galois', 'sympy'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
