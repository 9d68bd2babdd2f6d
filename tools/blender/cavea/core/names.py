"""Blender's names, which may hold anything, as names for the daemons."""
import re
import unicodedata
from collections.abc import Hashable, Iterable

MOST_BYTES = 200


def folded(name: str) -> str:
    """Equal for the names that the modeler takes for one material."""
    return re.sub(r"[\s/\x00-\x1f\x7f]", "_", unicodedata.normalize("NFC", name.casefold()))


class Names:
    """Gives each owner a name of its own, for as long as this lives."""

    def __init__(self, reserved: Iterable[str] = ()) -> None:
        self._given: dict[Hashable, str] = {}
        self._taken = set(reserved)

    def of(self, owner: Hashable, wish: str) -> str:
        if owner not in self._given:
            stem = re.sub(r"[\s/\x00-\x1f\x7f]", "_", wish)
            stem = stem.encode(errors="replace")[:MOST_BYTES].decode(errors="ignore")
            # The modeler takes a client that names things by number for EVERTims' add-on.
            name = stem = f"_{stem}" if not stem or stem.isdigit() else stem
            copies = 1
            while folded(name) in self._taken:
                copies += 1
                name = f"{stem}~{copies}"
            self._taken.add(folded(name))
            self._given[owner] = name
        return self._given[owner]
