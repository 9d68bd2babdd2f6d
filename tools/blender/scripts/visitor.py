"""Works Blender's window by simulated keys and clicks, as a new user would.

Blender must be started with --enable-event-simulate.
"""
import time
import traceback
from collections.abc import Callable, Iterator
from typing import Any, Optional

import bpy

from stagehand import PATIENCE_S, keep_quiet, part, status

Steps = Iterator[object]

# The middles of the first panel's buttons, below the sidebar's top.
START_PIXELS, EXAMPLE_PIXELS = 52, 80


def window() -> Any:
    return bpy.context.window_manager.windows[0]


def region(kind: str) -> Any:
    area = next(area for area in window().screen.areas if area.type == "VIEW_3D")
    return next(each for each in area.regions if each.type == kind)


def wait(condition: Callable[[], object]) -> Steps:
    while not condition():
        yield f"{condition.__code__.co_filename}:{condition.__code__.co_firstlineno}"


def press(key: str, x: int, y: int, **modifiers: Any) -> Steps:
    for kind, value in ("MOUSEMOVE", "NOTHING"), (key, "PRESS"), (key, "RELEASE"):
        window().event_simulate(kind, value, x=x, y=y, **(modifiers if value == "PRESS" else {}))
        yield key


def press_in_viewport(key: str, **modifiers: Any) -> Steps:
    view = region("WINDOW")
    yield from press(key, view.x + view.width // 3, view.y + view.height // 3, **modifiers)


def click_in_sidebar(down_pixels: int) -> Steps:
    bar = region("UI")
    yield from press("LEFTMOUSE", bar.x + bar.width // 2, bar.y + bar.height - down_pixels)


def open_sidebar() -> Steps:
    drawn = []
    bpy.types.CAVEA_PT_main.append(lambda *_: drawn.append(True))
    yield from press_in_viewport("N")
    yield from wait(lambda: region("UI").width > 1)
    while not drawn:
        bar = region("UI")
        yield from press("TAB", bar.x + bar.width - 8, bar.y + bar.height - 20, ctrl=True)
        yield "the next tab"


def play_the_example() -> Steps:
    bpy.context.preferences.system.use_region_overlap = False
    yield from open_sidebar()
    yield from click_in_sidebar(EXAMPLE_PIXELS)
    yield from wait(lambda: window().scene.name == "cavea example")
    keep_quiet(window().scene)
    part("host.results").push_undo("Keep quiet")
    yield from click_in_sidebar(START_PIXELS)
    yield from wait(lambda: status("modeler").get("order") == 3
                    and part("host.live").session.engine.paths.latest.paths)


def run(steps: Steps) -> None:
    """Blender runs between the steps, and quits after the last or a fault."""
    deadline_s = time.monotonic() + 2 * PATIENCE_S

    def step() -> Optional[float]:
        try:
            place = next(steps)
            if time.monotonic() < deadline_s:
                return 0.1
            raise TimeoutError(f"stuck at {place}")
        except StopIteration:
            pass
        except Exception:
            traceback.print_exc()
        with bpy.context.temp_override(window=window()):
            bpy.ops.wm.quit_blender()
        return None

    preferences = bpy.context.preferences
    preferences.use_preferences_save = False
    preferences.view.show_splash = preferences.view.use_save_prompt = False
    preferences.view.show_tooltips = False
    bpy.app.timers.register(step, first_interval=0.1, persistent=True)
