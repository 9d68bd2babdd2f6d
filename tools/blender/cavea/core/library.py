"""Acoustic materials to pick from: those that come with cavea, and imported tables."""
import functools
import json
import re
from pathlib import Path
from typing import NamedTuple, Optional

from .names import folded
from .scene import QUANTITIES

# What `cavea materials --json` printed when the zip was made.
BUNDLED = Path(__file__).parents[1] / "materials.json"


class Entry(NamedTuple):
    name: str
    description: str
    bands: dict[str, tuple[float, ...]]  # by quantity


def parse(listing: str) -> list[Entry]:
    return [Entry(material["name"], material["description"],
                  {quantity: tuple(material[quantity]) for quantity in QUANTITIES})
            for material in json.loads(listing)["materials"]]


@functools.cache
def bundled() -> list[Entry]:
    return parse(BUNDLED.read_text("utf-8"))


def index(entries: list[Entry]) -> dict[str, Entry]:
    return {folded(entry.name): entry for entry in entries}


def match(by_key: dict[str, Entry], name: str) -> Optional[Entry]:
    """As the modeler would: by the whole name, without Blender's .001, or by Odeon's number."""
    key = folded(name.strip())
    candidates = [key, re.sub(r"\.\d{3}$", "", key), *re.findall(r"^0*(\d+)", key)]
    return next((by_key[candidate] for candidate in candidates if candidate in by_key), None)
