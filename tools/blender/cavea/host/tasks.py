"""The one long job that may be under way. It is a generator, run a slice at a time."""
import time
from collections.abc import Callable, Generator
from typing import Optional, TypeVar

import bpy

from ..core.jobs import Job, Progress, Worker
from ..core.trouble import Trouble, plain
from . import settings
from .live import session

T = TypeVar("T")
Steps = Generator[Progress, None, T]

SLICE_S = 0.02


def in_background(work: Callable[[Worker], T]) -> Steps[T]:
    job = Job(settings.programs(), work)
    try:
        while not job.future.done():
            yield job.worker.progress
    finally:
        job.worker.cancel()
    for remark in job.worker.remarks:
        session.journal.note(remark)
    return job.future.result()


class Runner:
    def __init__(self) -> None:
        self.title = ""
        self.progress = Progress("")
        self.outcome = ""
        self.has_failed = False
        self.moves_time = False  # the frame is not the user's just now
        self._steps: Optional[Steps[str]] = None

    @property
    def is_busy(self) -> bool:
        return self._steps is not None

    def begin(self, title: str, steps: Steps[str]) -> None:
        self.cancel()
        self.title, self.progress, self._steps = title, Progress("starting"), steps
        self.outcome, self.has_failed = "", False

    def cancel(self) -> None:
        if steps := self._steps:
            self._steps, self.outcome = None, f"{self.title}: cancelled."
            steps.close()

    def step(self) -> None:
        if self._steps is None:
            return
        try:
            self.progress = next(self._steps)
            return
        except StopIteration as end:
            self.outcome = end.value
        except Exception as error:
            self.outcome, self.has_failed = f"{self.title} failed. {plain(error)}", True
        self._steps = None
        session.journal.note(self.outcome)

    def finish_if_scripted(self) -> None:
        """Without a window there are no timers, and a script wants its result."""
        if not bpy.app.background:
            return
        while self.is_busy:
            self.step()
            time.sleep(0 if self.moves_time else SLICE_S)
        if self.has_failed:
            raise Trouble(self.outcome)


runner = Runner()
