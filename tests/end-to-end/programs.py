"""Running the built programs, and waiting on them."""
import os
import signal
import subprocess
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("CAVEA_BIN", ROOT / "build")).resolve()

# Only a failing test waits this long.
PATIENCE_S = 90

# A background job ignores these, and so would its programs. A handler is not inherited.
for ignorable in signal.SIGHUP, signal.SIGINT, signal.SIGQUIT:
    if signal.getsignal(ignorable) == signal.SIG_IGN:
        signal.signal(ignorable, lambda *_: None)


def command_line(program, *arguments):
    return [str(word) for word in (BIN / program, *arguments)]


def finish(program, *arguments, status=0):
    done = subprocess.run(command_line(program, *arguments), stdin=subprocess.DEVNULL,
                          capture_output=True, text=True, timeout=3 * PATIENCE_S)
    assert done.returncode == status, done.stderr
    return done


def cavea(*arguments, status=0):
    return finish("cavea", *arguments, status=status)


def eventually(look, wanted=bool):
    """The first thing that `look` gives and `wanted` accepts."""
    deadline = time.monotonic() + PATIENCE_S
    while not wanted(seen := look()):
        assert time.monotonic() < deadline, f"gave up waiting; last saw {seen!r}"
        time.sleep(0.02)
    return seen


class Process:
    """A program in the background."""

    def __init__(self, program, *arguments, stderr=None):
        self._log = tempfile.TemporaryFile("a+b")
        self.child = subprocess.Popen(command_line(program, *arguments), stdin=subprocess.DEVNULL,
                                      stdout=self._log, stderr=stderr or self._log)

    def log(self):
        return os.pread(self._log.fileno(), 1 << 24, 0).decode(errors="replace")

    def wait(self, status=0):
        assert self.child.wait(PATIENCE_S) == status, self.log()

    def stop(self, number=signal.SIGTERM, status=0):
        self.child.send_signal(number)
        self.wait(status)

    def close(self):
        """One that nobody has waited for must end cleanly, which also shows sanitizers' faults."""
        try:
            if self.child.returncode is None:
                self.stop()
        finally:
            self.child.kill()
            self.child.wait()
            self._log.close()
