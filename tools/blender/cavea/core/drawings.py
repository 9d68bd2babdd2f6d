"""Results as coloured meshes."""
from typing import Any, NamedTuple, Optional

import numpy as np

from . import colours
from .scene import BANDS, Floats
from .trouble import Trouble

# Their names and units, and the least span of a map's colours: about two just-noticeable
# differences, so that the noise of the rays does not look like a pattern.
PARAMETERS = {
    "T30": ("Reverberation time", "s", 0.2), "EDT": ("Early decay time", "s", 0.2),
    "C80": ("Clarity of music", "dB", 2), "C50": ("Clarity of speech", "dB", 2),
    "D50": ("Definition", "", 0.1), "Ts": ("Centre time", "ms", 20), "G": ("Strength", "dB", 2),
    "LF": ("Lateral fraction", "", 0.1), "STI": ("Speech transmission index", "", 0.06),
}
TILE = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]) / 2


class Drawing(NamedTuple):
    name: str
    points_m: Floats
    colours: Floats  # of the points, as on the screen
    edges: list[list[int]]
    faces: list[list[int]]
    values: Optional[Floats] = None  # of the faces


def parse_obj(text: str) -> list[Drawing]:
    """Only as `cavea paths` writes it: each object has its own coloured vertices."""
    drawings, first = [], 1
    for block in f"\n{text}".split("\no ")[1:]:
        name, *lines = block.splitlines()
        rows = [line.split() for line in lines if line]
        table = np.array([row[1:] for row in rows if row[0] == "v"], np.float32).reshape(-1, 6)
        edges, faces = ([[int(word) - first for word in row[1:]] for row in rows if row[0] == kind]
                        for kind in "lf")
        drawings.append(Drawing(name, table[:, :3], table[:, 3:], edges, faces))
        first += len(table)
    return drawings


def parameter_map(analysis: dict[str, Any], parameter: str, band: str) -> list[Drawing]:
    """For each source, a tile at each listener that has a value. The name is the legend."""
    _, unit, least_span = PARAMETERS[parameter]
    drawings = []
    for source in dict.fromkeys(pair["source"] for pair in analysis["pairs"]):
        seats = [(pair["listener_m"], pair[parameter]) for pair in analysis["pairs"]
                 if pair["source"] == source]
        is_by_band = isinstance(seats[0][1], list)
        table = np.array([(*at, value[BANDS.index(band)] if is_by_band else value)
                          for at, value in seats], np.float64)
        table = table[np.isfinite(table[:, 3])]
        if not len(table):
            continue
        values = table[:, 3]
        low = min(values.min(), (values.min() + values.max() - least_span) / 2)
        high = max(values.max(), low + least_span)
        corners_m = table[:, None, :3] + TILE * analysis["grid_spacing_m"]
        where = f" at {band}Hz" if is_by_band else ""
        drawings.append(Drawing(
            f"{parameter}{where}, blue {low:.3g} to yellow {high:.3g} {unit}".strip()
            + f", {source}", corners_m.reshape(-1, 3).astype(np.float32),
            np.repeat(colours.ramp((values - low) / (high - low)), 4, axis=0), [],
            np.arange(4 * len(values)).reshape(-1, 4).tolist(), values.astype(np.float32)))
    if not drawings:
        raise Trouble(f"{parameter} cannot be known anywhere on the grid.")
    return drawings
