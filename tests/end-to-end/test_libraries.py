"""What the libraries' manuals allow, and plain use of them would miss."""
import json
import os
from pathlib import Path

import numpy as np
import pytest

from programs import cavea
from scenes import DRY, pair, scene
from wire import bundle, message


def collada(up_axis, sign, corners):
    return f"""<?xml version="1.0"?><COLLADA version="1.4.1">
<asset><up_axis>{"XYZ"[up_axis]}_UP</up_axis></asset><library_geometries><geometry id="g"><mesh>
<source id="p"><float_array id="a" count="9">{" ".join(map(str, corners.ravel()))}</float_array>
<technique_common><accessor source="#a" count="3" stride="3"><param name="X" type="float"/>
<param name="Y" type="float"/><param name="Z" type="float"/></accessor></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices><triangles count="1">
<input semantic="VERTEX" source="#v" offset="0"/><p>0 1 2</p></triangles></mesh></geometry>
</library_geometries><library_visual_scenes><visual_scene id="s"><node><instance_geometry url="#g"/>
</node></visual_scene></library_visual_scenes><scene><instance_visual_scene url="#s"/></scene>
</COLLADA>"""


def fbx(up_axis, sign, corners):
    return f"""FBXHeaderExtension: {{\n FBXVersion: 7400\n}}
GlobalSettings: {{\n Properties70: {{\n P: "UpAxis", "int", "Integer", "",{up_axis}
 P: "UpAxisSign", "int", "Integer", "",{sign}\n P: "UnitScaleFactor", "double", "Number", "",100
}}\n}}\nObjects: {{\n Geometry: 1, "Geometry::g", "Mesh" {{
 Vertices: *9 {{\n a: {",".join(map(str, corners.ravel()))}\n}}
 PolygonVertexIndex: *3 {{\n a: 0,1,-3\n}}\n}}\n Model: 2, "Model::m", "Mesh" {{\n Version: 232\n}}
}}\nConnections: {{\n C: "OO",2,0\n C: "OO",1,2\n}}\n"""


@pytest.mark.parametrize("name, write, up_axis, sign", [
    *(("a.dae", collada, axis, 1) for axis in range(3)),
    ("a.fbx", fbx, 0, 1), ("a.fbx", fbx, 1, 1), ("a.fbx", fbx, 1, -1), ("a.fbx", fbx, 2, -1)])
def test_a_ceiling_is_overhead_whichever_way_is_up(name, write, up_axis, sign):
    corners = np.roll([[3 * sign, -9, -9], [3 * sign, 9, -9], [3 * sign, 0, 9]], up_axis, axis=1)
    Path(name).write_text(write(up_axis, sign, corners))
    under_it = scene(f"/room/r/file {name}", *DRY, *pair((0, 0, 0), (0, 0, 1)))
    done = cavea("paths", under_it, "--json")
    lengths_m = [path["length_m"] for path in json.loads(done.stdout)["pairs"][0]["paths"]]
    assert lengths_m == pytest.approx([1, 5])


def test_a_file_name_that_is_not_utf8_leaves_the_json_whole():
    name = os.fsdecode(b"caf\xe9.json")
    Path(name).write_text(cavea("analyze", scene(*pair()), "--json").stdout)
    assert json.loads(cavea("compare", name, name, "--json").stdout)["a"].startswith("caf")


def test_a_bundle_whose_sizes_are_not_whole_words_changes_nothing(start_modeler, modeler):
    start_modeler()
    modeler.send_packet(bundle(message("/order", 1), b"/a\0"))
    assert modeler.status(rejected=1)["order_wanted"] == 3
