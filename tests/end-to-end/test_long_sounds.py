"""Sound files of more than a minute, which are streamed."""
import os
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

from programs import cavea, command_line, eventually
from scenes import DRY, RATE_HZ, pair, pitch_hz, read, scene

DELAY_FRAMES = 150


def render(sound, *lines, seconds=1.5, status=0):
    lines = [*pair((0, 0, 0), (1, 0, 0)), *DRY, f"/source/s/audio {sound}", *lines]
    return cavea("render", scene(*lines), "--format", "omni", "--length", seconds, "-o", "out.wav",
                 status=status)


def waves(times_s):
    return 0.3 * np.sin(2 * np.pi * 311.3 * times_s) + 0.2 * np.sin(2 * np.pi * 97.1 * times_s)


def long_waves(name, rate_hz, channels=1, **options):
    samples = np.outer(waves(np.arange(61 * rate_hz) / rate_hz), np.arange(channels) + 1)
    with soundfile.SoundFile(name, "w", rate_hz, channels, **options) as file:
        for piece in np.array_split(samples * 2 / (channels + 1), 61):
            file.write(piece)
    return name


def sparse_hours(hours, tone_at_s):
    """Silence that takes no room on the disk, with two seconds of 1 kHz."""
    size = hours * 3600 * 8000 * 2
    with open("hours.wav", "wb") as file:
        file.write(struct.pack("<4sI8sIHHIIHH4sI", b"RIFF", 36 + size, b"WAVEfmt ", 16, 1, 1, 8000,
                               16000, 2, 16, b"data", size))
        file.seek(tone_at_s * 16000, os.SEEK_CUR)
        file.write((9000 * np.sin(np.pi / 4 * np.arange(16000))).astype("<i2").tobytes())
        file.truncate(44 + size)
    return "hours.wav"


@pytest.mark.parametrize("name, rate_hz, channels, options, tolerance", [
    ("same.wav", 48000, 1, {}, 1e-3),
    ("three.flac", 11025, 3, {}, 1e-3),
    ("prime.aiff", 4999, 2, {}, 1e-3),
    ("lossy.ogg", 8000, 1, {}, 0.05),
    ("unseekable.au", 8000, 1, {"subtype": "G721_32"}, 0.05),
])
def test_after_a_seek_every_sample_is_in_its_place(name, rate_hz, channels, options, tolerance):
    render(long_waves(name, rate_hz, channels, **options), "/source/s/seek 43.21")
    heard = read()[DELAY_FRAMES:, 0]
    wanted = waves(43.21 + np.arange(len(heard)) / RATE_HZ)
    assert abs(heard - wanted)[RATE_HZ // 5:].max() < tolerance


def test_it_loops_pauses_and_seeks_as_a_short_file_does_and_gives_the_same_bytes_again():
    noise = np.random.default_rng(1).uniform(-0.5, 0.5, 8000)
    soundfile.write("short.wav", np.tile(noise, 2), 8000, "FLOAT")
    soundfile.write("long.wav", np.tile(noise, 62), 8000, "FLOAT")
    cues = ["/loop 1", "/source/s/seek 61.5", "@0.74 /source/s/pause", "@0.9 /source/s/play",
            "@1.2 /source/s/seek 30.3"]
    render("short.wav", *cues)
    held = read()
    render("long.wav", *cues)
    first = Path("out.wav").read_bytes()
    assert held.std() > 0.2 and abs(read() - held).max() < 1e-4
    render("long.wav", *cues)
    assert Path("out.wav").read_bytes() == first


def test_hours_take_no_more_memory_than_seconds():
    def peak_kib(sound):
        lines = scene(*pair(), *DRY, f"/source/s/audio {sound}", "/source/s/seek 10000")
        child = subprocess.Popen(command_line("cavea", "render", lines, "--length", 1, "--format",
                                              "omni", "-o", "out.wav"))
        usage = os.wait4(child.pid, 0)[2]
        child.wait()
        return usage.ru_maxrss

    soundfile.write("short.wav", np.zeros(8000), 8000)
    assert peak_kib("short.wav") + 20000 > peak_kib(sparse_hours(3, 10000))
    assert pitch_hz(read()[:, 0]) == 1000


def test_more_than_a_day_is_refused():
    assert "24 hours" in render(sparse_hours(25, 0), status=1).stderr


def test_damage_far_in_fails_the_render_and_names_its_time():
    samples = np.zeros(61 * 2000)
    samples[30 * 2000] = np.nan
    soundfile.write("bad.wav", samples, 2000, "FLOAT")
    assert "30.000 s" in render("bad.wav", "/source/s/seek 29", status=1).stderr
    assert not Path("out.wav").exists()


def test_a_file_that_was_cut_short_ends_where_its_sound_does():
    whole = Path(long_waves("cut.flac", 8000)).read_bytes()
    Path("cut.flac").write_bytes(whole[:len(whole) // 30])
    cavea("render", scene(*pair(), *DRY, "/source/s/audio cut.flac"), "--format", "omni", "-o",
          "out.wav")
    assert 1 < len(read()) / RATE_HZ < 3


@pytest.mark.parametrize("as_input", [False, True])
def test_live_it_plays_from_a_seek_hours_in(start_modeler, start_renderer, modeler, renderer,
                                            as_input):
    sound = sparse_hours(3, 10000)
    start_renderer("--root", ".", "--format", "omni", *(["--input", sound] if as_input else []))
    start_modeler("--root", ".", "--renderer", f"127.0.0.1:{renderer.number}")
    own = [] if as_input else [f"/source/s/audio {sound}"]
    cavea("send", f"127.0.0.1:{modeler.number}", scene(*pair(), *DRY, *own))
    eventually(renderer.status, lambda status: status["paths"] and not status["loading"])
    assert renderer.status()["level_db"] < -100
    cavea("send", f"127.0.0.1:{modeler.number}", scene("/source/s/seek 10000"))
    assert "missed_frames" in eventually(renderer.status, lambda status: status["level_db"] > -60)
