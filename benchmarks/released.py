"""Running a release beside today's code, each in a process of its own."""

import io
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

COMMIT = "0990dbb"  # the last release
ROOT = Path(__file__).parents[1]

_CALL = """
import importlib, pathlib, pickle, sys
module, name, arguments = pickle.load(sys.stdin.buffer)
result = getattr(importlib.import_module(module), name)(*arguments)
pathlib.Path(sys.argv[1]).write_bytes(pickle.dumps(result))
"""


def folder():
    """Unpack the release's two packages, once, so that their compiled code is kept too."""
    target = ROOT / "build" / COMMIT
    if not target.exists():
        command = ["git", "archive", COMMIT, "mvtsp_kit", "widgets"]
        archive = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
        target.parent.mkdir(exist_ok=True)
        unpacked = Path(tempfile.mkdtemp(dir=target.parent))
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(unpacked)
        unpacked.rename(target)
    return target


def environment(*, released):
    """The variables with which a new Python imports the release, or else today's code."""
    code = folder() if released else ROOT
    path = os.pathsep.join(map(str, [code, code / "widgets", ROOT]))
    return os.environ | {"PYTHONPATH": path, "PYTHONSAFEPATH": "1"}


def call(function, *arguments, released):
    """Return `function(*arguments)` from a new process. Pass and return plain data only.

    The function's module is imported there, so it may use only names that the release has too.
    """
    module = sys.modules[function.__module__].__spec__.name  # its real name, even as __main__
    with tempfile.TemporaryDirectory() as scratch:
        result = Path(scratch) / "result"
        subprocess.run(
            [sys.executable, "-c", _CALL, result],
            input=pickle.dumps((module, function.__name__, arguments)),
            env=environment(released=released),
            cwd=scratch,
            check=True,
        )
        return pickle.loads(result.read_bytes())
