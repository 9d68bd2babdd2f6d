"""A curve to drag, kept in step with the active material's bands.

Blender offers a curve widget only for a node, so one lives in a hidden group, which has no user
and is therefore not saved. What was last agreed is noted on that node, so an undo takes the note
back with the rest.
"""
from typing import Any, Optional

import bpy

from ..core.scene import BANDS

GROUP = ".cavea curve"
PLACES = [(band + 0.5) / len(BANDS) for band in range(len(BANDS))]


def node() -> Optional[Any]:
    group = bpy.data.node_groups.get(GROUP)
    return group.nodes[0] if group and group.nodes else None


def _create() -> Any:
    group = bpy.data.node_groups.get(GROUP) or bpy.data.node_groups.new(GROUP, "ShaderNodeTree")
    made = group.nodes.new("ShaderNodeFloatCurve")
    made.mapping.extend = "HORIZONTAL"
    return made


def _shape(mapping: Any) -> str:
    return repr([(*point.location, point.handle_type) for point in mapping.curves[0].points])


def _show(mapping: Any, values: list[float]) -> None:
    points = mapping.curves[0].points
    while len(points) > len(PLACES):
        points.remove(points[1])
    while len(points) < len(PLACES):
        points.new(0.5, 0.5)
    for point, place, value in zip(points, PLACES, values):
        point.location, point.handle_type = (place, value), "VECTOR"
    mapping.update()


def _read(mapping: Any, values: list[float]) -> list[float]:
    """A band whose point was left alone keeps its value exactly."""
    mapping.initialize()
    curve = mapping.curves[0]
    read = []
    for place, value in zip(PLACES, values):
        near = [point.location[1] for point in curve.points
                if abs(point.location[0] - place) < 0.5 / len(PLACES)]
        level = near[0] if len(near) == 1 else mapping.evaluate(curve, place)
        read.append(value if level == value else round(min(max(level, 0), 1), 3))
    return read


def keep_in_step(material: Any, quantity: str) -> bool:
    """True if either had to change."""
    holder = node() or _create()
    values = list(getattr(material.cavea, quantity))
    if holder.get("subject") != repr((material.name_full, quantity, values)):
        _show(holder.mapping, values)
    elif holder.get("shape") != _shape(holder.mapping) and not material.library:
        setattr(material.cavea, quantity, _read(holder.mapping, values))
    else:
        return False
    holder["subject"] = repr((material.name_full, quantity,
                              list(getattr(material.cavea, quantity))))
    holder["shape"] = _shape(holder.mapping)
    return True
