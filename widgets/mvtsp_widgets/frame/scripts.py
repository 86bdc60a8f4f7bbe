"""A view's script as one module, since anywidget loads no imports."""

import re
from pathlib import Path

STATIC = Path(__file__).parents[1] / "static"

_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w.]+)";\n', re.M)


def bundled(name: str) -> str:
    """Return a script, after all those that it imports."""
    parts: dict[str, str] = {}

    def add(name: str) -> None:
        text = (STATIC / name).read_text(encoding="utf-8")
        for imported in _IMPORT.findall(text):
            add(imported)
        parts[name] = _IMPORT.sub("", text)

    add(name)
    return "\n".join(parts.values())
