"""The commands that take an impulse response take it from a SOFA file too."""
import json
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import soundfile

from programs import cavea
from scenes import RATE_HZ, box, read, tone


def foreign(responses, delays=None, rate_hz=RATE_HZ):
    with netCDF4.Dataset("x.sofa", "w") as file:
        file.SOFAConventions = "SomeKind"
        for name, values in {"IR": responses, "SamplingRate": [rate_hz], "Delay": delays}.items():
            if values is not None:
                axes = [file.createDimension(f"{name}{axis}", size).name
                        for axis, size in enumerate(np.shape(values))]
                file.createVariable(f"Data.{name}", "f8", axes)[:] = values
    return "x.sofa"


def decays(*times_s):
    noise = np.random.default_rng(1).normal(0, 0.1, RATE_HZ // 2)
    return [[noise * 10 ** (-3 * np.arange(len(noise)) / RATE_HZ / time_s)] for time_s in times_s]


def pairs(*arguments):
    return json.loads(cavea("analyze", *arguments, "--json").stdout)["pairs"]


def test_cavea_s_own_file_gives_what_its_wav_files_give():
    room, options = box("/listener/é/position 1 5 2"), ["--all", "--length", 0.1, "--order", 1]
    for name in "x.sofa", "x.wav":
        cavea("ir", room, *options, "--format", "omni", "-o", name)
    first, second = pairs("x.sofa", "--calibrated")
    assert [(pair["source"], pair["listener"]) for pair in (first, second)] == [
        ("s", "l"), ("s", "é")]
    assert second["G"] == pairs("x_s_é.wav", "--calibrated")[0]["G"] != first["G"]
    assert pairs("x.sofa", "--calibrated", "--measurement", 2) == [second]
    cavea("convolve", "x_s_é.wav", tone(seconds=0.01), "-o", "wanted.wav")
    cavea("convolve", "x.sofa", "tone.wav", "--measurement", "s,é", "-o", "out.wav")
    assert read().any() and (read() == read("wanted.wav")).all()
    assert "such as s,l" in cavea("analyze", "x.sofa", "--measurement", "s,x", status=1).stderr


def test_turns_of_one_pair_are_told_apart_by_number():
    cavea("ir", box(), "--length", 0.03, "--order", 0, "--yaws", "0,90", "-o", "x.sofa")
    assert [pair["listener"] for pair in pairs("x.sofa")] == [
        "l channel 1", "l channel 2", "l measurement 2 channel 1", "l measurement 2 channel 2"]
    assert "give a number" in cavea("analyze", "x.sofa", "--measurement", "s,l", status=1).stderr


def test_another_programs_file_is_analysed_heard_and_fitted_to():
    found = pairs(foreign(decays(0.3, 0.45)), "--audio", tone(seconds=0.05), "--html", "page.html")
    assert [pair["T30"][7] for pair in found] == pytest.approx([0.3, 0.45], rel=0.08)
    assert "data:audio" in Path("page.html").read_text()
    soundfile.write("x.wav", decays(0.3)[0][0], RATE_HZ, "FLOAT")
    for name in foreign(decays(0.3)), "x.wav":
        cavea("calibrate", box("/rays 200", "/order 0"), "--measured", name, "-o", f"{name}.csv")
    rows = [[line for line in open(f"x.{kind}.csv") if line[0] != "#"] for kind in ("sofa", "wav")]
    assert rows[0] == rows[1]


@pytest.mark.parametrize("delays", [[[2, 0]], [[9, 9], [2, 0]]])
def test_each_receiver_comes_after_its_delay(delays):
    foreign([[[0, 0], [0, 0]], [[0.5, 0.25], [-0.5, 0]]], delays)
    soundfile.write("unit.wav", [1.0], RATE_HZ, "FLOAT")
    assert "--measurement" in cavea("convolve", "x.sofa", "unit.wav", status=1).stderr
    cavea("convolve", "x.sofa", "unit.wav", "--measurement", 2, "-o", "out.wav")
    assert abs(read().T - [[0, 0, 0.5, 0.25], [-0.5, 0, 0, 0]]).max() < 1e-6


@pytest.mark.parametrize("contents, said", [
    ([None], "'SomeKind'"), ([[[[[1]]]]], "'SomeKind'"), ([[[[np.nan]]]], "nan"),
    ([[[[1]]], [[-1]]], "Data.Delay of -1"), ([[[[1]]], [[0, 0]]], "does not fit"),
    ([[[[1]]], None, 0], "is 0 Hz"), ([np.ones((257, 1, 1))], "--measurement"),
    ([[[[1]], [[0]]]], "measurement 2: ")])
def test_a_bad_file_is_refused_with_its_cause(contents, said):
    told = cavea("analyze", foreign(*contents), status=1).stderr
    assert told.startswith("x.sofa: ") and said in told


def test_only_a_sofa_file_has_measurements():
    for command in ["analyze", "x.wav"], ["convolve", "x.wav", "dry.wav"]:
        assert "SOFA" in cavea(*command, "--measurement", 2, status=2).stderr
