"""The fibre section: plane sections remain plane, and every fibre follows its steel with its own history.

In the turned axes of the moment, with v towards the stretched side and u across,

    ε = ε0 + κ·v − κ'·u,    N = ∫σ dA,    M = ∫σ·v dA,    M' = −∫σ·u dA.

A deformation is (ε0, κ) for a section that is held sideways and (ε0, κ, κ') for a free one; the forces
are (N, M) or (N, M, M'). Both act at the centroid of the shape. N, mm and MPa.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fem.materials.grading import Grading, Parts, Share
from fem.materials.material import Material
from fem.section.axes import Axis, axis_angle
from fem.section.fibres import Fibres, SectionState
from fem.section.quadrature import NO_CUTS, cell_points, even_cuts, rim_points
from fem.section.residual_stress import StressField
from meshes.arrays import Floats
from meshes.errors import InputError
from meshes.geometry.region import turn
from meshes.geometry.shapes import Shape

_TOLERANCE = 1e-10
_ITERATIONS = 80
_OUT_OF_BALANCE = 0.02  # of an initial stress field, against its mean size


class Overloaded(InputError):
    """No deformation of the section balances the forces asked for."""


@dataclass(frozen=True, eq=False)
class SectionResponse:
    """A section at many stations: `deformation` and `forces` are (stations, k), `tangent` (stations, k, k).

    `stress` is (stations, fibres). `state` is the history to go on from if this response is accepted.
    """

    deformation: Floats
    forces: Floats
    tangent: Floats
    stress: Floats
    state: SectionState

    @property
    def curvature(self) -> Floats:
        return self.deformation[:, 1]

    @property
    def moment(self) -> Floats:
        return self.forces[:, 1]

    @property
    def stiffness(self) -> Floats:
        """dM/dκ while the other forces stay constant."""
        others = [0, 2][: self.forces.shape[1] - 1]
        coupling = self.tangent[:, others, 1:2]
        relief = coupling.mT @ np.linalg.pinv(self.tangent[:, others][:, :, others]) @ coupling
        return self.tangent[:, 1, 1] - relief[:, 0, 0]


@dataclass(frozen=True, eq=False)
class FibreSection:
    """Build one with `fibre_section`. `points` is (n, 2) of (y, z), and `areas` is (n,)."""

    shape: Shape
    material: Material
    angle: float
    free: bool
    grading: Grading | None
    initial_stress: StressField | None
    points: Floats
    areas: Floats
    rim_points: Floats

    @cached_property
    def fibres(self) -> Fibres:
        if self.grading is None:
            return Fibres.of([Share(self.material, np.ones(len(self.points)))])
        return Fibres.of(self.grading.shares(self.shape, self.points, self.material))

    @property
    def jumps(self) -> tuple[Floats, Floats]:
        """The y, and the z, at which the steel changes."""
        return (NO_CUTS, NO_CUTS) if self.grading is None else self.grading.cuts(self.shape)

    @cached_property
    def area(self) -> Floats:
        """The area of each fibre."""
        return self.areas[self.fibres.point] * self.fibres.weight

    @cached_property
    def levers(self) -> Floats:
        """(fibres, k): strain is `deformation @ levers.T`."""
        u, v = turn(self.points, self.angle)[self.fibres.point].T
        return np.column_stack([np.ones_like(v), v, -u][: 3 if self.free else 2])

    @cached_property
    def initial_strain(self) -> Floats:
        """The elastic strain that gives each fibre its initial stress."""
        if self.initial_stress is None:
            return np.zeros(len(self.levers))
        return self.initial_stress(*self.points.T)[self.fibres.point] / self.fibres.E

    @cached_property
    def _products(self) -> Floats:
        return np.einsum("f,fi,fj->fij", self.area, self.levers, self.levers).reshape(len(self.area), -1)

    @cached_property
    def elastic_tangent(self) -> Floats:
        """(k, k); its first row and column are [[∫E dA, ∫E·v dA], [∫E·v dA, ∫E·v² dA]]."""
        return (self.fibres.E @ self._products).reshape(self.levers.shape[1], -1)

    @property
    def bending_stiffness(self) -> float:
        """EI about the elastic neutral axis."""
        return float(1 / np.linalg.inv(self.elastic_tangent)[1, 1])

    @property
    def squash_load(self) -> float:
        """Npl = ∫fy dA."""
        return float(self.fibres.fy @ self.area)

    @cached_property
    def rim(self) -> "FibreSection":
        """A probe on the boundary, where strain and first yield peak."""
        return self.probe(self.rim_points)

    def probe(self, points: ArrayLike) -> "FibreSection":
        """Fibres without area at (n, 2) points (y, z); `respond` gives their stress for any deformation."""
        points = np.asarray(points, dtype=float).reshape(-1, 2)
        return replace(self, points=points, areas=np.zeros(len(points)))

    def edge_strain(self, deformation: Floats) -> Floats:
        """The largest |ε| in the section, for deformations of (..., k)."""
        return np.abs(deformation @ self.rim.levers.T).max(axis=-1)

    def beyond_law(self, deformation: Floats) -> bool:
        """Whether any fibre is strained past the end of its law."""
        return bool((np.abs(deformation @ self.rim.levers.T) > self.rim.fibres.end_strain * (1 + 1e-6)).any())

    def virgin(self, stations: int = 1) -> SectionState:
        """The history of a section that has never been loaded."""
        return self.fibres.virgin(stations)

    def respond(self, deformation: Floats, old: SectionState) -> SectionResponse:
        """Forces and tangent after one step from the history `old` to deformations of (stations, k)."""
        stress, modulus, state = self.fibres.update(deformation @ self.levers.T + self.initial_strain, old)
        tangent = (modulus @ self._products).reshape(*deformation.shape, -1)
        return SectionResponse(deformation, (stress * self.area) @ self.levers, tangent, stress, state)

    def bend(
        self, curvature: ArrayLike, old: SectionState, axial_force: float = 0.0, start: Floats | None = None
    ) -> SectionResponse:
        """Impose a curvature at each station; the neutral axis goes where the other forces balance.

        `start` is a deformation near the answer, such as that of the step before.
        """
        curvature = np.atleast_1d(curvature)
        deformation = np.zeros((len(curvature), self.levers.shape[1])) if start is None else start.copy()
        deformation[:, 1] = curvature
        return self._balance(deformation, [0, 2] if self.free else [0], axial_force, 0.0, old)

    def load(
        self, moment: ArrayLike, old: SectionState, axial_force: float = 0.0, start: Floats | None = None
    ) -> SectionResponse:
        """Impose a moment at each station; raises `Overloaded` if one cannot be carried."""
        moment = np.atleast_1d(moment)
        size = self.levers.shape[1]
        deformation = np.zeros((len(moment), size)) if start is None else start
        return self._balance(deformation, range(size), axial_force, moment, old)

    def check_axial_force(self, axial_force: float) -> None:
        """Refuse an axial force that leaves the section nothing to bend with."""
        if not abs(axial_force) < self.squash_load * (1 - 1e-9):
            raise Overloaded(
                f"the axial force of {axial_force / 1e3:g} kN is not below the squash load A·fy = "
                f"{self.squash_load / 1e3:.5g} kN; reduce it, or choose a larger section"
            )

    def _balance(
        self, deformation: Floats, unknown: Sequence[int], axial: float, moment: ArrayLike, old: SectionState
    ) -> SectionResponse:
        """Newton's method on the `unknown` parts of the deformation.

        The step's potential is convex, so a line search on its slope converges from any start.
        """
        self.check_axial_force(axial)
        target = np.zeros_like(deformation)
        target[:, 0], target[:, 1] = axial, moment
        reach = np.abs(self.levers).max(axis=0)
        response = self.respond(deformation, old)
        for _ in range(_ITERATIONS):
            residual = (response.forces - target)[:, unknown]
            strain = np.abs(response.deformation) @ reach
            # Rounding leaves an error in proportion to E·ε, even where the stress has returned to zero.
            force = np.abs(response.stress) @ self.area + 1e-4 * self.elastic_tangent[0, 0] * strain.clip(
                1e-30, 10
            )
            unbalanced = (np.abs(residual) > _TOLERANCE * np.outer(force, reach[unknown])).any(axis=1)
            if not unbalanced.any():
                return response
            # A trace of elastic stiffness keeps the tangent of a fully plastic section regular.
            tangent = (response.tangent + 1e-12 * self.elastic_tangent)[:, unknown][:, :, unknown]
            step = np.zeros_like(deformation)
            step[:, unknown] = -np.linalg.solve(tangent, (residual * unbalanced[:, None])[..., None])[..., 0]
            step /= np.maximum(np.abs(step) @ reach / (strain + 0.01), 1.0)[:, None]
            response = self._search(response, step, target, old)
            if strain.max() > 1e3:
                break
        worst = np.abs(target[unbalanced, 1]).max()
        raise Overloaded(
            f"the section cannot carry a moment of {worst / 1e6:.5g} kNm with an axial force of "
            f"{axial / 1e3:g} kN at any strain; reduce the load"
        )

    def _search(
        self, start: SectionResponse, step: Floats, target: Floats, old: SectionState
    ) -> SectionResponse:
        """Take the whole step unless it overshoots; else bisect until the slope along it has halved."""
        allowed = 0.5 * np.abs(((start.forces - target) * step).sum(axis=1))
        low, high, share = np.zeros(len(step)), np.ones(len(step)), np.ones(len(step))
        for _ in range(50):
            response = self.respond(start.deformation + share[:, None] * step, old)
            slope = ((response.forces - target) * step).sum(axis=1)
            over, short = slope > allowed, (slope < -allowed) & (share < 1)
            if not (over | short).any():
                break
            low, high = np.where(short, share, low), np.where(over, share, high)
            share = np.where(over | short, (low + high) / 2, share)
        return response


def fibre_section(
    shape: Shape,
    material: Material,
    axis: Axis = "y",
    *,
    free: bool = False,
    grading: Grading | None = None,
    initial_stress: StressField | None = None,
    strips: int = 200,
) -> FibreSection:
    """Divide a shape into fibres for bending about `axis`.

    The neutral axis stays parallel to `axis` unless the section is `free` to bend sideways too, which
    keeps the moment on that axis instead: biaxial bending, or an unsymmetric section. `initial_stress`
    must be self-equilibrated. Where stress varies in both directions, each gets a third of the `strips`.
    """
    angle = axis_angle(axis)
    about_y, about_z = angle % 180 == 0, angle % 180 == 90
    mirrored = (about_y and shape.symmetric_in_y) or (about_z and shape.symmetric_in_z and symmetric(grading))
    free = free and not (mirrored and initial_stress is None)
    if grading is not None:
        grading.check(shape)
    y_jumps, z_jumps = (NO_CUTS, NO_CUTS) if grading is None else grading.cuts(shape)
    in_both = free or initial_stress is not None or not (about_y or (about_z and symmetric(grading)))
    count = max(strips // 3, 16) if in_both else strips
    y_cuts = even_cuts(shape, 0, count, y_jumps) if in_both or about_z else y_jumps
    z_cuts = even_cuts(shape, 1, count, z_jumps) if in_both or about_y else z_jumps
    y, z, areas = cell_points(shape, y_cuts, z_cuts)
    rim = np.column_stack(rim_points(shape, y_cuts, z_cuts))
    section = FibreSection(shape, material, angle, free, grading, None, np.column_stack([y, z]), areas, rim)
    if initial_stress is None:
        return section
    return replace(section, initial_stress=_balanced(initial_stress, section))


def symmetric(grading: Grading | None) -> bool:
    """Whether the steel has every symmetry that its section has."""
    return grading is None or isinstance(grading, Parts)


def _balanced(field: StressField, section: FibreSection) -> StressField:
    """The field without the small plane part that dividing it into fibres leaves; a large one is refused."""
    for part in (section, section.rim):
        if not (np.abs(field(*part.points.T))[part.fibres.point] <= part.fibres.fy * (1 + 1e-9)).all():
            peak = np.abs(field(*part.points.T)).max()
            raise InputError(
                f"the residual stress reaches {peak:.4g} MPa, above the yield strength; reduce it"
            )
    stress = field(*section.points.T)
    basis = np.column_stack([np.ones(len(stress)), section.points])
    weighted = section.areas * basis.T
    plane = np.linalg.solve(weighted @ basis, weighted @ stress)
    if section.areas @ np.abs(basis @ plane) > _OUT_OF_BALANCE * section.areas @ np.abs(stress):
        force, about_z, about_y = weighted @ stress
        raise InputError(
            f"the initial stress is not self-equilibrated: it leaves N = {force / 1e3:.3g} kN, "
            f"My = {about_y / 1e6:.3g} kNm and Mz = {-about_z / 1e6:.3g} kNm"
        )
    return lambda y, z: field(y, z) - plane[0] - plane[1] * y - plane[2] * z
