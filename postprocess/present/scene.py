"""What a 3D picture is to show, and what comes back from the process that renders it. Lengths in mm."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from fem.problem import Problem, Vector
from postprocess.present.symbols import Symbol

Field = Literal["normal_stress", "equivalent_stress", "strain", "plastic_strain", "mode", "gauges"]

ORDER_FILE = "order.pickle"
YIELDED = 1e-4
"""The plastic strain from which steel counts as yielded. A smooth law has a little of it everywhere."""
_VISIBLE = 0.02  # of the span: a smaller displacement is magnified


@dataclass(frozen=True)
class Scene:
    """A field of one VTU file. `sign` is that of the load factor, and 0 with the force off.

    A `local` mode is drawn smaller than one of the whole beam.
    """

    file: Path
    field: Field
    sign: float = 1.0
    local: bool = False


@dataclass(frozen=True)
class Order:
    """All pictures of one beam. `bounds` are its section's (y_min, y_max, z_min, z_max)."""

    problem: Problem
    bounds: tuple[float, float, float, float]
    symbols: tuple[Symbol, ...]
    gauges: tuple[Vector, ...]
    scenes: tuple[Scene, ...]


@dataclass(frozen=True)
class Scale:
    """Bands of colour between `edges`. The field runs from `low` to `high`, which may lie beyond them."""

    edges: tuple[float, ...]
    colours: tuple[str, ...]
    low: float
    high: float


@dataclass(frozen=True)
class Mark:
    """Where gauge `number` lies in a view, as shares of its width and height from the top left."""

    number: int
    left: float
    top: float
    hidden: bool


@dataclass(frozen=True)
class View:
    png: bytes
    marks: tuple[Mark, ...] = ()


@dataclass(frozen=True)
class Picture:
    """The whole beam, and the piece of it between the two x of `piece`."""

    whole: View
    close: View
    piece: tuple[float, float]
    magnification: float
    scale: Scale | None


def magnification(problem: Problem, depth: float, largest: float) -> float:
    """1, or the round factor that makes the largest displacement visible."""
    wanted = min(_VISIBLE * problem.span, depth / 2) / max(largest, 1e-12)
    if wanted <= 1.5 or wanted > 1e5:  # the latter is round-off in a beam that has sprung back
        return 1.0
    power = 10.0 ** math.floor(math.log10(wanted))
    return next(step * power for step in (1, 2, 5, 10) if 1.5 * step * power >= wanted)


def mode_size(problem: Problem, depth: float, local: bool) -> float:
    """The largest displacement with which a buckling mode is drawn, as it has no size of its own."""
    return 0.15 * depth if local else max(0.3 * depth, 0.025 * problem.span)


def picture_file(index: int) -> str:
    return f"picture_{index}.pickle"
