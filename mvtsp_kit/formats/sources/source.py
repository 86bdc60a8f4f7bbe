"""From a path, an open file or bytes to bytes, and from bytes to text."""

import codecs
import gzip
import io
import os
import re
import zlib
from typing import IO, TypeAlias

from ...model import InputError
from .. import limits, remedies
from ..draft import Reading
from ..quoting import quote

Source: TypeAlias = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[bytes] | IO[str]

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it begins with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [
    *(f"cp{page}" for page in (*range(1250, 1258), 874, 850, 932, 949, 950)),
    *("mac_roman", "gb18030"),
]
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


def load(source: Source) -> bytes | str:
    """The content, unpacked if it is gzip. It is text only if the file was opened as text."""
    try:
        content = _read(source)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}") from error
    except ValueError as error:  # a closed file, a NUL in a path, text in another encoding
        raise InputError(f"cannot be read: {error}") from error
    limits.BYTES.check(len(content), "the file")
    if isinstance(content, bytes) and content.startswith(b"\x1f\x8b"):
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limits.BYTES.most + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"the gzip file is damaged: {error}") from error
        limits.BYTES.check(len(content), "the unpacked file")
    return content


def _read(source: Source) -> bytes | str:
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            return file.read(limits.BYTES.most + 1)
    if not hasattr(source, "read"):
        raise ValueError(
            f"expected a path, bytes, an open file or a table, not {type(source).__name__}"
        )
    return source.read(limits.BYTES.most + 1)


def decode(content: bytes | str, reading: Reading) -> str:
    text = content if isinstance(content, str) else _decode(content, reading)
    text = text.replace("\ufeff", "").rstrip("\0\x1a")  # DOS ends a file with Ctrl-Z
    if "\0" in text:
        wide = None if reading.encoding else remedies.encoding("if it should be, ", "utf-16")
        raise InputError("this is not text", remedy=wide)
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text


def _decode(data: bytes, reading: Reading) -> str:
    for signature, kind in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise InputError(f"this is {kind}; save the table as .xlsx or .csv")
    encoding = reading.encoding or _marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"there is no text encoding called {quote(encoding)}") from None
    except ValueError as error:
        if encoding:
            raise InputError(f"not {encoding} text ({error})", remedy=remedies.encoding()) from None
    return _decode_mixed(data, reading) or _decode_code_page(data, reading)


def _decode_mixed(data: bytes, reading: Reading) -> str | None:
    """Read UTF-8 into which a few Western bytes were pasted. A code page is seldom valid UTF-8."""
    head = data[: 2**20].decode("utf-8", "surrogateescape")
    stray = re.compile("[\udc80-\udcff]")
    if len(re.findall("[^\0-\x7f]", head)) < 3 * max(len(stray.findall(head)), 1):
        return None
    reading.warn("the file is UTF-8 but for a few bytes, which were read as cp1252")
    text = data.decode("utf-8", "surrogateescape")
    return stray.sub(lambda c: bytes([ord(c[0]) & 0xFF]).decode("cp1252", "replace"), text)


def _marked_encoding(data: bytes) -> str | None:
    """The encoding shown by a byte-order mark, or by the zero bytes in wide characters."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096].rstrip(b"\0")
    zeros = [head[offset::4].count(0) for offset in range(4)]
    if sum(zeros) * 8 <= len(head):
        return None
    if sum(zeros) * 5 > len(head) * 3:
        return "utf-32-le" if zeros[3] > zeros[0] else "utf-32-be"
    return "utf-16-le" if zeros[1] + zeros[3] > zeros[0] + zeros[2] else "utf-16-be"


def _decode_code_page(data: bytes, reading: Reading) -> str:
    """Guess a legacy encoding from the words that are not ASCII, and say that it is a guess."""
    from charset_normalizer import from_bytes

    found = re.findall(rb"[^\0-\x3f]+", data[: 2**20])
    words = [word for word in dict.fromkeys(found) if not word.isascii()]
    matches = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES, threshold=1.0)
    guesses = [match.encoding for match in matches]
    # A few words are too little for statistics. Western text has its accents one or two at a time.
    if not any(re.search(rb"[\x80-\xff]{3}|[A-Za-z][\x80-\xbf][a-z]", word) for word in words):
        guesses.insert(0, "cp1252")
    for encoding in [*guesses, "latin-1"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        break
    example = f", which gives {quote(words[0].decode(encoding, 'replace'))}" if words else ""
    reading.warn(
        f"the file is not UTF-8 and was read as {encoding}{example}",
        remedies.remark(remedies.encoding("if names look wrong, ", encoding)),
    )
    return text
