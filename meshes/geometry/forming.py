"""How a section was made, which decides its residual stresses and its buckling curves."""

from typing import Literal

from meshes.geometry.shapes import Circle, HollowRectangle, Rectangle, Shape, Tube, Turned

Forming = Literal["rolled", "welded", "hot-finished", "cold-formed"]


def formings(shape: Shape) -> tuple[Forming, ...]:
    """The ways in which such a shape is made, the usual one first."""
    if isinstance(shape, Turned):
        return formings(shape.base)
    if isinstance(shape, HollowRectangle | Tube):
        return "cold-formed", "hot-finished", "welded"
    if isinstance(shape, Rectangle | Circle) or dict(shape.dimensions).get("r"):
        return "rolled", "welded", "cold-formed"
    return "welded", "rolled", "cold-formed"
