"""Measures the add-on's speed. From the repository's root:

blender -b --factory-startup -noaudio --python tools/blender/scripts/bench.py -- [ZIP]
"""
import json
import math
import statistics
import sys
import tempfile
import time
import wave
from pathlib import Path
from typing import Any

import bmesh
import bpy
import numpy as np

sys.path.append(str(Path(__file__).parent))
import stagehand  # noqa: E402
from stagehand import part, status, until, until_status  # noqa: E402

RATE_HZ, TONE_HZ = 48000, 1000
HALL_M = (20, 12, 8)


def show(what: str, values_s: list[float], target_ms: int) -> None:
    ordered = sorted(1000 * value for value in values_s)
    print(f"{what:58} median {statistics.median(ordered):8.2f} ms   99 % "
          f"{ordered[math.ceil(0.99 * len(ordered)) - 1]:8.2f} ms   target {target_ms} ms")


def rest(seconds: float) -> None:
    end_s = time.monotonic() + seconds
    until(lambda: time.monotonic() > end_s)


def hall(cuts: int, roughness_m: float = 0, absorption: float = 0.3) -> Any:
    """Of 6 (cuts + 1)^2 quadrilaterals."""
    room = stagehand.add_box("hall", HALL_M, stagehand.material("walls", absorption, 0.1))
    mesh = bmesh.new()
    mesh.from_mesh(room.data)
    bmesh.ops.subdivide_edges(mesh, edges=mesh.edges, cuts=cuts, use_grid_fill=True)
    mesh.to_mesh(room.data)
    points = np.array([corner.co for corner in room.data.vertices])
    points += np.random.default_rng(cuts).uniform(-roughness_m, roughness_m, points.shape)
    room.data.vertices.foreach_set("co", points.ravel())
    return room


def pair() -> tuple[Any, Any]:
    return (stagehand.add("source", "SOURCE", (5, 5, 2)),
            stagehand.add("listener", "LISTENER", (9, 6, 2)))


def time_poses() -> None:
    stagehand.clear()
    hall(12)
    for k in range(500):
        stagehand.add_box(f"seat {k}", (0.3, 0.3, 0.5)).location = (10 + k % 20 * 0.45,
                                                                    0.5 + k // 20 * 0.45, 0)
    actors = pair()
    bpy.ops.cavea.start()
    until(lambda: status("renderer").get("paths"))
    rest(2)
    handlers, note = bpy.app.handlers.depsgraph_update_post, part("host.reader").note_updates
    noted = np.zeros(2)

    def clocks() -> Any:
        return np.array([time.perf_counter(), time.thread_time()])

    def timed_note(scene: Any, depsgraph: Any) -> None:
        before = clocks()
        note(scene, depsgraph)
        noted[:] = clocks() - before

    handlers[handlers.index(note)] = timed_note
    tick, spent = part("ui.heartbeat").tick, []
    for step in range(600):
        for actor in actors:
            actor.location.y, actor.rotation_euler.z = 6 + 2 * math.sin(step / 60), step / 30
        bpy.context.view_layer.update()  # Blender's own work, which it does without us too
        before = clocks()
        pause_s = tick()
        spent.append(clocks() - before + noted)
        time.sleep(pause_s)
    handlers[handlers.index(timed_note)] = note
    stagehand.stop()
    for column, clock in enumerate(("by the clock", "in CPU time")):
        show(f"a tick, 2 of 503 objects moving, {clock}", [each[column] for each in spent], 2)


def write_tone(path: Path) -> str:
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE_HZ, 0, "NONE", ""))
        phases = 2 * np.pi * TONE_HZ * np.arange(RATE_HZ) / RATE_HZ
        file.writeframes((8000 * np.sin(phases)).astype("<i2").tobytes())
    return str(path)


def frame_now() -> int:
    """The renderer's, by a connection of our own, as the add-on asks only now and then."""
    connection = part("core.connection").Connection(
        part("host.live").session.engine.renderer.address)
    with connection.socket:
        connection.send([part("core.messages").Message("/status")])
        connection.socket.setblocking(True)
        return int(json.loads(next(connection.replies())[1])["frames"])


def heard_after_s(recording: Path, edit_frames: list[int]) -> list[float]:
    """Until the tone's amplitude is halfway to its new value."""
    data = recording.read_bytes()
    left = np.frombuffer(data, "<f4", offset=data.index(b"data") + 8)[::2]
    period = RATE_HZ // TONE_HZ
    amplitudes = left[:len(left) // period * period].reshape(-1, period).std(axis=1)
    delays_s = []
    for frame in edit_frames:
        span = amplitudes[frame // period:][:int(0.8 * TONE_HZ)]
        assert max(span[0], span[-1]) > 2 * min(span[0], span[-1]), "the edit was not heard"
        delays_s.append(float(np.argmax((span - span[0]) / (span[-1] - span[0]) > 0.5)) / TONE_HZ)
    return delays_s


def time_edits(folder: Path, roughness_m: float, what: str) -> None:
    """In edit mode, one face is moved in and out of the direct sound's way."""
    settings = stagehand.clear()
    room, (source, _) = hall(12, roughness_m, absorption=0.9), pair()
    source.cavea.sound, source.cavea.sound_file = "FILE", write_tone(folder / "tone.wav")
    settings.record = str(recording := folder / f"{what}.wav")
    bpy.context.view_layer.objects.active = room
    bpy.ops.object.mode_set(mode="EDIT")
    mesh = bmesh.from_edit_mesh(room.data)
    screen = mesh.faces.new([mesh.verts.new((7, y, z))
                             for y, z in ((5, 4), (6, 4), (6, 6), (5, 6))])
    bpy.ops.cavea.start()
    until(lambda: status("renderer").get("level_db"), lambda db: bool(db and db > -60))
    rest(1)
    edit_frames = []
    for step in range(20):
        edit_frames.append(frame_now())
        for corner in screen.verts:
            corner.co.z += 3 if step % 2 else -3
        bmesh.update_edit_mesh(room.data)
        time.sleep(part("ui.heartbeat").LIVE_S)  # as if the timer had just been missed
        rest(1)
    bpy.ops.object.mode_set(mode="OBJECT")
    stagehand.stop()
    settings.record = ""
    show(f"an edit to 1,015 faces is heard, {what}", heard_after_s(recording, edit_frames), 150)


def time_large_room() -> None:
    stagehand.clear()
    room = hall(91, 0.01)
    pair()
    room.cavea.role = "NONE"
    spent = []
    for _ in range(5):
        bpy.ops.cavea.start()
        until_status("modeler", sources=1)
        began_s, room.cavea.role = time.monotonic(), "ROOM"
        until_status("modeler", triangles=2 * len(room.data.polygons))
        spent.append(time.monotonic() - began_s)
        stagehand.stop()
        room.cavea.role = "NONE"
    show(f"{2 * len(room.data.polygons):,} triangles arrive whole", spent, 2000)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        stagehand.unpack(stagehand.arguments()[0] if stagehand.arguments()
                         else "build/cavea-blender.zip", folder)
        time_poses()
        time_edits(Path(folder), 0, "flat walls")
        time_edits(Path(folder), 0.05, "crumpled walls")
        time_large_room()


main()
