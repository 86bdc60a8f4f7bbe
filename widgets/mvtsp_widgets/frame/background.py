"""Work on a thread, so that the controls stay alive and Stop is heard."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from mvtsp_kit.model import LimitError
from mvtsp_widgets.frame.controls import button
from mvtsp_widgets.frame.parts import Stoppable

T = TypeVar("T")


class Job:
    """One piece of work, which can be asked to stop, or be dropped as no longer wanted."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._stopped = False
        self._dropped = False

    def stop(self) -> None:
        self._stopped = True

    def drop(self) -> None:
        """Stop, and deliver nothing more from the moment this returns."""
        with self._lock:
            self._stopped = self._dropped = True

    def is_stopped(self) -> bool:
        return self._stopped or not threading.main_thread().is_alive()

    def deliver(self, update: Callable[..., object], *arguments: object) -> None:
        """Call `update`, unless the job has been dropped."""
        with self._lock:
            if not self._dropped:
                update(*arguments)


class Background(Stoppable):
    """Runs one job at a time. A new one drops the one before."""

    def __init__(self) -> None:
        self.job = Job()
        self._turn = threading.Lock()

    def halt(self) -> None:
        self.renew()

    def renew(self) -> Job:
        self.job.drop()
        self.job = Job()
        return self.job

    def start(self, work: Callable[[Job], object]) -> threading.Thread:
        job = self.renew()

        def run() -> None:
            with self._turn:
                if job is self.job:
                    work(job)

        (thread := threading.Thread(target=run, name="mvtsp-widget")).start()
        return thread


class RunControls:
    """A button that calls `begin`, a Stop button, and the run between them."""

    def __init__(
        self, text: str, begin: Callable[[], object], failed: Callable[[Exception], object]
    ) -> None:
        self._background, self._failed = Background(), failed
        self._go = button(text, begin, button_style="primary", icon="play")
        self._stop = button("Stop", self._ask_to_stop, icon="stop", disabled=True)
        self.buttons = [self._go, self._stop]

    def start(self, work: Callable[[Job], object]) -> None:
        """Do `work` on a thread. Its error goes to `failed`."""

        def quietly(job: Job) -> None:
            with suppress(Exception):
                self._attempt(work, job)

        self.abandon()
        self._set_running(True)
        self._background.start(quietly)

    def run(self, work: Callable[[Job], T]) -> T:
        """Do `work` here and now. Its error goes to `failed`, and to the caller."""
        job = self._background.renew()
        self._set_running(True)
        return self._attempt(work, job)

    def abandon(self) -> None:
        """End the run, if there is one, and discard what it finds."""
        self._background.renew()
        self._set_running(False)

    def _attempt(self, work: Callable[[Job], T], job: Job) -> T:
        try:
            return work(job)
        except KeyboardInterrupt:
            job.deliver(self._failed, LimitError("the run was interrupted"))
            raise
        except Exception as error:
            job.deliver(self._failed, error)
            raise
        finally:
            job.deliver(self._set_running, False)

    def _ask_to_stop(self) -> None:
        self._background.job.stop()
        self._stop.disabled = True

    def _set_running(self, running: bool) -> None:
        # The first button stays enabled, which keeps the keyboard's focus; it starts afresh.
        self._stop.disabled = not running
