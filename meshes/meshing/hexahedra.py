"""A mesh of 20-node hexahedra, in the node order that VTK, CalculiX and ANSYS share."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from meshes.arrays import Floats, Ints, Mask

_CORNERS = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)])
EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)]

REFERENCE_NODES: Floats = np.vstack([_CORNERS, _CORNERS[EDGES].mean(axis=1)])
"""(20, 3): where each node lies in the unit cube."""


def node_order(reference: Floats) -> Ints:
    """Columns of `cells` that list the nodes in the order of these (20, 3) unit-cube positions."""
    return np.abs(reference[:, None] - REFERENCE_NODES).sum(axis=2).argmin(axis=1)


INSIDE_OUT = node_order(np.abs(REFERENCE_NODES - (0, 0, 1)))
"""The order that turns a mirrored cell right side out again."""


class Part(IntEnum):
    BEAM = 0
    STIFFENER = 1
    PLATE = 2


@dataclass(frozen=True, eq=False)
class HexMesh:
    points: Floats  # (nodes, 3)
    cells: Ints  # (elements, 20)
    parts: Ints  # (elements,), values of Part

    def keep(self, wanted: Mask) -> "HexMesh":
        """The mesh of some cells, without the nodes that only the others use."""
        used, cells = np.unique(self.cells[wanted], return_inverse=True)
        return HexMesh(self.points[used], cells.reshape(-1, 20), self.parts[wanted])

    @property
    def centres(self) -> Floats:
        return self.points[self.cells[:, :8]].mean(axis=1)
