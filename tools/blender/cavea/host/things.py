"""Blender's settings as the attributes that the daemons take."""
import os
from typing import Any

import bpy

from ..core.scene import MATRIX, PIANO, File, Matrix, Thing


def file_at(path: str, owner: Any) -> File:
    return File(os.path.abspath(os.path.expanduser(bpy.path.abspath(path, library=owner.library))))


def settings(scene: Any) -> Thing:
    own = scene.cavea
    return {"order": (own.order,), "tail": (own.tail,), "diffraction": (int(own.diffraction),),
            "air": (int(own.air),), "air/temperature": (own.temperature_c,),
            "air/humidity": (own.humidity_percent,)}


def material(block: Any) -> Thing:
    own = block.cavea
    absorption = [round(value, 6) for value in own.absorption]
    return {"absorption": tuple(absorption),
            "scattering": tuple(round(value, 6) for value in own.scattering),
            "transmission": tuple(min(round(value, 6), most)
                                  for value, most in zip(own.transmission, absorption))}


def directivity(member: Any) -> str:
    """A preset, or an absolute path."""
    own = member.cavea
    if own.directivity != "file":
        return str(own.directivity)
    return file_at(own.directivity_file, member).path if own.directivity_file else "omni"


def source(member: Any, pose: Matrix) -> Thing:
    own, pattern = member.cavea, directivity(member)
    thing: Thing = {MATRIX: pose, "gain": (own.gain_db,), "mute": (int(own.mute),),
                    "directivity": File(pattern) if os.path.isabs(pattern) else (pattern,)}
    if own.sound == "PIANO":
        thing["audio"] = PIANO
    elif own.sound == "INPUT":
        thing["input"] = (own.input,)
    elif own.sound_file:
        thing["audio"] = file_at(own.sound_file, member)
    return thing


def speakers(scene: Any) -> str:
    """Empty for headphones."""
    return "" if scene.cavea.speakers == "headphones" else str(scene.cavea.speakers)


def listener(scene: Any, pose: Matrix) -> Thing:
    thing: Thing = {MATRIX: pose}
    if speakers(scene):
        thing["speakers"] = (speakers(scene),)
    elif scene.cavea.hrtf:
        thing["hrtf"] = file_at(scene.cavea.hrtf, scene)
    return thing
