"""The one timer. A script in `blender -b`, where no timers run, calls `tick` itself."""
import traceback
from typing import Any

import bpy

from ..core.trouble import plain
from ..host import curve, poses
from ..host.live import session
from ..host.tasks import runner
from . import lookups, main_panel
from .editors import CAVEA_PT_material

LIVE_S, IDLE_S = 1 / 60, 0.1

_panel: tuple[object, ...] = ()
_overlay: tuple[object, ...] = ()


def _redraw(context: Any, region_type: str) -> None:
    for area in poses.viewports(context):
        for region in area.regions:
            if region.type == region_type:
                region.tag_redraw()


def _redraw_what_changed(context: Any, has_curve_changed: bool) -> None:
    global _panel, _overlay
    has_news = lookups.have_news()
    panel = main_panel.appearance()
    overlay = (session.is_running and session.engine and session.engine.paths.latest,
               id(session.findings.leaks_m))
    if has_news or has_curve_changed or panel != _panel:
        _redraw(context, "UI")
    if has_news or overlay != _overlay:
        _redraw(context, "WINDOW")
    _panel, _overlay = panel, overlay


def _keep_curve(context: Any) -> bool:
    active = context.view_layer.objects.active
    if not (CAVEA_PT_material.curve_is_wanted and active and active.active_material):
        return False
    CAVEA_PT_material.curve_is_wanted = False
    return curve.keep_in_step(active.active_material, context.scene.cavea.quantity)


def tick() -> float:
    """Returns the time until the next."""
    context = bpy.context
    # A render with a locked interface has the data to itself.
    if context.window_manager.is_interface_locked:
        return IDLE_S
    try:
        runner.step()
        has_curve_changed = _keep_curve(context)
        if not runner.moves_time:
            session.tick(context)
        _redraw_what_changed(context, has_curve_changed)
    except Exception as error:
        # Blender would drop the timer, and leave the sound playing with nobody at the wheel.
        session.stop()
        session.journal.note(traceback.format_exc())
        session.journal.tell(plain(error))
    return LIVE_S if session.is_running or runner.is_busy else IDLE_S
