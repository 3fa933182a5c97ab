"""The axis of a bending moment.

Moments are right-handed about y and z, so a positive My stretches the bottom (+z) and a positive Mz
stretches the side at −y. In the turned axes of a moment, the stretched side is always at +z.
"""

import math
from typing import Literal

from meshes.errors import InputError
from meshes.geometry.shapes import Shape, Turned

Axis = Literal["y", "z"] | float
""""y", "z", or the angle in degrees from y towards z, whose tangent is Mz/My."""


def axis_angle(axis: Axis) -> float:
    """The axis as an angle in degrees."""
    if axis in ("y", "z"):
        return 0.0 if axis == "y" else 90.0
    if isinstance(axis, str) or not math.isfinite(axis):
        raise InputError(f"axis = {axis!r}: give 'y', 'z' or an angle in degrees from y towards z")
    return float(axis)


def unturned(shape: Shape, axis: Axis = "y") -> tuple[Shape, float]:
    """The section that rules know by its kind, and the angle that `axis` has in it."""
    angle = axis_angle(axis)
    return (shape.base, (angle - shape.angle) % 360) if isinstance(shape, Turned) else (shape, angle)


def on_its_side(shape: Shape) -> bool:
    """Whether the section was turned so that y and z have changed places."""
    return unturned(shape)[1] % 180 == 90
