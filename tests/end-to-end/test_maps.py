"""Grids of listeners, their maps, and shards."""
import csv
import itertools
import json
import re
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.support.select import Select

from programs import BIN, cavea
from scenes import box, scene, tone

QUICK = ["/rays 60", "/order 1", "/material/default/absorption 0.6"]


def polygon(material, *corners):
    return [f"usemtl {material}", *("v %.10g %.10g %.10g" % tuple(c) for c in corners),
            "f " + " ".join(map(str, range(-len(corners), 0)))]


def sheet(material, x, y, z):
    """Level, or rising along x when z is two heights."""
    low, high = z if isinstance(z, tuple) else (z, z)
    return polygon(material, (x[0], y[0], low), (x[1], y[0], high), (x[1], y[1], high),
                   (x[0], y[1], low))


def block(material, *spans):
    corners = list(itertools.product(*spans))
    faces = [(0, 1, 3, 2), (4, 5, 7, 6), (0, 1, 5, 4), (2, 3, 7, 6), (0, 2, 6, 4), (1, 3, 7, 5)]
    return [line for face in faces for line in polygon(material, *(corners[k] for k in face))]


def room(*parts, lines=()):
    """12 by 4 by 9 m."""
    mesh = scene(*block("wall", (0, 12), (0, 4), (0, 9)), *itertools.chain(*parts), name="room.obj")
    return scene(f"/room/r/file {mesh}", "/source/s/position 1.2 2.1 1.5", *QUICK, *lines)


def hall(seats="Seats", lines=()):
    """A rake over a void, a balcony over its back, and a panel that hangs free."""
    return room(sheet(seats, (4, 12), (0, 4), (0, 2)), sheet(seats, (8, 12), (0, 4), 5),
                sheet("panel", (2.2, 3.8), (1.2, 2.8), 6), lines=lines)


def analyze(*arguments):
    return json.loads(cavea("analyze", *arguments, "--json").stdout)


def points(*arguments):
    return sorted(tuple(pair["listener_m"]) for pair in analyze(*arguments)["pairs"])


def raked(xs, ys, ear_m=1.2):
    return sorted([(x, y, max(x - 4, 0) / 4 + ear_m) for x in xs for y in ys]
                  + [(x, y, 5 + ear_m) for x in xs if x > 8 for y in ys])


def test_points_follow_the_rake_and_the_balcony():
    wanted = raked([5, 7, 9, 11], [1, 3], 1.6)
    assert np.allclose(points(hall(), "--grid", 2, "--grid-height", 1.6), wanted, atol=2e-3)
    assert np.allclose(points(hall("Gestühl"), "--grid", 2, "--grid-on", "oak,GESTÜ"),
                       raked([5, 7, 9, 11], [1, 3]), atol=2e-3)


@pytest.mark.parametrize("seats, flags", [("timber", []), ("seats", ["--grid-on", "floors"])])
def test_floors_leave_out_the_roof_the_void_and_the_panel(seats, flags):
    assert np.allclose(points(hall(seats), "--grid", 1, *flags),
                       raked(np.arange(0.5, 12), np.arange(0.5, 4)), atol=2e-3)


def test_chairs_mark_the_floor_between_them_and_do_not_lift_the_ears():
    rows = [block("chair", (x, x + 0.5), (0.2, 2), (0.35, 0.45)) for x in (4.25, 5, 5.75, 6.3)]
    assert points(room(*rows), "--grid", 1) == [
        (x, y, 1.2) for x in (4.5, 5.5, 6.5) for y in (0.5, 1.5)]


def test_a_grid_goes_through_doors_but_not_into_a_sealed_room():
    walls = [polygon(name, (x, 0, 0), (x, 4, 0), (x, 4, 9), (x, 0, 9))
             for name, x in (("door", 4), ("wall", 8))]
    assert {x for x, _, _ in points(room(*walls), "--grid", 2)} == {1, 3, 5, 7}


@pytest.fixture
def lawn():
    """Only the direct sound, on a map grid."""
    east, north = 512340, 5401230
    scene(*sheet("lawn", (east, east + 16), (north, north + 5), 0), name="lawn.obj")
    return scene("/room/r/file lawn.obj", "/material/lawn/absorption 1", "/air 0", "/rays 12",
                 f"/source/<b>/position {east} {north} 1.2", f"/source/<b>/audio {tone(440, 0.1)}",
                 f"/source/far/position {east + 16} {north + 5} 1.2")


def test_each_point_has_its_place_and_the_inverse_square_law(lawn):
    result = analyze(lawn, "--grid", 1, "--csv", "out.csv")
    rows = [row for row in csv.DictReader(open("out.csv")) if row["parameter"] == "G"]
    assert result["grid_spacing_m"] == 1 and len(result["pairs"]) == len(rows) == 2 * 80
    for pair, row in zip(result["pairs"], rows):
        distance_m = np.linalg.norm(np.subtract(pair["listener_m"], pair["source_m"]))
        assert pair["G"][5] == pytest.approx(20 * np.log10(10 / distance_m), abs=0.01)
        assert [float(row[f"listener_{axis}_m"]) for axis in "xyz"] == pair["listener_m"]


def test_a_point_of_a_grid_is_what_a_listener_there_gets():
    point = analyze(hall(), "--grid", 2)["pairs"][-1]
    alone, = analyze("scene.cavea", "--listener", "%g,%g,%g" % tuple(point["listener_m"]))["pairs"]
    assert {**alone, "listener": point["listener"]} == point


def test_stacked_levels_get_a_plan_each_even_from_a_saved_result():
    Path("saved.json").write_text(json.dumps(analyze(hall(), "--grid", 2)), "utf-16")
    assert re.search(r"^G +dB .* 12$", cavea("analyze", "saved.json", "--html", "page.html").stdout,
                     re.MULTILINE)
    strength = re.search(r"data-figure='G'.*", Path("page.html").read_text())[0]
    assert re.findall(r"ears at (.*?) m", strength) == ["1.4 to 3.0", "6.2"]
    assert [plan.count("h1") for plan in strength.split("<figure>")[1:]] == [8, 4]


def test_the_maps_work_in_a_browser(lawn, browser):
    def find(selector):
        return browser.find_element("css selector", selector)

    def cells():
        return browser.execute_script(
            "return [...document.querySelectorAll('.chosen .cells path')].flatMap(path => "
            "path.getAttribute('d').split('M').slice(1).map(at => [at, path.classList[0]]))")

    cavea("analyze", lawn, "--grid", 1, "--html", "page.html")
    browser.get(Path("page.html").resolve().as_uri())
    find("[data-map-figure=G]").click()
    assert "from <b>" in find(".chosen h3").text
    near = dict(cells())
    assert len(near) == 80 and int(near["0 0h1"][1:]) > int(near["15 4h1"][1:])
    Select(find("#map-source")).select_by_index(1)
    Select(find("#map-band")).select_by_visible_text("4000 Hz")
    assert "4000 Hz, from far" in find(".chosen h3").text
    assert dict(cells())["15 4h1"] == near["0 0h1"]

    browser.execute_script("document.querySelector('.chosen').scrollIntoView({block: 'center'})")
    ActionChains(browser, duration=0).move_to_element_with_offset(
        find(".chosen .cells"), 10, 0).perform()
    x, y, low, high = map(float, re.fullmatch(r"At (\S+), (\S+), 1.20: G is (\S+) to (\S+) dB",
                                              find("#map-reading").text).groups())
    assert low <= 20 * np.log10(10 / np.hypot(x - 512356, y - 5401235)) < high
    assert high - low == int(find(".chosen .jnd").text)
    assert browser.execute_script("return getComputedStyle(document.querySelector("
                                  "'.footprint')).fill") != "rgb(0, 0, 0)"

    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                            {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False})
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 360
    assert not browser.get_log("browser")


@pytest.mark.parametrize("flags, status, cause", [
    ("--grid 0", 2, "--grid"),
    ("--grid-on floors", 2, "need --grid"),
    ("--grid 2 --grid-on velvet", 1, "named like 'velvet'"),
    ("--grid 100", 1, "try a finer grid"),
    ("--grid 0.05 --grid-on floors -e /room/r/scale_10", 1, "passes the limit"),
    ("--grid 2 --shard 0/3", 2, "K from 1 to N"),
    ("--grid 2 --shard 1/3 --csv out.csv", 2, "cavea merge")])
def test_a_grid_that_cannot_be_laid_says_why(flags, status, cause):
    words = [word.replace("_", " ") for word in flags.split()]
    assert cause in cavea("analyze", hall(), *words, status=status).stderr


def outputs(*arguments):
    text = cavea(*arguments, "--json", "--csv", "out.csv", "--html", "out.html").stdout
    return text, Path("out.csv").read_bytes(), Path("out.html").read_bytes()


@pytest.mark.parametrize("flags, count", [(["--grid", "2"], 3), ([], 4)])
def test_shards_from_gnu_parallel_merge_to_the_bytes_of_one_run(flags, count, monkeypatch):
    file = hall(lines=[f"/source/s/audio {tone(440, 0.1)}", "/listener/a/position 6 1 2",
                       "/source/t/position 2 1 1.123456789012345678",
                       "/listener/b/position 9 3 6.5", "/listener/c/position 3 3 1"])
    words = ["analyze", file, *flags, "--noise", "30", "--title", "Hall"]
    subprocess.run(["parallel", "--plain", "--jobs", "2", "--halt", "now,fail=1",
                    f"{shlex.join([str(BIN / 'cavea'), *words])} --threads 1 "
                    f"--shard {{}}/{count} > part{{}}.json", ":::", *map(str, range(1, count + 1))],
                   env={"PATH": "/usr/bin:/bin", "HOME": Path.cwd()}, stdin=subprocess.DEVNULL,
                   check=True, capture_output=True)
    whole = outputs(*words, "--threads", 3)
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    assert outputs("merge", *sorted(Path("..").glob("part*.json"), reverse=True)) == whole


def test_merge_names_what_is_missing_doubled_or_foreign():
    def shard(which, *more):
        name = f"{which.replace('/', 'of')}{len(more) or ''}.json"
        Path(name).write_text(cavea("analyze", "scene.cavea", "--shard", which, *more).stdout)
        return name

    def refusal(*names):
        return cavea("merge", *names, status=1).stderr

    box(*QUICK)
    first, second = shard("1/2"), shard("2/2")
    assert "4 of the 5 shards are missing: 1,3-5" in refusal(shard("2/5"))
    assert "1of2.json:1: shard 1/2 is doubled" in refusal(first, second, first)
    assert "2of5.json:1: shard 2/5 is foreign" in refusal(first, "2of5.json")
    assert "shard 2/2 is foreign" in refusal(first, shard("2/2", "--noise", "30"))
    Path("empty.json").touch()
    assert "empty.json:1: the file is empty" in refusal(first, "empty.json")
    assert "one shard" in cavea("analyze", first).stderr

    Path("box.obj").write_text(Path("box.obj").read_text().replace("v 9 6 4", "v 9 6 4.1"))
    assert "scene.cavea has changed" in refusal(first, second, "--html", "out.html")
    assert not Path("out.html").exists() and "s -> l" in cavea("merge", first, second).stdout
    assert "shard 2/2 is foreign" in refusal(first, shard("2/2"))
