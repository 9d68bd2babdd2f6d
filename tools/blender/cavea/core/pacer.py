"""Holds back moves that are too small or come too soon."""
import math
from typing import NamedTuple

from .scene import MATRIX, Matrix, Scene, Thing, matrix_of

# A wall left a little short of its place would leave a gap, so it catches up once it rests.
REST_S = 0.25


class Thresholds(NamedTuple):
    distance_m: float
    angle_rad: float
    interval_s: float

    def are_passed(self, before: Matrix, after: Matrix) -> bool:
        if math.dist(before[3:12:4], after[3:12:4]) > self.distance_m:
            return True
        # As a chord, which also tells a change of scale.
        chord = 2 * math.sin(self.angle_rad / 2)
        return any(math.dist(before[k:12:4], after[k:12:4]) > chord * math.hypot(*before[k:12:4])
                   for k in range(3))


def _has_only_moved(before: Thing, after: Thing) -> bool:
    return (MATRIX in before and before[MATRIX] != after[MATRIX]
            and {**before, MATRIX: after[MATRIX]} == after)


class Pacer:
    def __init__(self) -> None:
        self.due_s = math.inf  # when the same wish would get another answer
        self._sent_s: dict[str, float] = {}
        self._seen: dict[str, tuple[Matrix, float]] = {}

    def _free_at_s(self, address: str, before: Matrix, after: Matrix, thresholds: Thresholds,
                   now_s: float) -> float:
        if address not in self._seen or self._seen[address][0] != after:
            self._seen[address] = after, now_s
        if thresholds.are_passed(before, after):
            return self._sent_s.get(address, -math.inf) + thresholds.interval_s
        return self._seen[address][1] + REST_S if address.startswith("/room/") else math.inf

    def allow(self, sent: Scene, wanted: Scene, thresholds: Thresholds, now_s: float) -> Scene:
        allowed = dict(wanted)
        self.due_s = math.inf
        for address, thing in wanted.items():
            before = sent.get(address)
            if before is None or before is thing or not _has_only_moved(before, thing):
                continue
            free_s = self._free_at_s(address, matrix_of(before), matrix_of(thing), thresholds,
                                     now_s)
            if now_s >= free_s:
                self._sent_s[address] = now_s
            else:
                allowed[address] = before
                self.due_s = min(self.due_s, free_s)
        return allowed
