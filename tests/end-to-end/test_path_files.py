"""The drawings and tables of `cavea paths`."""
import csv
import json
from pathlib import Path

import numpy as np
import pytest

from programs import cavea
from scenes import BOX_M, LISTENER_M, PATHS_BY_ORDER, SOURCE_M, box, pair, scene

RED, BLUE = [1, 0, 0], [0, 0, 1]


def drawn(name="out.obj"):
    """Positions as Blender's importer turns them, colours, and each object's lines."""
    vertices, objects = [], {}
    for word, *rest in map(str.split, Path(name).read_text().splitlines()):
        if word == "v":
            vertices.append([float(number) for number in rest])
        elif word == "o":
            elements = objects[rest[0]] = []
        elif word in "lf":
            elements.append([int(number) - 1 for number in rest])
    x, y, z, *colours = np.array(vertices).T
    return np.transpose([x, -z, y]), np.transpose(colours), objects


def dots(*options):
    cavea("paths", *options, "--images", "out.obj")
    positions, colours, _ = drawn()
    return positions.reshape(-1, 6, 3).mean(axis=1), colours[::6]


def as_set(points):
    return sorted(map(tuple, np.round(points, 3)))


def first_images():
    return [SOURCE_M] + [np.where(np.arange(3) == axis, 2 * wall - np.array(SOURCE_M), SOURCE_M)
                         for axis in range(3) for wall in (0, BOX_M[axis])]


def on_a_wall(points):
    return np.minimum(abs(points), abs(points - BOX_M)).min(axis=1) < 1e-3


def rows(name="out.csv"):
    with open(name, newline="") as file:
        return list(csv.DictReader(file))


def test_true_images_mirror_the_source_and_go_from_red_to_blue_with_distance():
    centres, colours = dots(box(), "--order", 1, "--range", 5)
    assert as_set(centres) == as_set(first_images())
    by_distance = colours[np.linalg.norm(centres - LISTENER_M, axis=1).argsort()]
    assert by_distance[0].tolist() == RED and by_distance[-1].tolist() == BLUE
    assert (np.diff(by_distance[:, 0]) <= 0).all() and (np.diff(by_distance[:, 2]) >= 0).all()


def test_a_projected_image_is_on_the_wall_in_line_with_the_true_one():
    true, _ = dots(box())
    projected, _ = dots(box(), "--images-as", "projected")
    assert len(projected) == PATHS_BY_ORDER[3] and on_a_wall(projected[1:]).all()
    assert np.cross(true - LISTENER_M, projected - LISTENER_M) == pytest.approx(0, abs=1e-3)


def test_merged_images_meet_at_their_centre_of_energy():
    near_floor = box("/material/default/absorption 0.5", "/material/default/scattering 0",
                     *pair((2, 1.5, 0.2), (6.5, 4, 1.75)), "/order 1")
    centres, _ = dots(near_floor, "--images-as", "merged")
    both = np.array([(2, 1.5, 0.2), (2, 1.5, -0.2)])
    energies = np.array([1, 0.5]) / ((both - LISTENER_M) ** 2).sum(axis=1)
    assert len(centres) == 6
    assert centres[0] == pytest.approx(np.average(both, 0, energies), abs=1e-4)


def test_z_can_be_kept_up():
    centres, _ = dots(scene(*pair()), "--up", "z")
    x, y, z = SOURCE_M
    assert centres[0] == pytest.approx((x, -z, y))


def test_lines_are_the_paths_with_an_object_for_each_order():
    paths = json.loads(cavea("paths", box(), "--rays-obj", "out.obj", "--json").stdout)
    paths = sorted(paths["pairs"][0]["paths"], key=lambda path: path["order"])
    positions, _, objects = drawn()
    assert list(objects) == [f"paths_s_l_order_{order}" for order in range(4)]
    legs = [leg for path in paths for leg in zip(path["points"], path["points"][1:])]
    assert positions[sum(objects.values(), [])] == pytest.approx(np.array(legs), abs=1e-4)

    cavea("paths", box(), "--rays-obj", "out.obj", "--thickness", 0.1)
    rods = drawn()[0].reshape(-1, 2, 4, 3)
    assert rods.mean(axis=2) == pytest.approx(np.array(legs), abs=1e-4)
    assert np.linalg.norm(rods[:, :, 0] - rods[:, :, 2], axis=2) == pytest.approx(0.1, abs=1e-4)


def test_traced_rays_go_from_wall_to_wall_and_lose_what_each_absorbs():
    said = cavea("paths", box(), "--rays-obj", "out.obj", "--traced", 20, "--bounces", 8).stderr
    positions, _, objects = drawn()
    rays = positions.reshape(20, 10, 3)
    assert list(objects) == ["rays_s_inside"]
    assert (rays[:, 0] == SOURCE_M).all() and on_a_wall(rays[:, 1:].reshape(-1, 3)).all()
    assert f"blue at {80 * np.log10(0.7):.1f} dB" in said


def test_rays_that_escape_are_an_object_of_their_own():
    floor = scene("v -99 -99 0", "v 99 -99 0", "v 0 99 0", "f 1 2 3", name="floor.obj")
    cavea("paths", scene(f"/room/r/file {floor}", *pair()), "--rays-obj", "out.obj", "--traced", 9)
    assert list(drawn()[2]) == ["rays_s_escaping"]


def test_the_table_of_paths_tells_directions_as_the_listener_faces():
    cavea("paths", box("/listener/l/ypr 90 0 0", "/listener/=x/position 1 1 1"), "--order", 1,
          "--csv", "out.csv")
    table = rows()
    assert [row["listener"] for row in table] == ["l"] * 7 + ["'=x"] * 7
    assert as_set([[float(row[f"image_{axis}_m"]) for axis in "xyz"] for row in table[:7]]) \
        == as_set(first_images())
    direct, length_m = table[0], np.linalg.norm(np.subtract(SOURCE_M, LISTENER_M))
    assert float(direct["delay_ms"]) == pytest.approx(length_m / 0.32)
    assert float(direct["gain_1000"]) == pytest.approx(1 / length_m, rel=1e-4)
    assert float(direct["azimuth_deg"]) == pytest.approx(np.degrees(np.arctan(2.5 / 4.5)), abs=0.01)
    assert [row["materials"] for row in table[:3]] == ["", "carpet", "plaster"]


def test_the_echogram_adds_up_to_the_strength_that_analyze_reports():
    hall = box("/rays 2000", "/listener/other/position 1 1 1")
    cavea("paths", hall, "--pair", "s,l", "--echogram", "out.csv")
    energy = np.array([float(row["energy_1000"]) for row in rows()])
    figures = json.loads(cavea("analyze", hall, "--json").stdout)["pairs"][0]
    assert [int(row["after_direct_ms"]) for row in rows()] == list(range(len(energy)))
    assert 10 * np.log10(100 * energy.sum()) == pytest.approx(figures["G"][5], abs=0.01)
    assert energy[:50].sum() / energy.sum() == pytest.approx(figures["D50"][5], abs=0.001)


@pytest.mark.parametrize("options, status, said", [
    (["--images", "out.obj", "--images-as", "flat"], 2, "'flat'"),
    (["--traced", 5], 2, "--rays-obj"),
    (["--rays-obj", "out.obj", "--traced", 10 ** 9], 2, "--traced"),
    (["--csv", "no/out.csv"], 1, "no/out.csv"),
])
def test_wrong_requests_are_explained(options, status, said):
    assert said in cavea("paths", box(), *options, status=status).stderr
