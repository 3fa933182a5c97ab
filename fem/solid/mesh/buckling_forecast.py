"""What can happen to a beam, by beam and plate theory: whether it sways, and where its walls buckle."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from fem.beam.hand import resistance
from fem.beam.stability import CriticalLoad
from fem.design.classification import Plate, buckling_factor, plates
from fem.design.envelope import limit_force
from fem.design.member import LoadedMember
from fem.materials.material import Material
from fem.problem import Problem
from fem.section.axes import unturned
from fem.section.fibre_section import FibreSection
from fem.section.properties import section_properties
from fem.section.torsion import torsion_constants
from meshes.arrays import Floats
from meshes.geometry.shapes import Angle, Channel, HollowRectangle, IShape, Shape, Tee, Tube, Turned

_NEAR = 0.6  # of a hinged plate's critical load; clamped edges raise that of another by up to 1/0.6
_STOCKY = 0.4  # the slenderness below which EN 1993-1-1 ignores lateral-torsional buckling
_STOCKY_COLUMN = 0.2  # and flexural buckling


def walls(shape: Shape) -> list[Plate]:
    """The flat parts of any named section."""
    base = unturned(shape)[0]
    if not isinstance(base, Angle):
        return plates(shape)
    left, right, top, bottom = base.bounds
    heel = complex(left + base.t / 2, bottom - base.t / 2)
    way = shape.from_base(1) if isinstance(shape, Turned) else 1
    root, *tips = (way * p for p in (heel, complex(right, heel.imag), complex(heel.real, top)))
    return [Plate("leg", (root.real, root.imag), (p.real, p.imag), base.t, outstand=True) for p in tips]


def half_wave(shape: Shape) -> float:
    """The length of one local buckle in bending; inf for a section without thin walls.

    A plate between two others buckles in squares if it is evenly compressed, and in 2/3 of its depth if it
    is bent. A flange that the web restrains takes about twice its outstand. A yielding tube's wrinkle is
    taken as the half wave of a cylinder in bending, 2.44·√(R·t).
    """
    match base := unturned(shape)[0]:
        case HollowRectangle():
            return max(base.b, 2 / 3 * base.h)
        case Tube():
            return 2.44 * math.sqrt((base.d - base.t) / 2 * base.t)
        case IShape():
            return max(base.b, base.bottom_flange[0], 2 / 3 * base.web_height)
        case Channel():
            return max(2 * base.b, 2 / 3 * base.web_height)
        case Tee() | Angle():
            return 2 * max(wall.width for wall in walls(base))
    return math.inf


@dataclass(frozen=True)
class Bow:
    """A buckling mode of the member: (points, 3) offsets at x and z, of which the largest is 1.

    It buckles at `factor` times the loads at collapse. `length` is the distance between the holds beside
    its crest, and twice that of a cantilever.
    """

    offsets: Callable[[Floats, Floats], Floats]
    factor: float
    length: float
    symmetric: bool


@dataclass(frozen=True, eq=False)
class BucklingForecast:
    """Forces are sizes of the growing force, of this `sense`, on top of the constant loads."""

    shape: Shape
    material: Material
    problem: Problem
    sense: float
    section: FibreSection | None = None  # where the steel varies

    @cached_property
    def member(self) -> LoadedMember:
        limits = resistance(self.shape, self.material, self.section)
        return LoadedMember(limits, self.problem, self.sense, as_modelled=True, web_bends=True)

    @cached_property
    def collapse_force(self) -> float:
        return self.member.collapse_force if math.isfinite(self.material.fy) else math.inf

    @property
    def buckles_first(self) -> bool:
        """Whether the member buckles before its hinges can form."""
        return self.member.critical.factor < self.collapse_force

    @cached_property
    def can_sway(self) -> bool:
        """An open section can at any slenderness, once it has yielded; another only if it is slender."""
        shape, axial, section = self.shape, self.problem.axial, section_properties(self.shape)
        if not axial and shape.symmetric_in_y and section.Iz > (1 - 1e-6) * section.Iy:
            return False
        if walls(shape) and not isinstance(shape, HollowRectangle):
            return True
        return self._slender(self._first_mode(False), _STOCKY_COLUMN if axial else _STOCKY)

    @cached_property
    def bows(self) -> dict[Literal["lateral", "in plane"], Bow]:
        """The ways in which the member may buckle."""
        modes: dict[Literal["lateral", "in plane"], CriticalLoad] = {}
        if self.can_sway:
            modes["lateral"] = self._first_mode(False)
        if self.problem.axial and self._slender(mode := self._first_mode(True), _STOCKY_COLUMN):
            modes["in plane"] = mode
        return {way: self._bow(mode, way == "in plane") for way, mode in modes.items() if mode.shape}

    def _first_mode(self, in_plane: bool) -> CriticalLoad:
        return self.member.first_mode(self.member.collapse_force, in_plane)

    def _slender(self, mode: CriticalLoad, slenderness: float) -> bool:
        return math.isinf(self.collapse_force) or mode.factor * slenderness**2 < 1

    def _bow(self, mode: CriticalLoad, in_plane: bool) -> Bow:
        """Its crest goes to +y or, in plane, the way that the loads bend the beam.

        The section twists by leaning, so that top and bottom stay level under tools and on supports.
        """
        problem, x, zs = self.problem, self._x, torsion_constants(self.shape).zs

        def offsets(x: Floats, z: Floats) -> Floats:
            assert mode.shape is not None
            planes, plane = np.unique(x, return_inverse=True)
            v, w, twist = mode.shape(planes)[:, plane]
            return np.column_stack([0 * x, v - twist * (z - zs), w])

        edges = np.array([offsets(x, np.full_like(x, z)) for z in self.shape.bounds[2:]])
        sizes = np.linalg.norm(edges, axis=2)
        edge, crest = np.unravel_index((sizes > (1 - 1e-6) * sizes.max()).argmax(), sizes.shape)
        sign = edges[edge, crest, 2 if in_plane else 1]
        if in_plane:
            sign = -self._forces(self.member.collapse_force)[2, 1:-1] @ np.diff(edges[0, :, 2], 2) or sign
        holds = [s.x for s in problem.supports if s.stiffness[1] or not in_plane]
        holds += [] if in_plane else problem.lateral_restraints
        bounds = np.unique([x[0], *holds, x[-1]])
        bay = min(max(int(bounds.searchsorted(x[crest])), 1), len(bounds) - 1)
        start, end = bounds[bay - 1 : bay + 1].tolist()
        length = (end - start) * (1 if start in holds and end in holds else 2)
        scale = math.copysign(1 / sizes.max(), sign)
        symmetric = bool(np.abs(edges - edges[:, ::-1]).max() < 0.01 * sizes.max())
        return Bow(lambda x, z: scale * offsets(x, z), mode.factor, length, symmetric)

    def _forces(self, force: float) -> Floats:
        """(3, x): N, V and M of the elastic beam."""
        statics = self.member.statics
        return (statics.lines(self._x) @ statics.elastic(self.sense * force)).T

    @cached_property
    def _x(self) -> Floats:
        kinks = self.problem.kinks
        return np.linspace(kinks[0], kinks[-1], 201)

    def wall_loading(self, force: float, outstands: bool = True) -> Floats:
        """(x,): the stress of the worst wall over its elastic critical stress, with hinged edges.

        Compression and shear add up as a circle. A tube counts 0.5 at the limit of class 3, as a plate does.
        """
        shape, material, (N, V, M) = self.shape, self.material, self._forces(force)
        section = section_properties(shape)
        if isinstance(shape, Tube):
            stress = np.abs(M) / section.Wel_y - N / section.area
            return 0.5 * stress.clip(0) / 235 * 210e3 / material.E * shape.d / shape.t / 90
        loading = np.zeros(len(self._x))
        flats = [wall for wall in walls(shape) if wall.width > wall.t and (outstands or not wall.outstand)]
        webs = [wall for wall in flats if abs(wall.root[0] - wall.tip[0]) < 1e-9 * wall.width]
        for wall in flats:
            euler = np.pi**2 * material.E / (12 * (1 - material.nu**2)) * (wall.t / wall.width) ** 2
            y, z = np.transpose([wall.root, wall.tip])
            edges = -np.outer(N, section.normal_stress(y, z, N=1.0))
            edges -= np.outer(M, section.normal_stress(y, z, My=1.0))
            normal = [e.max() / buckling_factor(e, wall.outstand) if e.max() > 0 else 0.0 for e in edges]
            sheared = wall in webs and not wall.outstand
            shear = V / sum(web.width * web.t for web in webs) / 5.34 if sheared else 0.0
            loading = np.maximum(loading, np.hypot(normal, shear) / euler)
        return loading

    def slender_stretches(self, elastic: bool) -> list[tuple[float, float]]:
        """Where walls come near buckling before the beam fails otherwise, or in the first `elastic` modes."""
        if math.isinf(half_wave(self.shape)):
            return []
        force = math.inf if elastic else self.collapse_force
        if math.isinf(force):
            force = limit_force(lambda f: self.wall_loading(f).max(), abs(self.problem.reference_force))
        if math.isinf(force) or self.wall_loading(force).max() < _NEAR:
            return []
        near = self.wall_loading(min(force, self.member.critical.factor)) >= _NEAR
        edges = np.flatnonzero(np.diff(np.r_[False, near, False])).reshape(-1, 2)
        return [(float(self._x[first]), float(self._x[after - 1])) for first, after in edges]

    @cached_property
    def wall_slenderness(self) -> float:
        """√(σ/σcr) of the worst wall when the beam collapses."""
        return math.sqrt(self.wall_loading(self.member.collapse_force).max())

    @property
    def hinges_fold(self) -> bool:
        """Whether the walls are slender enough to buckle soon after they yield."""
        return self.wall_slenderness > _STOCKY

    @property
    def corners_crush(self) -> bool:
        """Whether a reaction may fold a box's corner, which takes a few times the wall's t²·fy."""
        if not isinstance(self.shape, HollowRectangle):
            return False
        per_web = np.abs(self._forces(self.member.collapse_force)[1]).max() / 2
        return bool(per_web > 5 * self.shape.t**2 * self.material.fy)

    @property
    def web_buckles(self) -> bool:
        """Whether a wall between two others comes near buckling before the beam collapses."""
        return bool(self.wall_loading(self.member.collapse_force, outstands=False).max() >= _NEAR)
