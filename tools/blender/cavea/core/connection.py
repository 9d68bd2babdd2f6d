"""A TCP connection to a daemon, which never waits once it is open."""
import ipaddress
import socket
import struct
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from . import osc
from .messages import Message
from .trouble import Trouble

CONNECT_WITHIN_S = 3
LONGEST_PACKET_BYTES = 1 << 20


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def parse_address(text: str, usual_port: int) -> Address:
    text = text.strip()
    host, colon, port = text.rpartition(":")
    if not colon or (":" in host and not host.endswith("]")):
        host, port = text, str(usual_port)
    if not host or not port.isdecimal() or not 0 < int(port) < 65536:
        raise Trouble(f"'{text}' is no address. Write HOST or HOST:PORT.")
    return Address(host.strip("[]"), int(port))


def permitted(address: Address, may_go_online: bool) -> Address:
    """Blender asks add-ons to heed its setting for online access."""
    try:
        is_here = ipaddress.ip_address(address.host).is_loopback
    except ValueError:
        is_here = address.host == "localhost"
    if not (is_here or may_go_online):
        raise Trouble(f"To reach {address.host}, tick Allow Online Access in Blender's "
                      "Preferences, under System.")
    return address


class Connection:
    def __init__(self, address: Address) -> None:
        self.socket = socket.create_connection(address, CONNECT_WITHIN_S)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.socket.setblocking(False)
        self.unsent = bytearray()
        self._received = bytearray()

    def send(self, messages: Iterable[Message]) -> None:
        for bundle in osc.bundles(messages):
            self.unsent += osc.framed(bundle)
            self.flush()

    def flush(self) -> None:
        try:
            while self.unsent:
                del self.unsent[:self.socket.send(self.unsent)]
        except BlockingIOError:
            pass

    def replies(self) -> Iterator[tuple[str, str]]:
        """The addresses and texts that have come."""
        try:
            data = self.socket.recv(LONGEST_PACKET_BYTES)
        except BlockingIOError:
            return
        if not data:
            raise ConnectionResetError
        self._received += data
        while len(self._received) >= 4:
            end = 4 + struct.unpack_from(">I", self._received)[0]
            if end > 4 + LONGEST_PACKET_BYTES:
                raise ConnectionAbortedError
            if len(self._received) < end:
                return
            reply = osc.decode_text(bytes(self._received[4:end]))
            del self._received[:end]
            if reply:
                yield reply
