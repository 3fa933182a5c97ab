"""One recomputed figure, and the rule by which it passes."""

import math
from dataclasses import dataclass
from typing import Literal

PRINTED_TOLERANCE = 1e-3
EXACT_TOLERANCE = 5e-4
SOLID_TOLERANCE = 1e-2

Verdict = Literal["holds", "erratum", "OFF"]


def agrees(value: float, figure: str, relative: float, absolute: float = 0.0) -> bool:
    """Whether a value matches a figure as it is written, such as "15.90" or "35 to 43".

    It may miss by half a unit of the last digit, or by one of the tolerances if that is more.
    """
    ends = figure.split(" to ")
    low, high = float(ends[0]), float(ends[-1])
    if math.isinf(low):
        return value == low
    slack = max(0.5 * 10.0 ** -decimals(figure), relative * max(abs(low), abs(high)), absolute)
    return low - slack <= value <= high + slack


def decimals(figure: str) -> int:
    """The digits after the decimal point."""
    return len(figure.split(" to ")[-1].partition(".")[2])


@dataclass(frozen=True)
class Erratum:
    """Why a printed figure differs. `reproduced` is what the same mistake gives us, or two bounds of it."""

    cause: str
    reproduced: tuple[float, ...] = ()


@dataclass(frozen=True)
class CheckedFigure:
    """`printed` is the source's figure and `exact` an independent one, each as written.

    `tolerance`, in the figure's unit, replaces the usual one for a printed figure; the topic says why.
    """

    name: str
    ours: float
    printed: str | None = None
    exact: str | None = None
    solid: float | None = None
    erratum: Erratum | None = None
    tolerance: float = 0.0

    @property
    def difference(self) -> float | None:
        """Ours over the printed figure, or else over the exact one, less 1."""
        figure = self.printed or self.exact
        if figure is None or " to " in figure or not float(figure) or math.isinf(self.ours):
            return None
        return self.ours / float(figure) - 1

    @property
    def faults(self) -> tuple[str, ...]:
        """All that keeps this check from passing."""
        faults = []
        if self.exact and not agrees(self.ours, self.exact, EXACT_TOLERANCE):
            faults.append(f"ours is {self.ours:.6g}, not the exact {self.exact}")
        if self.solid is not None and not abs(self.solid / self.ours - 1) <= SOLID_TOLERANCE:
            faults.append(f"the solid gives {self.solid:.6g}, and the fibres {self.ours:.6g}")
        if self.printed and self._is_printed(self.ours) == bool(self.erratum):
            expected = "the erratum is gone" if self.erratum else f"not the printed {self.printed}"
            faults.append(f"ours is {self.ours:.6g}: {expected}")
        if self.printed and self.erratum and (bounds := self.erratum.reproduced):
            nearest = min(max(float(self.printed), bounds[0]), bounds[-1])
            if not self._is_printed(nearest):
                faults.append(f"the same mistake gives {nearest:.6g}, not the printed {self.printed}")
        return tuple(faults)

    @property
    def verdict(self) -> Verdict:
        return "OFF" if self.faults else "erratum" if self.erratum else "holds"

    def _is_printed(self, value: float) -> bool:
        return self.printed is not None and agrees(value, self.printed, PRINTED_TOLERANCE, self.tolerance)


@dataclass(frozen=True)
class Topic:
    """Checks from one source, with what a reader must know about them."""

    title: str
    about: str
    checks: tuple[CheckedFigure, ...]
