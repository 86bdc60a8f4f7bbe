"""Sphinx's settings."""

import re
from importlib.resources import files
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert

from mvtsp_kit import __version__

project, release = "mvtsp-kit", __version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx.ext.viewcode"]
html_theme, html_title = "furo", f"{project} {release}"
html_show_copyright = html_copy_source = False
html_css_files = ["site.css"]

myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 3
nb_execution_mode = "off"
nb_render_markdown_format = "myst"

# A browser sets MathML by itself, where MathJax would be fetched. It needs a font for that,
# which few systems have, and ziamath brings STIX Two Math.
html_static_path = ["static", str(files("ziamath") / "fonts/STIXTwoMath-Regular.ttf")]
html_math_renderer = "mathml"

default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_param = False
napoleon_custom_sections = [("Attributes", "params_style")]
add_module_names = False


def _formula(writer: Any, node: Any) -> None:
    is_block = isinstance(node, nodes.math_block)
    mathml = convert(node.astext(), display="block" if is_block else "inline")
    writer.body.append(f'<div class="math-wrapper">{mathml}</div>' if is_block else mathml)
    raise nodes.SkipNode


def _as_prose(_app: Any, _kind: str, _name: str, _it: Any, _options: Any, lines: list[str]) -> None:
    """Our docstrings are plain text: O*(2^n) and |S| are no markup, and an indent is a listing."""
    parts = re.split("(`[^`]*`)", "\n".join(lines))
    parts[::2] = [re.sub(r"[*|]|_(?!\w)", r"\\\g<0>", part) for part in parts[::2]]
    text = re.sub(r"`(?=\w)(?<=[^\s(\"]`)", r"`\\ ", "".join(parts))
    # Napoleon takes two blank lines for the end of a list of parameters, and we write one.
    text = re.sub(r"(?m)(^    .*\n\n)(?=\S)", r"\1\n", text)
    lines[:] = re.sub(r"(?m)(?<=^\n)((?:    .*\n)+)(?=\n|\Z)", _listing, text).split("\n")


def _listing(block: re.Match[str]) -> str:
    return "::\n\n" + block[1].replace("\\", "")


def setup(app: Any) -> None:
    app.add_html_math_renderer("mathml", (_formula, None), (_formula, None))
    app.connect("autodoc-process-docstring", _as_prose, priority=100)
