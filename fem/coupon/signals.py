"""Noisy series of readings: their scatter, smoothing, and the rows of first loading."""

import math

import numpy as np

from meshes.arrays import Floats, Ints, Mask

DENSE = 50  # with fewer readings, a bend in the curve cannot be told from scatter
LOADED = 0.25  # below this share of its largest load, a specimen may still be settling


def scatter(values: Floats) -> float:
    """The standard deviation of white noise on a smooth series, from the median second difference."""
    if len(values) < DENSE:
        return 0.0
    return float(1.4826 * np.median(np.abs(np.diff(values, 2))) / math.sqrt(6))


def running_median(values: Floats) -> Floats:
    """The median of five readings, which removes single wild ones and leaves a steady rise as it is."""
    if len(values) < DENSE:
        return values
    middle = np.median(np.lib.stride_tricks.sliding_window_view(values, 5), axis=1)
    return np.r_[values[:2], middle, values[-2:]]


def is_wild(values: Floats, share: float) -> Mask:
    """Readings that stand apart from their neighbours by more than a share of the range and the noise."""
    level = running_median(values)
    limit = share * np.ptp(level[2:-2] if len(level) > 4 else level) + 8 * scatter(values)
    # The last reading before a fracture is above its neighbours too, but in line with those before it.
    in_line = np.zeros(len(values), bool)
    in_line[3:] = np.maximum(np.abs(np.diff(values[1:], 2)), np.abs(np.diff(values[:-1], 2))) <= limit
    return (np.abs(values - level) > limit) & ~in_line


def smoothed(values: Floats, noise: float) -> Floats:
    """A moving straight-line fit, just wide enough to bring the scatter down to `noise`."""
    half = int(min((scatter(values) / noise) ** 2 / 2, len(values) / 50)) if noise > 0 else 0
    if half == 0:
        return values
    sums = np.r_[0.0, np.cumsum(values)]
    width = 2 * half + 1
    steps = np.arange(width)
    head = np.polyval(np.polyfit(steps, values[:width], 1), steps[:half])
    tail = np.polyval(np.polyfit(steps, values[-width:], 1), steps[-half:])
    return np.r_[head, (sums[width:] - sums[:-width]) / width, tail]


def first_loading(values: Floats) -> Mask:
    """The rows at which a series is at its highest so far, up to where it first reaches its top."""
    slack = 6 * scatter(values)
    top = int(np.argmax(values >= values.max() - slack / 2))
    return (values >= np.maximum.accumulate(values) - slack) & (np.arange(len(values)) <= top)


def loading_start(load: Floats, response: Floats, slack: float) -> int:
    """The row from which on the response no longer falls back by `slack` before the load is up.

    Until then a transducer may drift, be fitted or be zeroed, and its highest reading so far means nothing.
    """
    level = running_median(load)
    early = running_median(response)[: np.argmax(level >= LOADED * level.max()) + 1]
    lowest_to_come = np.minimum.accumulate(early[::-1])[::-1]
    falls = np.flatnonzero(early > lowest_to_come + slack + 6 * scatter(response))
    return int(falls[-1] + np.argmin(early[falls[-1] :])) if len(falls) else 0


def rising_rows(load: Floats, low: float, high: float) -> Ints:
    """The rows in which the load first rises from one share of its largest value to another."""
    level = running_median(load)
    reached = np.maximum.accumulate(level)
    first, last = np.searchsorted(reached, np.array([low, high]) * reached[-1])
    rows = np.arange(max(min(first, last - 1), 0), min(last + 1, len(load)))
    return rows[level[rows] >= reached[rows] - 0.02 * reached[-1]]


def trend(load: Floats, response: Floats) -> float:
    """-1 if the response falls while the load first rises, else +1; what it did at rest does not count."""
    values = response[rising_rows(load, 0.2, 0.6)]
    lag = max(1, len(values) // 6)
    return -1.0 if np.sign(values[lag:] - values[:-lag]).sum() < 0 else 1.0


def grouped(keys: Floats, edges: Floats) -> list[Ints]:
    """The rows whose key lies between each two edges, in order, without the empty groups."""
    order = np.argsort(keys, kind="stable")
    return [rows for rows in np.split(order, np.searchsorted(keys[order], edges)) if len(rows)]


def line_through(x: Floats, y: Floats) -> tuple[float, float]:
    """Slope and intercept of the least-squares line; level if x does not vary."""
    dx = x - x.mean()
    spread = float(dx @ dx)
    slope = float(dx @ y) / spread if spread > 0 else 0.0
    return slope, float(y.mean() - slope * x.mean())
