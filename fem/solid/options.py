"""What the solid model is asked to include."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from fem.messages.phrase import Quantity, Words


@dataclass(frozen=True)
class Imperfection:
    """Departures from the perfect beam; amplitudes in mm, the residual stress in MPa.

    `bow` is a lateral half sine over the span. `wave` is the largest offset of a local wave beside each
    hinge, with full length `wave_length`. `modes` gives the largest offset taken from each linear buckling
    mode in turn. `residual_stress` is the peak of the pattern from rolling or, if `welded`, from welding.

    `sway` and `sag` are the largest offsets of beam theory's first buckling modes out of the plane of bending
    and in it, and `web_wave` that of waves all along a web.
    """

    bow: float = 0.0
    wave: float = 0.0
    wave_length: float | None = None
    modes: tuple[float, ...] = ()
    residual_stress: float = 0.0
    welded: bool = False
    sway: float = 0.0
    sag: float = 0.0
    web_wave: float = 0.0

    @property
    def geometric(self) -> bool:
        """Whether the shape departs from the perfect beam's."""
        return bool(self.bow or self.wave or any(self.modes) or self.sway or self.sag or self.web_wave)

    def described(self, length: Callable[[float], Quantity]) -> Iterator[Words]:
        """Each part in words; `length` rounds one."""
        bows = ("lateral bow", self.bow), ("lateral buckling shape", self.sway), ("bow in plane", self.sag)
        yield from (f"{name} " + length(size) for name, size in bows if size)
        if self.wave:
            long = ", " + length(self.wave_length) + " long" if self.wave_length else ""
            yield "local wave " + length(self.wave) + long
        if self.web_wave:
            yield "waves along the web " + length(self.web_wave)
        yield from (length(size) + f" of buckling mode {n}" for n, size in enumerate(self.modes, 1) if size)
        if self.residual_stress:
            cause = " from welding" if self.welded else ""
            yield f"residual stress{cause} of up to " + Quantity(self.residual_stress, "MPa")


@dataclass(frozen=True)
class SolidOptions:
    """`refine = 2` halves every element size; `symmetry = False` models the whole beam.

    Numbers of elements are rounded after `refine`. `split` then divides each edge evenly, so that the meshes
    of one `refine` are similar.

    `senses` are the signs that the force takes in turn, where those are not just the loads' own. A `modal`
    mesh is for buckling modes alone. With `forms`, scikit-fem assembles the weak form in place of the kernel.
    """

    refine: float = 1.0
    symmetry: bool = True
    large_deformation: bool = False
    imperfection: Imperfection = Imperfection()
    split: int = 1
    senses: tuple[float, ...] = ()
    modal: bool = False
    forms: bool = False

    def for_modes(self) -> "SolidOptions":
        """The whole, perfect beam, so that symmetry hides no mode."""
        return replace(self, symmetry=False, imperfection=Imperfection(), modal=True)
