"""Colours as red, green, blue and opacity."""
import numpy as np
from numpy.typing import ArrayLike

from .scene import Floats

# From dark to light, so that it can be read without telling red from green.
RAMP = np.array([(0.15, 0.2, 0.75), (0.6, 0.2, 0.65), (0.95, 0.45, 0.25), (1, 0.95, 0.35)])
ORDERS = np.array([(1, 1, 1, 1), (1, 0.75, 0.1, 1), (0.2, 0.75, 1, 1), (0.9, 0.4, 0.8, 1),
                   (0.3, 0.9, 0.55, 1), (0.65, 0.6, 1, 1)], np.float32)


def ramp(shares: ArrayLike) -> Floats:
    stops = np.linspace(0, 1, len(RAMP))
    values = np.asarray(shares, np.float64)
    channels = [np.interp(values, stops, channel) for channel in RAMP.T]
    return np.asarray(np.stack([*channels, np.ones_like(values)], axis=-1), np.float32)


def of_orders(orders: ArrayLike) -> Floats:
    """The last colour stands for all higher orders too."""
    return np.asarray(ORDERS.take(np.asarray(orders, int), axis=0, mode="clip"))


def linear(colours: Floats) -> Floats:
    """From the screen's sRGB to the values that Blender stores."""
    return np.where(colours < 0.04045, colours / 12.92, ((colours + 0.055) / 1.055) ** 2.4)
