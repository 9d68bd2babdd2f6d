"""OSC 1.0 over loopback, written from the specification and not from the programs' codec."""
import json
import os
import random
import socket
import struct

from programs import eventually

LOOPBACK = "127.0.0.1"
NUMBER_FORMATS = {"i": ">i", "h": ">q", "f": ">f", "d": ">d"}
SECONDS_FROM_1900_TO_1970 = (70 * 365 + 17) * 86400


def _padded(text):
    data = text.encode()
    return data + bytes(4 - len(data) % 4)


def message(address, *values):
    tags = "".join({int: "i", float: "f", str: "s"}[type(value)] for value in values)
    body = (_padded(value) if tag == "s" else struct.pack(NUMBER_FORMATS[tag], value)
            for tag, value in zip(tags, values))
    return _padded(address) + _padded("," + tags) + b"".join(body)


def bundle(*elements, unix_s=None):
    tag = 1 if unix_s is None else int((unix_s + SECONDS_FROM_1900_TO_1970) * 2 ** 32)
    return (b"#bundle\0" + struct.pack(">Q", tag)
            + b"".join(struct.pack(">i", len(element)) + element for element in elements))


def _take_text(data):
    text = data[:data.index(0)].decode()
    assert data.startswith(_padded(text))
    return text, data[len(_padded(text)):]


def parse(packet):
    """A packet's messages as (address, values). Fails on anything that is not OSC."""
    if packet.startswith(b"#bundle\0"):
        found, rest = [], packet[16:]
        while rest:
            end = 4 + struct.unpack_from(">I", rest)[0]
            assert end <= len(rest)
            found += parse(rest[4:end])
            rest = rest[end:]
        return found
    address, rest = _take_text(packet)
    tags, rest = _take_text(rest)
    assert address[0] == "/" and tags[0] == ","
    values = []
    for tag in tags[1:]:
        if tag == "s":
            value, rest = _take_text(rest)
        else:
            value, = struct.unpack_from(NUMBER_FORMATS[tag], rest)
            rest = rest[struct.calcsize(NUMBER_FORMATS[tag]):]
        values.append(value)
    assert not rest
    return [(address, values)]


def listening_socket(port=0):
    listener = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    listener.bind((LOOPBACK, port))
    return listener


class Port:
    """A free port for a daemon, and a client of it."""

    # Below the range that the system hands out, so that nobody is given one meanwhile.
    # Tests that run side by side take theirs from different eighths of it.
    _worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:]) % 8
    _untried = random.sample(range(20000 + _worker, 32000, 8), 1500)

    def __init__(self):
        self.number = self._untried.pop()
        while not self.is_free():
            self.number = self._untried.pop()
        self.address = f"{LOOPBACK}:{self.number}"

    def send_packet(self, packet):
        with listening_socket() as sender:
            sender.sendto(packet, (LOOPBACK, self.number))

    def send(self, address, *values):
        self.send_packet(message(address, *values))

    def _ask(self):
        with listening_socket() as asker:
            asker.connect((LOOPBACK, self.number))
            asker.settimeout(1)
            try:
                asker.send(message("/status"))
                [(address, [text])] = parse(asker.recv(65536))
            except (ConnectionError, TimeoutError):
                return None
        assert address == "/status"
        return json.loads(text)

    def until(self, wanted):
        return eventually(self._ask, lambda status: status and wanted(status))

    def status(self, **wanted):
        """The first status that has these values."""
        return self.until(lambda status: wanted.items() <= status.items())

    def is_free(self):
        try:
            listening_socket(self.number).close()
        except OSError:
            return False
        return True
