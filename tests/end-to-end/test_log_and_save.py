"""--log-osc and /save."""
import json
import os
import resource
import signal
import time
from pathlib import Path

import numpy as np
import pytest

from programs import PATIENCE_S, cavea, eventually, finish
from scenes import DRY, RATE_HZ, amplitude, box, pair, play_on, read, scene, tone
from wire import LOOPBACK, listening_socket, message, parse


def paths(path):
    return json.loads(cavea("paths", path, "--json").stdout)["pairs"]


def save(modeler, *path):
    with listening_socket() as asker:
        asker.settimeout(PATIENCE_S)
        asker.sendto(message("/save", *path), (LOOPBACK, modeler.number))
        [(address, [text])] = parse(asker.recv(65536))
    return address, text


def test_a_logged_run_replays_its_rests_jumps_and_loops(start, ports, modeler, renderer):
    still = scene(*DRY, *pair((0, 2, 0), (0, 0, 0)), f"/source/s/audio {tone(seconds=0.1)}")
    run = start("cavea", "run", still, *ports, "--device", "none", "--format", "omni",
                "--record", "live.wav", "--log-osc", "log.cavea")
    renderer.status(paths=1, loading=0)
    for address, *values in [("/listener/l/position", 0.0, -3.0, 0.0), ("/source/s/gain", -20.0)]:
        play_on(renderer, 0.6)
        modeler.send(address, *values)
    play_on(renderer, 0.6)
    run.stop()
    cavea("render", "log.cavea", "-o", "out.wav", "--format", "omni")

    def seconds_at_each_level(name):
        sound = read(name)[:, 0]
        levels = amplitude(sound[:len(sound) // 480 * 480].reshape(-1, 480).T)
        return [np.isclose(levels, level, rtol=0.05).sum() / 100 for level in (0.05, 0.02, 0.002)]

    log = Path("log.cavea").read_text().splitlines()
    jump_s, gain_s, end_s = (float(line.split()[0][1:]) for line in log[-3:])
    assert len(read()) == pytest.approx(end_s * RATE_HZ, abs=1)
    assert seconds_at_each_level("out.wav") == pytest.approx(
        [jump_s, gain_s - jump_s, end_s - gain_s], abs=0.12)
    assert min(seconds_at_each_level("live.wav")) > 0.2


def test_a_killed_modeler_leaves_a_log_with_its_mesh(start_modeler, modeler):
    daemon = start_modeler("--log-osc", "log.cavea")
    cavea("send", modeler.address, box("/source/s/ypr 179 0 0"))
    modeler.send("/source/s/audio", "elsewhere.wav")
    eventually(lambda: "elsewhere" in Path("log.cavea").read_text())
    daemon.stop(signal.SIGKILL, status=-signal.SIGKILL)
    wanted = paths("scene.cavea")
    os.remove("box.obj")
    assert paths("log.cavea")[0]["paths"] == wanted[0]["paths"]


def test_a_full_log_is_reported_stays_valid_and_play_goes_on(start_modeler, modeler):
    daemon = start_modeler("--log-osc", "log.cavea")
    resource.prlimit(daemon.child.pid, resource.RLIMIT_FSIZE, (3000, 3000))
    cavea("send", modeler.address, box())
    time.sleep(0.05)
    for step in range(100):
        modeler.send("/listener/l/position", 3 + step / 77, 3.0, 1.0)
    modeler.send("/order", 1)
    assert "log.cavea" in modeler.status(paths=7)["log_failure"]
    assert daemon.log().count("play goes on") == 1
    assert len(paths("log.cavea")[0]["paths"]) == 63


def test_an_older_log_outlives_a_run_that_logs_nothing(start_modeler, modeler):
    Path("log.cavea").write_text("old")
    start_modeler("--log-osc", "log.cavea").stop()
    assert Path("log.cavea").read_text() == "old"
    failed = finish("cavea-modeler", "--port", modeler.number, "--log-osc", "no/log", status=1)
    assert "no/log" in failed.stderr


def test_a_saved_scene_is_the_scene_as_it_stands(start_modeler, modeler):
    os.mkdir("root")
    start_modeler("--root", "root")
    final = ["/listener/second/position 1 1 1", "/listener/l/position 5 5 2", "/order 2",
             "/material/carpet/absorption 0.8", "/source/s/directivity cardioid",
             "/source/s/ypr 30 10 0", "/room/r/scale 1.25"]
    past = ["/source/gone/position 1 2 3", "/source/gone/destroy", "/room/gone/file box.obj",
            "/room/gone/destroy", "/material/Carpet/absorption 0.1", "/order 5"]
    cavea("send", modeler.address, box(*past))
    cavea("send", modeler.address, scene(*final))
    address, name = save(modeler)
    assert address == "/saved" and os.listdir("root") == [name]
    assert "gone" not in Path("root", name).read_text()
    wanted = paths(box(*final))
    os.remove("box.obj")
    assert paths(f"root/{name}") == wanted


def test_a_saved_scene_keeps_the_last_measured_directivity(start_modeler, modeler):
    def balloon(amplitude, each):
        return [f"/source/s/balloon {first}" + f" {amplitude}" * 10 * each
                for first in range(0, 2664, each)]

    os.mkdir("root")
    start_modeler("--root", "root")
    cavea("send", modeler.address, scene(*DRY, *pair((0, 0, 0), (0, 2, 0)), *balloon(3, 12),
                                         *balloon(0.5, 18)))
    found, = paths(f"root/{save(modeler)[1]}")
    assert found["paths"][0]["gain"] == pytest.approx([0.25] * 10)


def test_nothing_is_saved_or_read_outside_the_root(start_modeler, modeler):
    os.mkdir("root")
    kept = [Path(name) for name in ("outside.cavea", "root/mesh.obj")]
    for file in kept:
        file.write_text("kept")
    os.symlink("../outside.cavea", "root/link.cavea")
    os.symlink("..", "root/up")
    box()
    rootless = start_modeler()
    assert "--root" in save(modeler, "new.cavea")[1]
    rootless.stop()
    start_modeler("--root", "root")
    for path in ["../new.cavea", os.path.abspath("new.cavea"), "link.cavea", "up/new.cavea",
                 "mesh.obj", "missing/new.cavea", ".."]:
        assert save(modeler, path)[0] == "/save/refused"
    modeler.send("/room/r/file", "up/box.obj")
    assert modeler.status(rejected=8)["triangles"] == 0
    assert [file.read_text() for file in kept] == ["kept", "kept"]
    assert not Path("new.cavea").exists()
    assert save(modeler, "up/root/new.cavea") == ("/saved", "up/root/new.cavea")
