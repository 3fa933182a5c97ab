"""What a solid model is built from."""

from dataclasses import dataclass

from fem.materials.material import Material
from fem.problem import Problem
from fem.section.fibre_section import FibreSection
from fem.solid.options import SolidOptions
from meshes.geometry.shapes import Shape


@dataclass(frozen=True, eq=False)
class SolidInputs:
    """A `section` is needed only where the steel varies."""

    shape: Shape
    material: Material
    problem: Problem
    options: SolidOptions
    section: FibreSection | None = None

    @property
    def depth(self) -> float:
        return self.shape.bounds[3] - self.shape.bounds[2]

    @property
    def held_sideways(self) -> bool:
        """Whether a section that is not symmetric in y is held all along."""
        return not (self.shape.symmetric_in_y or self.problem.free_to_twist)

    @property
    def sways(self) -> bool:
        """Whether such a section is free instead."""
        return not self.shape.symmetric_in_y and self.problem.free_to_twist
