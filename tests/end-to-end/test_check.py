"""`cavea check`: what it measures, and each thing that it warns of."""
import json
import re
from pathlib import Path

import numpy as np
import pytest

from programs import cavea
from scenes import BOX_M, LISTENER_M, box, box_mesh, pair, scene

KNOWN = ["/material/plaster/absorption 0.1", "/material/carpet/absorption 0.4"]


def check(*arguments):
    return json.loads(cavea("check", *arguments, "--json").stdout)


def only_warning(*arguments):
    warning, = check(*arguments)["warnings"]
    return warning


def test_a_sound_box_is_measured_and_gets_no_warning():
    found = check(box(*KNOWN))
    x, y, z = BOX_M
    area = 2 * (x * y + y * z + z * x)
    assert found["triangles"] == 12 and found["closed"] and found["warnings"] == []
    assert found["size_m"] == pytest.approx(BOX_M)
    assert found["volume_m3"] == pytest.approx(x * y * z, rel=0.005)
    assert found["area_m2"] == pytest.approx({"plaster": area - x * y, "carpet": x * y})
    absorption_m2 = 0.1 * (area - x * y) + 0.4 * x * y
    assert found["sabine_s"][5] == pytest.approx(
        24 * np.log(10) * x * y * z / (320 * absorption_m2), rel=0.03)
    assert "Nothing looks wrong" in cavea("check", "scene.cavea").stdout


def test_a_hole_is_sized_and_located():
    lines = open(box_mesh()).read().replace("f 1 2 4 3\n", "").splitlines()
    lines += ["v 0 2 1", "v 0 3 1", "v 0 3 3", "v 0 2 3", "usemtl plaster",
              "f 1 3 10 9", "f 3 4 11 10", "f 4 2 12 11", "f 2 1 9 12"]
    found = check(scene(f"/room/r/file {scene(*lines, name='holed.obj')}", *KNOWN, *pair()))
    warning, = found["warnings"]
    numbers = re.search(r"open.* about (\S+) m2 of holes, near (\S+) (\S+) (\S+?)[. ]+\D", warning)
    area_m2, *place = map(float, numbers.groups())
    assert not found["closed"] and area_m2 == pytest.approx(2, rel=0.3)
    assert place == pytest.approx([0, 2.5, 2], abs=0.7)


@pytest.mark.parametrize("line, words", [
    ("/source/s/position -1 2 1", "source 's' at -1 2 1 is outside"),
    ("/listener/l/position 4 2 9", "listener 'l' at 4 2 9 is outside"),
    ("/source/s/position 0 2 1", "source 's' at 0 2 1 is on a wall"),
    ("/material/carpet/absorption 0.5", "unknown materials take the values of 'default': 'plaster'")
])
def test_each_fault_is_named_by_every_command(line, words):
    assert words in only_warning(box(line))
    assert words in cavea("paths", "scene.cavea").stderr


def test_millimetres_are_told_how_to_mend():
    lines = [re.sub(r"(?<= )([1-9])", r"\g<1>000", line) if line[0] == "v" else line
             for line in open(box_mesh()).read().splitlines()]
    room = [f"/room/r/file {scene(*lines, name='mm.obj')}", *KNOWN]
    assert "millimetres, add /room/r/scale 0.001" in only_warning(scene(*room))
    assert check(scene(*room, "/room/r/scale 0.001"))["warnings"] == []


@pytest.mark.parametrize("unit, metres", [("feet", 0.3048), ("inches", 0.0254)])
def test_a_hall_in_imperial_units_is_told_how_to_mend(unit, metres):
    height_m = 12 if unit == "feet" else 2.2
    room = [f"/room/r/file {box_mesh()}", *KNOWN]
    lines = [f"v {' '.join(str(float(x) * height_m / 4 / metres) for x in line.split()[1:])}"
             if line[0] == "v" else line for line in open("box.obj").read().splitlines()]
    scene(*lines, name="box.obj")
    assert f"{unit}, add /room/r/scale {metres}" in only_warning(scene(*room))
    assert check(scene(*room, f"/room/r/scale {metres}"))["warnings"] == []


@pytest.mark.parametrize("name, content, words", [
    ("hall.csv", b"material,125\n", "is a table, not a scene; materials go after --materials"),
    ("hall.SKP", b"\xff\x00\x81", "export it as OBJ"),
    ("voice.wav", b"RIFF\x00\x00\x81", "give it after --audio"),
    ("notes.txt", b"hello\n", "A SCENE is a mesh")])
def test_a_file_of_another_kind_is_told_where_it_goes(name, content, words):
    Path(name).write_bytes(content)
    done = cavea("check", name, status=1)
    assert done.stderr.startswith(f"{name}:1: ") and words in done.stderr


def test_a_room_on_its_side_is_told_how_to_mend():
    assert "add /room/r/up z" in only_warning(
        scene(f"/room/r/file {box_mesh()}", "/room/r/up y", *KNOWN))


def test_a_lone_floor_is_open_but_no_one_is_outside():
    floor = scene("v -9 -9 0", "v 9 -9 0", "v 9 9 0", "v -9 9 0", "f 1 2 3 4", name="floor.obj")
    assert "open" in only_warning(floor, "--listener", ",".join(map(str, LISTENER_M)),
                                  "-e", "/material/default/absorption 0.2")


def test_a_free_field_has_nothing_to_warn_of():
    found = check(scene(*pair()))
    assert found["triangles"] == 0 and found["volume_m3"] is None and found["warnings"] == []
