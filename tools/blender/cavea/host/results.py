"""Puts what cavea has worked out into the .blend file."""
import contextlib
from typing import Any

import bpy
import numpy as np

from ..core import colours
from ..core.drawings import Drawing
from . import poses

COLOURS = "cavea"
VALUES = "value"
MATERIAL = "cavea result"
MARK = "cavea_result"


def push_undo(message: str) -> None:
    """A job ends outside any operator, so Blender would not record it."""
    windows = bpy.context.window_manager.windows
    if windows and not bpy.app.background:
        with bpy.context.temp_override(window=windows[0]), contextlib.suppress(RuntimeError):
            bpy.ops.ed.undo_push(message=message)


def collection_name(title: str) -> str:
    return f"cavea {title}"


def _glowing_material() -> Any:
    if MATERIAL not in bpy.data.materials:
        material = bpy.data.materials.new(MATERIAL)
        material.use_nodes = True
        nodes = material.node_tree.nodes
        source = nodes.new("ShaderNodeVertexColor")
        source.layer_name = COLOURS
        output = next(node for node in nodes if node.type == "OUTPUT_MATERIAL")
        material.node_tree.links.new(source.outputs[0], output.inputs[0])
    return bpy.data.materials[MATERIAL]


def _object_of(drawing: Drawing, unit_m: float) -> Any:
    mesh = bpy.data.meshes.new(drawing.name)
    mesh.from_pydata((drawing.points_m / unit_m).tolist(), drawing.edges, drawing.faces)
    rgba = np.ones((len(drawing.points_m), 4), np.float32)
    rgba[:, :3] = colours.linear(drawing.colours[:, :3])
    mesh.color_attributes.new(COLOURS, "FLOAT_COLOR", "POINT").data.foreach_set(
        "color", rgba.ravel())
    if drawing.values is not None:
        mesh.attributes.new(VALUES, "FLOAT", "FACE").data.foreach_set("value", drawing.values)
    mesh.color_attributes.active_color = mesh.color_attributes[COLOURS]
    mesh.materials.append(_glowing_material())
    made = bpy.data.objects.new(drawing.name, mesh)
    made.cavea.role = "NONE"
    made[MARK] = True
    return made


def bring_in(scene: Any, title: str, drawings: list[Drawing]) -> None:
    """Replaces the last results of that title, but nothing that the user has put beside them."""
    collection = next((each for each in scene.collection.children if each.get(MARK) == title), None)
    if collection is None:
        collection = bpy.data.collections.new(collection_name(title))
        collection[MARK] = title
        scene.collection.children.link(collection)
    for old in [each for each in collection.objects if MARK in each]:
        mesh = old.data
        bpy.data.objects.remove(old)
        if not mesh.users:
            bpy.data.meshes.remove(mesh)
    for drawing in drawings:
        collection.objects.link(_object_of(drawing, poses.unit_m(scene)))
    for area in poses.viewports(bpy.context):
        area.spaces.active.shading.color_type = "VERTEX"
    push_undo(f"Bring in {title}")


def put_on_sequencer(scene: Any, name: str, path: str) -> None:
    editor = scene.sequence_editor or scene.sequence_editor_create()
    strips = editor.strips if hasattr(editor, "strips") else editor.sequences
    if old := strips.get(name):
        sound = getattr(old, "sound", None)
        strips.remove(old)
        if sound and not sound.users:
            bpy.data.sounds.remove(sound)
    channel = 1 + max((strip.channel for strip in strips), default=0)
    strips.new_sound(name, path, channel, scene.frame_start)
    push_undo("Render soundtrack")
