"""Where things are, in metres."""
from typing import Any, Optional

from mathutils import Matrix as BlenderMatrix

from ..core.scene import Matrix

# These look along their -z with y up, where cavea's front is +y with z up.
CAMERA_LIKE = {"CAMERA", "SPEAKER", "LIGHT"}
FROM_CAMERA = BlenderMatrix(((1, 0, 0, 0), (0, 0, 1, 0), (0, -1, 0, 0), (0, 0, 0, 1)))


def unit_m(scene: Any) -> float:
    units = scene.unit_settings
    return 1.0 if units.system == "NONE" else float(units.scale_length)


def placement(world: Any, unit: float) -> Matrix:
    return (*(value * unit for row in world[:3] for value in row), 0, 0, 0, 1)


def facing(member: Any) -> Any:
    """An object's matrix, with y to the front."""
    return member.matrix_world @ FROM_CAMERA if member.type in CAMERA_LIKE else member.matrix_world


def pose(world: Any, unit: float) -> Matrix:
    """Without scale or mirroring."""
    front = world.col[1].xyz.normalized()
    right = front.cross(world.col[2].xyz).normalized()
    if right.length == 0:
        right, front = BlenderMatrix.Identity(3)[:2]
    rows = zip(right, front, right.cross(front), (value * unit for value in world.translation))
    return (*(value for row in rows for value in row), 0, 0, 0, 1)


def viewports(context: Any) -> list[Any]:
    return [area for window in context.window_manager.windows for area in window.screen.areas
            if area.type == "VIEW_3D"]


def of_viewport(context: Any) -> Optional[Any]:
    area = max(viewports(context), key=lambda each: int(each.width * each.height), default=None)
    if area is None:
        return None
    space = area.spaces.active
    view = space.region_3d
    camera = space.camera if space.use_local_camera else context.scene.camera
    # The view's own matrix is only brought up to date when it is drawn.
    if view.view_perspective == "CAMERA" and camera:
        return camera.matrix_world @ FROM_CAMERA
    return (BlenderMatrix.LocRotScale(view.view_location, view.view_rotation, None)
            @ BlenderMatrix.Translation((0, 0, view.view_distance)) @ FROM_CAMERA)


def of_headset(context: Any) -> Optional[Any]:
    state = context.window_manager.xr_session_state
    if not state or not state.is_running(context):
        return None
    return BlenderMatrix.LocRotScale(state.viewer_pose_location, state.viewer_pose_rotation,
                                     None) @ FROM_CAMERA
