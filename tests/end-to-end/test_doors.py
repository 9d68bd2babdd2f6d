"""Doors: where they come from, and what they do to paths and rays."""
import json

import numpy as np
import pytest

from programs import cavea, eventually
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
    direct = [gains(paths(room, *ACROSS, "/order 0", *lines))[0] for lines in
              ([], ["/door/door.2/open 0.25"], ["/door/door/open 0.25"])]
    assert np.array(direct) / direct[0] == pytest.approx([1, 0.5, 0.25])


def test_a_mesh_brings_its_doors_over_the_wire(start_modeler, modeler):
    start_modeler()
    sent = scene(rooms(("o door1\nusemtl oak", [DOOR])), *ACROSS, "/order 0", "/tail none")
    cavea("send", f"127.0.0.1:{modeler.number}", sent)
    eventually(lambda: modeler.status()["paths"] == 1)
    cavea("send", f"127.0.0.1:{modeler.number}", scene("/door/door1/open 0"))
    eventually(lambda: modeler.status()["paths"] == 0)
