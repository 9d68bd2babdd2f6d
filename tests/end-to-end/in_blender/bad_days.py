import contextlib
import os
import signal
import socket
from pathlib import Path

import bpy

import stagehand
from programs import BIN, Process
from rig import build, daemon_pids, leave_pids, runner, session, until_box
from stagehand import part, until, until_status
from wire import LOOPBACK, Port, listening_socket

settings, room, source, listener = build()
preferences = bpy.context.preferences.addons["cavea"].preferences
source.cavea.sound = "FILE"


def ends_with(*words):
    until(lambda: not session.is_running)
    session.engine.join()
    assert all(word in session.journal.message for word in words), session.journal.text()
    assert not session.journal.warnings


def missing_programs():
    preferences.folder = os.path.abspath("home")
    bpy.ops.cavea.start()
    ends_with("cavea-modeler is not in", "preferences")
    with contextlib.suppress(RuntimeError):
        bpy.ops.cavea.save_response(filepath="out.wav")
    assert runner.has_failed and "cavea is not in" in runner.outcome

    # As the zip of a package is.
    preferences.folder = ""
    part("core.programs").BUILD_NOTE.unlink()
    os.environ["PATH"] = os.path.abspath("home")
    bpy.ops.cavea.start()
    ends_with("is not on this machine")
    os.environ["PATH"] = str(BIN)


def a_taken_port_and_no_sound_card():
    with listening_socket() as taken:
        settings.modeler_port, settings.device = taken.getsockname()[1], ""
        bpy.ops.cavea.start()
        until_box()
    assert f"Port {settings.modeler_port} is taken" in session.journal.message
    assert "Nothing can be heard: no sound card" in session.journal.message
    assert "--device" not in session.journal.message and not session.journal.warnings

    before = session.engine
    stagehand.keep_quiet(bpy.context.scene)
    until(lambda: session.engine is not before)
    until_box()
    assert not session.journal.message


def bad_files():
    Path("text.wav").write_text("no sound")
    source.cavea.directivity = "file"
    for owner, setting, name in ((source, "sound_file", "absent.wav"),
                                 (source, "sound_file", "text.wav"),
                                 (source, "directivity_file", "absent.sofa"),
                                 (bpy.context.scene, "hrtf", "text.wav")):
        bpy.ops.cavea.dismiss()
        setattr(owner.cavea, setting, name)
        [warning] = until(lambda: session.journal.warnings)
        assert name in warning, warning
        setattr(owner.cavea, setting, "")
    until_box()
    bpy.ops.cavea.show_log()
    assert "absent.sofa" in bpy.data.texts["cavea log"].as_string()
    bpy.ops.cavea.dismiss()


def a_daemon_that_hangs_and_dies():
    modeler, renderer = daemon_pids()
    os.kill(modeler, signal.SIGSTOP)
    cut = room.modifiers.new("cut", "SUBSURF")
    cut.subdivision_type = "SIMPLE"
    # More than the sockets hold: a tick that waited for the modeler would never return.
    for cut.levels in 7, 5:
        until(lambda: sum(len(member.shape.mesh.triangles) for member in
                          session.reader.members.values()) == 12 * 4 ** cut.levels)
    room.modifiers.clear()
    part("core.daemon").SILENT_AFTER_S = 2
    ends_with("no longer answers")
    part("core.daemon").SILENT_AFTER_S = stagehand.PATIENCE_S
    assert not any(os.path.exists(f"/proc/{pid}") for pid in (modeler, renderer))

    bpy.ops.cavea.start()
    modeler, renderer = daemon_pids()
    os.kill(renderer, signal.SIGKILL)
    ends_with("The renderer", "Press Start")
    assert not os.path.exists(f"/proc/{modeler}")


def other_machines():
    modeler, renderer = Port(), Port()
    settings.is_remote, settings.modeler_address = True, f"{LOOPBACK}:many"
    bpy.ops.cavea.start()
    ends_with("is no address")
    settings.modeler_address, settings.renderer_address = modeler.address, renderer.address
    bpy.ops.cavea.start()
    ends_with(f"No modeler answers at {modeler.address}")
    with socket.create_server((LOOPBACK, modeler.number)):
        bpy.ops.cavea.start()
        until(lambda: session.is_running)
        stagehand.stop()

    with contextlib.closing(Process("cavea-renderer", "--port", renderer.number, "--device",
                                    "none")), \
            contextlib.closing(Process("cavea-modeler", "--port", modeler.number, "--renderer",
                                       renderer.address)) as far:
        modeler.status(renderers=1)
        bpy.ops.cavea.start()
        until_box()
        until_status("renderer", paths=7)
        stagehand.stop()
        modeler.status(triangles=0, sources=0, listeners=0, rejected=0)
        bpy.ops.cavea.start()
        until_box()
        far.stop()
        ends_with("connection to the modeler", "lost")
    settings.is_remote = False


def disabling_and_enabling():
    bpy.ops.cavea.start()
    pids = daemon_pids()
    bpy.ops.preferences.addon_disable(module="cavea")
    session.engine.join()
    assert not any(os.path.exists(f"/proc/{pid}") for pid in pids)
    bpy.ops.preferences.addon_enable(module="cavea")
    bpy.ops.cavea.start()
    until_box()


missing_programs()
a_taken_port_and_no_sound_card()
bad_files()
a_daemon_that_hangs_and_dies()
other_machines()
disabling_and_enabling()
leave_pids()
print("bad_days is through", flush=True)
os.kill(os.getpid(), signal.SIGKILL)
