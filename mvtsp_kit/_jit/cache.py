"""numba's cache on disk, made safe: any fault in it costs a recompilation, and nothing else."""

import hashlib
import pickle
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba.extending import is_jitted


class CheckedCache:
    """Stands in for a function's cache. Raises AttributeError if numba's is built otherwise.

    numba saves an index and then the code, and trusts both. After a failed save, or beside another
    process, the index can name the wrong code. So the code is sealed with a digest that covers it
    and what it is for.
    """

    def __init__(self, function: Any) -> None:
        from numba.core.caching import FunctionCache

        self._inner = inner = FunctionCache(function)
        self._files, self._key = inner._cache_file, inner._index_key
        self._load, self._save = self._files.load, self._files.save
        self.cache_path, self.flush = inner.cache_path, inner.flush
        self._files.load, self._files.save = self._load_sealed, self._save_sealed

    def holds(self, signature: tuple[Any, ...], context: Any) -> bool:
        return self._sound_bytes(self._key(signature, context.codegen())) is not None

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            return self._inner.load_overload(signature, context)

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):  # such as a full disk
            self._inner.save_overload(signature, result)

    def _sound_bytes(self, key: Any) -> bytes | None:
        with suppress(Exception):  # a damaged pickle can raise anything
            seal, data = self._load(key)
            if seal == _seal(key, data):
                return bytes(data)
        return None

    def _load_sealed(self, key: Any) -> Any:
        data = self._sound_bytes(key)
        return None if data is None else pickle.loads(data)

    def _save_sealed(self, key: Any, code: Any) -> None:
        from numba.core.serialize import dumps

        data = dumps(code)
        try:
            self._save(key, (_seal(key, data), data))
        except Exception:  # perhaps the old index cannot be read
            self.flush()
            self._save(key, (_seal(key, data), data))


def _seal(key: Any, data: bytes) -> bytes:
    return hashlib.sha256(str(key).encode() + data).digest()


def source_digest(function: Any) -> str:
    """Digest all that a function's code comes from. numba itself overlooks the files of callees."""
    files = {function.__code__.co_filename}
    pending = [function.__globals__]
    while pending:
        for value in list(pending.pop().values()):
            callee = value.py_func if is_jitted(value) else getattr(value, "__wrapped__", None)
            ours = isinstance(callee, FunctionType) and callee.__module__.startswith("mvtsp_kit")
            if ours and callee and callee.__code__.co_filename not in files:
                files.add(callee.__code__.co_filename)
                pending.append(callee.__globals__)
    files |= {str(Path(__file__).with_name(name)) for name in ("dispatch.py", "halt.py")}
    parts = [numba.__version__.encode(), *sorted(map(_file_digest, files))]
    return hashlib.sha256(b"".join(parts)).hexdigest()[:8]


@cache
def _file_digest(path: str) -> bytes:
    return hashlib.sha256(Path(path).read_bytes()).digest()
