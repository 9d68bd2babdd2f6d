"""`cavea convolve`, against convolution as it is defined."""
from pathlib import Path

import numpy as np
import pytest
import soundfile

from programs import cavea
from scenes import RATE_HZ, amplitude, box, pitch_hz, read, tone


def noise(name, frames, channels):
    samples = np.random.default_rng([frames, channels]).uniform(-1, 1, (frames, channels))
    soundfile.write(name, samples, RATE_HZ, "FLOAT")
    return read(name).T


def convolve(*options, status=0):
    return cavea("convolve", "ir.wav", "dry.wav", "-o", "out.wav", *options, status=status)


@pytest.mark.parametrize("responses, inputs, options, mix", [
    (1, 3, [], lambda h, x: [np.convolve(h[0], channel) for channel in x]),
    (3, 2, [], lambda h, x: [np.convolve(response, x.mean(axis=0)) for response in h]),
    (2, 2, ["--channels", "pairs"], lambda h, x: list(map(np.convolve, h, x))),
    (4, 2, ["--channels", "matrix"],
     lambda h, x: [np.convolve(h[k], x[0]) + np.convolve(h[2 + k], x[1]) for k in (0, 1)]),
])
def test_channels_are_wired_as_asked_and_nothing_is_clipped(responses, inputs, options, mix):
    wanted = np.transpose(mix(noise("ir.wav", 300, responses), noise("dry.wav", 9000, inputs)))
    assert "over full scale" in convolve(*options).stderr
    assert read() == pytest.approx(wanted, abs=1e-4)


@pytest.mark.parametrize("taps, frames", [(1, 1), (4096, 4096), (4097, 8193), (9000, 10)])
def test_any_lengths_give_the_whole_result(taps, frames):
    wanted = np.convolve(noise("ir.wav", taps, 1)[0], noise("dry.wav", frames, 1)[0])
    convolve("--gain", -20)
    assert abs(read()[:, 0] - wanted / 10).max() < 1e-4


def test_it_normalises_when_asked():
    noise("ir.wav", 100, 2), noise("dry.wav", 5000, 1)
    assert not convolve("--normalise", -6).stderr
    assert abs(read()).max() == pytest.approx(10 ** (-6 / 20))


def test_through_a_response_of_the_engine_it_gives_what_render_does_at_any_rate():
    dry, options = tone(700, 0.3, 22050), ["--format", "omni", "--length", 0.5]
    cavea("ir", box(), *options, "-o", "seat.wav")
    cavea("render", box(), *options, "--audio", dry, "-o", "rendered.wav")
    assert "tone-seat.wav" in cavea("convolve", "seat.wav", dry).stderr
    heard, rendered = read("tone-seat.wav")[:RATE_HZ // 2], read("rendered.wav")
    assert pitch_hz(heard[:, 0]) == 700
    assert amplitude(heard - rendered) < 1e-3 * amplitude(rendered)


def test_a_failure_names_its_cause_and_keeps_the_old_file():
    noise("ir.wav", 10, 3), noise("dry.wav", 10, 2)
    Path("out.wav").write_text("old")
    assert "multiple of 2" in convolve("--channels", "matrix", status=1).stderr
    soundfile.write("dry.wav", np.r_[np.zeros(RATE_HZ), np.inf], RATE_HZ, "FLOAT")
    assert "1.000 s" in convolve(status=1).stderr
    assert Path("out.wav").read_text() == "old"
