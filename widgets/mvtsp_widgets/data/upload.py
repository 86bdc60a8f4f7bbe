"""Controls that take files of any size.

ipywidgets' own sends a file as one message, which Jupyter drops without a word above 10 MB.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import traitlets

from mvtsp_widgets.data.reading import File
from mvtsp_widgets.frame.controls import View
from mvtsp_widgets.frame.static import script


class UploadButton(View):
    """Hands each uploaded file to `received`."""

    _esm = script("upload.js")
    description = traitlets.Unicode().tag(sync=True)

    def __init__(self, description: str, received: Callable[..., object]) -> None:
        super().__init__(description=description)
        self._received = received
        self._content = bytearray()
        self._files: list[File] = []
        self.on_msg(self._take)

    def _take(self, _widget: object, part: Mapping[str, Any], buffers: Sequence[bytes]) -> None:
        if part["offset"] == 0:
            self._content = bytearray()
        self._content += b"".join(buffers)
        if len(self._content) < part["size"]:
            return
        self._files.append(File(part["name"], bytes(self._content)))
        self._content = bytearray()
        if not part.get("more"):
            files, self._files = self._files, []
            self._received(*files)


class DropZone(UploadButton):
    """A card that takes chosen files, dropped files and pasted cells, and tells what it holds.

    `received` gets all the files that came together. `cleared` takes away the one that it holds.
    """

    card: traitlets.Dict[str, Any] = traitlets.Dict().tag(sync=True)

    def __init__(
        self, name: str, received: Callable[..., object], cleared: Callable[[], object]
    ) -> None:
        self._cleared = cleared
        super().__init__(name, received)
        self.show("")

    def show(self, text: str, file: str = "", *, title: str = "", clearable: bool = False) -> None:
        title = title or self.description
        self.card = {"title": title, "file": file, "text": text, "clearable": clearable}

    def _take(self, widget: object, part: Mapping[str, Any], buffers: Sequence[bytes]) -> None:
        if part.get("clear"):
            self._cleared()
        else:
            super()._take(widget, part, buffers)
