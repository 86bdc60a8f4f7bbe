"""Buttons that download a file, which only the browser can do."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import traitlets

from mvtsp_widgets.frame.controls import Guard, View
from mvtsp_widgets.frame.static import script


class Export(View):
    """`files` maps a button's text to a file name, and `make` gives that file's content."""

    _esm = script("export.js")
    files: traitlets.Dict[str, str] = traitlets.Dict().tag(sync=True)

    def __init__(self, make: Callable[[str], bytes], guard: Guard) -> None:
        super().__init__()

        def answer(_widget: object, request: Mapping[str, Any], _buffers: object) -> None:
            self.send(request, [make(request["name"])])

        self.on_msg(guard(answer))
