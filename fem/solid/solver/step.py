"""What the solver hands out."""

from dataclasses import dataclass

from meshes.arrays import Floats


@dataclass(frozen=True, eq=False)
class Step:
    """One converged increment. Force (N) is that of the whole beam; arrays cover the part modelled.

    `number` counts the requested levels from 1; it is 0 under the constant loads, and None between levels.
    `iterations` and `cutbacks` are those spent on this increment, failed attempts included. `residual` is
    the out-of-balance force over the load. `stable` is False where the equilibrium found is one
    that a real beam would leave.
    """

    number: int | None
    travel: float
    force: float
    deflection: float
    displacement: Floats  # (nodes, 3)
    stress: Floats  # (elements, 8, 6), Mandel order; Cauchy stress in large deformation
    plastic_strain: Floats  # (elements, 8), equivalent
    flow_stress: Floats  # (elements, 8): the largest equivalent stress on the yield surface
    external_force: Floats  # (nodes, 3): the load and the support reactions
    iterations: int
    cutbacks: int
    residual: float
    stable: bool
    by_rollers: tuple[tuple[float, Floats], ...] = ()  # x of each roller, and its part of `external_force`
