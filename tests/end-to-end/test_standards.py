"""What SOFA and AmbiX say, where files seldom show it."""
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import soundfile

from programs import cavea
from scenes import DRY, RATE_HZ, pair, read, scene

AHEAD = [*DRY, *pair((0, 2, 0), (0, 0, 0))]


def write_hrtf(view, kind):
    """Each ear is louder for sources on its side of the room."""
    places = np.array([(a, e, 1.0) for a in range(0, 360, 15) for e in (-45, 0, 45)])
    left = np.sin(np.radians(places[:, 0])) * np.cos(np.radians(places[:, 1]))
    responses = np.zeros((len(places), 2, 64))
    responses[:, :, 10] = 1 + np.outer(left, [0.5, -0.5])
    with netCDF4.Dataset("head.sofa", "w") as file:
        file.setncatts({"Conventions": "SOFA", "SOFAConventions": "SimpleFreeFieldHRIR",
                        "DataType": "FIR", **{f"Note{k}": "-" for k in range(12)}})
        for name, size in {"I": 1, "C": 3, "R": 2, "E": 1, "N": 64, "M": len(places)}.items():
            file.createDimension(name, size)
        for name, shape, values, coordinates in [
                ("SourcePosition", "MC", places, "spherical"), ("ListenerView", "IC", [view], kind),
                ("ListenerUp", "IC", [(0, 0, 1)], None), ("Data.IR", "MRN", responses, None),
                ("Data.SamplingRate", "I", [RATE_HZ], None), ("Data.Delay", "IR", [(0, 0)], None)]:
            file.createVariable(name, "f8", tuple(shape))[:] = values
            if coordinates:
                file[name].Type = coordinates


@pytest.mark.parametrize("view, kind, ratio", [
    ((1, 0, 0), "cartesian", 1), ((0, 1, 0), "cartesian", 3), ((270, 0, 1), "spherical", 1 / 3)])
def test_an_hrtf_is_relative_to_its_listeners_view(view, kind, ratio):
    write_hrtf(view, kind)
    cavea("ir", scene(*AHEAD, "/listener/l/hrtf head.sofa"), "-o", "out.wav")
    left, right = read().sum(0)
    assert left / right == pytest.approx(ratio, rel=0.02)


def test_ambix_may_be_had_in_its_own_container():
    for name in "out.wav", "out.caf":
        cavea("ir", scene(*AHEAD), "--format", "ambix", "-o", name)
    assert Path("out.caf").read_bytes()[:4] == b"caff"
    assert soundfile.info("out.caf").samplerate == RATE_HZ
    assert read().any() and np.array_equal(read("out.caf"), read())
