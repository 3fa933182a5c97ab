"""A beam as beam theory sees it: stations along x, each a fibre section under the forces that act there."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from fem.beam.hand import BeamSection, mechanism, resistance
from fem.beam.statics import Statics
from fem.materials.grading import Grading
from fem.materials.material import Material
from fem.messages.finding import Finding
from fem.problem import Declined, Problem
from fem.section.fibre_section import FibreSection, fibre_section
from fem.section.residual_stress import residual_field
from meshes.arrays import Floats, Ints
from meshes.geometry.shapes import Shape

_STRIPS = 48
_FINEST, _COARSEST, _GROWTH = 1 / 2000, 1 / 100, 0.1  # spacing over span, and over distance from a hinge
_HINGE_YIELD_STRAINS = 10


@dataclass(frozen=True, eq=False)
class BeamState:
    """What a solver has found. N and mm; `travel` still includes that of the constant loads.

    `actions` are those of `Statics`, and `plastic` (stations, 2) is the plastic part of axial strain and
    curvature. Where the actions do not tell all, `departure` (elements, 2, 3) is what to add to N, V and M
    at the two ends of each element.
    """

    actions: Floats
    travel: float
    deflection: float
    plastic: Floats
    departure: Floats | None = None
    stable: bool = True


@dataclass(frozen=True, eq=False)
class BeamStep:
    """The beam at one level; `number` counts them from 1, and is 0 under the constant loads alone.

    `edge_strain` is the largest strain in the beam, and nan once the hand model has `yielded`.
    `utilisation` is the largest elastic edge stress over fy. `warnings` covers this step and all before
    it, and `spread` is `BeamModel.hinge_spread` of the plastic deformation.
    """

    number: int
    travel: float
    force: float
    deflection: float
    edge_strain: float
    utilisation: float
    yielded: bool
    warnings: tuple[Finding, ...]
    state: BeamState
    spread: Floats | None


class BeamForceReader:
    """Reads N, V and M at some x from any state, as (points, 3). `side` is that of `Statics.lines`."""

    def __init__(self, model: "BeamModel", x: ArrayLike, side: ArrayLike = 0) -> None:
        self._model, self._x, self._side = model, np.atleast_1d(np.asarray(x, dtype=float)), np.asarray(side)
        self._lines = model.statics.lines(x, side)

    def read(self, state: BeamState) -> Floats:
        forces = self._lines @ state.actions
        if state.departure is None:
            return forces
        ends = np.pad(state.departure, ((1, 1), (0, 0), (0, 0)))
        return forces + sum((ends[element] * shares).sum(axis=1) for element, shares in self._elements)

    @cached_property
    def _elements(self) -> list[tuple[Ints, Floats]]:
        """The element to the left and to the right of each x, counted from 1, and the shares of its ends."""
        nodes, x, found = self._model.nodes, self._x, []
        start, end = self._model.statics.problem.ends
        side = np.where(self._side == 0, (x <= start).astype(float) - (x >= end), self._side)
        for sign in (-1, 1):
            element = nodes.searchsorted(x + sign * 1e-9 * (end - start))
            along = np.interp(x, nodes, np.arange(len(nodes))) + 1 - element
            found.append((element, (np.array([1 - along, along]) * (1 + sign * side) / 2).T[:, :, None]))
        return found


@dataclass(frozen=True, eq=False)
class BeamModel:
    """Build one with `beam_model`. `refine = 2` halves the spacing of the stations."""

    name: Literal["fibre", "hand"]
    statics: Statics
    section: FibreSection
    limits: BeamSection
    second_order: bool = False
    refine: float = 1.0
    sense: float = 1.0  # of the force on first loading

    @property
    def by_elements(self) -> bool:
        """Whether N or the deformed shape matter, so that M does not follow from the curvature alone."""
        return self.name == "fibre" and (self.second_order or self.statics.problem.axial)

    @cached_property
    def compliance(self) -> Floats:
        """(3, 2): elastic axial strain and curvature per unit of N, V and M."""
        return np.insert(np.linalg.inv(self.section.elastic_tangent), 1, 0.0, axis=0)

    @cached_property
    def nodes(self) -> Floats:
        """They crowd around every place where a hinge can form."""
        statics, problem = self.statics, self.statics.problem
        span, ladder = problem.span, [0.0]
        while ladder[-1] < span / 2:
            spacing = min(max(_GROWTH * ladder[-1], _FINEST * span), _COARSEST * span)
            ladder.append(ladder[-1] + spacing / self.refine)
        away, sites = np.array(ladder), problem.kinks
        if statics.curved.any():
            sites = np.union1d(sites, mechanism(self.limits, problem, self.sense).inside[statics.curved])
        points = []
        for left, right in pairwise(sites):
            near = away[away < (right - left) / 2 * (1 - 1e-9)]
            points += [left + near, right - near, np.array([(left + right) / 2])]
        nodes = np.unique(np.concatenate(points))
        read = (x for x in (problem.deflection_at, problem.travel_at) if x is not None)
        nodes = np.union1d(nodes, [x for x in read if np.abs(nodes - x).min() > 1e-6 * span])
        # An element much shorter than its neighbours would only spoil the equations.
        short = np.diff(nodes) < 1e-6 * span
        return nodes[np.isin(nodes, problem.kinks) | ~(np.r_[short, False] | np.r_[False, short])]

    @cached_property
    def _stations(self) -> tuple[Floats, Floats, Floats]:
        nodes = self.nodes
        if self.by_elements:
            return (nodes[1:] + nodes[:-1]) / 2, np.zeros(len(nodes) - 1), np.diff(nodes)
        x = np.sort(np.r_[nodes, self.statics.problem.kinks[1:-1]])
        before, after = np.r_[0.0, np.diff(x)], np.r_[np.diff(x), 0.0]
        return x, np.sign(after) - np.sign(before), (before + after) / 2

    @property
    def x(self) -> Floats:
        """The stations: the middles of the elements, or else the nodes, with both sides of each kink."""
        return self._stations[0]

    @property
    def side(self) -> Floats:
        return self._stations[1]

    @property
    def weights(self) -> Floats:
        """The length that each station stands for."""
        return self._stations[2]

    @cached_property
    def at_stations(self) -> BeamForceReader:
        return BeamForceReader(self, self.x, self.side)

    @cached_property
    def _first_yield(self) -> Floats:
        return np.insert(self.limits.elastic_limit(self.by_elements or self.statics.problem.axial), 1, 0, 1).T

    def utilisation(self, forces: Floats) -> Floats:
        """(points,): the largest elastic edge stress over fy, without residual stress."""
        return (forces @ self._first_yield).max(axis=1)

    @cached_property
    def hinge_length(self) -> float:
        """The length over which a hinge's rotation is spread to report strains: the section's depth."""
        _, _, top, bottom = self.section.shape.bounds
        return min(bottom - top, self.statics.problem.span)

    @cached_property
    def _hinge_curvature(self) -> float:
        """The plastic curvature from which on the section has next to nothing more to give."""
        strains = []
        for steel, _ in self.section.fibres.runs:
            plastic, stress = steel.flow.table
            spent = plastic[np.argmax(stress >= stress[-1] * (1 - 1e-9))]
            strains.append(max(spent, _HINGE_YIELD_STRAINS * steel.fy / steel.E))
        return float(max(strains) / np.abs(self.section.rim.levers[:, 1]).max())

    def hinge_spread(self, plastic: Floats) -> Floats | None:
        """What to add to the stations' deformation to spread each hinge over `hinge_length`, if there is one.

        Once the steel has stopped hardening, beam theory gathers all further rotation in a point, where
        the strain would hang on the spacing of the stations. That part gets a moving average.
        """
        size = np.abs(plastic[:, 1:])
        if size.max() <= self._hinge_curvature:
            return None
        excess = plastic * (1 - self._hinge_curvature / np.maximum(size, self._hinge_curvature))
        x, half = self.x, self.hinge_length / 2
        pieces = np.diff(x)[:, None] * (excess[1:] + excess[:-1]) / 2
        total = np.vstack([[0.0, 0.0], np.cumsum(pieces, axis=0)])
        # Mirrored at both ends, so that a hinge at a clamp keeps its whole rotation.
        x_all = np.r_[2 * x[0] - x[::-1], x, 2 * x[-1] - x[::-1]]
        total = np.vstack([-total[::-1], total, 2 * total[-1] - total[::-1]])
        window = [np.interp(x + half, x_all, part) - np.interp(x - half, x_all, part) for part in total.T]
        return np.column_stack(window) / self.hinge_length - excess


def beam_model(
    name: Literal["fibre", "hand"],
    shape: Shape,
    material: Material,
    problem: Problem,
    *,
    shear_deformation: bool = True,
    second_order: bool = False,
    residual_stress: float = 0.0,
    welded: bool = False,
    section: FibreSection | None = None,
    sense: float = 1.0,
) -> BeamModel:
    """A beam that is held sideways. In the fibre model every fibre follows the law; in the hand model each
    section is elastic up to Mpl and then turns freely, with neither second order nor residual stress.

    `residual_stress` (MPa) is the peak of the pattern from rolling, or from welding if `welded`.
    A `section` is needed only where the steel varies.
    """
    if not problem.in_plane:
        raise Declined("it bends in one plane only, and a load acts sideways or twists the beam")
    limits, fibres = resistance(shape, material, section), name == "fibre"
    if section is None or (residual_stress and fibres):
        section = _section(
            shape, material, section.grading if section else None, residual_stress * fibres, welded
        )
    statics = limits.statics(problem, shear_deformation)
    return BeamModel(name, statics, section, limits, second_order and fibres, sense=sense)


@lru_cache(maxsize=4)
def _section(
    shape: Shape, material: Material, grading: Grading | None, peak: float, welded: bool
) -> FibreSection:
    initial = residual_field(shape, peak, welded) if peak else None
    return fibre_section(shape, material, grading=grading, initial_stress=initial, strips=_STRIPS)
