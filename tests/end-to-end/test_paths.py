"""cavea paths, and the options and errors that all commands with a scene share."""
import json
import math
from pathlib import Path

import pytest

from programs import ROOT, cavea
from scenes import (LISTENER_M, PATHS_BY_ORDER, SOURCE_M, box, box_faces, box_mesh, mesh, pair,
                    scene)


def pairs_of(*arguments):
    return json.loads(cavea("paths", *arguments, "--json").stdout)["pairs"]


def test_a_bare_mesh_and_a_table_give_the_floors_reflection():
    table = scene("material;quantity;125;1000;4000", "carpet;absorption;0,19;0,36;0,75",
                  "carpet;scattering;0;0;0", name="table.csv")
    [found] = pairs_of(box_mesh(), "--source", "2,3,2", "--listener", "5,3,2", "--order", 1,
                       "--materials", table, "-e", "/air 0")
    [floor] = [path for path in found["paths"] if path["materials"] == ["carpet"]]
    assert len(found["paths"]) == 7
    assert (floor["kind"], floor["order"]) == ("specular", 1)
    assert floor["length_m"] == pytest.approx(5)
    assert sum(floor["points"], []) == pytest.approx([2, 3, 2, 3.5, 3, 0, 5, 3, 2])
    assert [5 * floor["gain"][band] for band in (2, 5, 7)] == pytest.approx([0.9, 0.8, 0.5])


def test_the_table_starts_with_the_direct_path():
    rows = cavea("paths", box()).stdout.splitlines()
    assert "63 paths" in rows[0] and len(rows) == 2 + 63
    assert float(rows[2].split()[1]) == pytest.approx(math.dist(SOURCE_M, LISTENER_M), abs=1e-3)


def test_options_come_after_the_file_and_threads_change_nothing():
    alone = pairs_of(box("/order 1"), "--order", 5, "--threads", 1)
    assert len(alone[0]["paths"]) == PATHS_BY_ORDER[5]
    assert pairs_of(box("/order 1"), "-e", "/order 5", "--threads", 4) == alone


@pytest.mark.parametrize("order", [2, 4])
def test_a_listener_has_the_same_paths_alone_as_in_a_crowd(order):
    """For a few listeners, the last order is found without its beams."""
    def lengths_m(*crowd):
        hall = scene(f'/room/hall/file "{ROOT}/assets/demo/hall.obj"', f"/order {order}",
                     *pair((0.5, -1, 2), (1.3, 6.2, 1.65)),
                     *(f"/listener/{name}/position 0 4 2" for name in crowd))
        return [path["length_m"] for path in pairs_of(hall, "--pair", "s,l")[0]["paths"]]

    alone = lengths_m()
    assert len(alone) > 5 * order and alone == pytest.approx(lengths_m("a", "b", "c"))


def test_every_source_meets_every_listener():
    found = pairs_of(box("/source/t/position 1 1 1", "/listener/m/position 8 2 3"))
    assert {(p["source"], p["listener"], len(p["paths"])) for p in found} == {
        (source, listener, 63) for source in "st" for listener in "lm"}


def test_a_scene_from_notepad_reads_the_same():
    plain = pairs_of(box())
    text = Path("scene.cavea").read_text()
    Path("notepad.cavea").write_text(text, encoding="utf-16", newline="\r\n")
    assert pairs_of("notepad.cavea") == plain


def test_doubtful_scenes_get_a_warning():
    assert not cavea("paths", box()).stderr
    assert "outside the room" in cavea("paths", box(), "--listener", "20,3,2").stderr
    assert "'plaster'" in cavea("paths", scene(f"/room/r/file {box_mesh()}", *pair())).stderr


def test_numbers_under_a_mistyped_frequency_are_not_dropped_in_silence():
    table = scene("material,quantity,125,25O,500", "carpet,absorption,0.1,0.2,0.3", name="t.csv")
    assert "t.csv:2: column 4 is left out" in cavea("paths", box(), "--materials", table).stderr


@pytest.mark.parametrize("line, cause", [
    ("/listner/l/ypr 0 0 0", "did you mean '/listener/l/ypr'"),
    ("/air/humidity 140", "140"),
    ("/room/r/file absent.obj", "absent.obj"),
    ("/room/r/file broken.obj", "broken.obj"),
    ("/materials/file broken.csv", "broken.csv:2: "),
    ("/room/r/defineover", "definestart"),
])
def test_an_error_names_its_file_line_and_cause(line, cause):
    scene("v 0 0 0", "v 1 0 0", "f 1 2 9", name="broken.obj")
    scene("material,125,250", "oak,0.1,soft", name="broken.csv")
    done = cavea("paths", scene("# a study", *pair(), line), "--json", status=1)
    assert done.stderr.startswith("scene.cavea:4: ") and cause in done.stderr
    assert not done.stdout


def test_what_is_missing_is_asked_for():
    assert "--source" in cavea("paths", box_mesh(), status=1).stderr
    assert "absent.cavea" in cavea("paths", "absent.cavea", status=1).stderr
    assert "X,Y,Z" in cavea("paths", box(), "--source", "1,2", status=2).stderr


@pytest.mark.parametrize("lines", [["@2 /source/s/position 1 1 1"],
                                   ["/source/s/position 1 1 1", "/source/s/destroy"]])
def test_a_source_that_is_not_there_at_time_0_is_missed(lines):
    done = cavea("paths", scene("/listener/l/position 0 0 0", *lines), status=1)
    assert "there is no source" in done.stderr


@pytest.mark.parametrize("source_m, listener_m", [
    ((3, 1, 1), (1, 2, 1.5)), ((3.2, 1, 1), (4, 2, 1.5)), ((6, 1, 1), (5, 2, 1.5)),
    ((6.4, 1, 1), (8, 2, 1.5)), ((6.4, 0, 3), (8, 2, 1.5)), ((3, 4, 0), (1, 2, 1.5)),
])
def test_a_source_on_a_thick_wall_is_in_the_room(source_m, listener_m):
    rooms = [("usemtl wall", box_faces((start, 0, 0), (end, 4, 3)))
             for start, end in ((0, 3), (3.2, 6), (6.4, 10))]
    name = scene(f"/room/r/file {mesh(*rooms)}", "/order 0", *pair(source_m, listener_m))
    assert len(pairs_of(name)[0]["paths"]) == 1
