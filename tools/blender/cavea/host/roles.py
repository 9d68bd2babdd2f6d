"""Which objects are rooms, sources, listeners and doors."""
from collections.abc import Iterator
from typing import Any, Optional

import bpy

# A name and a library's path. Blender's own references do not survive an undo.
Key = tuple[str, Optional[str]]

WITH_FACES = {"MESH", "CURVE", "SURFACE", "FONT", "META"}


def key_of(block: Any) -> Key:
    return block.name, block.library.filepath if block.library else None


def _members(layer: Any, inherited: str) -> Iterator[tuple[Any, str]]:
    collection = layer.collection
    if layer.exclude or collection.hide_viewport:
        return
    role = inherited if collection.cavea.role == "INHERIT" else collection.cavea.role
    for member in collection.objects:
        if not member.hide_viewport:
            yield member, role if member.cavea.role == "INHERIT" else member.cavea.role
    for child in layer.children:
        yield from _members(child, role)


def cast(view_layer: Any) -> dict[Key, tuple[Any, str]]:
    """What is merely hidden still counts, as one hides a ceiling to look in."""
    return {key_of(member): (member, role)
            for member, role in _members(view_layer.layer_collection, "NONE")
            if role != "NONE" and (role != "ROOM" or member.type in WITH_FACES
                                   or member.is_instancer)}


def role_of(member: Any) -> str:
    """For one object, without a walk through all the others."""
    if member.cavea.role != "INHERIT":
        return str(member.cavea.role)
    parents = {child: parent for parent in bpy.data.collections for child in parent.children}
    for collection in member.users_collection:
        while collection and collection.cavea.role == "INHERIT":
            collection = parents.get(collection)
        if collection and collection.cavea.role != "NONE":
            return str(collection.cavea.role)
    return "NONE"
