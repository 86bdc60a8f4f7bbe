"""From a path, an open file or bytes to bytes, and from bytes to text."""

import gzip
import io
import os
import zlib
from typing import IO, TypeAlias

from ...model import InputError
from .. import limits
from ..advice import VALUES, quote, refusal, remark

Source: TypeAlias = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | IO[str]

_OTHER_FORMATS = {
    b"%PDF-": "a PDF document",
    b"PAR1\x15": "a Parquet file",
    b"\x93NUMPY": "a NumPy array",
    b"BZh91AY": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
}


def is_source(value: object) -> bool:
    if isinstance(value, str | os.PathLike | bytes | bytearray | memoryview):
        return True
    return not hasattr(value, "items") and hasattr(value, "read")  # a Series has labels too


def name_of(source: object) -> str | None:
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    return os.fsdecode(name) if is_source(source) and isinstance(name, str | os.PathLike) else None


def load(source: Source) -> bytes | str:
    """The content, unpacked if it is gzip. It is text only if the file was opened as text."""
    if not is_source(source):
        kind = type(source).__name__
        raise InputError(f"a path, bytes, an open file or a table is needed, not {kind}")
    try:
        if isinstance(source, str | os.PathLike):
            with open(source, "rb") as file:
                content: bytes | str = file.read(limits.BYTES.most + 1)
        else:
            content = (
                source.read(limits.BYTES.most + 1) if hasattr(source, "read") else bytes(source)
            )
    except (OSError, ValueError) as error:  # also a closed file, or text in another encoding
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from error
    limits.BYTES.check(len(content), "the file")
    if isinstance(content, bytes) and content.startswith(b"\x1f\x8b"):
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limits.BYTES.most + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"the gzip file is damaged: {error}") from error
        limits.BYTES.check(len(content), "the unpacked file")
    return content


def decode(content: bytes | str, encoding: str | None = None) -> str:
    text = content if isinstance(content, str) else _decoded(content, encoding)
    text = text.replace("\ufeff", "").rstrip("\0\x1a")  # DOS ends a file with Ctrl-Z
    if "\0" in text:
        raise refusal("this is not text", "encoding", "utf-16-le", "utf-16-be", when="if it is, ")
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text


def _decoded(data: bytes, encoding: str | None) -> str:
    for signature, kind in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise InputError(f"this is {kind}; save the table as .xlsx or .csv")
    if encoding:
        try:
            return data.decode(encoding)
        except LookupError:
            raise InputError(f"there is no text encoding called {quote(encoding)}") from None
        except ValueError as error:
            raise refusal(f"not {encoding} text ({error})", "encoding") from None
    from bs4 import UnicodeDammit

    found = UnicodeDammit(data, user_encodings=["utf-8", "windows-1252"])
    if not (used := str(found.original_encoding)).startswith("utf"):
        fact = f"the file is not UTF-8, and was read as {used}"
        remark(fact, "encoding", used, *[*VALUES["encoding"]][1:], when="if names look wrong, ")
    return found.unicode_markup or ""
