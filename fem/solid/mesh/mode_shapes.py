"""Buckling modes as imperfections: which symmetry they keep, and whether their signs matter."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from fem.messages.finding import Finding, warning
from fem.solid.mesh.sections import Sections
from fem.solid.mesh.symmetry import symmetric_in_x, symmetric_in_y
from meshes.arrays import Floats, Ints
from meshes.geometry.shapes import HollowRectangle

_ALIKE = 0.02  # of the largest offset


def twins(points: Floats, among: Floats) -> Ints | None:
    """The row of `among` at which each point lies; None if one of them is missing."""
    from scipy.spatial import KDTree

    gaps, rows = KDTree(among).query(points)
    return rows if gaps.max() < 1e-4 else None


@dataclass(frozen=True, eq=False)
class ModeShapes:
    """The (nodes, 3) offsets of each of the `modes`, and all `others`, on the `sections` of a whole beam."""

    sections: Sections
    modes: list[Floats]
    others: Floats

    @cached_property
    def total(self) -> Floats:
        return sum(self.modes, self.others)

    def _mirrors_into(self, offsets: Floats, in_x: bool, in_y: bool) -> bool:
        plan = self.sections.plan
        if (in_x and not symmetric_in_x(plan)) or (in_y and not symmetric_in_y(plan)):
            return False
        signs = np.where([in_x, in_y, False], -1, 1)
        rows = twins(
            (self.sections.points - plan.symmetry.origin) * signs + plan.symmetry.origin, self.sections.points
        )
        if rows is None:
            return False
        # Along x the shapes may differ by a shift, as one support holds the beam.
        return bool(np.abs(self.total[rows] * signs - offsets)[:, 1:].max() < _ALIKE * np.abs(offsets).max())

    @property
    def symmetry(self) -> tuple[bool, bool]:
        """Across x and y. A local buckle grows on one side of midspan only, so a mode that keeps x sways."""
        sideways = self.total[:, 1]
        planes = self.sections.plane_of_node
        sways = (
            np.abs(np.bincount(planes, sideways) / np.bincount(planes)).max() > np.abs(self.total).max() / 4
        )
        return sways and self._mirrors_into(self.total, True, False), self._mirrors_into(
            self.total, False, True
        )

    @property
    def warnings(self) -> tuple[Finding, ...]:
        """For the modes whose other sign gives more than a mirror image of this beam."""
        sizes, found = self.sections.plan.options.imperfection.modes, []
        for number, mode in enumerate(self.modes, 1):
            other = self.total - 2 * mode
            if any(self._mirrors_into(other, *axes) for axes in product((False, True), repeat=2)):
                continue
            flipped = [-size if n == number else size for n, size in enumerate(sizes, 1)]
            risk = "may be worse"
            if self._bulges_outward(mode):
                risk = "is likely to be worse, as this one moves the flange outward"
            text = (
                f"the other sign of buckling mode {number} was not tried and {risk}; "
                f"run imperfection.modes = [{', '.join(f'{size:zg}' for size in flipped)}] as well"
            )
            found.append(warning("mode-sign", text))
        return tuple(found)

    def _bulges_outward(self, mode: Floats) -> bool:
        """Whether the largest buckle of a box moves a flange out, and so the webs in."""
        crest = np.linalg.norm(mode, axis=1).argmax()
        there = self.sections.at(0, self.sections.points[crest, 0])
        (_, y, z), (_, v, w) = self.sections.points[there].T, mode[there].T
        outward = (w @ np.sign(z) - v @ np.sign(y)) / there.sum()
        return isinstance(self.sections.plan.shape, HollowRectangle) and outward > 0.05 * np.abs(mode).max()
