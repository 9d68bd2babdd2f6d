"""Colours materials by their absorption. Their own colours are kept in the file meanwhile."""
from typing import Any

import bpy

from ..core import colours
from ..core.scene import BANDS
from . import poses


def paint(material: Any, scene: Any) -> None:
    settings = material.cavea
    if not settings.is_tinted:
        settings.own_colour, settings.is_tinted = material.diffuse_color, True
    absorption = settings.absorption[BANDS.index(scene.cavea.band)]
    # Most surfaces absorb little, and the root tells those apart.
    material.diffuse_color = colours.linear(colours.ramp(absorption ** 0.5)).tolist()


def _restore(material: Any) -> None:
    if material.cavea.is_tinted:
        material.diffuse_color, material.cavea.is_tinted = material.cavea.own_colour, False


def refresh(scene: Any) -> None:
    if scene.cavea.colour_by_absorption:
        for area in poses.viewports(bpy.context):
            area.spaces.active.shading.color_type = "MATERIAL"
    for material in bpy.data.materials:
        if material.library:
            continue
        if scene.cavea.colour_by_absorption:
            paint(material, scene)
        else:
            _restore(material)
