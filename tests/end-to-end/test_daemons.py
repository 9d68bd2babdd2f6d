"""cavea-modeler and cavea-renderer on their own, with cavea send and cavea status."""
import json
import math
import os
import random
import select
import signal
import time
from pathlib import Path

import pytest

from programs import cavea, eventually, finish
from scenes import (DRY, PATHS_BY_ORDER, RATE_HZ, amplitude, box, box_mesh, pair, read, scene,
                    tone)
from wire import LOOPBACK, bundle, listening_socket, message, parse

ETHERNET_PAYLOAD_BYTES = 1472


def test_send_delivers_a_scene_and_status_reports_it(start_modeler, modeler):
    start_modeler()
    cavea("send", modeler.address, box("/order 1", "@0.2 /order 4"))
    modeler.status(order=4, settled=True)
    status = json.loads(cavea("status", modeler.address).stdout)
    assert (status["triangles"], status["paths"], status["rejected"]) == (12, 129, 0)


def test_a_large_mesh_arrives_whole(start_modeler, modeler):
    corners = [f"v {x} {y} 0" for x in range(101) for y in range(101)]
    tiles = [f"f {k} {k + 1} {k + 102} {k + 101}" for k in range(1, 10100) if k % 101]
    start_modeler()
    cavea("send", modeler.address,
          scene(f"/room/r/file {scene(*corners, *tiles, name='floor.obj')}", *pair(), *DRY))
    assert modeler.status(paths=2, settled=True)["triangles"] == 20000


def test_a_wrong_scene_is_not_sent_at_all(start_modeler, modeler):
    start_modeler()
    path = box("/material/default/transmission 0.9")
    assert "scene.cavea:8: " in cavea("send", modeler.address, path, status=1).stderr
    assert modeler.status()["triangles"] == 0


def test_a_silent_or_wrong_port_is_explained(start_renderer, modeler, renderer):
    with listening_socket(modeler.number):
        assert "no answer" in cavea("status", modeler.address, status=1).stderr
    start_renderer()
    assert "is a renderer" in cavea("send", renderer.address, box(), status=1).stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=lambda number: number.name)
def test_a_signal_ends_a_daemon_even_in_long_work(start_modeler, start_renderer, modeler, number):
    daemons = start_modeler(), start_renderer()
    cavea("send", modeler.address, box("/order 100", "/tail fdn", "/rays 1e9"))
    modeler.until(lambda status: status["order"] >= 3 and not status["settled"])
    for daemon in daemons:
        daemon.stop(number)


@pytest.mark.parametrize("program", [["cavea-modeler"], ["cavea-renderer", "--device", "none"]],
                         ids=lambda words: words[0])
def test_a_taken_port_is_named(program, modeler):
    with listening_socket(modeler.number):
        assert modeler.address in finish(*program, "--port", modeler.number, status=1).stderr


def test_the_daemons_bind_one_loopback_address(start_modeler, start_renderer, modeler, renderer):
    start_modeler()
    start_renderer()
    sockets = [row.split()[1] for row in Path("/proc/net/udp").read_text().splitlines()]
    assert {f"0100007F:{port.number:04X}" for port in (modeler, renderer)} <= set(sockets)


def test_either_may_start_first_or_start_again(start_modeler, start_renderer, modeler, renderer):
    first_modeler = start_modeler("--renderer", renderer.address)
    cavea("send", modeler.address, box())
    modeler.status(paths=63)
    first_renderer = start_renderer()
    renderer.status(paths=63)

    first_renderer.stop(signal.SIGKILL, status=-signal.SIGKILL)
    start_renderer()
    renderer.status(paths=63)

    first_modeler.stop(signal.SIGKILL, status=-signal.SIGKILL)
    start_modeler("--renderer", renderer.address)
    cavea("send", modeler.address, box("/order 1"))
    assert renderer.status(paths=7)["rejected"] == 0


def test_only_small_osc_datagrams_pass_between_them(start_modeler, start_renderer, modeler,
                                                    renderer):
    """Listens in as a relay, which also loses every seventh datagram."""
    passed = []
    with listening_socket() as relay:
        start_renderer()
        start_modeler("--renderer", relay.getsockname()[1])
        cavea("send", modeler.address, box("/order 5", "/tail convolution", "/rays 2000"))
        other_end = {modeler.number: renderer.number, renderer.number: modeler.number}

        def forward():
            while select.select([relay], [], [], 0.02)[0]:
                datagram, (_, sender) = relay.recvfrom(65536)
                passed.append(datagram)
                if len(passed) % 7:
                    relay.sendto(datagram, (LOOPBACK, other_end[sender]))
            return {address.split("/")[-1] for packet in passed for address, _ in parse(packet)}

        eventually(lambda: forward() >= {"in", "rt60", "tail", "done", "ack"}
                   and renderer.status()["paths"] == PATHS_BY_ORDER[5])
    assert max(map(len, passed)) <= ETHERNET_PAYLOAD_BYTES
    assert renderer.status()["rejected"] == 0


def bad_packets():
    noise = random.Random(1)
    deep = message("/status")
    for _ in range(17):
        deep = bundle(deep)
    return [b"", b"hello", deep, bundle(message("/dsp", 0))[:-4], message("/dsp", 0)[:-4],
            message("/dsp", 2), message("/dsp", "off"), message("/listener/l/ypr", 1.0),
            message("/listener/l/ypr", math.nan, 0.0, 0.0), message("/source/s/gain", math.inf),
            message("/source/s/volume", 0.0), message("/\033[2J"),
            bundle(message("/dsp", 0), unix_s=time.time() + 7200),
            *(noise.randbytes(size) for size in range(1, 300))]


def test_bad_datagrams_are_counted_and_the_sound_goes_on(start_modeler, start_renderer, modeler,
                                                         renderer):
    began_s = time.monotonic()
    daemons = [start_renderer("--input", tone(), "--format", "omni", "--record", "out.wav"),
               start_modeler("--renderer", renderer.address)]
    cavea("send", modeler.address, scene(*DRY, *pair((0, 2, 0), (0, 0, 0))))
    first = renderer.status(paths=1)["frames"] + RATE_HZ // 2
    renderer.until(lambda status: status["frames"] > first)

    packets = bad_packets()
    for count, packet in enumerate(packets, 1):
        for port in (modeler, renderer):
            port.send_packet(packet)
            # In bursts that fit the smallest socket buffer.
            if count % 50 == 0 or count == len(packets):
                assert port.status(rejected=count)["paths"] == 1
    last = renderer.status()["frames"] + RATE_HZ // 4
    renderer.until(lambda status: status["frames"] > last)

    for daemon in daemons:
        daemon.stop()
        assert 20 <= daemon.log().count("refused") <= 21 + time.monotonic() - began_s
        assert "\033" not in daemon.log()
    sound = read()[first:last, 0]
    assert amplitude(sound[:len(sound) // 480 * 480].reshape(-1, 480).T) == pytest.approx(
        0.05, rel=0.05)


def test_bundles_wait_for_their_time_tags(start_modeler, modeler):
    start_modeler()
    due_s = time.time() + 0.5
    modeler.send_packet(bundle(message("/order", 9), unix_s=due_s + 3000))
    modeler.send_packet(bundle(message("/order", 2), unix_s=due_s))
    modeler.send_packet(bundle(message("/source/s/spawn"), unix_s=due_s - 100))
    status = modeler.status(order_wanted=2)
    assert time.time() >= due_s
    assert (status["sources"], status["rejected"]) == (1, 0)


def test_a_bundle_that_falls_due_while_it_is_read_keeps_its_order(start_modeler, modeler):
    start_modeler()
    filling = [message("/dsp", 1)] * 1000
    for trial in range(40):
        packet = bundle(message(f"/source/{trial}/spawn"), *filling,
                        message(f"/source/{trial}/destroy"))
        modeler.send_packet(bundle(packet, unix_s=time.time() + trial * 1e-4))
        time.sleep(0.01)
        assert modeler.status()["sources"] == 0


@pytest.mark.parametrize("role", ["modeler", "renderer"])
def test_a_pattern_speaks_to_all_that_it_matches(request, role):
    request.getfixturevalue(f"start_{role}")()
    port = request.getfixturevalue(role)
    for name in "horn1", "horn2", "horn3", "horn[1]", "viola":
        port.send(f"/source/{name}/spawn")
    port.send("/listener/horn1/spawn")
    for pattern, left in ("horn[1]", 4), ("horn[!3]", 2), ("{horn,viol}*", 0):
        port.send(f"/source/{pattern}/destroy")
        port.status(sources=left, listeners=1, rejected=0)
    port.send("/source/*/mute", 1)
    assert "no name matches" in port.status(rejected=1, sources=0)["last_rejected"]
    port.send_packet(bundle(*(message(f"/source/{k}/spawn") for k in range(8)),
                            *[message("/source/*/mute", 1)] * (4096 // 8 + 1)))
    assert "limit of 4096 names" in port.status(rejected=2)["last_rejected"]
    port.send_packet(bundle(message("/listener/*/destroy"), unix_s=time.time() + 0.1))
    port.status(listeners=0)


def test_plain_names_with_brackets_do_not_count_as_patterns(start_modeler, modeler):
    start_modeler()
    modeler.send_packet(bundle(*(message(f"/source/horn[{k}]/{verb}")
                                 for verb in ("spawn", "pause") for k in range(100))))
    assert modeler.status(sources=100)["rejected"] == 0


def test_the_names_of_a_scene_are_never_patterns(start_modeler, modeler):
    start_modeler()
    done = cavea("send", modeler.address, scene(*pair(), "/source/*/position 0 1 0"))
    assert "warning: '*' is a plain name" in done.stderr
    assert modeler.status(rejected=0)["sources"] == 2


def test_without_a_root_no_file_is_read(start_modeler, start_renderer, modeler, renderer):
    start_modeler()
    start_renderer()
    modeler.send("/room/r/file", os.path.abspath(box_mesh()))
    renderer.send("/source/s/audio", os.path.abspath(tone()))
    for port in (modeler, renderer):
        assert "--root" in port.status(rejected=1)["last_rejected"]
    assert modeler.status()["triangles"] == 0


def test_files_are_read_below_the_root_alone(start_modeler, modeler):
    os.mkdir("rooms")
    start_modeler("--root", "rooms")
    modeler.send("/room/r/file", "../" + box_mesh())
    assert modeler.status(rejected=1)["triangles"] == 0
    modeler.send("/room/r/file", Path(box_mesh("rooms/hall.obj")).name)
    assert modeler.status(triangles=12)["rejected"] == 1


def test_a_killed_renderer_leaves_a_recording_that_knows_its_length(start_renderer, renderer):
    daemon = start_renderer("--record", "out.wav")

    def declared_bytes():
        header = Path("out.wav").read_bytes()[:4096]
        return int.from_bytes(header.partition(b"data")[2][:4], "little")

    eventually(declared_bytes, lambda size: size >= 8 * RATE_HZ // 2)
    daemon.stop(signal.SIGKILL, status=-signal.SIGKILL)
    assert len(read()) >= declared_bytes() // 8 >= RATE_HZ // 2
