"""What a function or a value is, as a digest that survives a restart and notices an edit.

A notebook's function is known by its code and by all that it reaches. One from a module of the
user's is known by that file and those that it imports, and a library's by the library's version.
Whatever cannot be followed gets a digest that never matches again.
"""

import ast
import dis
import hashlib
import secrets
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.util import find_spec, resolve_name
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ...model import CostMatrix

_ATOMS = (str, bytes, float, complex, bool, type(None), type(...), range)
_UNTRACEABLE = {"eval", "exec", "globals", "__import__", "import_module"}
_CLASS_NOISE = {"__dict__", "__weakref__", "_abc_impl", "__firstlineno__", "__slotnames__"}


class Digests:
    """`files` collects the user's modules that were met, with the digest of each."""

    def __init__(self) -> None:
        self.files: dict[str, str] = {}

    def of(self, value: Any) -> str:
        self._hash, self._seen = hashlib.sha256(), dict[int, tuple[int, Any]]()
        self._modules: set[str] = set()
        try:
            self._add(value)
        except Exception:  # anything may go wrong in an object's own __reduce__
            return secrets.token_hex(16)
        return self._hash.hexdigest()[:32]

    def _word(self, word: object) -> None:
        self._hash.update(f"{word!r};".encode())

    def _add(self, value: Any) -> None:
        kind = type(value)
        if kind is int or kind in _ATOMS:
            self._word(hex(value) + "i" if kind is int else value)
        elif kind is tuple:  # whether two equal ones are the same object is left to chance
            self._word(len(value))
            for item in value:
                self._add(item)
        elif kind in (set, frozenset):
            self._word(sorted(Digests().of(item) for item in value))
        elif id(value) in self._seen:
            self._word(["again", self._seen[id(value)][0]])
        else:
            self._seen[id(value)] = len(self._seen), value
            self._add((kind.__name__, *self._parts(value)))

    def _parts(self, value: Any) -> tuple[Any, ...]:
        if type(value) in (list, dict):
            return tuple(value.items() if isinstance(value, dict) else value)
        if type(value) is np.ndarray:
            cells = (
                value.tolist()
                if value.dtype.hasobject
                else hashlib.sha256(value.tobytes()).digest()
            )
            return str(value.dtype), value.shape, cells
        if isinstance(value, CostMatrix):  # where it was read from changes no result
            return value.scaled, value.allowed, value.scale
        if isinstance(value, ModuleType):
            return tuple(self._module(value.__name__))
        if isinstance(value, CodeType):
            counts = value.co_argcount, value.co_kwonlyargcount, value.co_flags
            names = value.co_names, value.co_varnames, value.co_freevars
            return value.co_code, value.co_exceptiontable, value.co_consts, counts, names
        if isinstance(value, FunctionType | type):
            if _is_importable(value):
                return value.__qualname__, *self._module(value.__module__)
            if isinstance(value, FunctionType):
                return tuple(self._function(value))
            members = {k: v for k, v in vars(value).items() if k not in _CLASS_NOISE}
            return value.__name__, value.__bases__, members
        if isinstance(value, property):
            return value.fget, value.fset
        if (callable(value) and hasattr(value, "__wrapped__")) or isinstance(value, classmethod):
            return (value.__wrapped__,)
        if "descriptor" in type(value).__name__ or type(value).__name__ == "mappingproxy":
            return (repr(value),)
        reduced = value.__reduce_ex__(4)
        if isinstance(reduced, str):  # the name of something built in
            return (reduced,)
        return tuple(tuple(part) if isinstance(part, Iterator) else part for part in reduced)

    def _function(self, function: FunctionType) -> Iterator[Any]:
        yield function.__code__, function.__defaults__, function.__kwdefaults__, vars(function)
        yield tuple(cell.cell_contents for cell in function.__closure__ or ())
        for step in _instructions(function.__code__):
            if step.opname == "IMPORT_NAME":
                yield from self._module(step.argval)
            elif step.opname == "IMPORT_FROM":
                yield from (p for m in [*self._modules] for p in self._module(f"{m}.{step.argval}"))
            elif step.argval in _UNTRACEABLE if isinstance(step.argval, str) else False:
                yield secrets.token_hex(16)
            elif (
                step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in function.__globals__
            ):
                yield step.argval, function.__globals__[step.argval]

    def _module(self, name: str) -> Iterator[Any]:
        """A library's version, or the text of a user's module and of all that it imports."""
        if name in self._modules or name.partition(".")[0] == "mvtsp_kit":
            return
        self._modules.add(name)
        if name == "__main__":
            yield secrets.token_hex(16)
        elif (path := _users_file(name)) is None:
            yield _version(name.partition(".")[0])
        else:
            text = path.read_bytes()
            yield self.files.setdefault(str(path), hashlib.sha256(text).hexdigest())
            package = name if path.stem == "__init__" else name.rpartition(".")[0]
            for imported in [package, *_imports(text, package)] if path.suffix == ".py" else []:
                yield from self._module(imported) if imported else ()


def _is_importable(value: Any) -> bool:
    """Whether a worker finds it by its name, and does not get it from us."""
    found: Any = sys.modules.get(value.__module__)
    if value.__module__ == "builtins" or value.__module__ == "__main__":
        return bool(value.__module__ == "builtins")
    for part in value.__qualname__.split("."):
        found = getattr(found, part, None)
    return found is value


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _imports(text: bytes, package: str) -> Iterator[str]:
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from [module, *(f"{module}.{alias.name}" for alias in node.names)]


def _users_file(name: str) -> Path | None:
    libraries = [sysconfig.get_path(kind) for kind in ("stdlib", "purelib", "platlib")]
    for module in dict.fromkeys([name.partition(".")[0], name]):  # a library stays unopened
        origin = None
        with suppress(ImportError, ValueError, AttributeError):
            origin = find_spec(module).origin  # type: ignore[union-attr]
        if origin and (origin.startswith(tuple(libraries)) or "site-packages" in origin):
            return None
    return Path(origin) if origin and Path(origin).is_file() else None


@cache
def _version(package: str) -> str:
    from importlib import metadata

    if package not in sys.stdlib_module_names:
        for name in _distributions().get(package, ()):
            return f"{package} {metadata.version(name)}"
    return package


@cache
def _distributions() -> Any:
    from importlib import metadata

    return metadata.packages_distributions()
