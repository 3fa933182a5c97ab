"""Load curves of a test or a run: first loading, elastic range, plastic load and unloading (N, mm).

Force and deflection count positive in the direction of the first load.
"""

from dataclasses import dataclass

import numpy as np

from fem.coupon.signals import first_loading, is_wild, line_through, running_median, scatter
from meshes.arrays import Floats, Ints, Mask
from postprocess.assess.capacity import PLASTIC_TRAVEL

_SEATING = 0.1  # below this share of the elastic range, the beam is still settling on its supports
_SEATED = 0.005  # the distance from the elastic line, as a share of the elastic deflection, that ends a toe
_BENT = 0.025


@dataclass(frozen=True)
class Unloading:
    """Unloading from the largest deflection; `permanent` is where its line meets zero force."""

    deflection: float
    force: float
    stiffness: float
    permanent: float


def direction(values: Floats) -> float:
    """+1 or -1: the way that the first large move from the start goes."""
    moves = running_median(values[np.isfinite(values)])
    moves = moves - (moves[0] if np.ptp(moves) > 0.5 * np.abs(moves).max() or len(moves) > 20 else 0.0)
    return -1.0 if moves[np.argmax(np.abs(moves) >= 0.3 * np.abs(moves).max())] < 0 else 1.0


def loading_rows(force: Floats, deflection: Floats | None) -> Mask:
    """Rows on which the beam is pushed further than before: no unloading, reloading or wild readings."""
    drive = force if deflection is None else deflection
    rows = np.flatnonzero(np.isfinite(drive))
    rows = rows[~(is_wild(drive[rows], 0.05) | is_wild(force[rows], 0.05))]
    loading = np.zeros(len(force), bool)
    loading[rows[first_loading(drive[rows])]] = True
    return loading


def elastic_rows(force: Floats, response: Floats, limit: float) -> Ints:
    """Of a first loading, the rows up to `limit`, or up to where the response bends away from its line."""
    reached = np.maximum.accumulate(force)
    top = min(limit, float(reached[-1]))
    for share in np.arange(1.0, 0.35, -0.05):
        rows = np.flatnonzero(reached <= share * top * (1 + 1e-9))
        rows = rows[: np.argmax(force[rows]) + 1] if len(rows) else rows
        if not _bends(force[rows], response[rows]):
            break
    return rows


def toe_rows(force: Floats, deflection: Floats, limit: float) -> int:
    """How many rows of a first loading pass before the beam sits on its supports.

    While gaps close and packing is crushed, they lie off the line of the stiffest stretch below `limit`.
    """
    reached = np.maximum.accumulate(running_median(force))
    top = min(limit, float(reached[-1]))
    lines = []
    for low in np.arange(0.1, 0.71, 0.05) * top:
        rows = slice(*np.searchsorted(reached, [low, low + 0.3 * top]))
        if len(force[rows]) >= 3 and np.ptp(force[rows]) > 0.1 * top:
            slope, intercept = line_through(force[rows], deflection[rows])
            spread = np.std(deflection[rows] - slope * force[rows], ddof=2)
            error = spread / np.std(force[rows]) / np.sqrt(len(force[rows]))
            if slope > 0:
                lines.append((slope + 3 * error, slope, intercept, spread, error, rows.start))
    if not lines:
        return 0
    _, slope, intercept, spread, error, first = min(lines)
    short = (slope * force + intercept - running_median(deflection))[:first]
    slack = _SEATED * slope * top + 3 * spread + 3 * error * (force[first] - force[:first])
    unseated = np.flatnonzero(short > slack)
    return int(unseated[-1]) + 1 if len(unseated) and reached[unseated[-1]] > _SEATING * top else 0


def seated(force: Floats) -> Mask:
    """The elastic rows that a line is fitted to; a zero reading counts only if little else is there."""
    rows = force >= _SEATING * force.max()
    return rows if rows.sum() >= 3 else np.ones(len(force), bool)


def _bends(force: Floats, response: Floats) -> bool:
    known = np.isfinite(response)
    force, response = force[known], response[known]
    if len(force) < 4:
        return False
    lower = (force >= _SEATING * force.max()) & (force <= 0.7 * force.max())
    if lower.sum() < 2 or np.ptp(force[lower]) < 0.2 * force.max():
        return False
    slope, intercept = line_through(force[lower], response[lower])
    last = force >= 0.98 * force.max()
    excess = np.sign(slope) * np.mean(response[last] - slope * force[last] - intercept)
    return bool(excess > _BENT * abs(slope) * force.max() + 3 * scatter(response) / np.sqrt(last.sum()))


def plastic_load(force: Floats, deflection: Floats, stiffness: float) -> float | None:
    """The largest force until the deflection is three times the elastic one under that force."""
    excess = deflection - PLASTIC_TRAVEL * force / stiffness
    beyond = np.flatnonzero((excess >= 0) & (np.maximum.accumulate(force) >= 0.5 * force.max()))
    if not len(beyond) or beyond[0] == 0:
        return None
    pair = slice(beyond[0] - 1, beyond[0] + 1)
    return float(max(np.interp(0.0, excess[pair], force[pair]), force[: beyond[0]].max()))


def unloading(force: Floats, deflection: Floats) -> Unloading | None:
    """The way down from the largest deflection, if at least half of the force is taken off."""
    known = np.isfinite(deflection)
    force, deflection = running_median(force[known]), running_median(deflection[known])
    top = int(np.argmax(deflection))
    down = top + np.flatnonzero(np.minimum.accumulate(force[top:]) >= -0.01 * force[top])
    down = down[: np.argmin(force[down]) + 1] if len(down) else down
    if len(down) < 2 or force[top] <= 0 or force[down[-1]] > 0.5 * force[top]:
        return None
    inner = down[(force[down] < 0.9 * force[top]) & (force[down] > 0.1 * force[top])]
    rows = inner if len(inner) >= 3 else down
    compliance, permanent = line_through(force[rows], deflection[rows])
    if compliance <= 0:
        return None
    return Unloading(float(deflection[top]), float(force[top]), 1 / compliance, permanent)
