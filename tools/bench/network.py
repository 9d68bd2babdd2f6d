#!/usr/bin/env python3
"""Measures the link from modeler to renderer, through a relay on loopback: what it carries, and how
long it takes to heal on a bad network; and what a flood costs others. The room is the demo's hall.

Usage: tools/bench/network.py [BUILD_FOLDER]
"""
import contextlib
import heapq
import json
import multiprocessing
import random
import select
import socket
import struct
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(sys.argv[1]) if sys.argv[1:] else ROOT / "build"
DEMO = ROOT / "assets/demo"
LOOPBACK = "127.0.0.1"
HEADER_BYTES = 42  # Ethernet, IPv4 and UDP
PATIENCE_S = 120
TRIALS = 10
FLOOD_MOVES = 200000


def udp_socket() -> socket.socket:
    made = socket.socket(type=socket.SOCK_DGRAM)
    made.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
    made.bind((LOOPBACK, 0))
    return made


def free_port() -> int:
    with udp_socket() as probe:
        return int(probe.getsockname()[1])


MODELER, RENDERER = free_port(), free_port()


class Relay(threading.Thread):
    """Counts what goes to the renderer. When bad, it loses 20 % and doubles 10 % each way, and
    delays each datagram by up to 20 ms, which reorders them."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        self.socket = udp_socket()
        self.is_bad = self.is_cut = False
        self.bytes = 0
        self.start()

    def run(self) -> None:
        chance = random.Random(1)
        flights: list[tuple[float, int, bytes]] = []
        while True:
            wait_s = max(flights[0][0] - time.monotonic(), 0) if flights else None
            if select.select([self.socket], [], [], wait_s)[0]:
                datagram, (_, sender) = self.socket.recvfrom(65536)
                self.bytes += (len(datagram) + HEADER_BYTES) * (sender == MODELER)
                for _ in range(1 + (self.is_bad and chance.random() < 0.1)):
                    if not self.is_cut and not (self.is_bad and chance.random() < 0.2):
                        due_s = time.monotonic() + self.is_bad * 0.02 * chance.random()
                        heapq.heappush(flights, (due_s, MODELER + RENDERER - sender, datagram))
            while flights and flights[0][0] <= time.monotonic():
                _, port, datagram = heapq.heappop(flights)
                self.socket.sendto(datagram, (LOOPBACK, port))


def status(port: int) -> dict[str, Any]:
    with udp_socket() as asker, contextlib.suppress(TimeoutError):
        asker.settimeout(0.05)
        asker.sendto(b"/status\0,\0\0\0", (LOOPBACK, port))
        return dict(json.loads(asker.recv(65536)[12:].rstrip(b"\0")))
    return {}


def seconds_until(is_done: Callable[[], object]) -> float:
    start_s = time.monotonic()
    while not is_done():
        if time.monotonic() > start_s + PATIENCE_S:
            sys.exit("gave up waiting")
        time.sleep(0.01)
    return time.monotonic() - start_s


@contextlib.contextmanager
def daemon(program: str, port: int, *options: str) -> Iterator[None]:
    with subprocess.Popen([BIN / program, f"--port={port}", *options]) as child:
        try:
            seconds_until(lambda: status(port))
            yield
        finally:
            child.kill()


def modeler(relay: Relay) -> contextlib.AbstractContextManager[None]:
    return daemon("cavea-modeler", MODELER, f"--renderer={relay.socket.getsockname()[1]}")


def renderer() -> contextlib.AbstractContextManager[None]:
    return daemon("cavea-renderer", RENDERER, "--device=none", "--format=omni", "--budget=1")


def send(*lines: str) -> None:
    subprocess.run([BIN / "cavea", "send", str(MODELER), DEMO / "hall.obj", "--materials",
                    DEMO / "materials.csv", *(f"--message={line}" for line in lines)], check=True)


def settle() -> int:
    seconds_until(lambda: status(MODELER).get("settled"))
    return int(max(status(MODELER).get("paths", 0) for _ in range(5)))


def seconds_to_heal(paths: int) -> float:
    return seconds_until(lambda: status(RENDERER).get("paths") == paths)


def cast(sources: int) -> list[str]:
    return ["/listener/me/position 0.3 2 1.65", "/rays 2000",
            *(f"/source/{k}/position {k // 4 / 3 - 1.1} {k % 4 / 3 - 2} 2" for k in range(sources))]


def measure_bandwidth(relay: Relay, *settings: str) -> None:
    def kilobytes(during: Callable[[], object]) -> float:
        before = relay.bytes
        during()
        return (relay.bytes - before) / 1000

    def restart() -> None:
        with renderer():
            seconds_to_heal(paths)
            time.sleep(0.3)

    with modeler(relay):
        with renderer():
            send(*cast(1), *settings)
            paths = settle()
            time.sleep(0.5)
            idle = kilobytes(lambda: time.sleep(2)) / 2
            walk = kilobytes(lambda: send(*cast(1), "@4 /listener/me/position 0.3 6 1.65")) / 4
        send(*cast(1))
        paths = settle()
        time.sleep(3.5)
        print(f"{' '.join(settings)}: {paths} paths; whole state {kilobytes(restart):.0f} kB, "
              f"walking {walk:.0f} kB/s, at rest {idle:.2f} kB/s", flush=True)


def measure_healing(relay: Relay, sources: int) -> None:
    def report(event: str, times_s: list[float]) -> None:
        print(f"{sources} sources, {event}: median {sorted(times_s)[len(times_s) // 2]:.2f} s, "
              f"worst {max(times_s):.2f} s of {len(times_s)}", flush=True)

    relay.is_bad = True
    with modeler(relay):
        send(*cast(sources))
        paths, times_s = settle(), []
        for _ in range(TRIALS):
            with renderer():
                times_s.append(seconds_to_heal(paths))
        report(f"{paths} paths, renderer restarted", times_s)
        with renderer():
            times_s = []
            for trial in range(TRIALS):
                relay.is_cut = True
                send(f"/order {2 + trial % 2}")
                paths = settle()
                time.sleep(3.5 * (trial % 3 == 0))
                relay.is_cut = False
                times_s.append(seconds_to_heal(paths))
            report("cable mended", times_s)
    with renderer():
        times_s = []
        for _ in range(TRIALS + 1):
            with modeler(relay):
                times_s.append(seconds_to_heal(0))
                send(*cast(sources), "/order 1")
                seconds_to_heal(settle())
        report("modeler restarted", times_s[1:])


def move(number: int) -> bytes:
    place_m = struct.pack(">3f", 0.3, 2 + number % 100 / 50, 1.65)
    return b"/listener/me/position\0\0\0,fff\0\0\0\0" + place_m


def measure_flood(relay: Relay) -> None:
    def report_answers(event: str) -> None:
        times_ms = sorted(1000 * seconds_until(lambda: status(MODELER)) for _ in range(500))
        print(f"{event}: a status takes {times_ms[250]:.1f} ms, at worst {times_ms[-1]:.1f} ms")

    with modeler(relay), renderer(), socket.create_connection((LOOPBACK, MODELER)) as stream:
        send(*cast(1))
        settle()
        report_answers("at rest")
        packets = *map(move, range(FLOOD_MOVES)), b"/status\0,\0\0\0"
        framed = b"".join(struct.pack(">I", len(packet)) + packet for packet in packets)
        start_s = time.monotonic()
        stream.sendall(framed)
        stream.recv(1)
        print(f"{FLOOD_MOVES / (time.monotonic() - start_s):.0f} moves a second are obeyed by TCP")
        flooder = multiprocessing.Process(target=flood, daemon=True)
        flooder.start()
        time.sleep(2)
        report_answers("in a flood")
        print(f"{status(MODELER).get('rejected')} dropped, {status(RENDERER).get('xruns')} xruns")
        flooder.kill()


def flood() -> None:
    """Bundles of moves, faster than they can be obeyed."""
    elements = b"".join(struct.pack(">I", len(move(k))) + move(k) for k in range(28))
    with udp_socket() as sender:
        while True:
            sender.sendto(b"#bundle\0" + struct.pack(">Q", 1) + elements, (LOOPBACK, MODELER))


def main() -> None:
    relay = Relay()
    measure_flood(relay)
    for settings in (["/order 2"], ["/order 3"], ["/order 3", "/tail none"],
                     ["/order 3", "/tail convolution"]):
        measure_bandwidth(relay, *settings)
    for sources in (1, 32):
        measure_healing(relay, sources)


if __name__ == "__main__":
    main()
