"""A directivity as a cage of lines round its source, which faces +y."""
import numpy as np

from .scene import Balloon, Floats

RINGS, AROUND = 37, 72
EVERY = 3
RANGE_DB = 30


def cage(balloon: Balloon, band: int) -> Floats:
    """Pairs of points. The loudest direction reaches 1, and one RANGE_DB under it the centre."""
    levels_db = 20 * np.log10(np.maximum(balloon.amplitudes[:, band], 1e-9))
    radii = np.clip(1 + (levels_db - levels_db.max()) / RANGE_DB, 0, 1).reshape(RINGS, AROUND, 1)
    up, left = np.meshgrid(np.linspace(-np.pi / 2, np.pi / 2, RINGS),
                           np.linspace(0, 2 * np.pi, AROUND, endpoint=False), indexing="ij")
    points = radii * np.dstack([-np.sin(left) * np.cos(up), np.cos(left) * np.cos(up), np.sin(up)])
    rings = np.stack([points, np.roll(points, -1, axis=1)], axis=2)[::EVERY]
    meridians = np.stack([points[:-1], points[1:]], axis=2)[:, ::EVERY]
    return np.concatenate([rings.reshape(-1, 3), meridians.reshape(-1, 3)], dtype=np.float32)
