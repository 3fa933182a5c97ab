"""The height at which a transverse load acts."""

from fem.problem import Height
from fem.section.torsion import torsion_constants
from meshes.geometry.shapes import Channel, IShape, Shape


def level(height: Height, shape: Shape) -> float:
    """z, downward from the centroid."""
    _, _, top, bottom = shape.bounds
    if height == "shear-centre":
        return torsion_constants(shape).zs
    if isinstance(height, str):
        web = (top + bottom) / 2 if isinstance(shape, IShape | Channel) else 0.0
        return {"top": top, "bottom": bottom, "web": web, "centroid": 0.0}[height]
    return height
