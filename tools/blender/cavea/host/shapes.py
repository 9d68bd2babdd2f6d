"""Objects' triangles as Blender has evaluated them: with modifiers, instances and edits."""
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from mathutils.geometry import convex_hull_2d

from ..core.scene import Floats, Mesh, join
from . import poses
from .roles import WITH_FACES, Key, key_of

NO_MESH = join([])

# Gives the daemons' name for one of Blender's materials, or for None.
Namer = Callable[[Any], str]


class Shape(NamedTuple):
    mesh: Mesh  # in the object's own axes and Blender's units
    parts: frozenset[Key] = frozenset()  # the objects that it holds instances of


def _gather(collection: Any, attribute: str, dtype: Any, width: int) -> Any:
    values = np.empty(len(collection) * width, dtype)
    collection.foreach_get(attribute, values)
    return values.reshape(-1, width)


def _own_mesh(evaluated: Any, name: Namer) -> Mesh:
    mesh = evaluated.to_mesh() if evaluated.type in WITH_FACES else None
    if mesh is None:
        return NO_MESH
    try:
        mesh.calc_loop_triangles()
        points = _gather(mesh.vertices, "co", np.float32, 3)
        corners = _gather(mesh.loop_triangles, "vertices", np.uint32, 3)
        slots = _gather(mesh.loop_triangles, "material_index", np.int32, 1).ravel()
    finally:
        evaluated.to_mesh_clear()
    materials = [slot.material for slot in evaluated.material_slots] or [None]
    used, slots = np.unique(slots.clip(0, len(materials) - 1), return_inverse=True)
    return Mesh(points[corners], slots.astype(np.int32), tuple(name(materials[k]) for k in used))


def _may_have_instances(member: Any) -> bool:
    return member.is_instancer or any(modifier.type in ("NODES", "PARTICLE_SYSTEM")
                                      for modifier in member.modifiers)


def read(members: dict[Key, Any], depsgraph: Any, name: Namer) -> dict[Key, Shape]:
    shapes = {key: Shape(_own_mesh(member.evaluated_get(depsgraph), name))
              for key, member in members.items()}
    pieces = {key: [shapes[key].mesh] for key in members if _may_have_instances(members[key])}
    parts: dict[Key, set[Key]] = {key: set() for key in pieces}
    known: dict[int, Mesh] = {}
    for instance in depsgraph.object_instances if pieces else ():
        key = key_of(instance.parent.original) if instance.is_instance else None
        part = instance.object
        if key not in pieces or part.type != "MESH":
            continue
        if part.data.as_pointer() not in known:
            known[part.data.as_pointer()] = _own_mesh(part, name)
        within = instance.parent.matrix_world.inverted_safe() @ instance.matrix_world
        pieces[key].append(known[part.data.as_pointer()].placed(poses.placement(within, 1)))
        parts[key].add(key_of(part.original))
    return shapes | {key: Shape(join(pieces[key]), frozenset(parts[key] - {key})) for key in pieces}


def door_outline(member: Any, mesh: Mesh, unit: float) -> tuple[float, ...]:
    """The corners in metres, midway through its thickness. An empty is a square in its x and z."""
    points: Floats = mesh.triangles.reshape(-1, 3)
    if not len(points):
        points = member.empty_display_size * np.array(
            [(-1, 0, -1), (1, 0, -1), (1, 0, 1), (-1, 0, 1)], np.float32)
    world = np.reshape(poses.placement(member.matrix_world, unit), (4, 4))
    points_m = np.unique(points, axis=0) @ world[:3, :3].T + world[:3, 3]
    middle_m = points_m.mean(axis=0)
    plane = np.linalg.svd(points_m - middle_m, full_matrices=False)[2][:2]
    flat_m = (points_m - middle_m) @ plane.T
    # Rounded, so that the front and the back of a leaf give the same corners.
    _, distinct = np.unique(flat_m.round(3) + 0.0, axis=0, return_index=True)
    hull = flat_m[distinct][convex_hull_2d(flat_m[distinct].tolist())]
    return tuple((hull @ plane + middle_m).ravel().tolist()) if len(hull) > 2 else ()
