"""One daemon as the add-on sees it, be it our child or on another machine."""
import json
import os
import re
import time
from typing import Any, Optional

from .connection import Address, Connection
from .journal import Journal
from .messages import Message
from .programs import Child
from .trouble import Trouble

STATUS_EVERY_S = 0.2
SILENT_AFTER_S = 10


class Daemon:
    def __init__(self, role: str, address: Address, journal: Journal,
                 child: Optional[Child] = None) -> None:
        self.role = role
        self.address = address
        self.child = child
        self.connection: Optional[Connection] = None
        self.status: dict[str, Any] = {}
        self.last_words = ""
        self._journal = journal
        self._unread = b""
        self._asked_s = 0.0
        self._is_asked = False
        if child:
            os.set_blocking(child.stderr.fileno(), False)

    def close(self) -> None:
        if self.connection:
            self.connection.socket.close()
        if self.child:
            self.child.end()

    def read_log(self) -> list[str]:
        if self.child:
            self._unread += self.child.stderr.read() or b""
        *whole, self._unread = self._unread.split(b"\n")
        lines = [re.sub(r"^cavea-\w+: (warning: )?", "", line.decode(errors="replace"))
                 for line in whole]
        for line in lines:
            self._journal.note(f"{self.role}: {line}")
            self.last_words = line
        return lines

    def has_ended(self) -> bool:
        return self.child is not None and self.child.process.poll() is not None

    def loss(self) -> Trouble:
        """Why it no longer answers."""
        if not self.child:
            return Trouble(f"The connection to the {self.role} at {self.address} is lost. "
                           "Press Start once it runs again.")
        patience_s = time.monotonic() + 1
        while not self.has_ended() and time.monotonic() < patience_s:
            time.sleep(0.01)
        self.read_log()
        if not self.has_ended():
            return Trouble(f"The {self.role} has hung up. Press Start to go on.")
        has_explained = self.child.process.returncode > 0 and self.last_words
        return Trouble(f"The {self.role} has ended: "
                       f"{self.last_words if has_explained else self.child.fate()}. "
                       "Press Start to go on.")

    def _take_status(self, status: dict[str, Any]) -> None:
        if self.child and status.get("pid") != self.child.process.pid:
            raise Trouble(f"Another program has taken port {self.address.port}. Press Start again.")
        known = self.status.get("rejected", 0 if self.child else status["rejected"])
        if status["rejected"] > known:
            self._journal.warn(f"The {self.role} refused {status.get('last_rejected')}")
        self.status = status
        self._is_asked = False

    def exchange(self, now_s: float) -> list[tuple[str, str]]:
        """Keeps the status fresh, and gives the other replies."""
        assert self.connection
        try:
            if not self._is_asked and now_s >= self._asked_s + STATUS_EVERY_S:
                self.connection.send([Message("/status")])
                self._asked_s, self._is_asked = now_s, True
            backlog = len(self.connection.unsent)
            self.connection.flush()
            if len(self.connection.unsent) < backlog:
                self._asked_s = now_s  # the question may be behind a large room on a slow network
            replies = list(self.connection.replies())
        except OSError:
            raise self.loss() from None
        for address, text in replies:
            if address == "/status":
                self._take_status(json.loads(text))
        return [reply for reply in replies if reply[0] != "/status"]

    def is_silent(self, now_s: float) -> bool:
        return self._is_asked and now_s > self._asked_s + SILENT_AFTER_S
