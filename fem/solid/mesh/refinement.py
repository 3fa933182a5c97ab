"""Where a mesh is to be finer than its plan makes it: short layers along the beam, and split rows across."""

from dataclasses import dataclass

import numpy as np

from fem.problem import Vector
from fem.solid.mesh.splitting import element_axes
from meshes.arrays import Ints
from meshes.meshing.hexahedra import HexMesh
from meshes.meshing.layers import Zone

_SAMPLES = (np.arange(16)[:, None] + 0.5) / 16
_SLACK = 0.2  # of a size, by which an element may pass it


@dataclass(frozen=True)
class SplitLine:
    """The elements that it runs through are at most `size` long in its direction."""

    start: Vector
    end: Vector
    size: float


@dataclass(frozen=True)
class Refinement:
    """Its sizes hold at `refine` = 1 and scale like all others, so that meshes stay comparable."""

    zones: tuple[Zone, ...] = ()
    lines: tuple[SplitLine, ...] = ()

    def __add__(self, other: "Refinement") -> "Refinement":
        return Refinement(self.zones + other.zones, self.lines + other.lines)

    def pieces(self, mesh: HexMesh, refine: float) -> Ints:
        """(elements, 3): into how many pieces the lines ask to split each element along its own axes."""
        axes, centres = element_axes(mesh), mesh.points[mesh.cells[:, 8:]].mean(axis=1)
        lengths, to_local = np.linalg.norm(axes, axis=2), np.linalg.inv(axes)
        pieces = np.ones((len(axes), 3), dtype=int)
        for line in self.lines:
            way = np.subtract(line.end, line.start)
            near = np.flatnonzero(
                np.abs(centres[:, 0] - line.start[0] - way[0] / 2) <= abs(way[0]) + lengths.max(axis=1)
            )
            if not len(near):
                continue
            local = np.abs((line.start + _SAMPLES * way - centres[near, None]) @ to_local[near]).max(axis=2)
            crossed = near[local.argmin(axis=0)[local.min(axis=0) < 0.6]]
            along = np.abs(axes[crossed] @ way / lengths[crossed]).argmax(axis=1)
            wanted = np.ceil(lengths[crossed, along] * refine / line.size - _SLACK).astype(int)
            np.maximum.at(pieces, (crossed, along), wanted)
        return pieces
