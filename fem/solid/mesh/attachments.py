"""What the solid has besides its beam: stiffeners, bearing plates, seats, and stubs that carry them."""

import math
from dataclasses import dataclass

import numpy as np

from fem.solid.mesh.inputs import SolidInputs
from meshes.arrays import Floats, Mask
from meshes.geometry.shapes import HollowRectangle


@dataclass(frozen=True)
class Stretch:
    """A length of the beam that reaches `half` to either side of x."""

    x: float
    half: float

    @property
    def ends(self) -> tuple[float, float]:
        return self.x - self.half, self.x + self.half


@dataclass(frozen=True)
class Attachments:
    """`ends` are those of the whole solid, which grows past a free end to carry all that stands there.

    A line support that may crush a box is one of the `seats`: a line without width would sink the further
    into the wall, the finer the mesh.
    """

    stiffeners: tuple[Stretch, ...]
    plates: tuple[Stretch, ...]
    plate_thickness: float
    seats: tuple[Stretch, ...]
    ends: tuple[float, float]

    @classmethod
    def of(cls, inputs: SolidInputs, corners_crush: bool) -> "Attachments":
        problem, shape = inputs.problem, inputs.shape
        stiffeners = tuple(Stretch(x, problem.stiffener_thickness / 2) for x in problem.stiffeners)
        plated = [support for support in problem.supports if support.bearing_length]
        plates = tuple(Stretch(support.x, support.bearing_length / 2) for support in plated)
        seats: tuple[Stretch, ...] = ()
        if isinstance(shape, HollowRectangle) and shape.flat_underside and corners_crush:
            lines = (s for s in problem.supports if not (s.grips or s.radius or s.bearing_length))
            seats = tuple(Stretch(support.x, shape.t) for support in lines)
        thickness = max((support.bearing_thickness for support in plated), default=0.0)
        return cls(stiffeners, plates, thickness, seats, _ends(inputs, [*stiffeners, *plates, *seats]))

    def seat_at(self, x: float) -> Stretch | None:
        return next((seat for seat in self.seats if seat.x == x), None)


def within(stretches: tuple[Stretch, ...], x: Floats) -> Mask:
    """Whether each x lies inside one of the stretches."""
    return np.any([np.zeros(len(x)), *(np.abs(x - each.x) < each.half for each in stretches)], axis=0)


def _ends(inputs: SolidInputs, carried: list[Stretch]) -> tuple[float, float]:
    """A moment needs half a depth to spread from its linear stress into that of a yielding section."""
    problem, spreading = inputs.problem, inputs.depth / 2
    carried += [Stretch(a.start, spreading if a.My or a.Mz else a.footprint / 2) for a in problem.actions]
    carried += [Stretch(s.x, spreading if s.rotational_spring else problem.stub) for s in problem.supports]
    fixed = [support.x for support in problem.supports if math.isinf(support.stiffness[2])]
    start, end = problem.ends
    return (
        start if start in fixed else min(start, *(each.ends[0] for each in carried)),
        end if end in fixed else max(end, *(each.ends[1] for each in carried)),
    )
