"""cavea run outlives the death of either daemon."""
import os
import re
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest
import soundfile

from programs import eventually
from scenes import DRY, PATHS_BY_ORDER, RATE_HZ, amplitude, box, pair, play_on, read, scene, tone
from wire import bundle, message


def kill(daemon):
    """Returns the status of its successor."""
    pid = daemon.status()["pid"]
    os.kill(pid, signal.SIGKILL)
    return daemon.until(lambda status: status["pid"] != pid)


def saved(modeler):
    Path("saved.cavea").unlink(missing_ok=True)
    modeler.send("/save", "saved.cavea")
    eventually(Path("saved.cavea").exists)
    return sorted(Path("saved.cavea").read_text().splitlines())


def test_a_new_modeler_has_the_live_edits(run, modeler, renderer):
    running = run(box("/source/gone/position 1 1 1"), "--root", ".", "--log-osc", "log.cavea")
    renderer.status(paths=2 * PATHS_BY_ORDER[3])
    modeler.send_packet(bundle(
        message("/source/gone/destroy"), message("/material/carpet/absorption", 0.75),
        message("/room/panel/definestart"),
        message("/room/panel/face/1/triangles/xyz", 20., 0., 0., 21., 0., 0., 20., 1., 0.),
        message("/room/panel/defineover"), message("/room/panel/scale", 2.)))
    for order in 2, 1:
        # Enough history for the journal to be rewritten.
        for turn in range(30):
            modeler.send_packet(bundle(*[message("/listener/l/ypr", turn, order, 0)] * 1000))
            modeler.status()
        modeler.send("/order", order)
        renderer.status(paths=PATHS_BY_ORDER[order])
        before = saved(modeler)
        assert kill(modeler)["triangles"] == 13
        assert saved(modeler) == before
    journal = f"/proc/{modeler.status()['pid']}/fd/3"
    assert os.stat(journal).st_size < 1.2e6
    modeler.send("/order", 0)
    renderer.status(paths=1, sources=1, rejected=0)
    running.stop()
    assert "/source/gone" in Path("log.cavea").read_text()
    assert "/order 0" in Path("log-3.cavea").read_text()


def test_the_sound_plays_on_through_a_modelers_death(run, modeler, renderer):
    # A tone that only grows shows any return to its start.
    times_s = np.arange(200 * 8000) / 8000
    soundfile.write("swell.wav", (0.01 + times_s / 250) * np.sin(2000 * np.pi * times_s), 8000)
    running = run(scene(*DRY, *pair((0, 0, 0), (0, 1, 0)), "/source/s/audio swell.wav"),
                  "--format", "omni", "--record", "out.wav")
    renderer.until(lambda status: status["level_db"] > -39)
    first = play_on(renderer, 0.5)
    # Held, so that the renderer is alone for a while.
    running.child.send_signal(signal.SIGSTOP)
    try:
        os.kill(modeler.status()["pid"], signal.SIGKILL)
        play_on(renderer, 0.3)
    finally:
        running.child.send_signal(signal.SIGCONT)
    modeler.status(renderers=1, paths=1)
    renderer.status(paths=1)
    last = play_on(renderer, 0.5)
    modeler.send("/source/s/seek", 100.)
    renderer.until(lambda status: status["level_db"] > -8)
    running.stop()
    sound = read()[:, 0]
    for frame in range(first, last, 480):
        growth = amplitude(sound[frame - 480:frame]) - amplitude(sound[first - 480:first])
        assert growth == pytest.approx((frame - first) / RATE_HZ / 250, rel=0.02, abs=1e-4)


def test_keyframes_go_on_with_a_new_modeler(run, modeler, renderer):
    run(box("@0.2 /order 1", "@0.6 /order 2", "@1 /status"), "--loop")
    modeler.status(order_wanted=1)
    kill(modeler)
    for order in 2, 1, 2:
        renderer.status(paths=PATHS_BY_ORDER[order])


def test_a_new_renderer_plays_the_edited_scene_into_a_new_file(run, modeler, renderer):
    Path("out-2.wav").write_text("yesterday")
    running = run(box("/order 0"), "--audio", tone(), "--format", "omni", "--record", "out.wav")
    renderer.status(paths=1)
    modeler.send("/source/s/position", 6.5, 2., 1.75)
    frames = play_on(renderer, 1.2)
    kill(renderer)
    renderer.status(paths=1, loading=0)
    play_on(renderer, 0.5)
    running.stop()
    assert len(read()) > frames - RATE_HZ and Path("out-2.wav").read_text() == "yesterday"
    assert amplitude(read("out-3.wav")[-4800:, 0]) == pytest.approx(0.1 / 2, rel=0.02)
    assert "cavea-renderer ended" in running.log() and "out-3.wav" in running.log()


def test_a_mistyped_sound_is_not_what_a_new_renderer_gets(run, modeler, renderer):
    Path("sounds").mkdir()
    Path(tone()).rename("sounds/good.wav")
    running = run(scene(*DRY, *pair((0, 0, 0), (0, 1, 0))), "--root", "sounds", "--format", "omni",
                  "--record", "out.wav")
    renderer.status(paths=1)
    for name in "good.wav", "god.wav":
        modeler.send("/source/s/audio", name)
    assert "god.wav" in modeler.status(rejected=1)["last_rejected"]
    kill(renderer)
    renderer.status(paths=1, loading=0)
    play_on(renderer, 0.5)
    running.stop()
    assert amplitude(read("out-2.wav")[-4800:, 0]) == pytest.approx(0.1, rel=0.02)


def test_restarts_slow_down_and_at_last_drop_the_edits(run, modeler):
    running = run(box())
    modeler.status(triangles=12)
    modeler.send("/order", 1)
    modeler.status(order_wanted=1)
    assert [kill(modeler)["order_wanted"] for _ in range(4)] == [1, 1, 1, 3]
    modeler.status(paths=PATHS_BY_ORDER[3])
    assert re.findall(r"again in (\S+) s", running.log()) == ["0", "0.5", "1", "2"]
    assert "without its live edits" in running.log()


def test_a_daemon_that_hangs_is_replaced(run, modeler, renderer):
    running = run(box("/order 1"), "--patience", 3, "--format", "omni")
    renderer.status(paths=PATHS_BY_ORDER[1])
    hung = {port: port.status()["pid"] for port in (modeler, renderer)}
    for pid in hung.values():
        os.kill(pid, signal.SIGSTOP)
    for port, pid in hung.items():
        assert port.status(paths=PATHS_BY_ORDER[1])["pid"] != pid
    assert "cavea-modeler has hung" in running.log() and "cavea-renderer has hung" in running.log()


def test_the_sound_returns_though_its_files_folder_is_gone(run, modeler, renderer):
    Path("stick").mkdir()
    running = run(box("/order 1"), "--record", "stick/out.wav", "--log-osc", "stick/log.cavea")
    renderer.status(paths=PATHS_BY_ORDER[1])
    shutil.rmtree("stick")
    assert "stick/log.cavea" in kill(modeler)["log_failure"]
    assert kill(renderer)["recording"] == "failed"
    renderer.status(paths=PATHS_BY_ORDER[1])
    running.stop(status=1)
    assert "nothing is recorded" in running.log()


def test_an_unattended_run_keeps_the_last_ones_files(run, renderer):
    for name in "out.wav", "log.cavea":
        Path(name).write_text("yesterday")
    running = run(box(), "--unattended", "--record", "out.wav", "--log-osc", "log.cavea",
                  "--listeners", 2)
    renderer.status(paths=PATHS_BY_ORDER[3])
    running.stop()
    assert Path("out.wav").read_text() == Path("log.cavea").read_text() == "yesterday"
    assert read("out-2.wav").shape[1] == 4 and "/source/s/" in Path("log-2.cavea").read_text()
