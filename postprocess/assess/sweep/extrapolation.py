"""The error of a figure from its values on three meshes: Richardson's method with Roache's safety factors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from fem.linalg.roots import find_root

Behaviour = Literal["converges", "oscillates", "settled", "does not converge"]

_ORDERS = (0.5, 2.0)  # slower is no convergence to count on; faster is luck, with contact and yielding
_SAFETY, _SAFETY_WITHOUT_ORDER = 1.25, 3.0
_SETTLED = 1e-3  # of the figure's size: within this, the signs of the changes mean nothing


@dataclass(frozen=True)
class Estimate:
    """The finest mesh's value lies within `error` of the exact one, unless it "does not converge".

    `limit` and the observed `order` are known only where the values converge from one side.
    """

    behaviour: Behaviour
    error: float
    limit: float | None = None
    order: float | None = None


def estimate(values: Sequence[float], sizes: Sequence[float], scale: float) -> Estimate:
    """Fit f = f₀ + c·hᵖ to the last three values; the element sizes h fall. `scale` is the figure's size."""
    (coarse, middle, fine), (h3, h2, h1) = values[-3:], sizes[-3:]
    first, second = middle - coarse, fine - middle
    spread = max(coarse, middle, fine) - min(coarse, middle, fine)

    def shrinking(order: float) -> float:
        """The first change over the second, at this order."""
        return (h3**order - h2**order) / (h2**order - h1**order)

    if first * second > 0 and first / second >= shrinking(_ORDERS[0]):
        order = find_root(lambda p: math.log(shrinking(p) * second / first), _ORDERS[0], 10.0, 1e-9)
        remaining = 1 / ((h2 / h1) ** min(order, _ORDERS[1]) - 1)
        # Two meshes may agree by chance, so the second change counts as at least what order 2 leaves.
        change = max(abs(second), abs(first) / shrinking(_ORDERS[1]))
        return Estimate("converges", _SAFETY * change * remaining, fine + second * remaining, order)
    if spread <= _SETTLED * scale:
        return Estimate("settled", _SAFETY_WITHOUT_ORDER * spread)
    if first * second <= 0 and abs(second) < abs(first):
        return Estimate("oscillates", max(spread, _SAFETY_WITHOUT_ORDER * abs(second)))
    return Estimate("does not converge", _SAFETY_WITHOUT_ORDER * spread)
