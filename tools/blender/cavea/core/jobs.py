"""Work on a thread of its own, which tells how far it is and can be cancelled."""
import contextlib
import os
import re
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, NamedTuple, Optional, TypeVar

from .programs import Child, Programs
from .trouble import Trouble

T = TypeVar("T")

# The sound that is playing comes first.
NICENESS = 10


class Progress(NamedTuple):
    text: str
    share: Optional[float] = None


class Worker:
    """What the work has at hand."""

    def __init__(self, programs: Programs) -> None:
        self.progress = Progress("starting")
        self.remarks: list[str] = []
        self._programs = programs
        self._is_cancelled = False
        self._child: Optional[Child] = None

    def cancel(self) -> None:
        self._is_cancelled = True
        if child := self._child:
            child.process.terminate()

    def report(self, progress: Progress) -> None:
        """The work ends here once it is cancelled."""
        self.progress = progress
        if self._is_cancelled:
            raise Trouble("Cancelled.")

    def _hear(self, line: str) -> None:
        if line.startswith("progress: "):
            text = re.sub(r"^progress: | \(\d+ %\)$", "", line)
            count = re.search(r"([\d.]+) of ([\d.]*[1-9][\d.]*)", text)
            self.report(Progress(text, float(count[1]) / float(count[2]) if count else None))
        elif line:
            self.remarks.append(line)

    def cavea(self, *words: str) -> str:
        """Runs the command, and gives what it printed."""
        with tempfile.TemporaryFile() as output:
            self._child = child = Child([self._programs.find("cavea"), *words], output)
            try:
                with contextlib.suppress(OSError):
                    os.setpriority(os.PRIO_PROCESS, child.process.pid, NICENESS)
                self.report(Progress("computing"))
                for line in child.stderr:
                    self._hear(line.decode(errors="replace").strip())
                status = child.process.wait()
            finally:
                child.end()
            self.report(self.progress)
            if status:
                raise Trouble(self.remarks[-1] if status > 0 and self.remarks
                              else f"cavea {words[0]} ended: {child.fate()}.")
            output.seek(0)
            return output.read().decode(errors="replace")


class Job(Generic[T]):
    def __init__(self, programs: Programs, work: Callable[[Worker], T]) -> None:
        self.worker = Worker(programs)
        self.future: Future[T] = Future()
        # Not an executor's thread, which Python would wait for when Blender quits.
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def _run(self, work: Callable[[Worker], T]) -> None:
        try:
            self.future.set_result(work(self.worker))
        except Exception as error:
            self.future.set_exception(error)
