"""Exact fields round rigid wedges, as references for the diffracted paths."""
import numpy as np
from scipy.special import hankel2


def half_plane(source, listener, wavenumber):
    """Macdonald's solution for a point source, 1 at 1 m. Points are (radius, angle, height)."""
    (r0, angle0, z0), (r, angle, z) = source, listener
    round_edge = np.hypot(r + r0, z - z0)
    field = 0
    for between in (angle - angle0, angle + angle0):
        straight = np.sqrt(r * r + r0 * r0 - 2 * r * r0 * np.cos(between) + (z - z0) ** 2)
        # The integral over s of H1(kR + s^2) / sqrt(s^2 + 2kR), along a line where it decays.
        near = wavenumber * straight
        start = wavenumber * (round_edge - straight)
        root = (np.arange(4000) + 0.5) * 6 / 4000
        square = start - 1j * root ** 2
        shadow = wavenumber * np.sum(hankel2(1, near + square) / np.sqrt(square + 2 * near)
                                     / np.sqrt(square) * -root * 6 / 4000)
        field += np.exp(-1j * near) / straight - shadow if np.cos(between / 2) > 0 else shadow
    return field


def _radiated(before, after, air_rad):
    """What a point of an edge sends on, by Biot and Tolstoy, in Svensson's form. Each neighbour is
    (radius, angle, how far along the edge from that point)."""
    (r0, angle0, z0), (r, angle, z) = before, after
    index = np.pi / air_rad
    spread = np.arccosh(np.maximum((np.hypot(r0, z0) * np.hypot(r, z) + z0 * z) / (r * r0), 1))
    swell = np.cosh(index * spread)
    angles = [index * (np.pi + one * angle0 + other * angle)
              for one in (1, -1) for other in (1, -1)]
    return -index / (4 * np.pi) * sum(np.sin(each) / (swell - np.cos(each)) for each in angles)


def _wave(wavenumber, radius, along):
    distance = np.hypot(radius, along)
    return np.exp(-1j * wavenumber * distance) / distance


def edge_wave(source, listener, wavenumber, air_rad):
    """The diffracted part alone, as an integral along the edge."""
    (r0, angle0, z0), (r, angle, z) = source, listener
    step = min(0.02, 0.3 / wavenumber)
    along = np.arange(-150, 150, step)
    return step * np.sum(_radiated((r0, angle0, z0 - along), (r, angle, z - along), air_rad)
                         * _wave(wavenumber, r0, z0 - along) * _wave(wavenumber, r, z - along))


def over_a_box(source, listener, wavenumber, width):
    """To second order, over two right angles. Each end is (radius, angle from the top), and both
    lie in one cross-section."""
    step = min(width / 4, 0.8 / wavenumber)
    along = np.arange(-12, 12, step)
    taper = np.cos(along * np.pi / 24) ** 0.5
    first, second = along[:, None], along[None, :]
    inner = (_radiated((*source, -first), (width, 0, second - first), 1.5 * np.pi)
             * _radiated((width, 0, first - second), (*listener, -second), 1.5 * np.pi)
             * _wave(wavenumber, width, second - first))
    ends = [taper * _wave(wavenumber, radius, along) for radius, _ in (source, listener)]
    return ends[0] @ inner @ ends[1] * step ** 2 / 2
