"""Where the layers of elements lie along the beam."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from meshes.arrays import Floats


@dataclass(frozen=True)
class Zone:
    """Layers are `size` long from `start` to `end`, and grow by `growth` mm per mm away from there."""

    start: float
    end: float
    size: float
    growth: float = 0.3


def divisions(count: int, refine: float) -> int:
    """A default number of elements, refined."""
    return max(1, int(count * refine + 0.5))


def graded_stations(
    planes: Iterable[float], zones: Sequence[Zone], largest: float, refine: float, split: int = 1
) -> Floats:
    """x of the faces between layers: every one of `planes`, and as many between as the zones ask for."""
    fixed = np.unique(np.round(list(planes), 6))
    stations = [fixed[:1]]
    for start, end in pairwise(fixed):
        x = np.linspace(start, end, 2001)
        size = np.full_like(x, largest)
        for zone in zones:
            distance = np.maximum(np.maximum(zone.start - x, x - zone.end), 0)
            size = np.minimum(size, zone.size + zone.growth * distance)
        layers = np.r_[0, np.cumsum(np.diff(x) * 2 / (size[1:] + size[:-1]))]
        count = split * divisions(max(1, int(layers[-1] + 0.7)), refine)
        stations.append(np.interp(np.linspace(0, layers[-1], count + 1)[1:], layers, x))
    return np.concatenate(stations)
