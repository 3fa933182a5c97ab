"""Where the web and the corners of a section lie."""

import math
from typing import Literal

import numpy as np

from meshes.arrays import Floats
from meshes.errors import InputError
from meshes.geometry.shapes import Channel, HollowRectangle, IShape, Shape, Tee, Turned

PartName = Literal["web", "corners"]
_FAR = 1e12


def part_boxes(shape: Shape, part: PartName) -> Floats:
    """(boxes, 2, 2): the lowest and the highest (y, z) of rectangles that hold this part and no other steel.

    A web is flat: root fillets count to the flanges. The webs of a hollow rectangle are its upright walls.
    """
    if isinstance(shape, Turned):
        corners = shape.from_base(1) * (part_boxes(shape.base, part) @ [1, 1j])
        return np.sort(np.stack([corners.real, corners.imag], axis=-1), axis=1)
    _, right, top, bottom = shape.bounds
    if isinstance(shape, HollowRectangle):
        bend = max(shape.r, shape.t + shape.inner_radius)
        if part == "corners":
            box = np.array([[right - bend, bottom - bend], [_FAR, _FAR]])
            return np.sort([box * (y, z) for y in (-1, 1) for z in (-1, 1)], axis=1)
        above = below = bend
    elif part == "corners":
        raise InputError(f"only a hollow rectangle has corners, and this {shape.kind} has none; remove them")
    elif isinstance(shape, IShape):
        above, below = shape.tf + shape.r, shape.bottom_flange[1] + shape.r
    elif isinstance(shape, Tee):
        above, below = shape.tf + shape.r, -_FAR
    elif isinstance(shape, Channel):
        fillet = shape.r * math.tan(math.pi / 4 - math.atan(shape.slope) / 2)
        above = below = shape.flange_thickness(shape.b - shape.tw) + fillet
    else:
        raise InputError(f"this {shape.kind} has no web; give other steel by depth, as a [[layer]]")
    return np.array([[[-_FAR, top + above], [_FAR, bottom - below]]])
