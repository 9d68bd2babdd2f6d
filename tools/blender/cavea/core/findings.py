"""What `cavea check` finds wrong with a scene, and where."""
import json
import math
import time
from typing import NamedTuple, Optional

import numpy as np

from . import timeline
from .jobs import Job, Worker
from .programs import Programs
from .scene import Floats, Mesh, Scene, join, matrix_of
from .trouble import plain

WELD_M = 0.001
REST_S = 0.7
REST_TO_WORK = 3

# Large and odd, so that different points get different sums.
SCATTER = np.array([0x2545F4914F6CDD1D, 0x1B87359327D4EB2F, 0x3C6EF372FE94F82B], np.int64)


class Findings(NamedTuple):
    warnings: tuple[str, ...] = ()
    leaks_m: Floats = np.empty((0, 3), np.float32)
    rims_m: Floats = np.empty((0, 2, 3), np.float32)  # the open edges round them


def open_edges(triangles_m: Floats) -> Floats:
    """Those that only one triangle has."""
    corners = np.round(triangles_m / WELD_M).astype(np.int64) @ SCATTER
    corners ^= corners >> 29
    following = np.roll(corners, -1, axis=1)
    keys = np.minimum(corners, following) * SCATTER[0] + np.maximum(corners, following)
    _, firsts, counts = np.unique(keys, return_index=True, return_counts=True)
    edges = np.stack([triangles_m, np.roll(triangles_m, -1, axis=1)], axis=2).reshape(-1, 2, 3)
    return np.asarray(edges[firsts[counts == 1]])


def edges_near(edges_m: Floats, points_m: Floats, reach_m: float) -> Floats:
    starts, spans = edges_m[:, 0], edges_m[:, 1] - edges_m[:, 0]
    squares = np.maximum((spans * spans).sum(axis=1), WELD_M ** 2)
    is_near = np.zeros(len(edges_m), bool)
    for point in points_m:
        along = np.clip(((point - starts) * spans).sum(axis=1) / squares, 0, 1)
        is_near |= np.linalg.norm(starts + along[:, None] * spans - point, axis=1) < reach_m
    return np.compress(is_near, edges_m, axis=0)


def find(worker: Worker, scene: Scene) -> Findings:
    still = timeline.Timeline(timeline.silenced(scene))
    found = json.loads(timeline.run(worker, still, "check", "--json"))
    leaks_m = np.array(found["leaks_m"], np.float32).reshape(-1, 3)
    if not len(leaks_m):
        return Findings(tuple(found["warnings"]))
    whole = join([mesh.placed(matrix_of(thing)) for thing in scene.values()
                  if isinstance(mesh := thing.get("mesh"), Mesh)])
    # A free-standing screen has open edges too, but is no hole.
    reach_m = 0.5 + math.sqrt(found["leak_share"] * sum(found["area_m2"].values())) / 2
    return Findings(tuple(found["warnings"]), leaks_m,
                    edges_near(open_edges(whole.triangles), leaks_m, reach_m))


class Inspector:
    """Checks a live scene whenever it has come to rest."""

    def __init__(self, programs: Programs) -> None:
        self._programs = programs
        self._scene: Scene = {}
        self._job: Optional[Job[Findings]] = None
        self._began_s = 0.0
        self._took_s = 0.0
        self._due_s = math.inf

    def cancel(self) -> None:
        if self._job:
            self._job.worker.cancel()

    def watch(self, scene: Scene) -> Optional[Findings]:
        """New findings, when there are any."""
        now_s = time.monotonic()
        if scene is not self._scene:
            self._scene, self._due_s = scene, now_s + max(REST_S, REST_TO_WORK * self._took_s)
        if not self._job and now_s >= self._due_s:
            self._job = Job(self._programs, lambda worker: find(worker, scene))
            self._began_s, self._due_s = now_s, math.inf
        if not self._job or not self._job.future.done():
            return None
        future, self._job, self._took_s = self._job.future, None, now_s - self._began_s
        try:
            return future.result()
        except Exception as error:
            return Findings((f"The room was not checked: {plain(error)}",))
