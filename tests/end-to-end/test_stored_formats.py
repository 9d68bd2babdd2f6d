"""Files that users keep still open. A sample is never made again: a new version adds its own."""
import json
import math
from pathlib import Path

import pytest

from programs import cavea
from scenes import DRY, LISTENER_M, RATE_HZ, SOURCE_M, amplitude, pair, read, scene, tone

SAMPLES = Path(__file__).parent / "samples"
AT_1_KHZ = 5


@pytest.mark.parametrize("name", ["scene-v1.cavea", "saved-v1.cavea", "log-v1.cavea"])
def test_a_scene_keeps_its_room_and_materials(name):
    done = cavea("paths", SAMPLES / name, "--json")
    paths = json.loads(done.stdout)["pairs"][0]["paths"]
    assert len(paths) == 7 and not done.stderr
    x_m, y_m, z_m = SOURCE_M
    for image_m, absorption in [(SOURCE_M, 0), ((x_m, y_m, -z_m), 0.64), ((-x_m, y_m, z_m), 0.19)]:
        length_m = math.dist(image_m, LISTENER_M)
        [path] = [path for path in paths if path["length_m"] == pytest.approx(length_m)]
        assert path["gain"][AT_1_KHZ] == pytest.approx(math.sqrt(1 - absorption) / length_m)


@pytest.mark.parametrize("name", ["scene-v1.cavea", "log-v1.cavea"])
def test_a_scene_keeps_its_walk(name):
    cavea("render", SAMPLES / name, "--audio", tone(seconds=2), "--order", 0, "--format", "omni",
          "--length", 1.8, "-o", "out.wav")
    assert amplitude(read()[-RATE_HZ // 10:, 0]) == pytest.approx(
        0.1 / math.dist(SOURCE_M, (5, 4, 1.75)), rel=0.02)


def test_a_saved_result_keeps_its_figures():
    sample = SAMPLES / "result-v1.json"
    [stored] = json.loads(sample.read_text())["pairs"]
    [opened] = json.loads(cavea("analyze", sample, "--json").stdout)["pairs"]
    for key in ["source", "listener_m", "T30", "EDT", "C80", "G", "LF", "STI"]:
        assert opened[key] == stored[key]


def test_shards_merge():
    result = json.loads(cavea("merge", *sorted(SAMPLES.glob("shard-v1-*.json")), "--json").stdout)
    assert [(each["listener"], each["G"][AT_1_KHZ]) for each in result["pairs"]] == [
        ("near", 20), ("far", pytest.approx(0, abs=1e-4))]


def test_a_speaker_layout_keeps_its_channels():
    on_the_right = scene(*DRY, *pair((1, 3 ** 0.5, 0), (0, 0, 0)))
    cavea("ir", on_the_right, "--speakers", SAMPLES / "layout-v1.speakers", "-o", "out.wav")
    levels = amplitude(read())
    assert list(levels > 0.01 * levels.max()) == [False, False, True, False]
