"""Pickling what the caller has in memory: the user's code goes by value, a library's by name."""

import hashlib
import io
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import lru_cache, reduce
from importlib import import_module, util
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import cloudpickle

from ...model import CostMatrix, InputError
from . import inputs

Route = tuple[tuple[bool, Any], ...]  # to a value: each step an item (True) or an attribute

_MADE_ANEW = {"__builtins__", "__cached__", "__loader__", "__spec__"}
_CODE = ("argcount", "posonlyargcount", "kwonlyargcount", "flags", "code", "exceptiontable")
_CODE += ("consts", "names", "varnames", "freevars", "cellvars")  # type: ignore[assignment]
_CACHED = type(lru_cache(int))


@contextmanager
def by_value() -> Iterator[dict[str, ModuleType]]:
    """Give the user's loaded modules, for `Packed`, which works only in this block."""
    modules = inputs.users_modules()
    added = [modules[name] for name in modules.keys() - cloudpickle.list_registry_pickle_by_value()]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield modules
    finally:
        for module in added:
            with suppress(ValueError):  # another thread has done so
                cloudpickle.unregister_pickle_by_value(module)


class Packed:
    """A value as bytes, with the modules named in `whole`, which it can then import."""

    def __init__(self, value: Any, name: str, modules: Mapping[str, ModuleType]) -> None:
        self.value, self.name, self.whole = value, name, list[str]()
        self._handles: dict[int, tuple[str, str, Route]] = {}
        self.pack(modules)

    def pack(self, modules: Mapping[str, ModuleType]) -> None:
        while True:
            pickler = _Pickler(file := io.BytesIO(), modules, self._handles)
            try:
                pickler.dump(
                    ([modules[name] for name in self.whole], self.value, pickler.evaluated)
                )
            except Exception as error:
                self._find_handles(pickler, error)
            else:
                self.data = file.getvalue()
                return

    def digest(self, modules: Mapping[str, ModuleType]) -> str:
        """The same in every process, unless something that the value reaches differs."""
        return _digest(self.value, modules, self._handles)

    def _find_handles(self, pickler: "_Pickler", error: Exception) -> None:
        """A library's object that cannot be pickled may come from the worker's own import."""
        known, seen = len(self._handles), set[int]()
        for names in pickler.namespaces.values():
            module = names.get("__name__")
            for name in pickler.names & names.keys() - _MADE_ANEW:
                for handle, route in _handles_in(names[name], ((False, name),), seen):
                    if module not in pickler.modules:
                        self._refuse(f"{name}, which {self.name} uses,", error)
                    self._handles[id(handle)] = str(module), names["__file__"], route
        if len(self._handles) == known:
            self._refuse(self.name, error)

    def _refuse(self, what: str, error: Exception) -> None:
        raise InputError(f"{what} cannot be sent to a worker process: {error}") from None


def _handles_in(value: Any, route: Route, seen: set[int]) -> Iterator[tuple[Any, Route]]:
    if id(value) in seen or isinstance(value, FunctionType | ModuleType | _CACHED):
        return
    seen.add(id(value))
    steps: list[Any] = []
    if isinstance(value, dict | list | tuple):
        steps = [
            (True, *p) for p in (value.items() if isinstance(value, dict) else enumerate(value))
        ]
    elif inputs.is_users((value if isinstance(value, type) else type(value)).__module__):
        steps = [(False, *pair) for pair in getattr(value, "__dict__", {}).items()]
    elif not route[-1][0] or type(value) not in (int, float, str):
        try:
            cloudpickle.dumps(value)
        except Exception:
            if str(route[-1][1]) not in ("_abc_impl", "__dict__", "__weakref__"):
                yield value, route
    for is_item, key, part in steps:
        yield from _handles_in(part, (*route, (is_item, key)), seen)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Notes the `namespaces` and the `names` that it meets, in case something there fails."""

    def __init__(self, file: Any, modules: Mapping[str, ModuleType], handles: Any) -> None:
        super().__init__(file)
        self.modules, self.handles = modules, handles
        self.namespaces: dict[int, dict[str, Any]] = {}
        self.names: set[str] = set()
        self.evaluated: list[ModuleType] = []  # any of their names may be used

    def reducer_override(self, item: Any) -> Any:
        if id(item) in self.handles:
            return _imported, self.handles[id(item)]
        if isinstance(item, CodeType):  # with its file's name, for tracebacks
            self.names.update(item.co_names)
            return _in_file, (_Reduced(self.dispatch_table[CodeType](item)), item.co_filename)
        if isinstance(item, _CACHED) and inputs.is_users(item.__module__):
            return _cached, (item.__wrapped__, item.cache_parameters())
        if isinstance(item, WeakKeyDictionary):  # as in functools.singledispatch
            return WeakKeyDictionary, (dict(item),)
        if isinstance(item, ModuleType) and item.__name__ in sys.modules:
            if item.__name__ not in self.modules:
                return import_module, (item.__name__,)
            names = {name: value for name, value in vars(item).items() if name not in _MADE_ANEW}
            self.namespaces[id(vars(item))] = vars(item)
            self.names.update(names)
            return _module, (*_origin(item), True), names
        if isinstance(item, FunctionType) and inputs.is_users(item.__globals__.get("__name__")):
            self._share_globals(item)
        return super().reducer_override(item)

    def _share_globals(self, function: FunctionType) -> None:
        """A function and its module must see the same settings, also if a row changes them."""
        names = self.namespaces[id(function.__globals__)] = function.__globals__
        if (module := self.modules.get(names["__name__"])) and vars(module) is names:
            self.globals_ref.setdefault(id(names), _Reduced((_globals, _origin(module))))
            if {"eval", "exec", "globals"} & {*function.__code__.co_names}:
                self.evaluated.append(module)


class _Reduced:
    """Is pickled as the given call."""

    def __init__(self, call: Any) -> None:
        self.call = call

    def __reduce__(self) -> Any:
        return self.call


class _Digester(_Pickler):
    """Evens out what differs between processes: addresses, hashes, files and line numbers."""

    def persistent_id(self, item: Any) -> Any:
        if (kind := type(item)) is int or kind is bytes:
            return None
        if kind is str or kind is tuple:  # whether two equal ones are one object is chance
            return repr(item).encode("utf-8", "backslashreplace") if kind is str else [0, *item]
        if kind is set or kind is frozenset:
            return [1, *sorted(_digest(each, self.modules, self.handles) for each in item)]
        if kind is CodeType:
            return [2, *(getattr(item, f"co_{part}") for part in _CODE)]
        if kind is CostMatrix:  # where it was read from changes no result
            costs = item.scaled.tolist() if item.scaled.dtype == object else item.scaled.tobytes()
            return [5, costs, item.allowed.tobytes(), item.scale]
        if kind is TypeVar:
            return [3, item.__name__]
        if str(kind.__module__).startswith("numba.") and hasattr(item, "py_func"):
            return [4, item.py_func, item.targetoptions]
        return None

    def reducer_override(self, item: Any) -> Any:
        reduced = super().reducer_override(item)
        if isinstance(item, FunctionType | type) and isinstance(reduced, tuple) and reduced[2:]:
            make, arguments, (members, slots), *rest = reduced
            for noise in "__firstlineno__", "__slotnames__", "_cloudpickle_submodules":
                members.pop(noise, None), slots.pop(noise, None)
            # A class has a random id, as its last argument but one.
            return make, arguments[: -2 * isinstance(item, type) or None], (members, slots), *rest
        return reduced


def _digest(value: Any, modules: Mapping[str, ModuleType], handles: Any) -> str:
    digester = _Digester(file := io.BytesIO(), modules, handles)
    digester.dump((value, digester.evaluated))
    return hashlib.sha256(file.getvalue()).hexdigest()


def _origin(module: ModuleType) -> tuple[str, str | None, list[str] | None]:
    path = vars(module).get("__path__")
    return module.__name__, vars(module).get("__file__"), None if path is None else list(path)


# What follows runs in a worker, as it loads a row.


def _module(name: str, file: str | None, path: list[str] | None, is_whole: bool) -> ModuleType:
    """Only a module that comes with all its names can be imported."""
    if name not in inputs.sent:
        spec = util.spec_from_file_location(name, file or "-.py", submodule_search_locations=path)
        inputs.sent[name] = util.module_from_spec(spec)  # type: ignore[arg-type]
    if is_whole:
        sys.modules[name] = inputs.sent[name]
    return inputs.sent[name]


def _globals(name: str, file: str | None, path: list[str] | None) -> dict[str, Any]:
    return vars(_module(name, file, path, is_whole=False))


def _in_file(code: CodeType, file: str) -> CodeType:
    return code.replace(co_filename=file)


def _cached(function: Any, parameters: Any) -> Any:
    return lru_cache(**parameters)(function)


def _imported(name: str, file: str, route: Route) -> Any:
    def step(value: Any, way: tuple[bool, Any]) -> Any:
        return value[way[1]] if way[0] else getattr(value, way[1])

    return reduce(step, route, inputs.from_file(name, file))
