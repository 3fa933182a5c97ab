"""The history of all sections along a beam, as plastic curvature over moment.

Each station is elastic between two limits and follows a tabulated branch beyond either. Yielding one way
voids the branch the other way, which is tabulated anew from the fibres once the moment turns that far.
All stations that have never yielded share the same two branches.
"""

import copy
from dataclasses import replace

import numpy as np

from fem.beam.solver.branches import (
    KNOTS,
    Branches,
    compliance,
    elastic_reserve,
    first_branch,
    select,
    tabulate,
)
from fem.section.fibre_section import FibreSection
from meshes.arrays import Floats, Ints, Mask

_SIGNS = (1, -1)
_SIGN_COLUMN = np.array([[1.0], [-1.0]])
_NONE = -1
_NOISE = 1e-7  # a turn of the moment by less than this share of it is rounding, not unloading


class Stations:
    """The accepted `moment` (n,) and `plastic` deformation (n, 2). Only `accept` changes them.

    Arrays of (2, n) hold the rising side, then the falling side, in levels sign·M.
    """

    def __init__(self, section: FibreSection, count: int) -> None:
        self.moment: Floats = np.zeros(count)
        self.plastic: Floats = np.zeros((count, 2))
        self._section, self._state = section, section.virgin(count)
        self._virgin = np.ones(count, dtype=bool)
        unloaded = section.respond(np.zeros((1, 2)), section.virgin())
        self._limit = np.array([elastic_reserve(section, unloaded, sign).repeat(count) for sign in _SIGNS])
        self._row = np.full((2, count), _NONE)
        self._store(np.empty((0, KNOTS)), np.empty((0, KNOTS, 2)))

    def copy(self) -> "Stations":
        """The fibres are shared: they only ever catch up with a moment that was accepted."""
        other = copy.copy(self)
        other._limit, other._row, other._virgin = self._limit.copy(), self._row.copy(), self._virgin.copy()
        return other

    def curvature(self, moment: Floats) -> tuple[Floats, Floats]:
        """Plastic curvature at trial moments, and its derivative."""
        flows, knot, beyond = self._locate(moment)
        curvature, slope = self.plastic[:, 1].copy(), np.zeros(len(moment))
        curvature[flows] = self._values[knot, 1] + self._slopes[knot, 1] * beyond
        slope[flows] = np.abs(self._slopes[knot, 1])
        return curvature, slope

    def corners(self, moment: Floats, change: Floats, weights: Floats, last: float) -> tuple[Floats, Floats]:
        """Σ weight·change·curvature(moment + α·change) is straight between corners.

        Returns each α from 0 to `last` at which its slope jumps, in no order, and the jump.
        """
        level, rate = _SIGN_COLUMN * moment, _SIGN_COLUMN * change
        end = level + last * rate
        low, high = np.maximum(np.minimum(level, end), self._limit), np.maximum(level, end)
        met = (self._row != _NONE) & (high > low)
        level, rate, low, high, row = level[met], rate[met], low[met], high[met], self._row[met]
        first = self._knot(row, low)
        count = self._knot(row, high) - first + 1
        owner = np.arange(len(row)).repeat(count)
        knot = np.arange(len(owner)) + (first + count - count.cumsum())[owner]
        edges = np.maximum(self._keys.imag[knot], low[owner]), np.minimum(self._next[knot], high[owner])
        jump = np.abs(self._slopes[knot, 1]) * (weights[met.nonzero()[1]] * rate * np.abs(rate))[owner]
        return ((np.array(edges) - level[owner]) / rate[owner]).ravel(), np.concatenate([jump, -jump])

    def prepare(self, moment: Floats) -> bool:
        """Tabulate the branches that these trial moments reach; True if the trial must be repeated."""
        repeat, noise = False, _NOISE * np.abs(self.moment).max()
        beyond = (self._row == _NONE) & (_SIGN_COLUMN * moment > self._limit + noise)
        for side in beyond.any(axis=1).nonzero()[0]:
            sign, lacking = _SIGNS[side], beyond[side]
            if (lacking & self._virgin).any():
                first = first_branch(self._section, sign)
                self._attach(side, np.flatnonzero(self._virgin), first, np.zeros((1, 2)))
                repeat = True
            if (turned := np.flatnonzero(lacking & ~self._virgin)).size:
                repeat |= self._turn(side, turned, sign * moment[turned])
        return repeat

    def accept(self, moment: Floats) -> None:
        """Make these moments the present state."""
        flows, knot, beyond = self._locate(moment)
        self.plastic = self.plastic.copy()
        self.plastic[flows] = self._values[knot] + self._slopes[knot] * beyond[:, None]
        self._limit[:, flows] = _SIGN_COLUMN * moment[flows]
        self._row[(moment >= self.moment)[flows].astype(int), np.flatnonzero(flows)] = _NONE
        self._virgin &= ~flows
        self.moment = moment

    def _locate(self, moment: Floats) -> tuple[Mask, Ints, Floats]:
        """Which stations yield, the knot that each has passed last, and its level beyond that knot."""
        rising = moment >= self.moment
        level, row = np.where(rising, moment, -moment), np.where(rising, *self._row)
        flows = (level >= np.where(rising, *self._limit)) & (row != _NONE)
        knot = self._knot(row[flows], level[flows])
        return flows, knot, level[flows] - self._keys.imag[knot]

    def _knot(self, row: Ints, level: Floats) -> Ints:
        return self._keys.searchsorted(row + 1j * level, side="right") - 1

    def _turn(self, side: int, stations: Ints, level: Floats) -> bool:
        """Bring the fibres up to date, find their elastic range, and tabulate where `level` passes it."""
        section, sign = self._section, _SIGNS[side]
        deformation = self.plastic[stations] + np.outer(self.moment[stations], compliance(section))
        now = section.respond(deformation, select(self._state, stations))
        for whole, part in zip(self._state, now.state, strict=True):
            for name, history in vars(whole).items():
                history[stations] = getattr(part, name)
        limit = sign * now.moment + elastic_reserve(section, now, sign)
        self._limit[side, stations] = np.maximum(limit, sign * self.moment[stations])
        yields = level > self._limit[side, stations]
        if yields.any():
            stations = stations[yields]
            branches = tabulate(section, deformation[yields], select(self._state, stations), sign)
            # Interpolation can leave a station just past the start of its branch, which then starts there.
            late = (sign * self.moment[stations] - branches.level[:, 0]).clip(0)
            branches = replace(branches, level=branches.level + late[:, None])
            self._attach(side, stations, branches, self.plastic[stations])
        return bool(yields.any())

    def _attach(self, side: int, stations: Ints, branches: Branches, plastic: Floats) -> None:
        """Give the stations one branch each, or one for all, and drop the branches that none uses."""
        levels = branches.level
        self._limit[side, stations] = levels[:, 0]
        self._row[side, stations] = len(self._levels) + np.arange(len(levels))
        used = self._row != _NONE
        kept, self._row[used] = np.unique(self._row[used], return_inverse=True)
        values = np.vstack([self._values.reshape(-1, KNOTS, 2), plastic[:, None] + branches.plastic])
        self._store(np.vstack([self._levels, levels])[kept], values[kept])

    def _store(self, levels: Floats, values: Floats) -> None:
        slopes = np.diff(values, axis=1) / np.diff(levels, axis=1)[..., None]
        self._levels, self._values = levels, values.reshape(-1, 2)
        self._next = np.column_stack([levels[:, 1:], np.full(len(levels), np.inf)]).ravel()
        self._slopes = np.hstack([slopes, slopes[:, -1:]]).reshape(-1, 2)
        # Complex numbers sort by real part first, so one search serves all rows.
        self._keys = (np.arange(len(levels))[:, None] + 1j * levels).ravel()
