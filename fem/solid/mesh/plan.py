"""The mesh that a beam and its load call for: symmetry, grading, stiffeners and bearing plates."""

import math
from collections import Counter
from dataclasses import astuple, dataclass, replace
from functools import cached_property

import numpy as np

from fem.beam.hand import yield_zones
from fem.beam.hinges import YieldZone
from fem.materials.material import Material
from fem.problem import Action, Problem, Support
from fem.section.fibre_section import FibreSection
from fem.solid.mesh.buckling_forecast import BucklingForecast, half_wave
from fem.solid.mesh.imperfection import wave_zones
from fem.solid.options import SolidOptions
from meshes.arrays import Floats, Mask
from meshes.errors import InputError
from meshes.geometry.shapes import HollowRectangle, Shape, Tube
from meshes.meshing.blocks import Block, Walls, free_element_size, point_key, section_blocks
from meshes.meshing.extrusion import extrude_blocks, extrude_outline
from meshes.meshing.hexahedra import HexMesh, Part
from meshes.meshing.layers import Zone, graded_stations

_PER_BUCKLE, _PER_STOCKY_BUCKLE = 4, 3  # layers along a half wave


@dataclass(frozen=True)
class ModelSize:
    unknowns: int
    memory_bytes: int


def _same(these: list[tuple[object, ...]], those: list[tuple[object, ...]]) -> bool:
    """Whether two lists hold the same records, rounding aside."""

    def keys(records: list[tuple[object, ...]]) -> Counter[tuple[object, ...]]:
        return Counter(
            tuple(float(f"{round(v, 12):.8g}") if isinstance(v, float) else v for v in r) for r in records
        )

    return keys(these) == keys(those)


@dataclass(frozen=True, eq=False)
class MeshPlan:
    """All that is known before gmsh runs. A mirrored model covers x ≥ `middle`, y ≥ 0 or both.

    `symmetric_modes` says which of the two the imperfection's buckling modes have been found to allow.
    """

    shape: Shape
    material: Material
    problem: Problem
    options: SolidOptions
    section: FibreSection | None = None  # where the steel varies
    symmetric_modes: tuple[bool, bool] = (False, False)

    def __post_init__(self) -> None:
        if self.plates and all(block.part != Part.PLATE for block in self.blocks or ()):
            raise InputError("bearing_length: plates need a named section with a flat underside")
        if self.problem.stiffeners and all(block.part != Part.STIFFENER for block in self.blocks or ()):
            raise InputError("stiffeners: they need an I section or a channel")

    @property
    def middle(self) -> float:
        return sum(self.problem.ends) / 2

    @cached_property
    def growing(self) -> tuple[Action, ...]:
        return self._balanced(self.problem.growing)

    @cached_property
    def constant(self) -> tuple[Action, ...]:
        return self._balanced(self.problem.constant)

    def _balanced(self, actions: tuple[Action, ...]) -> tuple[Action, ...]:
        """Where one support takes all the axial force, its reaction is known, and is put on as a load."""
        anchors = [support.x for support in self.problem.supports if support.holds_x]
        if len(anchors) != 1 or not (total := sum(action.Fx for action in actions)):
            return actions
        return (*actions, Action(anchors[0], anchors[0], (-total, 0.0, 0.0)))

    def takes_axial_force(self, support: Support) -> bool:
        """Whether the model has to hold this support along x, and not only to keep the beam in place."""
        anchors = sum(other.holds_x for other in self.problem.supports)
        rigid = math.isinf(support.stiffness[2]) and not self.mirror_x
        return support.holds_x and (anchors > 1 or rigid)

    @cached_property
    def mirror_x(self) -> bool:
        problem, options, flaw = self.problem, self.options, self.options.imperfection
        # A bow alternates from span to span, and so may a column's buckle.
        simple = len(problem.supports) == 2 and not any(support.spring for support in problem.supports)
        alternates = flaw.bow or (options.large_deformation and problem.axial)
        if not options.symmetry or (alternates and not simple):
            return False
        if any(flaw.modes) and not self.symmetric_modes[0]:
            return False
        if flaw.sway and not self.forecast.bows["lateral"].symmetric:
            return False
        return (not flaw.sag or self.forecast.bows["in plane"].symmetric) and self.loaded_symmetrically

    @cached_property
    def loaded_symmetrically(self) -> bool:
        """Whether supports, stiffeners, restraints and loads mirror about the `middle`."""
        problem, middle = self.problem, self.middle
        anchors = sum(support.holds_x for support in problem.supports)
        if (
            anchors == 1 and self.options.large_deformation and problem.has_rollers
        ):  # it draws in from one side
            return False
        anchored = anchors > 1

        def described(side: float) -> list[tuple[object, ...]]:
            def at(x: float) -> float:
                return round(side * (x - middle), 6)

            records: list[tuple[object, ...]] = [("stiffener", at(x)) for x in problem.stiffeners]
            records += [("restraint", at(x)) for x in problem.lateral_restraints]
            for s in problem.supports:
                plate = s.bearing_length, s.bearing_thickness, s.radius
                records.append((at(s.x), s.grips, s.fork, anchored and s.holds_x, *s.stiffness[1:], *plate))
            for kind, actions in enumerate((self.constant, self.growing)):
                for a in actions:
                    ends = sorted((at(a.start), at(a.end)))
                    records.append((kind, *ends, side * a.Fx, a.Fz, side * a.My, *astuple(a)[4:]))
            return records

        return _same(described(1.0), described(-1.0))

    @cached_property
    def mirror_y(self) -> bool:
        flaw, hollow = self.options.imperfection, isinstance(self.shape, HollowRectangle | Tube)
        one_sided = flaw.bow or flaw.sway or flaw.web_wave or (flaw.wave and not hollow)
        if one_sided or (any(flaw.modes) and not self.symmetric_modes[1]):
            return False
        allowed = self.options.symmetry and not (flaw.geometric and self.forecast.can_sway)
        return allowed and self.shape.symmetric_in_y and section_blocks(self.shape, 1) is not None

    @property
    def held_sideways(self) -> bool:
        """Whether a section that is not symmetric in y is held all along."""
        return not (self.shape.symmetric_in_y or self.problem.free_to_twist)

    @property
    def sways(self) -> bool:
        """Whether such a section is free instead."""
        return not self.shape.symmetric_in_y and self.problem.free_to_twist

    @property
    def mirrors(self) -> Mask:
        """(3,): the axes across which the model is mirrored, in planes through `origin`."""
        return np.array([self.mirror_x, self.mirror_y, False])

    @property
    def origin(self) -> Floats:
        return np.array([self.middle, 0.0, 0.0])

    @property
    def copies(self) -> int:
        """How many times the part modelled fits into the beam."""
        return (1 + self.mirror_x) * (1 + self.mirror_y)

    def on_mirror(self, x: float) -> bool:
        return self.mirror_x and abs(x - self.middle) < 1e-6

    def covers(self, x: float) -> bool:
        return not self.mirror_x or x > self.middle - 1e-6

    def fold(self, x: float) -> float:
        """The x in the part modelled that stands for this one."""
        return x if self.covers(x) else 2 * self.middle - x

    def folded(self, action: Action) -> Action:
        return action if self.covers(action.end) else action.mirrored(self.middle)

    def part_of(self, action: Action) -> Action | None:
        """What acts on the part modelled."""
        if action.concentrated:
            share = self.covers(action.start) / (1 + self.on_mirror(action.start))
        else:
            start = max(action.start, self.middle) if self.mirror_x else action.start
            share, action = (action.end - start) / (action.end - action.start), replace(action, start=start)
        return action.times(share / (1 + self.mirror_y)) if share > 1e-9 else None

    @cached_property
    def blocks(self) -> list[Block] | None:
        plate = max((support.bearing_thickness for support in self.plates), default=0.0)
        stiffened = bool(self.problem.stiffeners)
        blocks = section_blocks(self.shape, self.options.refine, self.mirror_y, stiffened, plate, self.walls)
        if blocks and self.seats:  # the lower corners unroll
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

    @property
    def plates(self) -> list[Support]:
        return [support for support in self.problem.supports if support.bearing_length]

    @cached_property
    def seats(self) -> dict[float, float]:
        """x and half the width of each line support that may crush a box.

        A line without width would sink the further into the wall, the finer the mesh.
        """
        shape = self.shape
        if not (isinstance(shape, HollowRectangle) and shape.flat_underside and self._corners_crush):
            return {}
        return {s.x: shape.t for s in self.problem.supports if not (s.grips or s.radius or s.bearing_length)}

    def on_seat(self, x: float, points: Floats) -> Mask:
        """Which of the perfect beam's (points, 3) bear on one of the `seats`."""
        return (np.abs(points[:, 0] - x) < self.seats[x] + 1e-5) & (
            points[:, 2] > self.shape.bounds[3] - 1e-6
        )

    @property
    def _corners_crush(self) -> bool:
        return self.options.large_deformation and self.forecast.corners_crush

    @cached_property
    def _bodies(self) -> list[tuple[float, float]]:
        """x and half the length of each stiffener and plate."""
        stiffeners = [(x, self.problem.stiffener_thickness / 2) for x in self.problem.stiffeners]
        return stiffeners + [(support.x, support.bearing_length / 2) for support in self.plates]

    @cached_property
    def ends(self) -> tuple[float, float]:
        """x of the whole beam's ends. It grows past a free end to carry all that stands there.

        A moment needs half a depth to spread from its linear stress into that of a yielding section.
        """
        problem, spreading = self.problem, self.depth / 2
        reaches = [
            *self._bodies,
            *self.seats.items(),
            *((a.start, spreading if a.My else a.footprint / 2) for a in problem.actions),
        ]
        for support in problem.supports:
            reaches.append((support.x, spreading if support.rotational_spring else problem.stub))
        fixed = [support.x for support in problem.supports if math.isinf(support.stiffness[2])]
        start, end = problem.ends
        return (
            start if start in fixed else min(start, *(x - reach for x, reach in reaches)),
            end if end in fixed else max(end, *(x + reach for x, reach in reaches)),
        )

    @property
    def depth(self) -> float:
        return self.shape.bounds[3] - self.shape.bounds[2]

    @cached_property
    def yielding(self) -> tuple[YieldZone, ...]:
        return yield_zones(self.shape, self.material, self.problem, self.section)

    @cached_property
    def _forecasts(self) -> list[BucklingForecast]:
        senses = self.options.senses or (math.copysign(1, self.problem.reference_force),)
        return [
            BucklingForecast(self.shape, self.material, self.problem, sense, self.section) for sense in senses
        ]

    @property
    def forecast(self) -> BucklingForecast:
        """On first loading."""
        return self._forecasts[0]

    @property
    def hinges(self) -> list[YieldZone]:
        """The yield zones, with the side that each sense of the force compresses."""
        turns = (forecast.sense * self.problem.reference_force < 0 for forecast in self._forecasts)
        return [replace(zone, sagging=zone.sagging != turn) for turn in turns for zone in self.yielding]

    @cached_property
    def _slender(self) -> list[tuple[float, float]]:
        """Where walls may buckle before they yield, if the analysis can show it."""
        options = self.options
        elastic = [True] * (options.modal or any(options.imperfection.modes))
        elastic += [False] * (options.large_deformation and not options.modal)
        return [
            part for forecast in self._forecasts for e in elastic for part in forecast.slender_stretches(e)
        ]

    @cached_property
    def _hinges_form(self) -> bool:
        """Not in a buckling analysis, nor in a member that is bowed and buckles first."""
        options, flaw = self.options, self.options.imperfection
        bowed = options.large_deformation and (flaw.bow or flaw.sway or any(flaw.modes))
        return not (options.modal or (bowed and all(forecast.buckles_first for forecast in self._forecasts)))

    @cached_property
    def _hinges_fold(self) -> bool:
        large = self.options.large_deformation and self._hinges_form
        return large and any(forecast.hinges_fold for forecast in self._forecasts)

    @property
    def walls(self) -> Walls:
        """Any hollow hinge folds in the end."""
        options, hollow = self.options, isinstance(self.shape, HollowRectangle | Tube)
        if self._slender or (hollow and options.large_deformation):
            return "folding"
        member_only = options.modal or (options.large_deformation and options.imperfection.geometric)
        tools = any(action.footprint for action in self.problem.actions)
        return "stocky" if member_only and not (tools or self._hinges_fold) else "plain"

    def stations(self, refine: float) -> Floats:
        problem = self.problem
        planes = [*problem.kinks.tolist(), *problem.ends, *problem.lateral_restraints]
        planes += [self.fold(x) for x in (problem.deflection_at, problem.travel_at) if x is not None]
        planes += [x + side * half for x, half in (*self._bodies, *self.seats.items()) for side in (-1, 1)]
        planes += [self.middle] * (any(self.options.imperfection.modes) and self.loaded_symmetrically)
        start, end = (self.middle if self.mirror_x else self.ends[0]), self.ends[1]
        planes = [start, end, *(x for x in planes if start < x < end)]
        # A face at the rim of the punch sharpens the contact, unless it would leave a sliver.
        for action in problem.actions:
            for rim in (action.start - action.footprint / 2, action.end + action.footprint / 2):
                if start < rim < end and min(abs(rim - plane) for plane in planes) > self.depth / 50:
                    planes.append(rim)
        largest = max(self.depth, problem.span / (20 if self._hinges_form else 12))
        return graded_stations(planes, self._zones(), largest, refine, self.options.split)

    def _zones(self) -> list[Zone]:
        """Short layers where hinges form, where forces enter and where walls buckle."""
        problem, depth = self.problem, self.depth
        hinge, first, last = max(depth / 10, problem.span / 1000), problem.kinks[0], problem.kinks[-1]
        zones = [Zone(x - half, x + half, half, 0.6) for x, half in self.seats.items()]
        for support in problem.supports:
            if support.grips or self._corners_crush:
                zones.append(Zone(support.x, support.x, hinge if self.walls == "stocky" else hinge / 2))
            elif first < support.x < last or support.rotational_spring:
                zones.append(Zone(support.x, support.x, hinge))
            else:
                zones.append(Zone(support.x, support.x, max(depth / 4, hinge), 0.6))
        for action in problem.actions:
            if action.concentrated and not action.Fx:
                reach = action.footprint / 2
                size = max(hinge, reach / 8) if reach or self._hinges_form else max(depth, hinge)
                zones.append(Zone(action.start - reach, action.end + reach, size))
        zones += self._roller_zones(hinge)
        for zone in self.yielding if self._hinges_form else ():
            if zone.end > zone.start:
                zones.append(Zone(zone.start, zone.end, max(depth / 4, (zone.end - zone.start) / 24)))
            elif zone.start not in problem.kinks:  # the crest of a parabola
                zones.append(Zone(zone.start, zone.end, 2 * hinge, 0.15))
        return zones + self._buckle_zones()

    def _buckle_zones(self) -> list[Zone]:
        flaw, half = self.options.imperfection, half_wave(self.shape)
        stretches = list(self._slender)
        if self._hinges_fold:
            stretches += [(zone.start - half, zone.end + half) for zone in self.yielding]
        zones = [Zone(start, end, max(half / _PER_BUCKLE, (end - start) / 100)) for start, end in stretches]
        if flaw.web_wave:
            zones.append(Zone(*self.problem.ends, half / 2))
        if flaw.wave:
            waves = wave_zones(self.shape, self.problem, self.yielding, flaw)
            count, growth = (_PER_STOCKY_BUCKLE, 0.6) if self.walls == "stocky" else (_PER_BUCKLE, 0.3)
            zones += [Zone(wave.start, wave.end, wave.length / (2 * count), growth) for wave in waves]
        return zones

    def _roller_zones(self, hinge: float) -> list[Zone]:
        """The steel under a nose, and that which draws in over a support."""
        problem = self.problem
        zones = [Zone(a.start, a.end, hinge) for a in problem.actions if a.device == "roller"]
        for x in (s.x for s in problem.supports if s.radius and self.options.large_deformation):
            reach = float(np.clip(self.ends[x > self.middle] - x, -problem.span / 5, problem.span / 5))
            zones.append(Zone(min(x, x + reach), max(x, x + reach), max(self.depth / 4, abs(reach) / 10)))
        return zones

    def near_hinges(self, x: Floats) -> Mask:
        """Whether x lies where the beam is likely to yield."""
        footprint = max(action.footprint for action in self.problem.actions)
        near = np.zeros(len(x), dtype=bool)
        for zone in self.yielding:
            reach = self.problem.span / 10 + footprint / 2 if zone.sagging else self.problem.span / 6
            near |= (x > zone.start - reach) & (x < zone.end + reach)
        return near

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
        layers = len(self.stations(min(refine, 1.0))) * max(refine, 1.0)
        plane = 3 * (4 * quads + 1.5 * outline)
        # The factor grows with the thickness of the walls in elements, the rest with the mesh.
        per_unknown = 2000 + 5000 * quads / outline + 3500 * self.options.forms
        return ModelSize(int(plane * layers), int(2.7e8 + plane * layers * per_unknown))

    def mesh(self) -> HexMesh:
        blocks, refine = self.blocks, self.options.refine
        if blocks is None:
            return extrude_outline(self.shape.rings(), self._free_size, self.stations(refine))
        mesh = extrude_blocks(blocks, self.stations(refine))
        x = mesh.centres[:, 0]

        def within(bodies: list[tuple[float, float]]) -> Mask:
            return np.any([np.zeros(len(x)), *(np.abs(x - centre) < half for centre, half in bodies)], axis=0)

        count = len(self.problem.stiffeners)
        stiffeners = (mesh.parts == Part.STIFFENER) & within(self._bodies[:count])
        plates = (mesh.parts == Part.PLATE) & within(self._bodies[count:])
        return mesh.keep((mesh.parts == Part.BEAM) | stiffeners | plates)
