"""Sound through walls, in the paths and in the tail."""
import csv
import json
import math

import numpy as np
import pytest

from programs import cavea
from scenes import DRY, box_faces, mesh, pair, rectangle, scene

HERE_M, NEXT_DOOR_M = (1.5, 1.2, 1.3), (7.7, 2.6, 1.6)


def sheets(*places):
    parts = [(f"usemtl {name}", [rectangle(0, x, (-50, -50), (50, 50))]) for name, x in places]
    return f"/room/r/file {mesh(*parts)}"


def two_rooms(*lines, partitions_m=(5,)):
    name = mesh(("usemtl wall", box_faces((0, 0, 0), (10, 4, 3))),
                ("usemtl partition", [rectangle(0, x, (0, 0), (4, 3)) for x in partitions_m]))
    return scene(f"/room/r/file {name}", "/air 0", *pair(HERE_M, NEXT_DOOR_M), *lines)


def first_pair(command, name):
    return json.loads(cavea(command, name, "--json").stdout)["pairs"][0]


def test_each_crossing_takes_the_root_of_tau_and_is_no_order():
    name = scene(sheets(("glass", 2), ("brick", 1)), *DRY, "/order 0",
                 "/material/glass/absorption 0.5", "/material/glass/transmission 0.25",
                 "/material/brick/absorption 0.1",
                 "/material/brick/transmission 0.09 0.04 0.01 0.01 0.01 0",
                 *pair((0, 0, 0), (5, 0, 0)))
    [path] = first_pair("paths", name)["paths"]
    assert (path["kind"], path["order"], path["length_m"]) == ("transmitted", 0, 5)
    assert [10 * gain for gain in path["gain"][2:8]] == pytest.approx([0.3, 0.2, 0.1, 0.1, 0.1, 0])
    assert [(each["material"], each["point"]) for each in path["crossings"]] == [
        ("brick", [1, 0, 0]), ("glass", [2, 0, 0])]
    assert "through brick, through glass" in cavea("paths", name).stdout
    cavea("paths", name, "--csv", "out.csv")
    with open("out.csv") as table:
        assert [row["crossings"] for row in csv.DictReader(table)] == ["brick > glass"]


@pytest.mark.parametrize("tau, heard", [(0, False), (1e-4, True), (1e-6, False)])
def test_what_is_inaudible_is_dropped(tau, heard):
    name = scene(sheets(("w", 1), ("w", 2)), *DRY, "/order 0",
                 f"/material/w/transmission {tau}", *pair((0, 0, 0), (5, 0, 0)))
    assert len(first_pair("paths", name)["paths"]) == heard


def test_a_wall_that_passes_all_leaves_the_paths_of_one_long_room():
    def lengths_and_gains(*lines, **keys):
        found = first_pair("paths", two_rooms("/tail none", *lines, **keys))["paths"]
        return np.array([(path["length_m"], path["gain"][5]) for path in found if path["gain"][5]])

    through = lengths_and_gains("/material/partition/absorption 1",
                                "/material/partition/transmission 1")
    assert through == pytest.approx(lengths_and_gains(partitions_m=()))


def strength_next_door_db(*lines, **keys):
    return first_pair("analyze", two_rooms("/rays 12000", *lines, **keys))["G"][5]


def test_the_level_next_door_is_that_of_two_coupled_diffuse_rooms():
    alpha, tau, wall_m2, room_m2 = 0.1, 1e-3, 12, 94
    here = 16 * math.pi / (alpha * room_m2)
    expected_db = 20 + 10 * math.log10(here * tau * wall_m2 / (alpha * room_m2))
    got_db = strength_next_door_db("/material/default/scattering 0.7",
                                   "/material/partition/scattering 0.7",
                                   f"/material/partition/transmission {tau}")
    assert got_db == pytest.approx(expected_db, abs=1)


@pytest.mark.parametrize("partitions_m", [(5,), (5, 5.2)])
def test_paths_and_tail_share_the_energy_at_any_order(partitions_m):
    lines = [f"/material/{name}/{quantity}" for name in ("wall", "partition")
             for quantity in ("absorption 0.5", "scattering 0.05")]
    levels_db = [strength_next_door_db(*lines, "/material/partition/transmission 0.01",
                                       f"/order {order}", "/rays 48000",
                                       partitions_m=partitions_m)
                 for order in (0, 2, 6)]
    assert np.ptp(levels_db) < 0.4
