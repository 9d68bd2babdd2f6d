"""What a session has to tell. Any thread may write to it."""
import collections
import time

MOST_WARNINGS = 4
MOST_LINES = 2000


class Journal:
    def __init__(self) -> None:
        self.message = ""
        self.warnings: tuple[str, ...] = ()
        self._lines: collections.deque[str] = collections.deque(maxlen=MOST_LINES)

    def note(self, line: str) -> None:
        self._lines.append(f"{time.strftime('%H:%M:%S')} {line}")

    def tell(self, message: str) -> None:
        """Sets the one message of the panel."""
        self.message = message
        self.note(message)

    def warn(self, warning: str) -> None:
        self.note(warning)
        if warning not in self.warnings:
            self.warnings = (*self.warnings, warning)[-MOST_WARNINGS:]

    def dismiss(self) -> None:
        self.message, self.warnings = "", ()

    def text(self) -> str:
        return "".join(f"{line}\n" for line in self._lines.copy())
