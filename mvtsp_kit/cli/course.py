"""The notebook course: where it is installed, a copy to work in, and JupyterLab on that copy."""

import hashlib
import json
import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from ..model import InputError
from ..model.files import write_atomically

START = "00_start_here.ipynb"
_RECORD = ".mvtsp-kit.json"  # the hash of each file as it was copied


def originals() -> Path:
    """The notebooks in the installed package, or else in the checkout around it."""
    package = Path(__file__).resolve().parents[1]
    for folder in package / "notebooks", package.parent / "notebooks":
        if (folder / START).is_file():
            return folder
    raise InputError("this installation has no notebooks; install mvtsp-kit again")


def copy_course(source: Path, folder: Path) -> list[str]:
    """Copy the files that are missing or that were never edited. Return the edited ones."""
    if folder.resolve() == source.resolve():
        return []
    try:
        record = dict(json.loads((folder / _RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):
        record = {}
    edited, before = [], dict(record)
    try:
        for original in sorted(source.rglob("*")):
            name = original.relative_to(source)
            if original.is_dir() or any(part.startswith((".", "__")) for part in name.parts):
                continue
            data, copy, key = original.read_bytes(), folder / name, name.as_posix()
            present = _hash(copy.read_bytes()) if copy.exists() else None
            if present not in (None, _hash(data), record.get(key)):
                edited.append(key)
                continue
            if present != _hash(data):
                copy.parent.mkdir(parents=True, exist_ok=True)
                write_atomically(copy, data)
            record[key] = _hash(data)
    except OSError as error:
        raise InputError(f"cannot copy the notebooks to {folder}: {error.strerror}") from None
    if record != before:
        write_atomically(folder / _RECORD, json.dumps(record, indent=1).encode())
    return edited


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def lab_arguments(folder: Path, extra: Sequence[str]) -> list[str]:
    """Ours, then the user's. JupyterLab refuses a setting given twice, so theirs replace ours."""
    ours = {
        ("--ServerApp.ip", "--ip"): "127.0.0.1",
        ("--ServerApp.root_dir", "--notebook-dir"): str(folder.resolve()),
        ("--LabApp.default_url",): f"/lab/tree/{START}",
        ("--ServerApp.allow_root", "--allow-root"): "True",  # as in most containers
        ("--ServerApp.kernel_spec_manager_class",): "mvtsp_kit.cli.kernels.ThisPython",
        ("--HTMLExporter.filters",): "clean_html=mvtsp_kit.cli.export.clean_html",
    }
    if os.name == "posix":  # a login shell, which is the default, may reset the PATH
        shell = {"shell_command": [os.environ.get("SHELL") or shutil.which("bash") or "sh"]}
        ours["--ServerApp.terminado_settings",] = repr(shell)
    theirs = {argument.partition("=")[0] for argument in extra}
    kept = [f"{names[0]}={value}" for names, value in ours.items() if theirs.isdisjoint(names)]
    return [*kept, *extra]


def open_lab(folder: Path, extra: Sequence[str]) -> None:
    """Run JupyterLab in this process, until the user stops it."""
    from jupyterlab.labapp import LabApp

    # Its terminals and `!mvtsp` should find this environment, even if it was never activated.
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    LabApp.launch_instance(argv=lab_arguments(folder, extra))  # type: ignore[no-untyped-call]
