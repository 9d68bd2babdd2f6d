"""The parts of the Blender add-on that need no Blender."""
import itertools
import math
import random
import re
import struct
from pathlib import Path

import numpy as np
import pytest

from cavea.core import balloon, findings, library, osc, queries, scene
from cavea.core.connection import Address, parse_address, permitted
from cavea.core.drawings import parameter_map
from cavea.core.launch import unused_path
from cavea.core.messages import Message, changes, spell_out
from cavea.core.names import Names, folded
from cavea.core.pacer import REST_S, Pacer, Thresholds
from cavea.core.paths import Paths
from cavea.core.scene import MATRIX, Balloon, Mesh
from cavea.core.timeline import Timeline
from cavea.core.trouble import Trouble

SIDES = [(0, 2, 3, 1), (4, 5, 7, 6), (0, 1, 5, 4), (2, 6, 7, 3), (0, 4, 6, 2), (1, 3, 7, 5)]


def placed(x=0.0, yaw_deg=0.0):
    c, s = math.cos(math.radians(yaw_deg)), math.sin(math.radians(yaw_deg))
    return {MATRIX: (c, -s, 0, x, s, c, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1)}


def box(sides=SIDES):
    corners = np.array(list(itertools.product((0, 9), (0, 6), (0, 4))), np.float32)
    triangles = corners[[t for a, b, c, d in sides for t in ((a, b, c), (a, c, d))]]
    return Mesh(triangles, np.zeros(len(triangles), np.int32), ("wall",))


def test_the_core_imports_nothing_of_blender_or_of_the_layers_above():
    for file in Path(scene.__file__).parent.glob("*.py"):
        assert not re.search(r"^\s*(import|from) (bpy|gpu|mathutils|\.\.)", file.read_text(), re.M)


def test_osc_is_coded_as_in_the_specifications_layout():
    assert osc.encode(Message("/a/b", ("é",))) == b"/a/b\0\0\0\0,s\0\0\xc3\xa9\0\0"
    assert osc.encode(Message("/ab", (1, 0.5))) == b"/ab\0,dd\0" + struct.pack(">2d", 1, 0.5)
    assert osc.encode(Message("/ab", np.float32([440]))) == b"/ab\0,f\0\0\x43\xdc\0\0"
    assert osc.decode_text(b"/a/b\0\0\0\0,s\0\0\xc3\xa9\0\0") == ("/a/b", "é")
    assert osc.decode_text(b"/ab\0,i\0\0\0\0\0\1") is None


def test_any_names_become_distinct_lasting_and_legal():
    chance, names = random.Random(7), Names(["default"])
    wishes = {"".join(chance.choices("aA1 _/~2é\t\u0301e", k=chance.randrange(4)))
              for _ in range(3000)} | {"Default", "é" * 200, "é" * 201}
    given = {wish: names.of(wish, wish) for wish in sorted(wishes)}
    assert len({folded(name) for name in given.values()} - {"default"}) == len(wishes)
    for wish, name in given.items():
        assert names.of(wish, wish) == name and not name.isdigit()
        assert re.fullmatch(r"[^\s/]+", name) and len(name.encode()) <= 255


def test_the_changes_turn_any_scene_into_any_other_by_steps_that_the_modeler_takes():
    chance = random.Random(1)

    def any_scene():
        absorption = chance.choice((0.1, 0.5, 0.9))
        made = {"/material/m": {"absorption": (absorption,),
                                "transmission": (absorption * chance.randrange(2),)}}
        for name in chance.sample("abcd", chance.randrange(4)):
            made[f"/source/{name}"] = {"gain": (chance.randrange(2),),
                                       chance.choice(("audio", "input")): (1,)}
        return made

    held, before = {}, {}
    for _ in range(300):
        after = any_scene()
        for address, value in changes(before, after):
            owner, _, attribute = address.rpartition("/")
            if attribute == "destroy":
                del held[owner]
            else:
                held[owner] = {**held.get(owner, {}), attribute: value}
            finish = held["/material/m"]
            assert finish.get("transmission", (0,)) <= finish["absorption"]
        assert held == after and not list(changes(after, dict(held)))
        before = after


def test_a_name_that_looks_like_a_pattern_is_spawned_first():
    scene = {f"/source/{name}": {"gain": (0,)} for name in ("horn1", "horn[1]")}
    assert [change.address for change in changes({}, scene)] == [
        "/source/horn1/gain", "/source/horn[1]/spawn", "/source/horn[1]/gain"]


def test_a_large_mesh_goes_whole_with_its_materials_in_packets_that_fit():
    chance = np.random.default_rng(2)
    mesh = Mesh(chance.random((30000, 3, 3), np.float32), chance.integers(0, 3, 30000),
                ("a", "b", "c"))
    [change] = changes({}, {"/room/r": {"mesh": mesh}})
    first, *faces, last = messages = list(spell_out(change))
    assert (first.address, last.address) == ("/room/r/definestart", "/room/r/defineover")
    assert [int(face.address.split("/")[4]) for face in faces[::2]] == [
        *range(1, len(faces) // 2 + 1)]
    for slot, name in enumerate(mesh.materials):
        arrived = [shape.arguments for naming, shape in zip(faces[::2], faces[1::2])
                   if naming.arguments == (name,)]
        assert np.array_equal(np.concatenate(arrived), mesh.triangles[mesh.slots == slot].ravel())
    assert max(map(len, osc.bundles(messages))) < 1 << 20


@pytest.mark.parametrize("moved, is_sent", [(placed(0.09), False), (placed(0.11), True),
                                            (placed(0, 4.9), False), (placed(0, 5.1), True),
                                            ({**placed(0.01), "gain": (1,)}, True)])
def test_a_pose_must_pass_a_threshold(moved, is_sent):
    sent, wanted = {"/source/s": placed()}, {"/source/s": moved}
    allowed = Pacer().allow(sent, wanted, Thresholds(0.1, math.radians(5), 0), 0)
    assert allowed == (wanted if is_sent else sent)


def test_a_pose_waits_its_interval_and_a_resting_wall_catches_up():
    pacer, thresholds = Pacer(), Thresholds(0.1, 1, 0.5)
    first, second, third, nudged = ({"/room/r": placed(x)} for x in (0, 1, 2, 2.01))
    assert pacer.allow(first, second, thresholds, 10) == second
    assert pacer.allow(second, third, thresholds, 10.2) == second and pacer.due_s == 10.5
    assert pacer.allow(second, third, thresholds, 10.5) == third
    assert pacer.allow(third, nudged, thresholds, 12) == third
    assert pacer.allow(third, nudged, thresholds, 12 + REST_S) == nudged


def test_keyframes_hold_a_rest_and_say_nothing_twice():
    timeline = Timeline({"/source/s": {**placed(), "gain": (0,)}})
    for at_s, x in enumerate((0, 0, 1, 2, 2, 2, 3), 1):
        timeline.add(at_s, {"/source/s": {**placed(x), "gain": (int(at_s > 4),)}})
    assert [(at_s, value[3]) for at_s, (address, value) in timeline.cues if MATRIX in address] == [
        (0, 0), (2, 0), (3, 1), (4, 2), (6, 2), (7, 3)]
    assert [at_s for at_s, (address, _) in timeline.cues if "gain" in address] == [0, 5]


def test_a_flattening_matrix_goes_into_the_mesh():
    thing = scene.room(box(), (1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 5, 0, 0, 0, 1))
    assert thing[MATRIX] == scene.IDENTITY and (thing["mesh"].triangles[..., 2] == 5).all()


def test_open_edges_are_the_rims_of_holes():
    assert not len(findings.open_edges(box().triangles))
    edges = findings.open_edges(box(SIDES[2:]).triangles)
    near = findings.edges_near(edges, np.float32([(9, 3, 2)]), 3.1)
    assert (len(edges), len(near)) == (8, 4) and (near[..., 0] == 9).all()


def test_a_balloon_points_forwards_and_keeps_left_from_right():
    up, left = np.radians(np.mgrid[-90:91:5, 0:360:5]).reshape(2, -1, 1)
    amplitudes = np.tile(1 + np.cos(up) * np.cos(left - np.radians(45)), 10).astype(np.float32)
    points = balloon.cage(Balloon(amplitudes), 5)
    assert points[np.linalg.norm(points, axis=1).argmax()] == pytest.approx(
        (-0.5 ** 0.5, 0.5 ** 0.5, 0), abs=1e-6)


def test_paths_become_pieces_with_the_strongest_on_top():
    paths = Paths([{"order": 0, "level_db": -6, "points": [[0, 0, 0], [2, 0, 0]]},
                   {"order": 9, "level_db": -26, "points": [[0, 0, 0], [1, 1, 0], [2, 0, 0]]}], 2)
    assert paths.ends_m[:, 0].tolist() == [0, 1, 1, 2, 0, 2]
    for by_level in False, True:
        colours = paths.colours(by_level)
        assert colours.shape == (6, 4) and colours[0].sum() < colours[-1].sum()


def test_a_map_passes_over_unknown_values_and_names_its_range():
    pairs = [{"source": "s", "listener_m": [x, 0, 1], "T30": [value] * 10}
             for x, value in ((0, 1.0), (2, None), (4, 2.0))]
    [drawing] = parameter_map({"pairs": pairs, "grid_spacing_m": 2}, "T30", "500")
    assert drawing.name == "T30 at 500Hz, blue 1 to yellow 2 s, s"
    assert drawing.values.tolist() == [1, 2] and drawing.points_m[:, 0].max() == 5
    with pytest.raises(Trouble):
        parameter_map({"pairs": pairs[1:2], "grid_spacing_m": 2}, "T30", "500")


def test_materials_match_as_in_the_modeler():
    by_key = library.index([library.Entry(name, "", {}) for name in ("béton_brut", "106")])
    assert [getattr(library.match(by_key, name), "name", None) for name in
            ("Béton brut.002", "0106 clinker", "béton")] == ["béton_brut", "106", None]


def test_addresses():
    assert [str(parse_address(text, 9)) for text in (" desk ", "desk:7", "::1", "[::1]:7")] == [
        "desk:9", "desk:7", "[::1]:9", "[::1]:7"]
    for text in "", ":7", "desk:", "desk:70000":
        with pytest.raises(Trouble):
            parse_address(text, 9)


def test_sound_cards_with_outputs_are_listed():
    assert queries.outputs_in(
        "number  outputs  inputs  rate (Hz)  name\n"
        "     0        0       2      44100  Webcam (hw:1,0) (ALSA)\n"
        "     1        8       2      48000  USB: Audio (hw:2,0) (ALSA), the default\n"
    ) == ["USB: Audio (hw:2,0)"]


def test_a_recording_never_takes_an_older_ones_name(tmp_path):
    for name in "take.wav", "take-2.wav", "take-3.wav":
        assert unused_path(tmp_path / "take.wav") == tmp_path / name
        (tmp_path / name).touch()


def test_without_online_access_only_this_machine_is_permitted():
    for host in "localhost", "127.0.0.1", "::1":
        assert permitted(Address(host, 1), may_go_online=False).host == host
    assert permitted(Address("studio.invalid", 1), may_go_online=True)
    with pytest.raises(Trouble, match="Allow Online Access"):
        permitted(Address("studio.invalid", 1), may_go_online=False)
