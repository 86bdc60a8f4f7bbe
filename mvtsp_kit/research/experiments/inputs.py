"""What a row reads besides its function and its instance, as its worker notes it.

An input is a kind and a name. Its digest tells whether it is still what the row saw.
"""

import hashlib
import os
import site
import sys
import sysconfig
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from importlib import util
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any

import mvtsp_kit

from ...model import InputError
from ...processes import tell

Input = tuple[str, str]
PROGRAM: Input = "program", ""  # what another program reads cannot be followed

_KIT = os.path.dirname(mvtsp_kit.__file__)
_LIBRARIES = [sysconfig.get_path("stdlib"), *site.getsitepackages(), _KIT, "/proc", "/sys", "/dev"]
_PLUMBING = "<frozen importlib", f"{os.sep}numba{os.sep}"  # their reading is no row's
_FILE_EVENTS = {"open": "file", "sqlite3.connect": "file", "os.listdir": "folder"}
_FILE_EVENTS |= {"os.scandir": "folder"}
_PROGRAM_EVENTS = {"subprocess.Popen", "os.system", "os.exec", "os.fork", "os.spawn"}
_PROGRAM_EVENTS |= {"os.posix_spawn", "socket.connect", "_winapi.CreateProcess"}
_stat = os.stat


@lru_cache(maxsize=2**16)
def is_users_path(path: str) -> bool:
    is_installed = "site-packages" in path or "dist-packages" in path
    return not is_installed and not path.startswith(tuple(top + os.sep for top in _LIBRARIES))


def is_users(name: str | None) -> bool:
    """Whether a module is the notebook, or else Python source outside the installed libraries."""
    names = getattr(sys.modules.get(name or ""), "__dict__", {})
    file = names.get("__file__")
    if file is None and hasattr(names.get("__path__"), "_path"):  # a folder with no __init__.py
        file = os.path.join(next(iter(names["__path__"]._path), _KIT), "__init__.py")
    return name == "__main__" or (str(file).endswith(".py") and is_users_path(str(file)))


def users_modules() -> dict[str, ModuleType]:
    loaded = ((name, module) for name, module in sys.modules.copy().items() if is_users(name))
    return {name: module for name, module in loaded if name == module.__name__ != "__main__"}


def digest_of(kind: str, name: str) -> str:
    """What this process finds for a file, a folder, a path or a variable."""
    with suppress(OSError, KeyError):
        if kind == "variable":
            return _hashed(os.environ[name] if name else sorted(os.environ))
        if kind == "folder":
            return _hashed(sorted(os.listdir(name)))
        if not os.path.isfile(name):
            return str(os.path.exists(name))
        found = _stat(name)
        stamp = found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns
        return str(found.st_size) if kind == "path" else _content(os.path.abspath(name), stamp)
    return "nothing"


def _hashed(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()


@lru_cache(maxsize=2**16)
def _content(path: str, _stamp: object) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


_kit_loaded: dict[str, tuple[Any, object]] = {}  # by file: a module's spec, and its source then


def kit_digest() -> str:
    """Workers import the kit from its files, so those must be what this process runs."""
    digests = {str(path): digest_of("file", str(path)) for path in sorted(Path(_KIT).rglob("*.py"))}
    for module in sys.modules.copy().values():
        if (file := getattr(module, "__dict__", {}).get("__file__")) in digests:
            is_edited = mvtsp_kit._loaded_at < os.path.getmtime(file) < time.time()
            spec, _ = _kit_loaded.setdefault(
                file, (module.__spec__, not is_edited and digests[file])
            )
            if spec is not module.__spec__:  # it was reloaded
                _kit_loaded[file] = module.__spec__, digests[file]
            if _kit_loaded[file][1] != digests[file]:
                advice = "reload it or restart, so that workers run the same code as `solve`"
                raise InputError(
                    f"{module.__name__} has been edited since the kit was loaded; {advice}"
                )
    return _hashed(list(digests.values()))


# What follows runs in a worker.

sent: dict[str, ModuleType] = {}  # the user's modules that came with the row


class _Watch:
    """Tells the caller of each input, once for each row. It is a finder of modules too."""

    def __init__(self) -> None:
        self.folder: str | None = None  # while a row runs
        self.withheld: Collection[str] = ()
        self.seen: set[Input] = set()
        note, environ = self.note, type(os.environ)

        class Environ(environ):  # type: ignore[misc, valid-type]
            def __getitem__(self, name: str) -> Any:
                note("variable", name)
                return super().__getitem__(name)

            def __iter__(self) -> Any:
                note("variable", "")
                return super().__iter__()

        def stat(path: Any, **options: Any) -> Any:  # which raises no audit event
            self._note_path("path", path)
            return _stat(path, **options)

        os.environ.__class__, os.stat = Environ, stat
        sys.addaudithook(self._audit)
        sys.meta_path.insert(0, self)

    def note(self, kind: str, name: str, *, surely: bool = False) -> None:
        if self.folder and (kind, name) not in self.seen and (surely or _is_rows_call()):
            self.seen.add((kind, name))
            path = name if kind == "variable" else os.path.join(self.folder, name)
            tell(((kind, name), None if kind in ("module", "library") else digest_of(kind, path)))

    def _audit(self, event: str, arguments: Any) -> None:
        if event in _PROGRAM_EVENTS:
            self.note(*PROGRAM)
        elif event in _FILE_EVENTS:
            flags = arguments[2] if event == "open" else os.O_RDONLY
            if not flags & os.O_WRONLY or flags & os.O_TRUNC:
                is_new = bool(flags & (os.O_TRUNC | os.O_EXCL))
                self._note_path(_FILE_EVENTS[event], arguments[0] or ".", is_new=is_new)

    def _note_path(self, kind: str, path: Any, *, is_new: bool = False) -> None:
        if self.folder and not isinstance(path, int):
            name = os.fsdecode(path)
            if is_users_path(whole := os.path.abspath(name)):
                name = name if os.path.isabs(name) or os.getcwd() == self.folder else whole
                if is_new:  # what a row wrote itself is no input
                    self.seen |= {("file", name), ("path", name)}
                self.note(kind, name)

    def find_spec(self, name: str, path: Any, target: Any = None) -> Any:
        if name in self.withheld:
            self.note("missing", name, surely=True)
            raise SystemExit(f"{name} must come from the caller's memory")
        finders = (finder for finder in sys.meta_path if finder is not self)
        spec = next(
            filter(None, (finder.find_spec(name, path, target) for finder in finders)), None
        )
        if spec and spec.has_location and is_users_path(str(spec.origin)):
            self.note("module", name, surely=True)
            self.note("source", str(spec.origin), surely=True)
        elif not path and name not in sys.stdlib_module_names:
            self.note("library", name, surely=True)
        return spec


def _is_rows_call() -> bool:
    """Whether the user's code has led here, and not an import, the compiler or our own digests."""
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_code.co_name != "attempt":
        file = frame.f_code.co_filename
        if frame.f_code is digest_of.__code__ or any(part in file for part in _PLUMBING):
            return False
        if not file.startswith("<") and is_users_path(file):
            break
        frame = frame.f_back
    return True


_watch = cache(_Watch)


@contextmanager
def noting(folder: str, path: list[str], withheld: Collection[str]) -> Iterator[None]:
    """Run a row where the caller is. The modules `withheld` are not to come from their files."""
    watch, variables = _watch(), os.environ.copy()
    with suppress(OSError):  # another machine may have no such folder
        os.chdir(folder)
    sys.path += [entry for entry in path if entry not in sys.path]
    watch.folder, watch.withheld, watch.seen = os.getcwd(), withheld, set()
    try:
        yield
    finally:
        if any(name.startswith("multiprocessing.popen") for name in sys.modules):
            watch.note(*PROGRAM, surely=True)  # it may have raised no event
        watch.folder, watch.withheld = None, ()
        while sent:
            sys.modules.pop(sent.popitem()[0], None)
        if os.environ.copy() != variables:
            os.environ.clear()
            os.environ.update(variables)


@cache
def from_file(name: str, file: str) -> ModuleType:
    """The worker's own import of a module, beside the one that was sent."""
    _watch().note("source", file, surely=True)
    spec: Any = util.spec_from_file_location(name, file)
    before, sys.modules[name] = sys.modules.get(name), (module := util.module_from_spec(spec))
    try:
        spec.loader.exec_module(module)
    finally:
        sys.modules.update({name: before}) if before else sys.modules.pop(name)
    return module
