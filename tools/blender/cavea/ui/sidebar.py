"""What the panels share."""
import textwrap
from typing import Any

import bpy

CHARACTER_PIXELS, MARGIN_PIXELS = 6, 62


class Sidebar(bpy.types.Panel):
    bl_space_type, bl_region_type, bl_category = "VIEW_3D", "UI", "cavea"


def paragraph(layout: Any, context: Any, text: str, icon: str) -> None:
    """Blender's labels do not wrap."""
    pixels = context.region.width / (context.preferences.system.ui_scale or 1) - MARGIN_PIXELS
    column = layout.column(align=True)
    column.scale_y = 0.75
    lines = textwrap.wrap(text[:1].upper() + text[1:], max(int(pixels / CHARACTER_PIXELS), 16))
    for number, line in enumerate(lines):
        column.label(text=line, icon="BLANK1" if number else icon, translate=False)
