"""Makes the tutorial's picture, with Debian's xvfb and pngquant. From the repository's root:

xvfb-run -a -s '-screen 0 1280x1024x24' blender --factory-startup -noaudio \
    --enable-event-simulate --python tools/blender/scripts/picture.py -- [ZIP [OUT.png]]
"""
import subprocess
import sys
import tempfile
from pathlib import Path

import bpy

sys.path.append(str(Path(__file__).parent))
import stagehand  # noqa: E402
import visitor  # noqa: E402

DEFAULTS = ["build/cavea-blender.zip", "docs/blender.png"]


def steps(zip_path: str, picture: str) -> visitor.Steps:
    with tempfile.TemporaryDirectory() as folder:
        stagehand.unpack(zip_path, folder)
        yield from visitor.press_in_viewport("SPACE", ctrl=True)
        yield from visitor.play_the_example()
        yield from visitor.wait(lambda: stagehand.status("modeler")["rays"]
                                and stagehand.status("renderer")["level_db"] > -40)
        yield from visitor.press_in_viewport("ESC")
        with bpy.context.temp_override(window=visitor.window()):
            bpy.ops.screen.screenshot(filepath=f"{folder}/screen.png")
        # A palette makes it a quarter of the size.
        subprocess.run(["pngquant", "--force", "--output", picture, f"{folder}/screen.png"],
                       check=True)


given = stagehand.arguments()
visitor.run(steps(*given, *DEFAULTS[len(given):]))
