"""The last equilibria of a path, and the guess for the next one that they give."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from meshes.arrays import Floats


@dataclass(frozen=True, eq=False)
class PathPoint:
    """An equilibrium: the displacement, and the coordinates of the loading."""

    u: Floats
    q: Floats
    travel: float
    force: float


class Predictor:
    """Extrapolates from equilibria. In large deformation, `bend` gives the second-order term of a step."""

    def __init__(self, start: PathPoint, bend: Callable[[Floats], Floats] | None) -> None:
        self._points, self._bend = [start], bend
        self._ahead: list[PathPoint] = []

    @property
    def here(self) -> PathPoint:
        return self._points[-1]

    @property
    def before(self) -> PathPoint:
        """The point before this one; at the start, this one."""
        return self._points[-2:][0]

    def move_to(self, point: PathPoint) -> None:
        way = point.travel - self.here.travel
        self._ahead = [other for other in self._ahead if (other.travel - point.travel) * way > 0]
        self._points = [*self._points[-3:], point]

    def remember(self, point: PathPoint) -> None:
        """Keep an equilibrium that lay too far ahead to be taken."""
        self._ahead.append(point)

    def forget_ahead(self) -> None:
        self._ahead.clear()

    def along_path(self, share: float) -> tuple[Floats, Floats]:
        """A guess that goes on by a share of the last increment."""
        before, here = self.before, self.here
        u = here.u + share * (here.u - before.u)
        if self._bend:
            u += share * (share + 1) * self._bend(here.u - before.u)
        return u, here.q + share * (here.q - before.q)

    def at_travel(self, travel: float) -> tuple[Floats, Floats]:
        """A guess on the path through a known equilibrium; without one, the first iteration is elastic."""
        here = self.here
        if (other := self._guide(travel)) is None:
            return here.u, here.q
        share = (travel - here.travel) / (other.travel - here.travel)
        u = here.u + share * (other.u - here.u)
        if self._bend:
            u += share * (share - 1) * self._bend(other.u - here.u)
        elif abs(share + 1) < 0.01:
            u += self._trend()
        return u, here.q + share * (other.q - here.q)

    def _guide(self, travel: float) -> PathPoint | None:
        """The nearest point ahead from `travel` on, or else the last one far enough back, since a turn."""
        start, way = self.here.travel, travel - self.here.travel
        if not way:
            return None
        for ahead in reversed(self._ahead):
            if (ahead.travel - start) / way > 0.999:
                return ahead
        for behind in reversed(self._points[:-1]):
            if not 0 < (back := (start - behind.travel) / way) < 0.1:
                return behind if back > 0 else None
        return None

    def _trend(self) -> Floats | float:
        """The change from one even increment to the next, once it has become steady."""
        travels = np.diff([point.travel for point in self._points])
        if len(travels) < 3 or np.ptp(travels) > 0.01 * abs(travels[0]):
            return 0.0
        earlier, later = np.diff([point.u for point in self._points], n=2, axis=0)
        steady = np.linalg.norm(later - earlier) < np.linalg.norm(earlier)
        return later * min(np.vdot(earlier, later) / np.vdot(earlier, earlier), 1.0) if steady else 0.0
