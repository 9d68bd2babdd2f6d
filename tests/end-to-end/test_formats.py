"""The mesh formats that declare a unit or an up axis, and tables of figures."""
import base64
import json
import struct
from pathlib import Path

import numpy as np
import pytest
import soundfile

from programs import cavea
from scenes import RATE_HZ, box, scene

# A ramp, upright and in metres, and where its source stands.
RAMP_M = np.array([[1.0, 2, 0], [5, 2, 0], [1, 5, 2]])
SOURCE_M = np.array([2.0, 3, 4])


def y_up(points):
    return np.asarray(points)[..., [0, 2, 1]] * [1, 1, -1]


def words(numbers, separator=" "):
    return separator.join(f"{number:.9g}" for number in np.ravel(numbers))


def gltf_parts():
    """Its node mirrors and doubles it."""
    data = (y_up(RAMP_M) / [-2, 2, 2]).astype("<f4").tobytes()
    return data, {
        "asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": [0, 1]}],
        "nodes": [{"mesh": 0, "scale": [-2, 2, 2]},
                  {"name": "Source", "translation": list(y_up(SOURCE_M))}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": 0}]}],
        "materials": [{"name": "oak"}], "buffers": [{"byteLength": len(data)}],
        "bufferViews": [{"buffer": 0, "byteLength": len(data)}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}]}


def gltf():
    data, document = gltf_parts()
    document["buffers"][0]["uri"] = ("data:application/octet-stream;base64,"
                                     + base64.b64encode(data).decode())
    return json.dumps(document).encode()


def glb():
    data, document = gltf_parts()
    text = json.dumps(document).encode()
    text += b" " * (-len(text) % 4)
    body = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(data), b"BIN")
    return struct.pack("<4sII", b"glTF", 2, 12 + len(body) + len(data)) + body + data


def collada(up, unit_m):
    turn = y_up if up == "Y" else np.array
    return f"""<?xml version="1.0"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<asset><unit meter="{unit_m}"/><up_axis>{up}_UP</up_axis></asset>
<library_effects><effect id="e"/></library_effects>
<library_materials><material id="m" name="oak"><instance_effect url="#e"/></material>
</library_materials><library_geometries><geometry id="g"><mesh>
<source id="p"><float_array id="a" count="9">{words(turn(RAMP_M) / unit_m)}</float_array>
<technique_common><accessor source="#a" count="3" stride="3"><param name="X" type="float"/>
<param name="Y" type="float"/><param name="Z" type="float"/></accessor></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
<triangles count="1" material="s"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1 2</p>
</triangles></mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="w"><node id="ramp"><instance_geometry url="#g">
<bind_material><technique_common><instance_material symbol="s" target="#m"/></technique_common>
</bind_material></instance_geometry></node>
<node id="Source" name="Source"><translate>{words(turn(SOURCE_M) / unit_m)}</translate></node>
</visual_scene></library_visual_scenes><scene><instance_visual_scene url="#w"/></scene></COLLADA>
""".encode()


def fbx(up, unit_m):
    turn = y_up if up == "Y" else np.array
    return f"""; FBX 7.4.0 project file
FBXHeaderExtension: {{
 FBXVersion: 7400
}}
GlobalSettings: {{
 Properties70: {{
  P: "UpAxis", "int", "Integer", "",{"XYZ".index(up)}
  P: "UnitScaleFactor", "double", "Number", "",{100 * unit_m}
 }}
}}
Objects: {{
 Geometry: 1, "Geometry::", "Mesh" {{
  Vertices: *9 {{ a: {words(turn(RAMP_M) / unit_m, ",")} }}
  PolygonVertexIndex: *3 {{ a: 0,1,-3 }}
  LayerElementMaterial: 0 {{
   MappingInformationType: "AllSame"
   ReferenceInformationType: "IndexToDirect"
   Materials: *1 {{ a: 0 }}
  }}
  Layer: 0 {{
   LayerElement: {{
    Type: "LayerElementMaterial"
    TypedIndex: 0
   }}
  }}
 }}
 Model: 2, "Model::ramp", "Mesh" {{
 }}
 Material: 3, "Material::oak", "" {{
 }}
 Model: 4, "Model::Source", "Null" {{
  Properties70: {{
   P: "Lcl Translation", "Lcl Translation", "", "A",{words(turn(SOURCE_M) / unit_m, ",")}
  }}
 }}
}}
Connections: {{
 C: "OO",2,0
 C: "OO",4,0
 C: "OO",1,2
 C: "OO",3,2
}}
""".encode()


def three_ds():
    """Its master scale says inches, as that of files in metres often does."""
    def chunk(kind, *parts):
        return struct.pack("<HI", kind, 6 + sum(map(len, parts))) + b"".join(parts)

    def triangle(name, corners):
        return chunk(0x4000, name, chunk(
            0x4100, chunk(0x4110, struct.pack("<H9f", 3, *np.ravel(corners))),
            chunk(0x4120, struct.pack("<5H", 1, 0, 1, 2, 0),
                  chunk(0x4130, b"oak\0", struct.pack("<2H", 1, 0)))))

    nodes = [chunk(0xB002, chunk(0xB010, name, struct.pack("<2Hh", 0, 0, -1)))
             for name in (b"ramp\0", b"Source\0")]
    return chunk(0x4D4D, chunk(
        0x3D3D, chunk(0x0100, struct.pack("<f", 39.37)), chunk(0xAFFF, chunk(0xA000, b"oak\0")),
        triangle(b"ramp\0", RAMP_M), triangle(b"Source\0", SOURCE_M + np.eye(3) / 5 - 0.1)),
        chunk(0xB000, *nodes))


def evert():
    return (f"1 3 .9 .6 .6 3 {words(1000 * RAMP_M)} oak\r\n\r\n"
            "2 0 0 0 0 500 7000 8000 9000 330 220 0 0 0 m1\r\n"
            f"4 0 0 0 0 100 {words(1000 * SOURCE_M)} 180 0 100000 1 1 1 0 1\r\n").encode()


def direct_paths(*arguments):
    return [pair["paths"][0]["points"]
            for pair in json.loads(cavea("paths", *arguments, "--json").stdout)["pairs"]]


FILES = {"a.gltf": gltf(), "a.glb": glb(), "y.dae": collada("Y", 0.01),
         "z.dae": collada("Z", 0.0254), "y.fbx": fbx("Y", 0.01), "z.fbx": fbx("Z", 0.3048),
         "a.3ds": three_ds(), "a.room": evert()}


@pytest.mark.parametrize("name", FILES)
def test_a_mesh_comes_upright_in_metres_with_its_material_and_source(name):
    Path(name).write_bytes(FILES[name])
    found = json.loads(cavea("check", name, "--json").stdout)
    assert found["area_m2"] == {"oak": pytest.approx(2 * np.sqrt(13), rel=1e-5)}
    assert found["low_m"] + found["size_m"] == pytest.approx([1, 2, 0, 4, 3, 2], abs=1e-5)
    assert np.allclose(direct_paths(name, "--listener", "9,9,9"), [[SOURCE_M, [9, 9, 9]]])


@pytest.mark.parametrize("name", ["a.gltf", "a.glb", "z.dae", "y.fbx", "a.3ds"])
def test_a_mesh_that_is_cut_short_is_refused_by_name(name):
    Path(name).write_bytes(FILES[name][:len(FILES[name]) // 3])
    assert name in cavea("check", name, status=1).stderr


def test_a_room_files_places_give_way_to_the_scenes():
    Path("a.room").write_bytes(evert())
    assert np.allclose(direct_paths("a.room"), [[SOURCE_M, [7, 8, 9]]])
    assert np.allclose(direct_paths(scene("/room/r/file a.room", "/listener/me/position 9 9 9")),
                       [[SOURCE_M, [9, 9, 9]]])


def test_a_table_of_measurements_is_a_result():
    scene("Hall, empty", "Source;Receiver;Parameter;400 Hz;500 Hz;630 Hz;1 kHz",
          "S1;R1;T30 (s);1,9;2,0;2,4;1,9", "S1;R1;D50;;40%;;50%", "S1;R1;LFC;1;1;1;1", name="a.csv")
    done = cavea("analyze", "a.csv", "--json")
    pair, = json.loads(done.stdout)["pairs"]
    assert pair["T30"][3:7] == [None, 2.1, 1.9, None] and pair["average"]["D50"] == 0.45
    assert "a.csv:5: rows of 'LFC' are left out" in done.stderr


def test_analyzes_own_table_compares_as_its_scene():
    cavea("analyze", box("/rays 500"), "--csv", "a.csv")
    done = cavea("compare", "a.csv", "scene.cavea", "--json")
    assert abs(json.loads(done.stdout)["summary"]["C80"]["largest_jnd"]) < 1e-3 and not done.stderr


@pytest.mark.parametrize("row, cause", [("s,l,D50,45", "a.csv:3: D50 of 45 at 500 Hz is no frac"),
                                        ("s,l,T30,2100", "a.csv:3: T30 of 2100"),
                                        ("s,l,G,4", "a.csv:3: G of 's,l' is given twice")])
def test_a_doubtful_table_is_refused(row, cause):
    scene("source,listener,parameter,500", "s,l,G,3", row, name="a.csv")
    assert cause in cavea("analyze", "a.csv", status=1).stderr


@pytest.mark.parametrize("repeats_s, warned", [([0], False), ([0, 0.9], False),
                                               ([0, 0.9, 1.4, 2], True)])
def test_a_sound_that_is_no_response_is_warned_of(repeats_s, warned):
    times_s = np.arange(3 * RATE_HZ) / RATE_HZ
    envelope = sum((times_s >= at) * np.exp(-12 * abs(times_s - at)) for at in repeats_s)
    noise = np.random.default_rng(1).normal(size=len(times_s))
    soundfile.write("a.wav", 0.1 * envelope * noise, RATE_HZ, "FLOAT")
    assert ("no impulse response" in cavea("analyze", "a.wav").stderr) == warned
