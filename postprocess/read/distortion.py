"""How far the sections of the solid have swayed sideways, and how far they have lost their shape."""

from dataclasses import dataclass

import numpy as np

from fem.solid.mesh.sections import Sections
from meshes.arrays import Floats


@dataclass(frozen=True)
class Distortion:
    """In mm: the largest `sway` of a section as a whole, and the largest `bulge` out of its shape, at `x`."""

    sway: float
    bulge: float
    x: float

    @property
    def kind(self) -> str:
        """What a buckling mode with these figures is called."""
        return "lateral-torsional" if self.sway > 2 * self.bulge else "local"


class SectionShapes:
    """Splits a displacement, section by section, into the affine part and the rest."""

    def __init__(self, sections: Sections) -> None:
        self._stations, self._corners = sections.stations, sections.corners
        y, z = sections.points[self._corners.nodes, 1:].T
        self._plane = np.column_stack([np.ones_like(y), y, z])
        self._fit = np.zeros((len(y), 3, 3))  # for each field of the plane, and each axis
        # On half a section, u_y is odd in y and the others are even.
        for axis, fields in enumerate(
            ([0, 2], [1], [0, 2]) if sections.plan.symmetry.in_y else [[0, 1, 2]] * 3
        ):
            self._fit[:, fields, axis] = self._corners.least_squares(*self._plane.T[fields])

    def read(self, displacement: Floats) -> Distortion:
        corners = self._corners
        u = displacement[corners.nodes]
        terms = corners.sums(self._fit * u[:, None])[corners.station] * self._plane[:, :, None]
        sway = np.abs(terms[:, 0, 1] + terms[:, 2, 1]).max()
        bulge = np.linalg.norm(u - terms.sum(axis=1), axis=1)
        return Distortion(
            float(sway), float(bulge.max()), float(self._stations[corners.station[bulge.argmax()]])
        )
