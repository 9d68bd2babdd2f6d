"""Hooks the add-on into Blender, and out again."""
from collections.abc import Callable
from typing import Any

import bpy
from bpy.app import handlers

from ..core.findings import Findings
from ..host import reader, settings
from ..host.live import session
from ..host.tasks import runner
from . import editors, heartbeat, job_operators, main_panel, operators, option_panels, overlay

# Long enough for a recording to be closed, and short enough not to be felt.
WAIT_AT_EXIT_S = 1

CLASSES = (*settings.CLASSES, *operators.CLASSES, *job_operators.CLASSES,
           main_panel.CAVEA_PT_main, editors.CAVEA_PT_roles, editors.CAVEA_PT_material,
           *option_panels.CLASSES)

_drawing: list[Any] = []


def _close_file(*_: Any) -> None:
    runner.cancel()
    session.stop()
    session.journal.dismiss()
    session.findings, runner.outcome = Findings(), ""


def _open_file(*_: Any) -> None:
    if settings.are_from_a_later_version():
        session.journal.tell("This file is from a later version of the add-on, so some of its "
                             "settings may be passed over.")


def _save_file(*_: Any) -> None:
    settings.stamp()


HOOKS: tuple[tuple[str, Callable[..., None]], ...] = (
    ("depsgraph_update_post", reader.note_updates), ("frame_change_post", reader.note_updates),
    ("undo_post", reader.note_upheaval), ("redo_post", reader.note_upheaval),
    ("depsgraph_update_post", overlay.note_updates), ("undo_post", overlay.forget_actors),
    ("redo_post", overlay.forget_actors), ("load_post", overlay.forget_actors),
    ("load_pre", _close_file), ("load_post", _open_file), ("save_pre", _save_file))


def register() -> None:
    for each in CLASSES:
        bpy.utils.register_class(each)
    for owner, group in settings.OWNERS.items():
        owner.cavea = bpy.props.PointerProperty(type=group)
    for event, hook in HOOKS:
        getattr(handlers, event).append(handlers.persistent(hook))
    bpy.app.timers.register(heartbeat.tick, persistent=True)
    _drawing.append(bpy.types.SpaceView3D.draw_handler_add(overlay.draw, (), "WINDOW", "POST_VIEW"))


def unregister() -> None:
    _close_file()
    bpy.types.SpaceView3D.draw_handler_remove(_drawing.pop(), "WINDOW")
    overlay.release()
    if bpy.app.timers.is_registered(heartbeat.tick):
        bpy.app.timers.unregister(heartbeat.tick)
    for event, hook in HOOKS:
        getattr(handlers, event).remove(hook)
    for owner in settings.OWNERS:
        del owner.cavea
    for each in reversed(CLASSES):
        bpy.utils.unregister_class(each)
    if session.engine:
        session.engine.join(WAIT_AT_EXIT_S)
