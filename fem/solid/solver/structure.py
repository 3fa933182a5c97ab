"""What the solver needs to know of any solid: mesh, steel, supports and loading."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem.linalg.dissection import DenseBlock
from fem.materials.material import Material
from fem.materials.steels import Steels
from fem.materials.von_mises import PlasticState
from fem.solid.boundary.loading import Loading
from fem.solid.boundary.supports import Tie
from fem.solid.element.discretisation import Discretisation
from meshes.arrays import Floats, Mask

_RIGID = 1e3  # a rigid tie's stiffness, in E times the depth


@dataclass(frozen=True, eq=False)
class Structure:
    """`copies` is how many times the mesh fits into the whole body. The deflection is gauge·u.

    `yield_travel` is a rough travel at first yield, and `longest_travel` the one at which the search for a
    force gives up.
    """

    grid: Discretisation
    material: Material
    held: Mask  # (nodes, 3)
    loading: Loading
    initial_state: PlasticState
    deflection_gauge: Floats  # (nodes, 3)
    yield_travel: float
    longest_travel: float
    large_deformation: bool = False
    gradual: bool = False  # imperfect, and without walls that fold
    copies: int = 1
    likely_to_yield: Mask | bool = False  # (elements,); their changes are never passed over
    ties: tuple[Tie, ...] = ()
    graded: Steels | None = None  # in place of `material`, which then only scales springs and penalties

    @cached_property
    def steels(self) -> Steels:
        """Of the Gauss points."""
        return self.graded or Steels.throughout(self.material, self.grid.weights.size)

    @cached_property
    def springs(self) -> list[DenseBlock]:
        """The stiffness of the ties, a block for each section and axis."""
        points, groups = self.grid.points, dict[tuple[float, int], list[Tie]]()
        for tie in self.ties:
            groups.setdefault((tie.x, int(tie.unknowns[0] % 3)), []).append(tie)
        rigid, blocks = _RIGID * self.material.E * np.ptp(points[:, 2]), []
        for ties in groups.values():
            unknowns = np.unique(np.concatenate([tie.unknowns for tie in ties]))
            rows = np.zeros((len(ties), len(unknowns)))
            for row, tie in zip(rows, ties, strict=True):
                row[unknowns.searchsorted(tie.unknowns)] = tie.weights * np.sqrt(
                    rigid if np.isinf(tie.stiffness) else tie.stiffness
                )
            blocks.append(DenseBlock(unknowns, rows.T @ rows))
        return blocks

    def spring_forces(self, u: Floats) -> Floats:
        """(nodes, 3): what the ties take."""
        forces = np.zeros(u.size)
        for block in self.springs:
            forces[block.unknowns] += block.matrix @ u.ravel()[block.unknowns]
        return forces.reshape(u.shape)
