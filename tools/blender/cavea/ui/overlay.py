"""What is drawn in the viewport: paths, holes, and which way sources and listeners face."""
import functools
from typing import Any

import bpy
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader
from mathutils import Matrix

from ..core import balloon
from ..core.paths import Paths
from ..core.scene import BANDS, Balloon, Floats
from ..host import poses, roles, things
from ..host.live import session
from . import lookups

HOLE, SOURCE, LISTENER = (1, 0.1, 0.1, 1), (1, 0.6, 0.2, 0.55), (0.3, 1, 0.6, 1)
BALLOON_M, CROSS_M = 0.8, 0.12
MOST_BALLOONS = 64
ARROW_M = np.array([(0, 0, 0), (0, 0.7, 0), (0, 0.7, 0), (0.15, 0.45, 0), (0, 0.7, 0),
                    (-0.15, 0.45, 0)], np.float32)

_actors: list[tuple[roles.Key, str]] = []
_actors_of = 0  # the view layer that they were found in


def note_updates(_scene: Any, depsgraph: Any) -> None:
    if depsgraph.id_type_updated("SCENE") or depsgraph.id_type_updated("COLLECTION"):
        forget_actors()


def forget_actors(*_: Any) -> None:
    global _actors_of
    _actors_of = 0


def _shader() -> Any:
    return gpu.shader.from_builtin("POLYLINE_SMOOTH_COLOR" if bpy.app.version >= (4, 0)
                                   else "3D_POLYLINE_SMOOTH_COLOR")


def _batch(ends: Floats, colours: Any) -> Any:
    rgba = np.ascontiguousarray(np.broadcast_to(colours, (len(ends), 4)), np.float32)
    return batch_for_shader(_shader(), "LINES",
                            {"pos": np.ascontiguousarray(ends, np.float32), "color": rgba})


@functools.lru_cache(1)
def _path_batch(paths: Paths, by_level: bool) -> Any:
    return _batch(paths.ends_m, paths.colours(by_level))


@functools.lru_cache(32)
def _balloon_batch(pattern: Balloon, band: int) -> Any:
    return _batch(BALLOON_M * balloon.cage(pattern, band), SOURCE)


def _draw_lines(batch: Any, width: float) -> None:
    shader = _shader()
    shader.bind()
    shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
    shader.uniform_float("lineWidth", width * bpy.context.preferences.system.ui_scale)
    batch.draw(shader)


def _draw_actors(context: Any, unit_m: float) -> None:
    global _actors, _actors_of
    if _actors_of != context.view_layer.as_pointer():
        _actors = [(key, role) for key, (_, role) in roles.cast(context.view_layer).items()
                   if role in ("SOURCE", "LISTENER")][:MOST_BALLOONS]
        _actors_of = context.view_layer.as_pointer()
    for key, role in _actors:
        actor = bpy.data.objects.get(key)
        if not actor:
            forget_actors()
        if not actor or not actor.visible_get():
            continue
        with gpu.matrix.push_pop():
            pose = poses.pose(poses.facing(actor), unit_m)
            gpu.matrix.multiply_matrix(Matrix(np.reshape(pose, (4, 4)).tolist()))
            if role == "LISTENER":
                _draw_lines(_batch(ARROW_M, LISTENER), 2)
            elif pattern := lookups.balloon(things.directivity(actor))[0]:
                _draw_lines(_balloon_batch(pattern, BANDS.index(context.scene.cavea.band)), 1)


def _draw_holes() -> None:
    found = session.findings
    arms_m = CROSS_M * np.stack([np.eye(3), -np.eye(3)], axis=1).reshape(6, 3)
    ends_m = np.concatenate([found.rims_m.reshape(-1, 3),
                             (found.leaks_m[:, None] + arms_m).reshape(-1, 3)])
    _draw_lines(_batch(ends_m, HOLE), 3)


def draw() -> None:
    context = bpy.context
    own, unit_m = context.scene.cavea, poses.unit_m(context.scene)
    if not context.space_data.overlay.show_overlays:
        return
    gpu.state.blend_set("ALPHA")
    gpu.state.depth_test_set("LESS_EQUAL")
    with gpu.matrix.push_pop():
        gpu.matrix.scale_uniform(1 / unit_m)
        paths = session.engine.paths.latest if session.is_running and session.engine else None
        if own.show_paths and paths and paths.paths:
            _draw_lines(_path_batch(paths, own.path_colours == "LEVEL"), 1.5)
        if own.show_balloons:
            _draw_actors(context, unit_m)
        gpu.state.depth_test_set("NONE")
        if own.show_holes and len(session.findings.leaks_m):
            _draw_holes()
    gpu.state.blend_set("NONE")


def release() -> None:
    """While there is still a graphics context."""
    _path_batch.cache_clear()
    _balloon_batch.cache_clear()
