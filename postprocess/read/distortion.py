"""How far the sections of the solid have swayed sideways, and how far they have lost their shape."""

from dataclasses import dataclass

import numpy as np

from fem.solid.model import SolidModel
from meshes.arrays import Floats
from meshes.meshing.hexahedra import Part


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

    def __init__(self, model: SolidModel) -> None:
        self._mirrored = model.plan.mirror_y
        corners = np.unique(model.grid.cells[model.parts == Part.BEAM, :8])
        x, y, z = model.nominal[corners].T
        order = np.lexsort((z.round(5), y.round(5), x.round(5)))
        self._x = np.unique(x.round(5))
        self._nodes = corners[order].reshape(len(self._x), -1)
        y, z = model.nominal[self._nodes[0], 1:].T
        if self._mirrored:
            y, z = np.r_[y, -y], np.r_[z, z]
        self._plane = np.column_stack([np.ones_like(y), y, z])
        self._fit = np.linalg.pinv(self._plane)

    def read(self, displacement: Floats) -> Distortion:
        u = displacement[self._nodes]
        if self._mirrored:
            u = np.concatenate([u, u * (1, -1, 1)], axis=1)
        fit = self._fit @ u
        sway = np.abs(fit[:, [0, 2], 1] @ self._plane[:, [0, 2]].T).max()
        bulge = np.linalg.norm(u - self._plane @ fit, axis=2).max(axis=1)
        return Distortion(float(sway), float(bulge.max()), float(self._x[bulge.argmax()]))
