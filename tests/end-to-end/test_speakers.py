"""Loudspeakers, in files and live."""
from pathlib import Path

import numpy as np
import pytest

from programs import ROOT, cavea, eventually
from scenes import DRY, RATE_HZ, amplitude, pair, play_on, read, scene, tone

DOME = ROOT / "examples" / "dome.speakers"

# A source 2 m away, at 30 degrees to the left.
LEFT = [*DRY, *pair((-1, 3 ** 0.5, 0), (0, 0, 0))]


def channel_mask(name="out.wav"):
    raw = Path(name).read_bytes()[:200]
    return int.from_bytes(raw[raw.index(b"fmt ") + 28:][:4], "little")


def sounding(samples):
    return list(np.flatnonzero(amplitude(samples) > 1e-3 * amplitude(samples).max()))


@pytest.mark.parametrize("layout, yaw, channels, mask, heard", [
    ("quad", 165, 4, 0x33, [3]), ("5.1", -80, 6, 0x3f, [4]), ("7.1.4", -60, 12, 0x2d63f, [6]),
    (DOME, 0, 11, 0, [0, 1])])
def test_a_file_has_the_layouts_channels(layout, yaw, channels, mask, heard):
    cavea("ir", scene(*LEFT, f"/listener/l/ypr {yaw} 0 0", "/listener/l/speakers 7.1.4"),
          "--speakers", layout, "-o", "out.wav")
    assert (read().shape[1], channel_mask(), sounding(read())) == (channels, mask, heard)


def test_each_listener_keeps_room_for_its_largest_layout():
    done = cavea("render", scene(*LEFT, "/listener/l/speakers stereo", "/listener/m/ypr 60 0 0",
                                 "@0.2 /listener/l/speakers 5.1", "/listener/l/ypr 30 0 0"),
                 "--audio", tone(), "--format", "speakers", "--length", 0.4, "-o", "out.wav")
    assert "'m' has no layout" in done.stderr and channel_mask() == 0
    assert sounding(read()[:RATE_HZ // 10]) == [0, 1, 7]
    assert sounding(read()[-RATE_HZ // 10:]) == [2, 7]


def test_the_flag_serves_every_listener_that_has_no_layout():
    name = scene(*LEFT, "/listener/l/speakers stereo", "/listener/m/ypr 60 0 0",
                 "/listener/n/speakers quad")
    done = cavea("ir", name, "--all", "--speakers", "5.1", "--length", 0.05, "-o", "out.wav")
    assert [read(each).shape[1] for each in done.stdout.split()] == [6, 6, 4]
    assert "no layout" not in done.stderr


def test_a_bad_layout_is_named_by_its_line():
    scene("30 0", "0 120", name="bad.txt")
    done = cavea("ir", scene(*LEFT), "--speakers", "bad.txt", "-o", "out.wav", status=1)
    assert "bad.txt:2: the elevation 120" in done.stderr and not Path("out.wav").exists()


def test_layouts_change_while_it_plays(start_modeler, start_renderer, modeler, renderer):
    playing = start_renderer("--format", "speakers", "--input", tone(), "--record", "out.wav")
    start_modeler("--renderer", renderer.address)
    cavea("send", modeler.address, scene(*LEFT, f'/listener/l/speakers "{DOME}"'))
    renderer.status(paths=1, channels=11)
    on_the_dome = play_on(renderer, 0.25)
    for port in modeler, renderer:
        port.send("/listener/l/speakers", str(DOME))
        port.status(rejected=1)
    modeler.send("/listener/l/speakers", "stereo")
    eventually(lambda: play_on(renderer, 0.25) and sounding(read()[-4800:]) == [0])
    playing.stop()
    assert sounding(read()[on_the_dome - 4800:on_the_dome]) == [0, 1]
    assert amplitude(read()[-4800:, 0]) == pytest.approx(0.1 / 2, rel=0.01)


def test_run_opens_the_scenes_layout(start, ports, renderer):
    running = start("cavea", "run", scene(*LEFT), "--speakers", "5.1", "--audio", tone(), *ports,
                    "--device", "none", "--record", "out.wav")
    renderer.status(paths=1, channels=6)
    play_on(renderer, 0.25)
    running.stop()
    assert channel_mask() == 0x3f and sounding(read()[-4800:]) == [0]
