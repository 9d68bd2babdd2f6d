"""The long jobs: files, the soundtrack, and results as meshes."""
import json
import tempfile
import time
import webbrowser
from pathlib import Path
from typing import Any

import bpy

from ..core import findings, library, timeline
from ..core.drawings import Drawing, parameter_map, parse_obj
from ..core.jobs import Progress, Worker
from ..core.scene import Scene
from ..core.timeline import Timeline
from ..core.trouble import Trouble
from . import materials, results, things
from .live import advice, seconds_at, session
from .reader import Reader
from .tasks import SLICE_S, Steps, in_background, runner

STRIP = "cavea soundtrack"


def _read_pair(reader: Reader, needs_listener: bool = True) -> Scene:
    scene = reader.read(bpy.context)
    has_listener = any(address.startswith("/listener/") for address in scene)
    if not reader.sources or (needs_listener and not has_listener):
        raise Trouble(advice(reader, scene)[0])
    return scene


def _still(reader: Reader, needs_listener: bool = True) -> Timeline:
    return Timeline(timeline.silenced(_read_pair(reader, needs_listener)))


def _scene_named(name: str) -> Any:
    if bpy.context.scene.name_full != name:
        raise Trouble("The scene was changed meanwhile.")
    return bpy.context.scene


def _animation(reader: Reader) -> Steps[Timeline]:
    """Plays every frame, as constraints, drivers and parents leave no other way."""
    scene = bpy.context.scene
    name, kept = scene.name_full, scene.frame_current
    frames = range(scene.frame_start, scene.frame_end + 1)
    runner.moves_time = True
    try:
        scene.frame_set(frames[0])
        keyed, pause_s = Timeline(reader.read(bpy.context)), time.monotonic() + SLICE_S
        for done, frame in enumerate(frames[1:]):
            if time.monotonic() > pause_s:
                yield Progress("reading the animation", done / len(frames))
                scene, pause_s = _scene_named(name), time.monotonic() + SLICE_S
            scene.frame_set(frame)
            keyed.add(seconds_at(scene, frame), reader.read(bpy.context))
        return keyed
    finally:
        runner.moves_time = False
        for each in bpy.data.scenes:
            if each.name_full == name:
                each.frame_set(kept)


def export(path: str, with_keyframes: bool) -> Steps[str]:
    reader = Reader(with_every_listener=True)
    keyed = (yield from _animation(reader)) if with_keyframes else Timeline(
        reader.read(bpy.context))
    yield from in_background(lambda worker: timeline.write(worker, keyed, Path(path)))
    return f"The scene is in {path}"


def soundtrack(path: str) -> Steps[str]:
    reader, scene = Reader(), bpy.context.scene
    _read_pair(reader)
    name, length_s = scene.name_full, seconds_at(scene, scene.frame_end + 1)
    channels = "speakers" if things.speakers(scene) else "binaural"
    keyed = yield from _animation(reader)
    yield from in_background(lambda worker: timeline.run(
        worker, keyed, "render", "-e", "/loop 1", f"--length={length_s}", f"--format={channels}",
        f"--output={path}"))
    results.put_on_sequencer(_scene_named(name), STRIP, path)
    return f"The soundtrack is on the sequencer, and in {path}"


def impulse_response(path: str, channels: str) -> Steps[str]:
    reader, active = Reader(), bpy.context.view_layer.objects.active
    still = _still(reader)
    key = next((key for key in reader.sources if active and key[0] == active.name),
               reader.sources[0])
    others = [address for address in still.scene if address.startswith("/source/")
              and address != reader.members[key].address]
    still = Timeline({address: thing for address, thing in still.scene.items()
                      if address not in others})
    yield from in_background(lambda worker: timeline.run(
        worker, still, "ir", f"--format={channels}", f"--output={path}"))
    return f"The response of {key[0]} is in {path}"


def report(path: str) -> Steps[str]:
    still = _still(Reader(with_every_listener=True))
    title = Path(bpy.data.filepath).stem or bpy.context.scene.name
    yield from in_background(lambda worker: timeline.run(
        worker, still, "analyze", f"--title={title}", f"--html={path}"))
    if not bpy.app.background:
        yield from in_background(lambda _: webbrowser.open(Path(path).as_uri()))
    return f"The report is in {path}"


def drawing(title: str, flag: str, *words: str) -> Steps[str]:
    """`flag` is the option of `cavea paths` that names the OBJ file."""
    still, name = _still(Reader()), bpy.context.scene.name_full

    def work(worker: Worker) -> list[Drawing]:
        with tempfile.TemporaryDirectory(prefix="cavea-") as folder:
            path = Path(folder, "drawing.obj")
            timeline.run(worker, still, "paths", f"{flag}={path}", "--up=z", *words)
            return parse_obj(path.read_text("utf-8"))

    drawings = yield from in_background(work)
    results.bring_in(_scene_named(name), title, drawings)
    return f"They are in the collection '{results.collection_name(title)}'."


def map_of(parameter: str, *grid_flags: str) -> Steps[str]:
    scene = bpy.context.scene
    still, name, band = _still(Reader(), needs_listener=False), scene.name_full, scene.cavea.band
    maps = yield from in_background(lambda worker: parameter_map(json.loads(timeline.run(
        worker, still, "analyze", "--json", *grid_flags)), parameter, band))
    results.bring_in(_scene_named(name), f"{parameter} map", maps)
    return "; ".join(each.name for each in maps)


def check() -> Steps[str]:
    reader = Reader(with_every_listener=True)
    scene = reader.read(bpy.context)
    own = advice(reader, scene)
    found = yield from in_background(lambda worker: findings.find(worker, scene))
    session.findings = found._replace(warnings=(*own, *found.warnings))
    return "" if session.findings.warnings else "Nothing looks wrong."


def import_table(path: str) -> Steps[str]:
    name = bpy.context.scene.name_full
    listing, remarks = yield from in_background(
        lambda worker: (worker.cavea("materials", "--json", f"--from={path}"), worker.remarks))
    matched = materials.add_table(_scene_named(name), Path(path).name, listing)
    results.push_undo("Import materials")
    return " ".join([f"The library has {len(library.parse(listing))} materials from the table, and "
                     f"{matched} of this file's took their values by name.", *remarks])
