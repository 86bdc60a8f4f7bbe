"""The file from which a killed run resumes.

A resumed method runs again from the top. It is deterministic given its seed, so it asks for the
same folds in the same order, and each goes on from its saved state. A release that splits work
differently must raise VERSION, and migrate or keep the old split for older files.

Branch and cut keeps no folds, but its `tree` as it last stood.
"""

import hashlib
import json
import os
import time
import warnings
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..model.errors import InputError
from ..model.files import write_atomically
from ..model.numbered import NumberedProblem

FORMAT = "mvtsp-kit checkpoint"
VERSION = 1
_MAX_BYTES = 2**28
_RETRY_SECONDS = 0.02, 0.1, 0.3  # a virus scanner can hold a file for a moment
_MOST_SECONDS_UNSAVED = 5.0


@dataclass
class FoldState:
    """Jobs below `next` are in `total`; `early` holds the results of later ones that are done."""

    phase: str
    count: int
    total: Any
    next: int = 0
    early: dict[int, Any] = field(default_factory=dict)


def fingerprint(problem: NumberedProblem, method: str, settings: dict[str, Any]) -> str:
    """Digest all that decides a run's jobs, but for the seed."""
    counts = [*problem.costs.ravel().tolist(), *problem.outdegree, *problem.indegree]
    shape = [list(map(hex, counts)), problem.allowed.tolist(), problem.root]
    return digest([shape, method, {name: str(value) for name, value in settings.items()}])


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


class Checkpoint:
    """The saved folds of one run. `seed` is None until the file or the caller gives one."""

    def __init__(self, path: str | os.PathLike[str], run: str) -> None:
        self._path = Path(path)
        self._run = run
        self._folds: list[FoldState] = []
        self._position = 0
        self._due = 0.0
        self._failing = False
        self.seed: int | None = None
        self.tree: dict[str, Any] | None = None
        if os.path.exists(path):
            self._load()

    def refusal(self, reason: str) -> InputError:
        return InputError(f"checkpoint {self._path} {reason}; it is unchanged, so give a new path")

    def _load(self) -> None:
        try:
            with self._path.open("rb") as file:
                text = file.read(_MAX_BYTES)
            if not text:  # as made by mkstemp or touch
                return
            saved = json.loads(text)
        except OSError as error:
            raise self.refusal(f"cannot be read ({error.strerror})") from None
        except (ValueError, RecursionError):
            saved = None
        if not isinstance(saved, dict) or saved.get("format") != FORMAT:
            raise self.refusal("is damaged, or is not a checkpoint")
        if saved.get("version") != VERSION:
            raise self.refusal(f"has version {saved.get('version')!r}, not {VERSION}")
        if saved.pop("sha256", None) != digest(saved):
            raise self.refusal("is damaged")
        if saved["run"] != self._run:
            raise self.refusal("belongs to another instance, method or options")
        self.seed, self.tree = saved["seed"], saved.get("tree")
        self._folds = [
            FoldState(**fold | {"early": dict(fold["early"])}) for fold in saved["folds"]
        ]

    def adopt_seed(self, given: int | None, fallback: int) -> int:
        """Return the seed to run with: the saved one, which a given one must match."""
        if self.seed is None:
            self.seed = fallback if given is None else given
        elif given not in (None, self.seed):
            raise self.refusal(f"was made with seed {self.seed}, not {given}")
        return self.seed

    def resume(self, fresh: FoldState) -> FoldState:
        """Return the state of the run's next fold, which is saved from now on."""
        if self._position == len(self._folds):
            self._folds.append(fresh)
        state = self._folds[self._position]
        self._position += 1
        if (state.phase, state.count) != (fresh.phase, fresh.count):
            raise self.refusal("splits the work in another way than this run")
        return state

    def save_if_due(self) -> None:
        """Save, unless saving would take more than about a twentieth of the run's time."""
        began = time.monotonic()
        if began >= self._due:
            self.save_or_warn()
            self._due = began + min(_MOST_SECONDS_UNSAVED, 20 * (time.monotonic() - began))

    def save_or_warn(self) -> None:
        """Save. A failure must not end the run, so it gets one warning until a save succeeds."""
        try:
            self.save()
        except InputError as error:
            if not self._failing:
                message = f"{error}; the run goes on, but the checkpoint is behind it"
                warnings.warn(message, RuntimeWarning, stacklevel=2)
            self._failing = True
        else:
            self._failing = False

    def save(self) -> None:
        """Write the file, or raise `InputError` if a few tries fail."""
        folds = [
            vars(fold) | {"early": [pair for pair in fold.early.items() if pair[0] >= fold.next]}
            for fold in self._folds
        ]
        saved = {"format": FORMAT, "version": VERSION, "run": self._run, "seed": self.seed}
        saved |= {"folds": folds, "tree": self.tree} if self.tree else {"folds": folds}
        data = json.dumps(saved | {"sha256": digest(saved)}).encode()
        for pause in _RETRY_SECONDS:
            with suppress(InputError):
                write_atomically(self._path, data)
                return
            time.sleep(pause)
        write_atomically(self._path, data)
