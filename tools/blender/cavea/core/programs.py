"""Finding cavea's programs, and running them so that they never outlive Blender."""
import fcntl
import os
import shutil
import signal
import subprocess
from collections.abc import Sequence
from pathlib import Path
from typing import IO, NamedTuple, Union

from .trouble import Trouble

# Only the zip in a build folder has this file.
BUILD_NOTE = Path(__file__).parents[1] / "build_folder.txt"
END_WITHIN_S = 3


class Programs(NamedTuple):
    chosen_folder: str = ""

    def find(self, name: str) -> str:
        if self.chosen_folder:
            found = shutil.which(name, path=self.chosen_folder)
        else:
            built = BUILD_NOTE.exists() and shutil.which(name, path=BUILD_NOTE.read_text("utf-8"))
            found = built or shutil.which(name)
        if not found:
            where = f"in {self.chosen_folder}" if self.chosen_folder else "on this machine"
            raise Trouble(f"The program {name} is not {where}. Install cavea, or give its folder "
                          "in the add-on's preferences.")
        return found


class Child:
    """Its input is a pipe that only we hold open. However we end, the kernel closes that, and
    has been asked to send SIGTERM when it does."""

    def __init__(self, command: Sequence[str], stdout: Union[int, IO[bytes]] = subprocess.DEVNULL):
        theirs, ours = os.pipe()
        self._lifeline = open(ours, "wb")
        try:
            self.process = subprocess.Popen(
                command, stdin=theirs, stdout=stdout, stderr=subprocess.PIPE,
                env={**os.environ, "CAVEA_PROGRESS": "1"}, start_new_session=True)
            fcntl.fcntl(theirs, fcntl.F_SETOWN, self.process.pid)
            fcntl.fcntl(theirs, fcntl.F_SETSIG, signal.SIGTERM)
            fcntl.fcntl(theirs, fcntl.F_SETFL, os.O_ASYNC)
        except OSError as error:
            self._lifeline.close()
            raise Trouble(f"{command[0]} would not start: {error.strerror}.") from error
        finally:
            os.close(theirs)
        assert self.process.stderr
        self.stderr: IO[bytes] = self.process.stderr

    def end(self) -> None:
        self.process.terminate()
        try:
            self.process.wait(END_WITHIN_S)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self._lifeline.close()
        self.stderr.close()

    def fate(self) -> str:
        status = self.process.returncode
        return f"{signal.strsignal(-status)}" if status < 0 else f"status {status}"
