"""What SOFA and AmbiX say, where files seldom show it."""
import json
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import soundfile

from programs import cavea
from scenes import DRY, RATE_HZ, pair, read, scene

AHEAD = [*DRY, *pair((0, 2, 0), (0, 0, 0))]


def write_variables(file, variables):
    """The last of one name holds."""
    for name, shape, values, coordinates in {each[0]: each for each in variables}.values():
        file.createVariable(name, "f8", tuple(shape))[:] = values
        if coordinates:
            file[name].Type = coordinates


def unit_vectors(places):
    azimuth, elevation = np.radians(places[:, :2]).T
    return np.stack([np.cos(azimuth) * np.cos(elevation), np.sin(azimuth) * np.cos(elevation),
                     np.sin(elevation)], -1)


def write_hrtf(view=(1, 0, 0), kind="cartesian", head_m=None, last_rate_hz=RATE_HZ, sides=(1, -1),
               changes=lambda places: [], units="degree, degree, metre"):
    """Each ear is louder for sources on its side of the room, where 1 is the left."""
    places = np.array([(a, e, 1.0) for a in range(0, 360, 15) for e in (-45, 0, 45)])
    left = unit_vectors(places)[:, 1]
    sources = (places, "spherical") if head_m is None else (
        unit_vectors(places) + head_m, "cartesian")
    responses = np.zeros((len(places), 2, 64))
    responses[:, :, 10] = 1 + np.outer(left, sides) / 2
    with netCDF4.Dataset("head.sofa", "w") as file:
        file.setncatts({"Conventions": "SOFA", "SOFAConventions": "SimpleFreeFieldHRIR",
                        "DataType": "FIR", **{f"Note{k}": "-" for k in range(12)}})
        for name, size in {"I": 1, "C": 3, "R": 2, "E": 1, "N": 64, "M": len(places)}.items():
            file.createDimension(name, size)
        write_variables(file, [
            ("SourcePosition", "MC", *sources), ("ListenerView", "IC", [view], kind),
            ("ListenerPosition", "IC", [head_m or (0, 0, 0)], "cartesian"),
            ("ListenerUp", "IC", [(0, 0, 1)], None), ("Data.IR", "MRN", responses, None),
            ("Data.SamplingRate", "M", [RATE_HZ] * (len(places) - 1) + [last_rate_hz], None),
            ("Data.Delay", "IR", [(0, 0)], None), *changes(places)])
        if sources[1] == "spherical":
            file["SourcePosition"].Units = units


def left_to_right(source_m):
    lines = *DRY, *pair(source_m, (0, 0, 0)), "/listener/l/hrtf head.sofa"
    cavea("ir", scene(*lines), "-o", "out.wav")
    left, right = read().sum(0)
    return left / right


@pytest.mark.parametrize("view, kind, ratio", [
    ((1, 0, 0), "cartesian", 1), ((0, 1, 0), "cartesian", 3), ((270, 0, 1), "spherical", 1 / 3)])
def test_an_hrtf_is_relative_to_its_listeners_view(view, kind, ratio):
    write_hrtf(view, kind)
    assert left_to_right((0, 2, 0)) == pytest.approx(ratio, rel=0.02)


def test_a_view_in_angles_beside_the_default_up_leaves_the_head_upright():
    write_hrtf((90, 0, 1), "spherical")
    assert left_to_right((0, 2, 2)) == pytest.approx((8 ** 0.5 + 1) / (8 ** 0.5 - 1), rel=0.03)
    assert left_to_right((-2, 0, 2)) == pytest.approx(1, rel=0.03)


def test_an_hrtf_is_relative_to_its_listeners_place():
    write_hrtf(head_m=(3, 2, 1.5))
    assert left_to_right((-2, 0, 0)) == pytest.approx(3, rel=0.02)


def ears(first_y_m):
    return "ReceiverPosition", "RCI", np.outer([1, -1], [0, first_y_m, 0])[..., None], "cartesian"


@pytest.mark.parametrize("sides, receivers", [
    ((1, -1), ears(0.09)), ((-1, 1), ears(-0.09)),
    ((-1, 1), ("ReceiverPosition", "RCM", [[[270], [0], [0.09]], [[90], [0], [0.09]]],
               "Spherical")),
    ((1, -1), ears(-0.09))], ids=["left first", "right first", "in angles", "mislabelled"])
def test_the_ears_may_come_in_either_order(sides, receivers):
    write_hrtf(sides=sides, changes=lambda places: [receivers])
    assert left_to_right((-2, 0, 0)) == pytest.approx(3, rel=0.02)


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("shape", ["IR", "MR"])
def test_a_delay_is_in_samples_and_belongs_to_its_receiver(shape, side):
    def delay_the_right_ear(places):
        frames = 20 * unit_vectors(places)[:, 1].clip(0) if shape == "MR" else [20]
        return [ears(0.09 * side), ("Data.Delay", shape, np.outer(frames, [0, 1][::side]), None)]

    write_hrtf(sides=(side, -side), changes=delay_the_right_ear)
    left_to_right((-2, 0, 0))
    left, right = read().argmax(0)
    assert right - left == pytest.approx(20, abs=1)


EMITTERS = {
    "moving emitter": lambda places: [
        ("SourcePosition", "IC", [(0, 0, 0)], "spherical"),
        ("EmitterPosition", "ECM", [places.T], "spherical")],
    "on a boom": lambda places: [
        ("SourcePosition", "IC", [(0, 0, 0)], "cartesian"),
        ("SourceView", "MC", unit_vectors(places), "cartesian"),
        ("SourceUp", "IC", [(0, 0, 1)], None),
        ("EmitterPosition", "ECI", [(1.5, 0, 0)], "cartesian")],
}


@pytest.mark.parametrize("rig", EMITTERS)
def test_the_sound_comes_from_the_emitter_that_the_source_carries(rig):
    write_hrtf(changes=EMITTERS[rig])
    assert left_to_right((-2, 0, 0)) == pytest.approx(3, rel=0.02)


def test_an_hrtf_of_several_rates_is_refused():
    write_hrtf(last_rate_hz=44100)
    done = cavea("ir", scene(*AHEAD, "/listener/l/hrtf head.sofa"), "-o", "out.wav", status=1)
    assert "several rates" in done.stderr


GLOBE = np.array([(a, e, 2.0) for e in range(-90, 91, 15) for a in range(0, 360, 15)])
ARC, TURNS = GLOBE[::24], GLOBE[6 * 24:7 * 24]


def lobe(directions):
    """Loudest between the source's front and its left."""
    return 1 + 0.5 * directions[..., 0] + 0.25 * directions[..., 1]


def turned_back(directions, yaws_deg):
    """By turn and direction, as a source sees them that has turned left."""
    flat = (directions[:, 0] + 1j * directions[:, 1]) * np.exp(-1j * np.radians(yaws_deg))[:, None]
    return np.stack([flat.real, flat.imag], -1)


RIGS = {
    "turned source": (GLOBE, lobe(turned_back(unit_vectors(GLOBE), [90])),
                      [("SourceView", "IC", [(0, 1, 0)], "cartesian")]),
    "turned array": (GLOBE, lobe(turned_back(unit_vectors(GLOBE), [-90])),
                     [("ListenerView", "IC", [(0, 1, 0)], "cartesian")]),
    "off centre": (GLOBE, lobe((away := 2 * unit_vectors(GLOBE) - (0, 1, 0))
                               / np.linalg.norm(away, axis=1, keepdims=True))[None],
                   [("ListenerPosition", "IC", [(4, 4, 1)], "cartesian"),
                    ("SourcePosition", "IC", [(4, 5, 1)], "cartesian")]),
    "turntable": (ARC, lobe(turned_back(unit_vectors(ARC), TURNS[:, 0])),
                  [("SourceView", "MC", TURNS, "spherical")]),
    "notes": (GLOBE, np.outer([1.4, -0.2], lobe(unit_vectors(GLOBE))),
              [("MIDINote", "M", [60, 62], None)]),
}


def write_directivity(convention, amplitudes, variables):
    with netCDF4.Dataset("d.sofa", "w") as file:
        file.SOFAConventions = convention
        for name, size in zip("MRNCI", (*amplitudes.shape, 2, 3, 1)):
            file.createDimension(name, size)
        write_variables(file, [
            ("Data.Real", "MRN", np.stack([amplitudes] * 2, -1), None),
            ("Data.Imag", "MRN", 0, None), ("N", "N", [250, 4000], None), *variables])


def assert_it_is_the_lobe():
    around = {"front": (0, 1, 0), "left": (-1, 0, 0), "back": (0, -1, 0), "right": (1, 0, 0)}
    path = scene(*DRY, "/source/s/position 0 0 0", "/source/s/directivity d.sofa", *(
        f"/listener/{name}/position {x} {y} {z}" for name, (x, y, z) in around.items()))
    found = json.loads(cavea("paths", path, "--json").stdout)["pairs"]
    gains = {each["listener"]: each["paths"][0]["gain"][5] for each in found}
    assert gains == pytest.approx({"front": 1.5, "left": 1.25, "back": 0.5, "right": 0.75},
                                  abs=0.03)


@pytest.mark.parametrize("rig", RIGS)
def test_a_directivity_is_the_same_however_it_was_measured(rig):
    receivers, amplitudes, variables = RIGS[rig]
    write_directivity("FreeFieldDirectivityTF", amplitudes,
                      [("ReceiverPosition", "RC", receivers, "spherical"), *variables])
    assert_it_is_the_lobe()


FIXED_SOURCE = "SourcePosition", "IC", [(0, 0, 1)], "spherical"
GENERAL_RIGS = {
    "sources": (lobe(unit_vectors(GLOBE))[:, None], [("SourcePosition", "MC", GLOBE, "spherical")]),
    "turntable": (lobe(turned_back(unit_vectors(TURNS[:1]), TURNS[:, 0])),
                  [FIXED_SOURCE, ("ListenerView", "MC", TURNS, "spherical")]),
    "moving microphone": (lobe(unit_vectors(GLOBE))[:, None],
                          [FIXED_SOURCE, ("ReceiverPosition", "RCM", [GLOBE.T], "spherical")]),
    "more notes than microphones": (
        np.outer([1.4, -0.2] * 15, lobe(unit_vectors(TURNS))),
        [("SourcePosition", "MC", [(0, 0, 1)] * 30, "spherical"),
         ("ReceiverPosition", "RC", TURNS, "spherical"), ("MIDINote", "M", range(50, 80), None)]),
}


@pytest.mark.parametrize("rig", GENERAL_RIGS)
def test_a_general_file_has_its_directions_in_whatever_goes_round(rig):
    write_directivity("GeneralTF", *GENERAL_RIGS[rig])
    assert_it_is_the_lobe()


def test_a_general_file_in_which_nothing_goes_round_is_refused():
    write_directivity("GeneralTF", np.ones((9, 2)), [FIXED_SOURCE, ears(0.09)])
    assert "does not give the 9 directions" in cavea("balloon", "d.sofa", status=1).stderr


@pytest.mark.parametrize("name, line", [("head.sofa", "/listener/l/hrtf"),
                                        ("d.sofa", "/source/s/directivity")])
def test_angles_in_radians_are_refused(name, line):
    write_hrtf(units="radian, radian, metre")
    write_directivity("GeneralTF", *GENERAL_RIGS["sources"])
    with netCDF4.Dataset("d.sofa", "a") as file:
        file["SourcePosition"].Units = "Radians, Radians, Metres"
    done = cavea("ir", scene(*AHEAD, f"{line} {name}"), "-o", "out.wav", status=1)
    assert "SOFA's angles are in degrees" in done.stderr


def test_a_written_sofa_file_has_all_that_its_convention_demands():
    cavea("ir", scene(*AHEAD), "-o", "out.sofa")
    placed = {"ListenerPosition": "MC", "ListenerView": "MC", "SourcePosition": "MC",
              "SourceView": "MC", "ReceiverPosition": "RCI", "EmitterPosition": "ECI"}
    shapes = placed | {"ListenerUp": "MC", "SourceUp": "MC", "Data.IR": "MRN", "Data.Delay": "IR",
                       "Data.SamplingRate": "I", "RoomCornerA": "IC", "RoomCornerB": "IC"}
    with netCDF4.Dataset("out.sofa") as file:
        assert set(file.ncattrs()) >= set(
            "Conventions Version SOFAConventions SOFAConventionsVersion DataType RoomType Title "
            "DateCreated DateModified APIName APIVersion AuthorContact Organization License "
            "DatabaseName".split())
        assert {name: "".join(file[name].dimensions) for name in shapes} == shapes
        assert all(file[name].dtype == np.float64 for name in shapes)
        assert {(file[name].Type, file[name].Units) for name in placed} == {("cartesian", "metre")}
        assert file["Data.SamplingRate"].Units == "hertz"


def test_ambix_may_be_had_in_its_own_container():
    for name in "out.wav", "out.caf":
        cavea("ir", scene(*AHEAD), "--format", "ambix", "-o", name)
    assert Path("out.caf").read_bytes()[:4] == b"caff"
    assert soundfile.info("out.caf").samplerate == RATE_HZ
    assert read().any() and np.array_equal(read("out.caf"), read())
