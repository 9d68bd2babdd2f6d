"""A small recital hall, as a scene of its own, whose back wall can be dragged."""
import math
from typing import Any

import bpy
from mathutils import Euler

from ..core import library
from . import materials, poses

Point = tuple[float, float, float]

# A box's sides, with its corners counted in binary by x, y and z. They face inwards.
SIDES = {"left": (0, 2, 3, 1), "right": (4, 5, 7, 6), "front": (0, 1, 5, 4), "back": (2, 6, 7, 3),
         "floor": (0, 4, 6, 2), "ceiling": (1, 3, 7, 5)}

FINISHES = {"Plaster": ("plaster_limewash", (0.55, 0.54, 0.5)),
            "Floorboards": ("wood_floor_on_sleepers", (0.16, 0.1, 0.06)),
            "Ceiling": ("plasterboard_ceiling", (0.6, 0.6, 0.6)),
            "Stage": ("wood_stage", (0.35, 0.2, 0.09)),
            "Panelling": ("wood_lining_16mm", (0.5, 0.28, 0.12)),
            "Seats": ("seats_medium_empty", (0.25, 0.03, 0.04))}


def _finishes() -> dict[str, Any]:
    entries = {entry.name: entry for entry in library.bundled()}
    made = {}
    for name, (entry, colour) in FINISHES.items():
        made[name] = bpy.data.materials.new(name)
        made[name].diffuse_color = (*colour, 1)
        materials.assign(made[name], entries[entry])
    return made


def _box(name: str, at: Point, size: Point, finish: Any, is_hollow: bool = False) -> Any:
    """`at` is the middle of its underside."""
    corners = [(x * size[0], y * size[1], z * size[2])
               for x in (-0.5, 0.5) for y in (-0.5, 0.5) for z in (0, 1)]
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(corners, [], [side if is_hollow else side[::-1] for side in SIDES.values()])
    mesh.materials.append(finish)
    made = bpy.data.objects.new(name, mesh)
    made.location = at
    return made


def _room(finishes: dict[str, Any]) -> list[Any]:
    hall = _box("Hall", (0, 11, 0), (11, 22, 6.5), finishes["Plaster"], is_hollow=True)
    for slot, (side, finish) in enumerate((("floor", "Floorboards"), ("ceiling", "Ceiling")), 1):
        hall.data.materials.append(finishes[finish])
        hall.data.polygons[list(SIDES).index(side)].material_index = slot
    seats = _box("Seats", (0, 6.5, 0), (7.5, 0.55, 0.8), finishes["Seats"])
    rows = seats.modifiers.new("Rows", "ARRAY")
    rows.count, rows.relative_offset_displace = 5, (0, 2, 0)
    wall = _box("Back wall", (0, 15, 0), (11, 0.2, 6.5), finishes["Panelling"])
    wall.lock_location = (True, False, True)
    return [hall, _box("Stage", (0, 2, 0), (11, 4, 0.6), finishes["Stage"]), seats, wall]


def _actor(name: str, role: str, at: Point, yaw_deg: float) -> Any:
    made = bpy.data.objects.new(name, None)
    made.location, made.rotation_euler.z = at, math.radians(yaw_deg)
    made.empty_display_type, made.empty_display_size, made.show_name = "SPHERE", 0.2, True
    made.cavea.role = role
    return made


def _look_in(context: Any) -> None:
    for area in poses.viewports(context):
        space = area.spaces.active
        space.shading.show_backface_culling = True
        view = space.region_3d
        view.view_perspective, view.view_location, view.view_distance = "PERSP", (0, 10.5, 2), 26
        view.view_rotation = Euler((math.radians(58), 0, math.radians(72))).to_quaternion()


def add(context: Any) -> Any:
    scene = bpy.data.scenes.new("cavea example")
    room = bpy.data.collections.new("Room")
    room.cavea.role = "ROOM"
    scene.collection.children.link(room)
    parts = _room(_finishes())
    for part in parts:
        room.objects.link(part)
    piano = _actor("Piano", "SOURCE", (-1.5, 2.2, 1.9), 0)
    piano.cavea.directivity, piano.cavea.gain_db = "subcardioid", 6
    for actor in piano, _actor("You", "LISTENER", (1.8, 10.35, 1.3), 180):
        scene.collection.objects.link(actor)
    (context.window or context.window_manager.windows[0]).scene = scene
    layer = scene.view_layers[0]
    layer.update()
    layer.objects.active = parts[-1]
    parts[-1].select_set(True, view_layer=layer)
    _look_in(context)
    return scene
