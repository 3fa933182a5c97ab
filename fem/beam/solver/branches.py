"""Moment-curvature branches: how a fibre section goes on from its present state, tabulated.

A deformation is (ε0, κ). Its plastic part is what remains when the moment is taken off elastically:
plastic = deformation − M·compliance. `sign` is +1 for rising (sagging) moment and −1 for falling.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fem.materials.uniaxial import FibreState
from fem.section.fibre_section import FibreSection, SectionResponse
from fem.section.fibres import SectionState
from meshes.arrays import Floats, Ints

LAST_EDGE_STRAIN = 2.0
KNOTS = 120
# A level branch keeps this share of EI, so that each moment has one curvature.
_STIFFNESS_FLOOR = 1e-9
_STRIDE = 7
_NEAR = 2e-4  # N over Σ|σ|·A; the error left in M is of the order of its square
_FIBRES_AT_ONCE = 30_000


@dataclass(frozen=True, eq=False)
class Branches:
    """Each row starts where its first fibre yields. `level` is sign·M, (rows, KNOTS) and strictly rising;
    `plastic` (rows, KNOTS, 2) is the plastic deformation added since; `limit` (rows,) the highest level.
    """

    level: Floats
    plastic: Floats
    limit: Floats


def compliance(section: FibreSection) -> Floats:
    """The elastic (ε0, κ) per unit moment."""
    return np.linalg.inv(section.elastic_tangent)[:, 1]


def select(state: SectionState, stations: Ints) -> SectionState:
    """The history of some stations, which may repeat."""
    return tuple(FibreState(*(history[stations] for history in vars(steel).values())) for steel in state)


def elastic_reserve(section: FibreSection, now: SectionResponse, sign: int) -> Floats:
    """The change of moment at each station until its first fibre yields."""
    fibres = section.fibres
    centre = np.hstack([state.back_stress for state in now.state])
    radius = np.hstack([state.flow_stress for state in now.state])
    rate = sign * fibres.E * (section.levers @ compliance(section))
    room = fibres.strength * radius - np.sign(rate) * (now.stress - fibres.strength * centre)
    return (room.clip(0) / np.maximum(np.abs(rate), 1e-12 * np.abs(rate).max())).min(axis=1)


def tabulate(section: FibreSection, start: Floats, state: SectionState, sign: int) -> Branches:
    """Bend each station on from its deformation `start` (stations, 2) and its history, with N = 0."""
    per_moment, added = compliance(section), _added_curvature(section)
    onset = sign * elastic_reserve(section, section.respond(start, state), sign)
    deformation = start[:, None] + (onset[:, None] + sign * added / per_moment[1])[..., None] * per_moment
    moment = np.empty((len(start), KNOTS))

    def balance(knots: Ints) -> None:
        station, knot = (index.ravel() for index in np.meshgrid(np.arange(len(start)), knots))
        batches = 1 + len(knot) * len(section.area) // _FIBRES_AT_ONCE
        for at in zip(np.array_split(station, batches), np.array_split(knot, batches), strict=True):
            deformation[at], moment[at] = _balance(
                section, deformation[at], start[at[0]], select(state, at[0])
            )

    # A few knots find the neutral axis, and the others start next to it.
    few = np.arange(0, KNOTS, _STRIDE)
    balance(few)
    deformation[..., 0] = deformation[:, few, 0] @ [
        np.interp(added, added[few], one) for one in np.eye(len(few))
    ]
    balance(np.setdiff1d(np.arange(KNOTS), few))
    plastic = deformation - moment[..., None] * per_moment
    level = np.maximum.accumulate(sign * moment, axis=1)
    return Branches(level + _STIFFNESS_FLOOR * added / per_moment[1], plastic - plastic[:, :1], level[:, -1])


@lru_cache(maxsize=8)
def first_branch(section: FibreSection, sign: int) -> Branches:
    """That of a section which has never yielded."""
    return tabulate(section, np.zeros((1, 2)), section.virgin(), sign)


def _balance(
    section: FibreSection, guess: Floats, start: Floats, state: SectionState
) -> tuple[Floats, Floats]:
    """The deformations with N = 0 and their moments.

    Unlike `FibreSection.bend`, this drops each row once it is near, and takes the last Newton step without
    asking the fibres again: a branch needs thousands of rows, and most start near.
    """
    deformation, moment = guess.copy(), np.empty(len(guess))
    reach = np.abs(guess[:, 1] - start[:, 1]) * np.abs(section.levers[:, 1]).max() + 1e-3
    rows, low, high = np.arange(len(guess)), start[:, 0] - reach, start[:, 0] + reach
    for _ in range(60):
        now = section.respond(deformation[rows], state)
        axial, force = now.deformation[:, 0], now.forces[:, 0]
        stiffness, coupling = (now.tangent[:, 0] + 1e-12 * section.elastic_tangent[0]).T
        low, high = np.where(force < 0, axial, low), np.where(force > 0, axial, high)
        newton = axial - force / stiffness
        inside = (newton == axial) | ((low < newton) & (newton < high))
        deformation[rows, 0] = np.where(inside, newton, (low + high) / 2)
        moment[rows] = now.moment - inside * force * coupling / stiffness
        far = np.abs(force) > np.where(inside, _NEAR, 1e-9) * (np.abs(now.stress) @ section.area)
        if not far.any():
            break
        rows, low, high, state = rows[far], low[far], high[far], select(state, far.nonzero()[0])
    return deformation, moment


def _added_curvature(section: FibreSection) -> Floats:
    """From zero to `LAST_EDGE_STRAIN`, in steps that grow from 2 % of the yield curvature."""
    yield_strain = min(float((section.fibres.fy / section.fibres.E).min()), 0.01)
    growth = np.r_[0.0, np.cumsum(np.linspace(1, 5.5, KNOTS - 1))]
    growth *= np.log1p(LAST_EDGE_STRAIN / yield_strain) / growth[-1]
    return yield_strain * np.expm1(growth) / np.abs(section.rim.levers[:, 1]).max()
