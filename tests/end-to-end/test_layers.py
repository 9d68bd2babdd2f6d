"""Includes point one way."""
import re

import pytest

from programs import ROOT

ENGINE = ("common/", "protocol/", "modeler/", "renderer/")

# What a folder may include besides its own files.
MAY_INCLUDE = {
    "common/": (),
    "protocol/": ("common/",),
    "modeler/": ("common/", "protocol/"),
    "renderer/": ("common/", "protocol/"),
    "tools/analysis/": ("common/", "protocol/"),
    "tools/bench/": ENGINE,
    "tools/calibration/": (*ENGINE, "tools/analysis/", "tools/responses/"),
    "tools/cavea/": (*ENGINE, "tools/"),
    "tools/demo/": ("common/",),
    "tools/export/": ENGINE,
    "tools/report/": (*ENGINE, "tools/analysis/", "tools/responses/"),
    "tools/responses/": (*ENGINE, "tools/analysis/"),
}

# Each file's name from the root, and its headers.
INCLUDES = {str(file.relative_to(ROOT)): re.findall(r'^#\s*include "(.*)"', file.read_text(), re.M)
            for top in ROOT.iterdir() if (top / "meson.build").exists() and top.name != "tests"
            for file in top.rglob("*.[ch]")}


def includes_in(*folders):
    found = [(file, header) for file, headers in INCLUDES.items() if file.startswith(folders)
             for header in headers]
    assert found
    return found


def test_every_file_is_in_a_layer():
    assert not [file for file in INCLUDES if not file.startswith(tuple(MAY_INCLUDE))]


@pytest.mark.parametrize("layer", MAY_INCLUDE)
def test_a_layer_includes_only_those_below_it(layer):
    assert not [(file, header) for file, header in includes_in(layer)
                if ".." in header or not header.startswith((layer, *MAY_INCLUDE[layer]))]


def test_nothing_else_includes_a_daemon():
    assert not [(file, header) for file, header in includes_in(*MAY_INCLUDE)
                if "/daemon/" in header and "/daemon/" not in file]


def test_the_libraries_have_no_socket_clock_or_sound_card():
    outside = re.compile(r"common/clock|protocol/transport/(?!file_access)|renderer/device/")
    assert not [(file, header) for file, header in includes_in("modeler/", "renderer/")
                if outside.match(header) and not re.search("/(daemon|device)/", file)]


@pytest.mark.parametrize("part, barred", [
    ("core", r"bpy|bmesh|gpu|mathutils|\.\."), ("host", r"\.\.ui")])
def test_the_add_on_imports_one_way(part, barred):
    files = list((ROOT / "tools/blender/cavea" / part).glob("*.py"))
    assert files and not [file for file in files
                          if re.search(rf"^ *(import|from) ({barred})", file.read_text(), re.M)]
