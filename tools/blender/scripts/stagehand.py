"""For scripts that run inside Blender: installs the zip, builds scenes and keeps the add-on going.

The tests, the benchmark and the tutorial's picture share it.
"""
import importlib
import sys
import time
import zipfile
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import bpy

T = TypeVar("T")

PATIENCE_S = 90
SIDES = [(0, 2, 3, 1), (4, 5, 7, 6), (0, 1, 5, 4), (2, 6, 7, 3), (0, 4, 6, 2), (1, 3, 7, 5)]


def install(zip_path: str) -> None:
    bpy.ops.preferences.addon_install(filepath=zip_path)
    bpy.ops.preferences.addon_enable(module="cavea")


def unpack(zip_path: str, folder: str) -> None:
    """Enables the add-on from there, and leaves the user's own add-ons alone."""
    with zipfile.ZipFile(zip_path) as archive:
        archive.extractall(folder)
    sys.path.insert(0, folder)
    bpy.ops.preferences.addon_enable(module="cavea")


def arguments() -> list[str]:
    return sys.argv[sys.argv.index("--") + 1:] if "--" in sys.argv else []


def part(name: str) -> Any:
    """One of the installed add-on's modules."""
    return importlib.import_module(f"cavea.{name}")


def keep_quiet(scene: Any) -> Any:
    """Off the sound card and the usual ports. Gives the scene's settings."""
    scene.cavea.device, scene.cavea.modeler_port, scene.cavea.renderer_port = "none", 0, 0
    return scene.cavea


def clear() -> Any:
    bpy.data.batch_remove([*bpy.data.objects, *bpy.data.materials, *bpy.data.collections])
    return keep_quiet(bpy.context.scene)


def add(name: str, role: str, at: Sequence[float] = (0, 0, 0), data: Any = None) -> Any:
    made = bpy.data.objects.new(name, data)
    made.location, made.cavea.role = at, role
    bpy.context.scene.collection.objects.link(made)
    return made


def add_mesh(name: str, role: str, points: Sequence[Sequence[float]],
             faces: Sequence[Sequence[int]], material: Any = None) -> Any:
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(points, [], faces)
    mesh.materials.append(material)
    return add(name, role, data=mesh)


def add_box(name: str, size: Sequence[float], material: Any = None) -> Any:
    corners = [(x, y, z) for x in (0, size[0]) for y in (0, size[1]) for z in (0, size[2])]
    return add_mesh(name, "ROOM", corners, SIDES, material)


def material(name: str, absorption: float, scattering: float = 0) -> Any:
    made = bpy.data.materials.new(name)
    made.cavea.absorption, made.cavea.scattering = [absorption] * 10, [scattering] * 10
    return made


def until(look: Callable[[], T], wanted: Callable[[T], object] = bool) -> T:
    """Ticks as Blender's timer would, until `look` gives what is wanted."""
    deadline_s = time.monotonic() + PATIENCE_S
    while True:
        pause_s = part("ui.heartbeat").tick()
        if wanted(seen := look()):
            return seen
        if time.monotonic() > deadline_s:
            raise TimeoutError(f"last saw {seen!r}\n{part('host.live').session.journal.text()}")
        time.sleep(min(pause_s, 0.02))


def status(role: str) -> dict[str, Any]:
    daemon = getattr(part("host.live").session.engine, role, None)
    return dict(daemon.status) if daemon else {}


def until_status(role: str, **wanted: object) -> dict[str, Any]:
    return until(lambda: status(role), lambda seen: wanted.items() <= seen.items())


def stop() -> None:
    bpy.ops.cavea.stop()
    part("host.live").session.engine.join()
