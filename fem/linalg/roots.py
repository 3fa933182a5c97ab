"""A bracketing root finder, for code that needs nothing else of `scipy.optimize`.

Importing that would add a third to the time of `plastibeam section`: 0.28 s to 0.85 s.
"""

from collections.abc import Callable


def find_root(rising: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    """An x between the bounds with |rising(x)| ≤ tolerance, by the Illinois method.

    Returns the nearer bound if the function does not change sign between them.
    """
    below, above = rising(low), rising(high)
    if below >= -tolerance:
        return low
    if above <= tolerance:
        return high
    side = 0
    for iteration in range(300):
        # Every fourth step bisects, which bounds the work on functions with flat parts and jumps.
        x = (low + high) / 2 if iteration % 4 == 3 else (low * above - high * below) / (above - below)
        value = rising(x)
        if abs(value) <= tolerance or not low < x < high:
            break
        if value < 0:
            low, below, above, side = x, value, above / 2 if side < 0 else above, -1
        else:
            high, above, below, side = x, value, below / 2 if side > 0 else below, 1
    return x
