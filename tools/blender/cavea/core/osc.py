"""As much of OSC 1.0 as the add-on speaks. Blender comes with no library for it."""
import struct
from collections.abc import Iterable, Iterator
from typing import Optional

from .messages import Message

BUNDLE_AT_ONCE = b"#bundle\0" + struct.pack(">Q", 1)

# The messages of a bundle take effect together. The daemons take packets of 1 MiB.
BUNDLE_BYTES = 256 << 10


def _padded(text: str) -> bytes:
    data = text.encode(errors="surrogateescape")
    return data + bytes(4 - len(data) % 4)


def framed(packet: bytes) -> bytes:
    return struct.pack(">I", len(packet)) + packet


def encode(message: Message) -> bytes:
    address, arguments = message
    if not isinstance(arguments, tuple):
        tags, body = "f" * len(arguments), arguments.astype(">f4").tobytes()
    elif arguments and isinstance(arguments[0], str):
        tags, body = "s", _padded(arguments[0])
    else:
        tags, body = "d" * len(arguments), struct.pack(f">{len(arguments)}d", *arguments)
    return _padded(address) + _padded("," + tags) + body


def bundles(messages: Iterable[Message]) -> Iterator[bytes]:
    elements = bytearray()
    for message in messages:
        elements += framed(encode(message))
        if len(elements) >= BUNDLE_BYTES:
            yield BUNDLE_AT_ONCE + elements
            elements.clear()
    if elements:
        yield BUNDLE_AT_ONCE + elements


def decode_text(packet: bytes) -> Optional[tuple[str, str]]:
    """The address and the text of a reply that holds one string."""
    address = packet.partition(b"\0")[0]
    rest = packet[len(address) // 4 * 4 + 4:]
    if not rest.startswith(b",s\0\0"):
        return None
    return address.decode(errors="replace"), rest[4:].partition(b"\0")[0].decode(errors="replace")
