"""What `run(..., on_step=...)` hands to the user."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from meshes.arrays import Floats

if TYPE_CHECKING:
    from skfem import CellBasis


@dataclass(frozen=True, eq=False)
class SolidStep:
    """A step of the solid as scikit-fem's forms take it, in N, mm and MPa. The arrays are copies.

    `number`, `travel` and `force` are its row of the curve. `basis` lies on the undeformed mesh, stiffeners
    and bearing plates included, and covers this `share` of the beam: 1, or by symmetry 0.5 or 0.25.
    """

    number: int
    travel: float
    force: float
    share: float
    basis: "CellBasis" = field(repr=False)
    displacement: Floats = field(repr=False)  # (basis.N,)
    stress: Floats = field(repr=False)  # (3, 3, elements, 8); Cauchy stress in large deformation
    plastic_strain: Floats = field(repr=False)  # (elements, 8), equivalent


OnStep = Callable[[SolidStep], object]
