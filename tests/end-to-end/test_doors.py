"""Doors: where they come from, and what they do to paths, and the cells between them."""
import json
from pathlib import Path

import numpy as np
import pytest

from programs import ROOT, cavea, eventually
from scenes import box_faces, mesh, pair, polygon, rectangle, scene

DOOR = rectangle(0, 4, (1, 0), (2.2, 2))
LEFT, RIGHT = box_faces((0, 0, 0), (4, 3, 2.5)), box_faces((4, 0, 0), (9, 5, 3))
ACROSS = pair((1.1, 1.4, 1.3), (7.3, 1.7, 1.1))


def rooms(*parts):
    return "/room/r/file " + mesh(("usemtl plaster", LEFT + RIGHT), *parts)


def paths(*lines):
    found = json.loads(cavea("paths", scene("/air 0", *lines), "--json").stdout)
    return sorted(found["pairs"][0]["paths"], key=lambda path: path["length_m"])


def gains(found):
    return np.array([path["gain"][5] for path in found])


def test_an_open_door_is_a_hole_in_the_wall():
    pierced = [face for face in LEFT + RIGHT if any(corner[0] != 4 for corner in face)]
    pierced += [rectangle(0, 4, *ends) for ends in
                (((0, 0), (1, 3)), ((2.2, 0), (5, 3)), ((1, 2), (2.2, 3)))]
    with_hole = paths("/room/r/file " + mesh(("usemtl plaster", pierced)), *ACROSS)
    assert len(with_hole) > 10
    assert gains(paths(rooms(), polygon("d", DOOR), *ACROSS)) == pytest.approx(gains(with_hole))


def test_a_shut_or_destroyed_door_is_a_wall():
    inside = pair((1.1, 1.4, 1.3), (3.1, 1.7, 1.1))
    walled = gains(paths(rooms(), *inside))
    for ending in "open 0", "destroy":
        lines = rooms(), polygon("d", DOOR), f"/door/d/{ending}"
        assert gains(paths(*lines, *inside)) == pytest.approx(walled)
        assert not paths(*lines, *ACROSS)


@pytest.mark.parametrize("share", [0, 0.36])
def test_the_open_share_and_the_leaf_divide_the_energy(share):
    lines = [polygon("d", DOOR), f"/door/d/open {share}", "/door/d/material oak",
             "/material/oak/absorption 0.2", "/material/oak/scattering 0",
             "/material/oak/transmission 0.01"]
    through, = paths(*lines, *pair((2, 1.5, 1), (6, 1.5, 1)))
    assert through["gain"][5] == pytest.approx(np.sqrt(share + (1 - share) * 0.01) / 4)
    assert through["kind"] == ("specular" if share else "transmitted")
    _, off = paths(*lines, *pair((2, 1.5, 1), (3, 1.5, 1)))
    assert off["gain"][5] == pytest.approx(np.sqrt((1 - share) * 0.8) / 3)


@pytest.mark.parametrize("heading, name", [("o Door left\nusemtl oak", "Door_left"),
                                           ("g portal1", "portal1"), ("usemtl door", "door")])
def test_a_mesh_names_its_doors(heading, name):
    room = rooms((heading, [DOOR]))
    whole, quarter = (paths(room, *ACROSS, f"/door/{name}/open {share}", "/order 0")
                      for share in (1, 0.25))
    assert gains(quarter) == pytest.approx(gains(whole) / 2) and len(whole) == 1


def test_doors_of_one_name_can_be_told_apart():
    room = "/room/r/file " + mesh(("usemtl door", [DOOR, rectangle(0, 5, (1, 0), (2.2, 2))]))
    opened = room, *ACROSS, "/order 0", "/door/door/open 1"
    direct = [gains(paths(*opened, *lines))[0] for lines in
              ([], ["/door/door.2/open 0.25"], ["/door/door/open 0.25"])]
    assert np.array(direct) / direct[0] == pytest.approx([1, 0.5, 0.25])


def test_a_mesh_brings_its_doors_over_the_wire(start_modeler, modeler):
    start_modeler()
    sent = scene(rooms(("o door1\nusemtl oak", [DOOR])), *ACROSS, "/order 0", "/tail none")
    cavea("send", f"127.0.0.1:{modeler.number}", sent)
    eventually(lambda: modeler.status()["paths"] == 1)
    cavea("send", f"127.0.0.1:{modeler.number}", scene("/door/door1/open 0"))
    eventually(lambda: modeler.status()["paths"] == 0)


def check(*lines):
    return json.loads(cavea("check", scene("/material/plaster/absorption 0.2", *ACROSS, *lines),
                            "--json").stdout)


def test_check_lists_cells_and_doors():
    found = check(rooms(), polygon("d", DOOR))
    assert found["graph"] and not found["warnings"]
    assert sorted(cell["volume_m3"] for cell in found["cells"]) == pytest.approx([30, 75], rel=0.05)
    assert [(door["name"], sorted(door["cells"])) for door in found["doors"]] == [("d", [1, 2])]
    assert "2 cells and 1 door, joined" in cavea("check", "scene.cavea").stdout


@pytest.mark.parametrize("corners, fault", [
    ([*rectangle(0, 6, (3, 0), (4, 2))[:3], (6.3, 3, 2)], "not flat"),
    (rectangle(0, 6, (3, 0), (4, 2)), "joins nothing"),
    (rectangle(0, 20, (3, 0), (4, 2)), "no room on either side"),
    (rectangle(0, 8.9, (3, 0), (4, 2)), "faces a wall"),
    (rectangle(0, 9, (3, 0), (4, 2)), "outdoors"),
    ([(1, 1, 1), (2, 2, 2), (1.5, 1.5, 1.5)], "no area")])
def test_a_faulty_door_is_named(corners, fault):
    found = check(rooms(), polygon("d", DOOR), polygon("odd", corners))
    warning, = found["warnings"]
    assert "door 'odd'" in warning and fault in warning and not found["graph"]


BLIND = {"in an outer wall": [rectangle(0, 9, (3, 0), (4, 2))],
         "before a wall": [rectangle(0, 8.95, (3, 0), (4, 2))],
         "a solid leaf in an outer wall": box_faces((8.98, 3, 0), (9.02, 4, 2)),
         "thick": box_faces((8.9, 3, 0), (9.1, 4, 2))}


@pytest.mark.parametrize("kind", BLIND)
def test_a_meshs_door_that_joins_no_two_cells_is_a_wall(kind):
    oak = "/material/oak/absorption 0.5"
    inner = "o door_inner\nusemtl oak", [DOOR]
    named = rooms(inner, ("o door_front\nusemtl oak", BLIND[kind]))
    found = check(named, oak)
    assert found["graph"] and found["closed"] and not found["warnings"]
    assert [(door["name"], door["open"]) for door in found["doors"]] == [("door_inner", 1)]
    assert [(door["name"], door["material"]) for door in found["blind_doors"]] == [
        ("door_front", "oak")]
    assert "  door_front, of oak, at" in cavea("check", "scene.cavea").stdout
    inside = pair((7, 3.4, 1.3), (6, 3.6, 1.1))
    heard = gains(paths(named, oak, *inside))
    plain = rooms(inner, ("o panel\nusemtl oak", BLIND[kind]))
    assert heard == pytest.approx(gains(paths(plain, oak, *inside)))


def test_a_blind_door_is_a_warning_unless_it_is_shut_on_purpose():
    leaves = [rectangle(0, 9, (y, 0), (y + 1, 2)) for y in (1, 3)]
    file = scene(rooms(("usemtl door_out", leaves)), *ACROSS, "/rays 100", "/order 0")
    for command in ["paths"], ["analyze"], ["ir", "--length", 0.01, "--format", "omni", "-o", "x"]:
        told = cavea(*command, file).stderr
        assert told.count("joins no two") == 1 and "'door_out.1'" in told and "1 more" in told
    assert "'door_out.2'" in cavea("paths", file, "-e", "/door/door_out.1/open 0").stderr
    assert "joins no two" not in cavea("paths", file, "-e", "/door/door_out/open 0").stderr


@pytest.mark.parametrize("thickness_m, turn_deg", [(0.005, 0), (0.04, 0), (0.1, 31)])
def test_a_solid_leaf_is_the_door_through_its_middle(thickness_m, turn_deg):
    cos, sin = np.cos(np.radians(turn_deg)), np.sin(np.radians(turn_deg))

    def turned(points):
        return [(cos * x - sin * y, sin * x + cos * y, z) for x, y, z in points]

    def heard(leaf):
        file = mesh(("usemtl plaster", map(turned, LEFT + RIGHT)),
                    ("usemtl door", map(turned, leaf)))
        return gains(paths(f"/room/r/file {file}", "/door/door/open 0.6",
                           *pair(*turned([(1.1, 1.4, 1.3), (7.3, 1.7, 1.1)]))))

    solid = heard(box_faces((4 - thickness_m / 2, 1, 0), (4 + thickness_m / 2, 2.2, 2)))
    assert json.loads(cavea("check", "scene.cavea", "--json").stdout)["graph"]
    assert len(solid) > 10 and solid == pytest.approx(heard([DOOR]))


def test_a_portal_or_an_opened_door_leads_outdoors():
    for name, lines in ("portal", []), ("door", ["/door/door/open 0.5"]):
        found = check(rooms((f"usemtl {name}", BLIND["in an outer wall"])), *lines)
        assert not found["blind_doors"] and "outdoors" in "".join(found["warnings"])


def test_a_blind_door_opens_and_shuts_live(start_modeler, modeler):
    start_modeler()
    room = rooms(("usemtl door", BLIND["in an outer wall"]))
    for lines, count in (([room, *pair((7, 3.5, 1), (12, 3.5, 1)), "/order 0", "/tail none"], 0),
                         (["/door/door/open 1"], 1), (["/door/door/destroy"], 0)):
        cavea("send", f"127.0.0.1:{modeler.number}", scene(*lines))
        eventually(lambda: modeler.status()["paths"] == count)


def test_the_volume_is_all_the_air_that_is_open_to_the_source():
    opened = check(rooms(), polygon("d", DOOR), "/air 0")
    assert opened["volume_m3"] == pytest.approx(105, rel=0.03)
    lining_m2 = 59 + 110 - 2 * 2.4
    assert opened["sabine_s"][5] == pytest.approx(0.161 * 105 / (0.2 * lining_m2), rel=0.03)
    shut = check(rooms(), polygon("d", DOOR), "/door/d/open 0")
    assert shut["volume_m3"] == pytest.approx(30, rel=0.03)
    ends = [face for face in LEFT + RIGHT if any(corner[0] != 4 for corner in face)]
    slit = [*ends, rectangle(0, 4, (0.2, 0), (5, 3)), rectangle(0, 4, (0, 2.5), (0.2, 3))]
    coupled = check("/room/r/file " + mesh(("usemtl plaster", slit)))
    assert coupled["volume_m3"] == pytest.approx(105, rel=0.06)


def test_a_misspelt_door_is_named():
    warning, = check(rooms(), "/door/frnot/open 0")["warnings"]
    assert "door 'frnot'" in warning


def test_rooms_that_are_connected_round_a_shut_door_are_traced_whole():
    ends = [face for face in LEFT + RIGHT if any(corner[0] != 4 for corner in face)]
    lines = ["/room/r/file " + mesh(("usemtl plaster", [*ends, rectangle(0, 4, (0.5, 0), (5, 3)),
                                                        rectangle(0, 4, (0, 2.5), (0.5, 3))])),
             "/material/default/absorption 0.3", "/rays 8000", *ACROSS]
    runs = [cavea("analyze", scene(*lines, *door), "--json")
            for door in ([], [polygon("d", DOOR), "/door/d/open 0"])]
    assert runs[1].stderr.count("door 'd'") == 1 and "connected round it" in runs[1].stderr
    walled, shut = (json.loads(run.stdout)["pairs"][0]["G"][5] for run in runs)
    assert shut == pytest.approx(walled, abs=0.7)


def test_walls_that_transmit_are_traced_whole():
    found = check(rooms(), polygon("d", DOOR), "/material/plaster/transmission 0.01")
    assert not found["graph"] and "through walls" in found["why_no_graph"]


def test_the_report_draws_the_cells_and_the_cache_keeps_them(monkeypatch):
    monkeypatch.setenv("CAVEA_CACHE", "cells")
    cavea("analyze", scene(rooms(), polygon("<d>", DOOR), "/material/default/absorption 0.4",
                           "/rays 1000", *ACROSS), "--html", "out.html")
    page = Path("out.html").read_text()
    assert page.count("class='cell'") == 2 and "<title>&lt;d&gt;</title>" in page
    assert len(list(Path("cells").glob("*.cell"))) == 2


def test_the_demos_building_is_sound():
    found = json.loads(cavea("check", ROOT / "assets/demo/building.cavea", "--json").stdout)
    assert (len(found["cells"]), len(found["doors"]), found["warnings"]) == (6, 5, [])
    assert "hall or building" in cavea("demo", "shed", status=2).stderr
