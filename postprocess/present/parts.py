"""What several pages show alike: a section and its steel, in words and drawn, and the versions in use."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from fem.materials.laws import Multilinear
from fem.materials.material import Material
from fem.messages.numbers import digits
from fem.messages.phrase import Quantity, Words, joined
from fem.messages.units import Units
from meshes.geometry.shapes import Shape, Turned
from postprocess.present.style import STEEL, label_axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STRESSES = ("fy", "fu", "C", "K", "sigma0", "Qinf", "Dinf")


def dimensions(shape: Shape) -> Words:
    """Its kind and dimensions, with the unit on each length."""
    if isinstance(shape, Turned):
        return dimensions(shape.base) + f", turned by {shape.angle}°"
    sizes = (
        f"{name} " + (f"{value:g}" if name == "slope" else Quantity(value, "mm"))
        for name, value in shape.dimensions
        if value
    )
    return joined(", ", [shape.kind, *sizes])


def section_name(name: str, shape: Shape) -> Words:
    return dimensions(shape) if name == shape.description else name


def constants(steel: Material) -> Words:
    """E and the constants of the law, in one line."""
    law, modulus = steel.law, "E = " + Quantity(steel.E, "MPa", ".0f")
    if isinstance(law, Multilinear):
        first, last = _stress(steel.flow.initial).bare, _stress(law.points[-1][1])
        return modulus + f", {len(law.points)} points from " + first + " to " + last
    values = law.constants()
    own = {
        name: _stress(value) if name in _STRESSES else digits(value)
        for name, value in values.items()
        if value and isinstance(value, int | float)
    }
    for number, (C, gamma) in enumerate(values.get("back_stresses", ()), 1):
        if C:
            own[f"C{number}"] = _stress(C)
        if gamma:
            own[f"γ{number}"] = digits(gamma)
    return joined(", ", [modulus, *(f"{name} = " + value for name, value in own.items())])


def _stress(value: float) -> Quantity:
    return Quantity(value, "MPa", ".5d")


def versions(used: Mapping[str, str]) -> str:
    return ", ".join(f"{name} {version}" for name, version in used.items())


def draw_section(axes: "Axes", shape: Shape, title: str, units: Units) -> None:
    """The outline about its centroid, with room for labels."""
    for i, ring in enumerate(shape.rings()):
        axes.fill(*ring.polyline().T, **(STEEL | {"facecolor": "white"} if i else STEEL))
    axes.margins(0.1)
    axes.set_aspect("equal", adjustable="datalim")
    axes.invert_yaxis()
    axes.set_title(title)
    label_axes(axes, units, x=("y", "mm"), y=("z", "mm"))
    axes.grid(visible=False)
