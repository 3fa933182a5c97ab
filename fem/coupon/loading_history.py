"""The rows of a coupon's record that are its first loading: past the set-up, short of any reversal."""

from dataclasses import dataclass

import numpy as np

from fem.coupon.signals import DENSE, LOADED, first_loading, loading_start, running_median, scatter
from meshes.arrays import Floats, Ints, Mask

_SETTLED = 1e-4  # a strain that may be lost or gained without moving Rp0.2
_DIP = 2e-4  # the strain within which a pause or an unloading loop is over


@dataclass(frozen=True)
class Pull:
    """The `rows` from the last rest before yield, and the `sign` that makes their stress positive.

    In a `cyclic` test the rows end where the stress first changes its sign after that.
    """

    rows: slice
    sign: float
    cyclic: bool


def find_pull(strain: Floats, stress: Floats) -> Pull:
    """The first half cycle that leaves a permanent strain; elastic ones before it only check the set-up."""
    level = running_median(stress)
    level = level / np.abs(level).max()
    halves = _half_cycles(level)
    first = next((i for i, rows in enumerate(halves[:-1]) if _leaves_a_set(strain, level, halves, i)), -1)
    first %= len(halves)
    sign = float(np.sign(level[halves[first][0]]))
    level = sign * level
    after = halves[first - 1][-1] + 1 if first else 0
    before = level[after : halves[first][0] + 1]
    # Not the lowest stress, which may be a compression, but the last rest or the last pass through zero.
    resting = np.flatnonzero(before <= max(before.min(), 0.0) + 0.01)
    start = after + int(resting[-1]) if len(level) >= DENSE or first else 0
    reverse = next((rows[0] for rows in halves[first:] if level[rows[0]] < 0), None)
    if reverse is None:
        return Pull(slice(start, len(level)), sign, cyclic=False)
    return Pull(slice(start, int(np.flatnonzero(level[:reverse] > 0)[-1]) + 1), sign, cyclic=True)


def _half_cycles(level: Floats) -> list[Ints]:
    """The runs of loaded rows. The grips' closing and the recoil at fracture are too weak or too short."""
    state = np.sign(level) * (np.abs(level) >= LOADED)
    runs = [
        rows for rows in np.split(np.arange(len(level)), np.flatnonzero(np.diff(state)) + 1) if state[rows[0]]
    ]
    longest = max(runs, key=len)
    return [
        rows
        for rows in runs
        if state[rows[0]] == state[longest[0]]
        or (
            np.abs(level[rows]).max() > 0.4
            and (rows[0] < longest[0] or len(rows) >= min(20, 0.1 * len(longest)))
        )
    ]


def _leaves_a_set(strain: Floats, level: Floats, halves: list[Ints], index: int) -> bool:
    """Whether the strain on the way down differs from that on the way up, at the same stress."""
    rows = halves[index]
    rows = np.arange(max(rows[0] - 1, 0), rows[-1] + 2)
    height = level[rows] * np.sign(level[halves[index][0]])
    top = int(np.argmax(height))
    up, down = (
        np.interp(LOADED, np.maximum.accumulate(height[way]), strain[rows][way])
        for way in (slice(top + 1), slice(None, top - 1 if top else None, -1))
    )
    reverses = level[halves[index][0]] * level[halves[index + 1][0]] < 0
    return not abs(down - up) < (3 if reverses else 1) * _SETTLED + 4 * scatter(strain[rows])


def measured_rows(strain: Floats, stress: Floats) -> Mask:
    """Rows with a strain, from where it has settled up to where the extensometer comes off.

    After that a machine writes nothing, zero or the last value, often following a jerk. All show as a
    stress that goes on rising while the strain does not.
    """
    rows = np.flatnonzero(np.isfinite(strain))
    rows = rows[loading_start(stress[rows], strain[rows], _SETTLED) :]
    emptied = len(rows) if rows[-1] < len(strain) - 10 else None
    if end := _stall(strain[rows], stress[rows]) or _last_rise(strain[rows], stress[rows]) or emptied:
        rows = rows[: _before_jerk(strain[rows[:end]])]
    measured = np.zeros(len(strain), bool)
    measured[rows] = True
    return measured


def _last_rise(strain: Floats, stress: Floats) -> int | None:
    """The count of rows up to the largest strain, if the stress rises after it."""
    whole = _before_jerk(strain)
    if stress[whole:].max(initial=0) < 0.98 * stress.max():  # fracture flings even an idle extensometer
        strain, stress = strain[:whole], stress[:whole]
    last = int(np.flatnonzero(first_loading(strain))[-1])
    reach = np.maximum.accumulate(strain[: last + 1])
    lately = stress[max(np.searchsorted(reach, reach[-1] - 0.25 * np.ptp(reach)) - 1, 0) : last + 1]
    return last + 1 if stress[last:].max() > 1.005 * lately.max() + 4 * scatter(stress) else None


def _stall(strain: Floats, stress: Floats) -> int | None:
    """The count of rows until the strain first stands while the stress gains more than is elastic."""
    reach, highest = np.maximum.accumulate(strain), np.maximum.accumulate(running_median(stress))
    low, high = np.searchsorted(highest, np.array([LOADED, 2 * LOADED]) * highest[-1])
    steps = np.diff(reach[low : high + 1])
    if len(strain) < DENSE or not steps.any():
        return None
    standing = 6 * scatter(strain) + np.median(steps[steps > 0])
    elastic = min((highest[high] - highest[low]) / steps.sum() * standing, 0.1 * highest[-1])
    since = np.searchsorted(reach, reach - standing)
    stalled = np.flatnonzero(highest - highest[np.maximum(since, high)] > 0.04 * highest[-1] + 3 * elastic)
    return int(since[stalled[0]]) + 1 if len(stalled) else None


def _before_jerk(strain: Floats) -> int:
    """The count of rows before the leap that the hand gives the extensometer."""
    steps = np.diff(strain[-DENSE - 1 :])
    if len(steps) < 20:
        return len(strain)
    jerks = np.flatnonzero(steps[-10:] > max(10 * np.median(np.abs(steps)), 5e-4))
    return len(strain) - (10 - int(jerks[0]) if len(jerks) else 0)


def advancing(strain: Floats, stress: Floats) -> Ints:
    """The rows of first loading, without the dips of stress where the machine paused or unloaded."""
    rows = np.flatnonzero(first_loading(strain))
    reach, level = np.maximum.accumulate(strain[rows]), stress[rows]
    steps = np.floor(reach / (_DIP + 6 * scatter(strain)))
    starts = np.r_[0, np.flatnonzero(np.diff(steps)) + 1]
    tops, counts = np.maximum.reduceat(level, starts), np.diff(starts, append=len(rows))
    before, after = _neighbours(tops)
    floor = np.where(counts >= 3, 0.995 * np.minimum(before, after) - 7 * scatter(stress), -np.inf)
    return rows[level >= np.repeat(floor, counts)]


def _neighbours(tops: Floats) -> tuple[Floats, Floats]:
    """The higher of the two values before each, and of the two after it."""
    padded = np.pad(tops, 2, constant_values=-np.inf)
    pairs = np.maximum(padded[:-1], padded[1:])
    return pairs[:-3], pairs[3:]
