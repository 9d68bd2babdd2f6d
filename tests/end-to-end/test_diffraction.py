"""Paths round edges, against exact solutions, and their sum along walks."""
import json

import numpy as np
import pytest

from programs import cavea
from scenes import DRY, RATE_HZ, box_faces, mesh, pair, polygon, read, rectangle, scene
from wedge_theory import edge_wave, half_plane, over_a_box

CENTRES_HZ = 1000 * 2.0 ** np.arange(-5, 5)
WAVENUMBERS = 2 * np.pi * CENTRES_HZ / 320
RIGID = ["/material/default/absorption 0", "/material/default/scattering 0"]

SCREEN = [rectangle(0, 0, (-500, -500), (500, 0))]
GROUND = [rectangle(2, -2, (-500, -500), (500, 500))]
DOOR = rectangle(0, 0, (0, -2), (1, 0))


def room(faces):
    return [f"/room/r/file {mesh(('usemtl default', faces))}", *DRY, *RIGID, "/diffraction 1"]


def wall_with_doorway(thickness_m):
    pieces = [((-300, -2), (0, 300)), ((1, -2), (300, 300)), ((0, 0), (1, 300))]
    faces = [rectangle(0, x, *piece) for piece in pieces for x in {0, thickness_m}]
    reveal = [*(rectangle(1, y, (0, -2), (thickness_m, 0)) for y in (0, 1)),
              rectangle(2, 0, (0, 0), (thickness_m, 1))]
    return GROUND + faces + (reveal if thickness_m else [])


def heard(lines, source_m, listeners_m):
    """The paths of each listener, 64 to a run."""
    found = []
    for first in range(0, len(listeners_m), 64):
        name = scene(*lines, "/source/s/position {} {} {}".format(*source_m),
                     *("/listener/l{}/position {} {} {}".format(k, *at)
                       for k, at in enumerate(listeners_m[first:first + 64])))
        pairs = json.loads(cavea("paths", name, "--json").stdout)["pairs"]
        found += [each["paths"] for each in pairs]
    return found


def field(paths):
    return sum(np.array(path["gain"]) * np.exp(-1j * WAVENUMBERS * path["length_m"])
               for path in paths) + np.zeros(10)


def db(amplitude):
    return 20 * np.log10(abs(amplitude))


def placed(radius_m, angle_rad, along_m):
    """Round the y axis, from a face that hangs down it, by way of -x."""
    return -radius_m * np.sin(angle_rad), along_m, -radius_m * np.cos(angle_rad)


def shadowed(seed, air_rad, count):
    random = np.random.default_rng(seed)
    source = (random.uniform(2, 6), random.uniform(0.1, air_rad - np.pi - 0.5), 0)
    return source, [(random.uniform(2, 8), random.uniform(source[1] + np.pi + 0.05, air_rad - 0.02),
                     random.uniform(-4, 4)) for _ in range(count)]


@pytest.mark.parametrize("seed", range(2))
def test_a_screens_shadow_is_that_of_the_exact_half_plane(seed):
    source, listeners = shadowed(seed, 2 * np.pi, 6)
    for at, paths in zip(listeners, heard(room(SCREEN), placed(*source),
                                          [placed(*at) for at in listeners])):
        exact = np.array([half_plane(source, at, k) for k in WAVENUMBERS])
        assert db(field(paths[:1])) == pytest.approx(db(exact), abs=0.6)


def test_a_corners_shadow_is_that_of_the_exact_wedge():
    source, listeners = shadowed(2, 1.5 * np.pi, 4)
    corner = SCREEN + [rectangle(2, 0, (0, -500), (500, 500))]
    for at, paths in zip(listeners, heard(room(corner), placed(*source),
                                          [placed(*at) for at in listeners])):
        exact = np.array([edge_wave(source, at, k, 1.5 * np.pi) for k in WAVENUMBERS[1:6]])
        assert (paths[0]["kind"], paths[0]["order"]) == ("diffracted", 1)
        assert db(field(paths[:1]))[1:6] == pytest.approx(db(exact), abs=0.6)


def over_a_thick_screen(width_m):
    [paths] = heard(room(box_faces((0, -500, -500), (width_m, 500, 0))), (-4, 0, -2),
                    [(width_m + 3, 0, -1)])
    assert paths[0]["order"] == 2
    return field(paths[:1])


def test_a_thick_screens_shadow_is_that_of_the_second_order_integral():
    ends = [(np.hypot(away, down), np.pi + np.arctan2(down, away))
            for away, down in ((4, 2), (3, 1))]
    exact = np.array([over_a_box(*ends, k, 1) for k in WAVENUMBERS[2:5]])
    assert db(over_a_thick_screen(1)[2:5]) == pytest.approx(db(exact), abs=1)


def test_a_thick_screen_that_shrinks_becomes_a_thin_one():
    [thin] = heard(room(SCREEN), (-4, 0, -2), [(3, 0, -1)])
    assert db(over_a_thick_screen(0.01))[:8] == pytest.approx(db(field(thin[:1]))[:8], abs=1)


def test_an_edge_counts_once_however_it_is_cut():
    cuts = [-500, -3, -0.4, 0, 0.01, 0.7, 2, 500]
    strips = [rectangle(0, 0, (low, -1 - k), (high, 0)) for k, (low, high)
              in enumerate(zip(cuts, cuts[1:]))]
    rest = [rectangle(0, 0, (low, -500), (high, -1 - k))[::-1] for k, (low, high)
            in enumerate(zip(cuts, cuts[1:]))]
    ends = (-4, 0, -1), [(5, 0, -1), (5, 1, 2)]
    for whole, cut in zip(heard(room(SCREEN), *ends), heard(room(strips + rest), *ends)):
        assert len(cut) == len(whole) and field(cut) == pytest.approx(field(whole), rel=1e-4)


def test_a_rooms_own_corners_do_not_diffract_and_nothing_does_unasked():
    [inside] = heard(room(box_faces((0, 0, 0), (9, 6, 4))), (2, 1, 1), [(6, 4, 2)])
    assert {path["kind"] for path in inside} == {"specular"}
    assert heard([*room(SCREEN), "/diffraction 0"], (-4, 0, -1), [(5, 0, -1)]) == [[]]


def test_a_barrier_on_the_ground_has_four_ways_over_it():
    barrier = [rectangle(0, 0, (-500, -2), (500, 0))]
    [paths] = heard(room(GROUND + barrier), (-4, 0, -1), [(6, 0, -0.5)])
    expected = sorted(np.hypot(4, before) + np.hypot(6, after)
                      for before in (1, 3) for after in (0.5, 3.5))
    assert [path["length_m"] for path in paths if path["length_m"] < 50] == pytest.approx(expected)
    assert [(path["order"], len(path["points"])) for path in paths[:4]] == [
        (1, 3), (2, 4), (2, 4), (3, 5)]


def test_source_and_listener_may_change_places():
    lines = [*room(wall_with_doorway(0.3)), "/material/default/absorption 0.3"]
    here, there = (-3, 2.1, -0.7), (2.5, 2.9, -1.2)
    [forth], [back] = heard(lines, here, [there]), heard(lines, there, [here])
    assert field(forth) == pytest.approx(field(back), rel=0.01)


WALKS = {
    "screen's shadow": (SCREEN, (-4, 0, -1), (6, 1, 1.3), (6, 1, 1.7)),
    "screen's reflection": (SCREEN, (-4, 0, -1), (-6, 1, 1.3), (-6, 1, 1.7)),
    "thick screen's top": (box_faces((0, -500, -500), (1, 500, 0)), (-4, 0, -1),
                           (4, 1, -0.2), (4, 1, 0.2)),
    "past a panel's corner": ([rectangle(0, 0, (-2, -2), (0, 0))], (-4, 0, 0),
                              (4, -0.1, -0.2), (4, 0.15, 0.2)),
    "thin doorway": (wall_with_doorway(0), (-3, 0.3, -0.6), (2, 1.3, -0.7), (2, 1.6, -0.7)),
    "thick doorway": (wall_with_doorway(0.25), (-3, 0.3, -0.6), (2, 0.95, -0.7), (2, 1.4, -0.7)),
}


@pytest.mark.parametrize("walk", WALKS)
def test_the_field_has_no_jump_where_paths_come_and_go(walk):
    faces, source_m, *ends_m = WALKS[walk]
    shift_m = np.random.default_rng(len(walk)).uniform(-0.01, 0.01, 3)
    found = heard([*room(faces), "/material/default/absorption 0.2"], source_m,
                  np.linspace(*ends_m, 64) + shift_m)
    assert len({sum(path["length_m"] < 20 for path in paths) for paths in found}) > 1
    fields = np.array([field(paths)[1:6] for paths in found])
    # A step of h shows as 2 h in the third difference, where a smooth wave all but vanishes.
    steps = abs(np.diff(fields, 3, axis=0)) / 2
    assert steps.max() < 0.08 * abs(fields).mean()


@pytest.mark.parametrize("height_m", [1.5, 0])
def test_a_listener_exactly_on_a_boundary_hears_what_its_neighbours_do(height_m):
    faces = SCREEN if height_m else box_faces((0, -500, -500), (1, 500, 0))
    below, on, above = map(field, heard(room(faces), (-4, 0, -1),
                                        [(6, 0, height_m + off_m) for off_m in (-1e-3, 0, 1e-3)]))
    assert abs(on) == pytest.approx(abs(below), rel=0.02)
    assert abs(on) == pytest.approx(abs(above), rel=0.02)


@pytest.mark.parametrize("thickness_m", [0, 0.25])
def test_a_doors_frame_diffracts_what_the_door_lets_through(thickness_m):
    def behind_the_frame(*lines):
        [paths] = heard([*room(wall_with_doorway(thickness_m)), *lines],
                        (-3, 0.5, -1), [(2, 3, -1)])
        return field([path for path in paths[:3] if path["length_m"] < 20])

    door = [polygon("d", DOOR), "/door/d/material oak", "/material/oak/transmission 0.01"]
    bare = behind_the_frame()
    assert behind_the_frame(*door) == pytest.approx(bare, rel=0.01)
    assert behind_the_frame(*door, "/door/d/open 0") == pytest.approx(0.1 * bare, rel=0.01)
    assert not behind_the_frame(polygon("d", DOOR), "/door/d/open 0").any()


def rendered_db(height_m, form):
    cavea("ir", scene(*room(SCREEN), *pair((-4, 0, -1), (6, 0, height_m))), "-o", "out.wav",
          "--format", form, "--length", 0.1)
    hz = np.fft.rfftfreq(RATE_HZ // 10, 1 / RATE_HZ)
    power = abs(np.fft.rfft(read(), axis=0)) ** 2
    return np.array([10 * np.log10(power[abs(np.log2(hz / centre + 1e-9)) < 0.5].mean(axis=0))
                     for centre in CENTRES_HZ[2:9]])


@pytest.mark.parametrize("form", ["omni", "binaural"])
def test_what_is_rendered_has_no_step_at_the_shadow(form):
    assert rendered_db(1.501, form) == pytest.approx(rendered_db(1.499, form), abs=0.2)


def test_the_figures_add_a_path_and_its_diffraction_as_amplitudes():
    def strength_db(height_m):
        name = scene(*room(SCREEN), *pair((-4, 0, -1), (6, 0, height_m)))
        return json.loads(cavea("analyze", name, "--json").stdout)["pairs"][0]["G"][2:9]

    assert strength_db(1.501) == pytest.approx(strength_db(1.499), abs=0.2)
    assert strength_db(1.501)[-1] == pytest.approx(-6.3, abs=0.3)
