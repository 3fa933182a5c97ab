"""Residual stress from rolling or welding, for the fibre section and the solid alike."""

from collections.abc import Callable

import numpy as np

from fem.section.axes import unturned
from fem.section.quadrature import cell_points, even_cuts
from meshes.arrays import Floats
from meshes.errors import InputError
from meshes.geometry.shapes import Angle, Channel, HollowRectangle, IShape, Shape, Tee, Turned

StressField = Callable[[Floats, Floats], Floats]
"""Normal stress in MPa at arrays of y and z."""


def has_pattern(shape: Shape) -> bool:
    return isinstance(unturned(shape)[0], IShape | Channel | Tee | Angle | HollowRectangle)


def residual_field(shape: Shape, peak: float, welded: bool = False) -> StressField:
    """Tension where the plates meet, and compression at their free edges and between two junctions.

    Rolling leaves a linear pattern with a compression of `peak`. In an I without fillets the tension is
    `peak` too; in other sections it is scaled and tilted until force and moments vanish.
    Welding leaves a tension of `peak` over 15 % of the way from a junction, which falls over the next 10 %
    to the compression that balances it: a quarter of `peak`, where the plates are thin.
    """
    if isinstance(shape, Turned):
        upright, back = residual_field(shape.base, peak, welded), 1 / shape.from_base(1)
        return lambda y, z: upright((back * (y + 1j * z)).real, (back * (y + 1j * z)).imag)
    if not has_pattern(shape):
        raise InputError(
            f"residual_stress = {peak:g}: the pattern is for sections of flat plates, not a {shape.kind}"
        )
    if not 0 <= peak < np.inf:
        raise InputError(f"residual_stress = {peak:g}: give the size of the peak stress, a positive number")

    def parts(y: Floats, z: Floats) -> tuple[Floats, Floats]:
        """What is given, and the (3, ...) patterns that balance it."""
        away, plane = _from_junction(shape, y, z), np.array([np.ones_like(z), y, z])
        if welded:
            hot = np.interp(away, [0.15, 0.25], [1.0, 0.0])
            return hot, (1 - hot) * plane
        return -np.ones_like(z), (1 - away) * plane

    middle = shape.bounds[2] + shape.tf + shape.web_height / 2 if isinstance(shape, IShape) else 0.0
    y, z, area = cell_points(shape, even_cuts(shape, 0, 40), even_cuts(shape, 1, 40, np.array([middle])))
    given, patterns = parts(y, z)
    resultants = area * np.array([np.ones_like(z), y, z])
    factors = np.linalg.solve(resultants @ patterns.T, -resultants @ given)

    def field(y: Floats, z: Floats) -> Floats:
        given, patterns = parts(y, z)
        return peak * (given + np.tensordot(factors, patterns, 1))

    return field


def _from_junction(shape: Shape, y: Floats, z: Floats) -> Floats:
    """0 where plates meet; 1 at a free edge, and halfway between two junctions."""
    left, right, top, bottom = shape.bounds
    if isinstance(shape, HollowRectangle):
        across, down = right - np.abs(y), bottom - np.abs(z)
        return np.where(down < across, across / right, down / bottom)
    if isinstance(shape, Angle):
        return np.where(y - left > bottom - z, (y - left) / shape.b, (bottom - z) / shape.h)
    if isinstance(shape, Tee):
        stem = (z - top - shape.tf) / (shape.h - shape.tf)
        return np.where(stem > 0, stem, np.abs(y) / right)
    assert isinstance(shape, IShape | Channel)
    level = (z - top - shape.tf) / (shape.web_height / 2) - 1
    if isinstance(shape, IShape):
        flange = 2 * np.abs(y) / np.where(level < 0, shape.b, shape.bottom_flange[0])
    else:
        flange = (y - left) / shape.b
    return np.where(np.abs(level) < 1, 1 - np.abs(level), flange)
