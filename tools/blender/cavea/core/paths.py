"""The modeler's paths, fetched as they change, and laid out for drawing."""
import json
from typing import Any, NamedTuple, Optional

import numpy as np

from . import colours
from .messages import Message
from .scene import Floats

ASK_EVERY_S = 0.04
LEVEL_RANGE_DB = 40


class Choice(NamedTuple):
    lowest_order: int
    highest_order: int
    most: int


class Paths:
    """Strongest first. The arrays hold both ends of each straight piece, weakest first."""

    def __init__(self, paths: list[dict[str, Any]], total: int) -> None:
        self.paths = paths
        self.total = total
        ends = [(*point, path["order"], path["level_db"]) for path in reversed(paths)
                for piece in zip(path["points"], path["points"][1:]) for point in piece]
        table = np.array(ends, np.float32).reshape(-1, 5)
        self.ends_m: Floats = np.ascontiguousarray(table[:, :3])
        self._orders, self._levels_db = table[:, 3], table[:, 4]

    def colours(self, by_level: bool) -> Floats:
        below_db = self._levels_db.max(initial=-np.inf) - self._levels_db
        strength = np.clip(1 - below_db / LEVEL_RANGE_DB, 0, 1)
        rgba = colours.ramp(strength) if by_level else colours.of_orders(self._orders)
        rgba[:, 3] = 0.25 + 0.75 * strength
        return rgba


class PathWatch:
    """Has one question open at most, so a slow modeler is asked less often."""

    def __init__(self) -> None:
        self.latest = Paths([], 0)
        self._digest = 0
        self._due_s = 0.0
        self._is_asked = False

    def question(self, choice: Optional[Choice], now_s: float) -> list[Message]:
        if choice is None or self._is_asked or now_s < self._due_s:
            return []
        self._is_asked, self._due_s = True, now_s + ASK_EVERY_S
        return [Message("/paths", (*choice, self._digest))]

    def take(self, text: str) -> None:
        answer = json.loads(text)
        self._is_asked, self._digest = False, answer["digest"]
        if "paths" in answer:
            self.latest = Paths(answer["paths"], answer["total"])
