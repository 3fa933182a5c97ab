"""The mesh of a case: the blocks of its section, extruded through its layers."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

from fem.solid.mesh.attachments import Attachments, within
from fem.solid.mesh.forecast import Forecast
from fem.solid.mesh.inputs import SolidInputs
from fem.solid.mesh.layers import LayerPlan
from fem.solid.mesh.refinement import Refinement
from fem.solid.mesh.splitting import split
from fem.solid.mesh.symmetry import Symmetry, find_symmetry
from meshes.errors import InputError
from meshes.meshing.blocks import Block, free_element_size, point_key, section_blocks
from meshes.meshing.extrusion import extrude_blocks, extrude_outline
from meshes.meshing.hexahedra import HexMesh, Part

_NONE = Refinement()


@dataclass(frozen=True)
class ModelSize:
    unknowns: int
    memory_bytes: int


@dataclass(frozen=True, eq=False)
class MeshPlan(SolidInputs):
    """All that is known before gmsh runs.

    `symmetric_modes` says whether the imperfection's buckling modes have been found symmetric in x, and in y.
    """

    refinement: Refinement = _NONE
    symmetric_modes: tuple[bool, bool] = (False, False)

    def __post_init__(self) -> None:
        if self.attachments.plates and all(block.part != Part.PLATE for block in self.blocks or ()):
            raise InputError("bearing_length: plates need a named section with a flat underside")
        if self.attachments.stiffeners and all(block.part != Part.STIFFENER for block in self.blocks or ()):
            raise InputError("stiffeners: they need an I section or a channel")

    @cached_property
    def forecast(self) -> Forecast:
        return Forecast(self)

    @cached_property
    def symmetry(self) -> Symmetry:
        return find_symmetry(self, self.forecast.buckling, self.symmetric_modes)

    @cached_property
    def attachments(self) -> Attachments:
        return Attachments.of(self, self.forecast.corners_crush)

    @property
    def layers(self) -> LayerPlan:
        return LayerPlan(self, self.forecast, self.attachments, self.symmetry, self.refinement.zones)

    @cached_property
    def blocks(self) -> list[Block] | None:
        """None where the section is meshed freely."""
        attached = self.attachments
        blocks = section_blocks(
            self.shape,
            self.options.refine,
            self.symmetry.in_y,
            bool(attached.stiffeners),
            attached.plate_thickness,
            self.forecast.walls,
        )
        if blocks and attached.seats:  # the lower corners unroll
            blocks = [
                replace(b, divisions=(2 * b.divisions[0], b.divisions[1]))
                if b.centre is not None and b.centre.imag > 0
                else b
                for b in blocks
            ]
        n = self.options.split
        return blocks and [replace(b, divisions=(n * b.divisions[0], n * b.divisions[1])) for b in blocks]

    @property
    def _free_size(self) -> float:
        return free_element_size(self.shape) / (self.options.refine * self.options.split)

    def size(self) -> ModelSize:
        """An estimate that needs no meshing."""
        refine = self.options.refine
        blocks = self.blocks
        if blocks is None:
            quads = 2 * self.shape.region.moments().area.item() / self._free_size**2
            outline = quads
        else:
            blocks = [block for block in blocks if block.part == Part.BEAM]
            quads = sum(block.divisions[0] * block.divisions[1] for block in blocks)
            sides = Counter(
                (frozenset({point_key(side.start), point_key(side.end)}), side.divisions)
                for block in blocks
                for side in block.sides()
            )
            outline = sum(count for (_, count), uses in sides.items() if uses == 1)
        layers = len(self.layers.stations(min(refine, 1.0))) * max(refine, 1.0)
        split_rows = len({(line.start[1:], line.end[1:]) for line in self.refinement.lines})
        plane = 3 * (4 * quads + 1.5 * outline) * min(1 + 0.04 * split_rows, 1.5)
        # The factor grows with the thickness of the walls in elements, the rest with the mesh.
        per_unknown = 2000 + 5000 * quads / outline + 3500 * self.options.forms
        return ModelSize(int(plane * layers), int(2.7e8 + plane * layers * per_unknown))

    def mesh(self) -> HexMesh:
        if not self.refinement.lines:
            return self._extruded()
        # Rows are chosen before `split` divides the elements, so that meshes of one refine are similar.
        whole = replace(self, options=replace(self.options, split=1))._extruded()
        return split(whole, self.refinement.pieces(whole, self.options.refine) * self.options.split)

    def _extruded(self) -> HexMesh:
        stations = self.layers.stations(self.options.refine)
        if self.blocks is None:
            return extrude_outline(self.shape.rings(), self._free_size, stations)
        mesh = extrude_blocks(self.blocks, stations)
        x = mesh.centres[:, 0]
        stiffeners = (mesh.parts == Part.STIFFENER) & within(self.attachments.stiffeners, x)
        plates = (mesh.parts == Part.PLATE) & within(self.attachments.plates, x)
        return mesh.keep((mesh.parts == Part.BEAM) | stiffeners | plates)
