"""What a program with a window asks of cavea: paths to draw, leaks, libraries and progress."""
import json
import re
import socket
import struct

import numpy as np
import pytest

from programs import cavea, eventually
from scenes import BOX_M, LISTENER_M, PATHS_BY_ORDER, SOURCE_M, box, pair, read, scene, tone
from wire import LOOPBACK, listening_socket, message, parse


def ask_paths(port, *numbers):
    question = message("/paths", *numbers)
    with socket.create_connection((LOOPBACK, port.number)) as connection:
        connection.sendall(struct.pack(">I", len(question)) + question)
        replies = connection.makefile("rb")
        [(address, [text])] = parse(replies.read(*struct.unpack(">I", replies.read(4))))
    assert address == "/paths"
    return json.loads(text)


def test_a_modeler_tells_its_strongest_paths_and_only_when_they_change(start_modeler, modeler):
    start_modeler()
    cavea("send", modeler.address, box("/order 2", "/material/default/scattering 0"))
    modeler.status(paths=PATHS_BY_ORDER[2], order=2)
    answer = ask_paths(modeler, 0, 100, 1000, 0)
    assert answer["total"] == len(answer["paths"]) == PATHS_BY_ORDER[2]
    for path in answer["paths"]:
        points = np.array(path["points"])
        assert path["kind"] == "specular"
        assert (tuple(points[0]), tuple(points[-1])) == (SOURCE_M, LISTENER_M)
        length_m = np.linalg.norm(np.diff(points, axis=0), axis=1).sum()
        assert path["length_m"] == pytest.approx(length_m, abs=1e-3)
        assert path["level_db"] == pytest.approx(
            10 * np.log10(0.7 ** path["order"] / length_m ** 2), abs=0.02)
    levels_db = [path["level_db"] for path in answer["paths"]]
    assert levels_db == sorted(levels_db, reverse=True)

    some = ask_paths(modeler, 1, 1, 4, 0)
    assert some["total"] == 6
    assert some["paths"] == [path for path in answer["paths"] if path["order"] == 1][:4]
    assert "paths" not in ask_paths(modeler, 0, 100, 1000, answer["digest"])

    with listening_socket() as asker:
        asker.sendto(message("/paths", 0, 100, 1000, 0), (LOOPBACK, modeler.number))
        datagram = asker.recv(65536)
    cut = json.loads(parse(datagram)[0][1][0])["paths"]
    assert len(datagram) <= 1452 and cut and cut == answer["paths"][:len(cut)]

    modeler.send("/material/default/absorption", 0.5)
    modeler.until(lambda _: "paths" in ask_paths(modeler, 0, 100, 1000, answer["digest"]))


def test_check_places_the_leaks_in_the_opening():
    assert json.loads(cavea("check", box(), "--json").stdout)["leaks_m"] == []
    with open("box.obj") as whole:
        scene(*(line.strip() for line in whole if line != "f 5 6 8 7\n"), name="open.obj")
    leaks_m = np.array(json.loads(
        cavea("check", scene("/room/r/file open.obj", *pair()), "--json").stdout)["leaks_m"])
    assert len(leaks_m) > 10
    assert np.median(abs(leaks_m[:, 0] - BOX_M[0])) < 1


def test_materials_of_a_table_come_as_json_with_ten_bands():
    table = scene("material;quantity;125;250;500;1000;2000;4000",
                  "Béton brut;absorption;0,1;0,2;0,3;0,4;0,5;0,6", name="table.csv")
    [material] = json.loads(cavea("materials", "--json", "--from", table).stdout)["materials"]
    assert material["name"] == "béton_brut"
    assert material["absorption"] == [0.1, 0.1, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.6, 0.6]
    assert material["scattering"] == [0.1] * 10 and material["transmission"] == [0] * 10
    assert "absent.csv" in cavea("materials", "--json", "--from", "absent.csv", status=1).stderr
    cavea("materials", "--from", table, status=2)


def test_a_cardioids_balloon_is_its_formula():
    amplitudes = np.array(json.loads(cavea("balloon", "cardioid", "--json").stdout)["amplitudes"])
    up, left = np.radians(np.mgrid[-90:91:5, 0:360:5]).reshape(2, -1, 1)
    assert abs(amplitudes - (1 + np.cos(up) * np.cos(left)) / 2).max() < 1e-5
    assert "-6.0" in cavea("balloon", "cardioid").stdout.splitlines()[4]
    assert "absent.sofa" in cavea("balloon", "absent.sofa", status=1).stderr


def test_the_demos_music_is_written_dry():
    cavea("demo", "--music", "out.wav")
    assert read().shape[1] == 1 and abs(read()).max() == pytest.approx(0.9, abs=0.01)


def test_progress_comes_as_lines_when_asked_for(start, monkeypatch):
    monkeypatch.setenv("CAVEA_PROGRESS", "1")
    render = start("cavea", "render", box(f"/source/s/audio {tone()}"), "--length", 3000,
                   "--format", "omni", "-o", "out.wav")
    eventually(render.log, lambda log: re.search(r"^progress: rendering.*\(\d+ %\)$", log, re.M))
    render.stop(status=1)
