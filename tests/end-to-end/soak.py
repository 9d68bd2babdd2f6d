#!/usr/bin/python3
"""Runs both daemons with moving sources, edits, and clients that come and go. Then the paths that
they have been sent must equal a fresh solve, and their memory must have stayed flat."""
import argparse
import collections
import contextlib
import itertools
import math
import os
import random
import re
import socket
import struct
import tempfile
import threading
import time
from pathlib import Path

import numpy as np

from programs import Process, cavea, eventually
from scenes import box_mesh, scene, tone
from wire import LOOPBACK, Port, bundle, listening_socket, message, parse

STEP_S = 0.05
EDIT_EVERY_STEPS = 5

# In a shorter run, memory is still growing to its working size.
SHORTEST_JUDGED_S = 120
MOST_GROWTH_SHARE, MOST_GROWTH_MIB = 0.05, 2


class Tap:
    """A second renderer, which only keeps the paths that it is told of."""

    def __init__(self):
        self.socket = listening_socket()
        self.socket.settimeout(0.1)
        self.address = f"{LOOPBACK}:{self.socket.getsockname()[1]}"
        self.paths, self.stream, self.next, self.is_open = {}, None, 0, True
        self.thread = threading.Thread(target=self.listen)
        self.thread.start()

    def close(self):
        self.is_open = False
        self.thread.join()
        self.socket.close()

    def listen(self):
        while self.is_open:
            with contextlib.suppress(TimeoutError):
                packet, sender = self.socket.recvfrom(65536)
                self.take_bundle(packet)
                self.socket.sendto(b"/link/ack\0\0\0,hhhh\0\0\0"
                                   + struct.pack(">4q", self.stream, 1, self.next, 0), sender)

    def take_bundle(self, packet):
        is_part = b"/link/part\0" in packet
        opening_end = 20 + struct.unpack_from(">I", packet, 16)[0]
        (_, (stream, number)), *rest = parse(packet[:opening_end] if is_part else packet)
        if stream != self.stream:
            self.paths, self.stream, self.next = {}, stream, 0
        if number == self.next:
            for address, values in rest:
                self.take(address.split("/")[1:], values)
            self.next += 1

    def take(self, words, values):
        if words[0] == "pair" and words[3] in ("in", "upd"):
            self.paths[words[1], words[2], values[0]] = values[8:]
        elif words[0] == "pair" and words[3] == "out":
            del self.paths[words[1], words[2], values[0]]
        elif words[-1] == "destroy":
            place = ["source", "listener"].index(words[0])
            self.paths = {key: path for key, path in self.paths.items() if key[place] != words[1]}

    def rows(self):
        return [(source, listener, *path)
                for (source, listener, _), path in self.paths.copy().items()]


class Show:
    """Sends edits, and keeps the scene that they add up to."""

    def __init__(self, modeler, renderer, seed):
        self.modeler, self.renderer, self.chance = modeler, renderer, random.Random(seed)
        self.control = socket.create_connection((LOOPBACK, modeler.number))
        self.lines, self.guests, self.peers, self.senders = {}, [], collections.deque(), []
        self.names = (f"guest{number}" for number in itertools.count())
        self.edits = itertools.cycle([
            self.change_guests, self.change_material, self.connect, self.change_panel,
            self.change_settings, self.change_sound, self.send_scene, self.change_listener,
            self.send_nonsense, self.change_partition])
        self.say("/room/r/file", box_mesh())
        self.say("/order", 2)
        self.say("/rays", 2000)
        self.say("/source/s/audio", tone())
        self.say("/source/t/audio", tone())

    def close(self):
        for peer in self.control, *self.peers:
            peer.close()
        for sender in self.senders:
            with contextlib.closing(sender):
                sender.wait()

    def send(self, address, *values):
        packet = message(address, *values)
        self.control.sendall(struct.pack(">I", len(packet)) + packet)

    def say(self, address, *values):
        values = [float(np.float32(value)) if type(value) is float else value for value in values]
        self.send(address, *values)
        self.lines[address] = " ".join(map(str, [address, *values]))

    def destroy(self, subject):
        self.send(f"{subject}/destroy")
        self.lines = {address: line for address, line in self.lines.items()
                      if not address.startswith(subject + "/")}

    def anywhere(self):
        return [self.chance.uniform(0.5, size - 0.5) for size in (9, 6, 4)]

    def move(self, at_s):
        for subject, speed in ("/source/s", 0.5), ("/source/t", -0.3), ("/listener/l", 0.2):
            turn = speed * at_s + 7 * speed
            self.say(f"{subject}/position", 4.4 + 3 * math.cos(turn), 3.1 + 2 * math.sin(turn),
                     1.7 + speed)
        self.renderer.send("/adm/lis/ypr", 60 * math.sin(at_s), 0., 0.)

    def change_guests(self):
        if len(self.guests) == 2:
            self.destroy(self.guests.pop(0))
        self.guests.append(f"/source/{next(self.names)}")
        self.say(f"{self.guests[-1]}/position", *self.anywhere())
        self.say(f"{self.guests[-1]}/audio", "tone.wav")

    def change_material(self):
        self.say("/material/plaster/absorption", self.chance.uniform(0.2, 0.6))
        self.say("/material/default/transmission", self.chance.choice([0., 0.05]))

    def change_panel(self):
        self.destroy("/room/panel")
        if self.chance.random() < 0.7:
            self.say("/room/panel/definestart")
            self.say("/room/panel/face/1/triangles/xyz",
                     *self.anywhere(), *self.anywhere(), *self.anywhere())
            self.say("/room/panel/defineover")

    def change_partition(self):
        if "/door/d/open" in self.lines and self.chance.random() < 0.3:
            self.destroy("/door/d")
            self.destroy("/room/partition")
            return
        if "/door/d/open" not in self.lines:
            self.say("/room/partition/definestart")
            self.say("/room/partition/face/1/triangles/xyz",
                     5., -9., -1., 5., 20., -1., 5., 3., 30.)
            self.say("/room/partition/defineover")
            self.say("/door/d/polygon", 5., 2., 0., 5., 4., 0., 5., 4., 2.5, 5., 2., 2.5)
        self.say("/door/d/open", self.chance.uniform(0.2, 1))

    def change_settings(self):
        self.say("/order", self.chance.choice([1, 2, 3]))
        self.say("/tail", self.chance.choice(["fdn", "fdn", "convolution", "none"]))
        self.say("/diffraction", self.chance.choice([0, 1]))
        self.say("/air/temperature", self.chance.uniform(10, 30))

    def change_sound(self):
        self.say("/source/s/audio", "tone.wav")
        self.say("/source/t/gain", self.chance.uniform(-20, 0))
        self.say("/source/t/directivity", self.chance.choice(["omni", "cardioid"]))

    def change_listener(self):
        if "/listener/m/position" in self.lines:
            self.destroy("/listener/m")
        else:
            self.say("/listener/m/position", *self.anywhere())

    def connect(self):
        for daemon in self.modeler, self.renderer:
            peer = socket.create_connection((LOOPBACK, daemon.number))
            peer.sendall(self.chance.choice([b"", b"\0\0\1\0/half", b"/status\0\xc0"]))
            self.peers.append(peer)
        while len(self.peers) > 6:
            self.peers.popleft().close()

    def send_scene(self):
        while self.senders and self.senders[0].child.poll() is not None:
            with contextlib.closing(self.senders.pop()) as sender:
                sender.wait()
        if not self.senders:
            self.senders.append(Process("cavea", "send", self.modeler.address,
                                        scene("/seed 1", name="visit.cavea")))

    def send_nonsense(self):
        for daemon in self.modeler, self.renderer:
            daemon.send_packet(self.chance.randbytes(100))
            daemon.send_packet(bundle(message("/dsp", 1), unix_s=time.time() + 0.2))
            daemon.send("/status")


def holdings(process):
    """MiB of memory, descriptors and threads."""
    folder = Path(f"/proc/{process.child.pid}")
    resident_kib = int(re.search(r"VmRSS:\s*(\d+)", (folder / "status").read_text())[1])
    return resident_kib / 1024, len(os.listdir(folder / "fd")), len(os.listdir(folder / "task"))


def play(show, daemons, seconds):
    """Returns samples of each daemon's holdings."""
    samples = {name: [] for name in daemons}
    began_s = time.monotonic()
    for step in itertools.count():
        at_s = time.monotonic() - began_s
        if at_s > seconds:
            return samples
        show.move(at_s)
        if step % EDIT_EVERY_STEPS == 0:
            next(show.edits)()
            for name, process in daemons.items():
                assert process.child.poll() is None, process.log()
                samples[name].append(holdings(process))
        time.sleep(STEP_S)


def fresh_rows(show):
    """From a new modeler, as a renderer is told of diffraction otherwise than `cavea paths`."""
    port = Port()
    with contextlib.closing(Tap()) as tap, contextlib.closing(Process(
            "cavea-modeler", "--port", port.number, "--root", ".", "--renderer", tap.address)):
        port.status(renderers=1)
        cavea("send", port.address, scene(*show.lines.values()))
        port.status(settled=True)
        return eventually(lambda: (tap.rows(), time.sleep(0.3), tap.rows()),
                          lambda looks: looks[0] and looks[0] == looks[2])[0]


def unmatched(rows, others):
    """The rows that lack a twin, to single precision."""
    left = collections.defaultdict(list)
    for row in others:
        left[row[:2]].append(row[2:])
    lonely = []
    for row in rows:
        twins = left[row[:2]]
        near = np.isclose(twins, row[2:], rtol=1e-5, atol=1e-9).all(axis=1) if twins else []
        if any(near):
            del twins[near.argmax()]
        else:
            lonely.append(row)
    return lonely


def stays_flat(name, samples):
    """Memory rises and falls with the tail's mode, so the floor is judged: a leak would lift it."""
    quarters = np.array_split(np.array(samples), 4)
    floors, peaks = ([np.percentile(part, rank, axis=0) for part in quarters] for rank in (5, 95))
    for column, unit in enumerate(["MiB", "descriptors", "threads"]):
        print(f"{name}, {unit} by quarter, 5th to 95th percentile:",
              *(f"{low[column]:.1f}-{high[column]:.1f}" for low, high in zip(floors, peaks)))
    return (floors[3] <= floors[1] * (1 + MOST_GROWTH_SHARE) + [MOST_GROWTH_MIB, 1, 1]).all()


def soak(seconds, seed=1):
    """In the working folder."""
    modeler, renderer = Port(), Port()
    with contextlib.ExitStack() as stack:
        def keep(thing):
            return stack.enter_context(contextlib.closing(thing))

        tap = keep(Tap())
        daemons = {
            "renderer": keep(Process("cavea-renderer", "--port", renderer.number, "--root", ".",
                                     "--device", "none")),
            "modeler": keep(Process("cavea-modeler", "--port", modeler.number, "--root", ".",
                                    "--renderer", renderer.address, "--renderer", tap.address,
                                    "--threads", 2))}
        modeler.status(renderers=2)
        show = keep(Show(modeler, renderer, seed))
        samples = play(show, daemons, seconds)
        fresh = fresh_rows(show)
        assert fresh
        eventually(lambda: unmatched(fresh, tap.rows()) + unmatched(tap.rows(), fresh),
                   lambda lonely: not lonely)
        final = renderer.until(lambda status: status["paths"] + status["shed"] == len(fresh))
        print(f"{len(fresh)} paths equal a fresh solve; {final['xruns']} xruns")
    if seconds >= SHORTEST_JUDGED_S:
        assert all([stays_flat(*entry) for entry in samples.items()]), "a daemon has grown"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=30)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        soak(60 * options.minutes, options.seed)
