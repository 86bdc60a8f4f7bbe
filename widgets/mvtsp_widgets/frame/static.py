"""The files of static/, as anywidget takes them."""

import re
from pathlib import Path

_FOLDER = Path(__file__).parents[1] / "static"
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w.]+)";\n', re.M)


def script(name: str) -> str:
    """A view's `render` as one module with all that it imports, since anywidget loads none."""
    parts: dict[str, str] = {}

    def add(name: str) -> None:
        text = (_FOLDER / name).read_text(encoding="utf-8")
        for imported in _IMPORT.findall(text):
            add(imported)
        parts[name] = re.sub("(?m)^export ", "", _IMPORT.sub("", text))

    add("start.js")
    add(name)
    return "\n".join([*parts.values(), "export default { initialize, render };"])


def style() -> str:
    """All the style sheets, each after those that it refines."""
    names = "panel", "sheet", "graph", "grid", "data", "identity", "player", "planner"
    return "\n".join((_FOLDER / f"{name}.css").read_text(encoding="utf-8") for name in names)
