"""Sets of impulse responses, as WAV and SOFA files."""
import ctypes
import os
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from programs import cavea
from scenes import BOX_M, DRY, LISTENER_M, SOURCE_M, box, pair, read, scene

SHORT = ["--length", 0.06, "--order", 1]


def single(room, *options):
    cavea("ir", room, *SHORT, *options, "-o", "single.wav")
    return read("single.wav")


def test_every_pair_gets_the_file_that_it_would_get_alone():
    room = box("/source/t/position 7 1 1", "/source/t/gain -6", "/listener/m/position 1 5 2",
               "/listener/m/ypr 70 0 0")
    options = ["--format", "ambix"]
    written = cavea("ir", room, *SHORT, *options, "--all", "-o", "hall.wav").stdout.split()
    assert sorted(written) == [f"hall_{source}_{listener}.wav" for source in "st"
                               for listener in "lm"]
    for source, listener in ("sl", "tm"):
        alone = single(room, *options, "--pair", f"{source},{listener}")
        assert alone.any() and (read(f"hall_{source}_{listener}.wav") == alone).all()


def test_turns_start_from_where_the_listener_faces():
    room, options = box("/listener/l/ypr 40 0 0"), ["--format", "ambix"]
    turns = [*SHORT, *options, "--yaws", "-30:45:15", "--pitches", "20"]
    cavea("ir", room, *turns, "-o", "seat.wav")
    cavea("ir", room, *turns, "--side-by-side", "-o", "wide.wav")
    each = [read(f"seat_yaw{yaw}_pitch20.wav") for yaw in (-30, 15)]
    assert abs(each[1] - single(room, *options, "-e", "/listener/l/ypr 55 20 0")).max() < 1e-6
    assert (read("wide.wav") == np.hstack(each)).all()


def test_a_sofa_file_holds_the_responses_with_their_places_and_names():
    room = box("/listener/é/position 1 5 2", "/source/s/ypr 0 90 0")
    cavea("ir", room, *SHORT, "--all", "--yaws", "0,90", "-o", "hall.sofa")
    with netCDF4.Dataset("hall.sofa") as file:
        values = {name: np.array(variable[:]) for name, variable in file.variables.items()}
        assert (file.SOFAConventions, file.DataType) == ("SingleRoomSRIR", "FIR")
        assert file["Data.IR"].dimensions == ("M", "R", "N")
        assert file["ListenerView"].Type == "cartesian"
    assert values["Data.SamplingRate"] == 48000 and not values["Data.Delay"].any()
    assert netCDF4.chartostring(values["NameOfListener"]).tolist() == ["l"] * 2 + ["%C3%A9"] * 2
    assert (values["ListenerPosition"] == [LISTENER_M] * 2 + [(1, 5, 2)] * 2).all()
    assert (values["SourcePosition"] == SOURCE_M).all() and (values["RoomCornerB"] == BOX_M).all()
    assert values["ListenerView"] == pytest.approx(np.array([(0, 1, 0), (-1, 0, 0)] * 2))
    assert values["SourceView"][0] == pytest.approx((0, 0, 1))
    assert values["ReceiverPosition"][:, 1, 0].tolist() == [0.09, -0.09]
    turned = single(room, "--pair", "s,é", "-e", "/listener/é/ypr 90 0 0")
    assert abs(values["Data.IR"][3].T - turned).max() < 1e-6


def test_libmysofa_reads_it_and_all_last_as_long_as_the_longest():
    class Array(ctypes.Structure):
        _fields_ = [("values", ctypes.POINTER(ctypes.c_float)), ("count", ctypes.c_uint),
                    ("attributes", ctypes.c_void_p)]

    class Sofa(ctypes.Structure):
        _fields_ = [("ICRENM", ctypes.c_uint * 6), ("places", Array * 6), ("responses", Array)]

    field = scene(*pair((0, 0, 0), (2, 0, 0)), "/listener/far/position 32 0 0", *DRY)
    cavea("ir", field, "--all", "--format", "omni", "-o", "field.sofa")
    first = Path("field.sofa").read_bytes()
    library = ctypes.CDLL("libmysofa.so.1")
    library.mysofa_load.restype = ctypes.POINTER(Sofa)
    file = library.mysofa_load(b"field.sofa", ctypes.byref(ctypes.c_int())).contents
    assert list(file.ICRENM) == [1, 3, 1, 1, 9600, 2]
    responses = np.ctypeslib.as_array(file.responses.values, (2, 9600))
    assert responses.argmax(axis=1).tolist() == [300, 4800]
    assert responses.max(axis=1) == pytest.approx([1 / 2, 1 / 32], rel=1e-3)
    cavea("ir", field, "--all", "--format", "omni", "-o", "field.sofa")
    assert Path("field.sofa").read_bytes() == first


@pytest.mark.parametrize("options, status, said", [
    (["--yaws", "0:0:90", "-o", "x.wav"], 2, "0:0:90"),
    (["--yaws", "left", "-o", "x.wav"], 2, "left"),
    (["--yaws", "5,5", "-o", "x.wav"], 1, "x_yaw5.wav"),
    (["--yaws", "0:0.1:360", "--pitches", "-90:1:90", "-o", "x.sofa"], 1, "limit"),
    (["--all", "--pair", "s,l", "-o", "x.wav"], 2, "--all"),
    (["--format", "omni", "-o", "no/x.sofa"], 1, "no/x.sofa"),
])
def test_a_wrong_request_is_explained_and_leaves_nothing(options, status, said):
    assert said in cavea("ir", scene(*pair(), *DRY), *options, status=status).stderr
    assert os.listdir() == ["scene.cavea"]
