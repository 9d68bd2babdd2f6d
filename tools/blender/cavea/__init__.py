"""cavea in Blender: model a room, and hear it.

`core` needs no Blender, `host` reads and writes Blender's data, and `ui` is what the user sees.
"""

bl_info = {
    "name": "cavea",
    "description": "Hear a room while you model it",
    "author": "The cavea authors",
    "version": (0, 0, 0),  # set when packed
    "blender": (3, 4, 0),
    "location": "3D Viewport > Sidebar > cavea",
    "category": "3D View",
}


# The imports wait until here, so that `core` can be imported without Blender.
def register() -> None:
    from .ui import registry
    registry.register()


def unregister() -> None:
    from .ui import registry
    registry.unregister()
