"""A section and its steel, in words and drawn, as a run's report and a calculation sheet both show them."""

import re
from typing import TYPE_CHECKING

from fem.materials.laws import Multilinear
from fem.materials.material import Material
from fem.messages.numbers import digits
from meshes.geometry.shapes import Shape
from postprocess.present.style import STEEL

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STRESSES = ("fy", "fu", "C", "K", "sigma0", "Qinf", "Dinf")


def dimensions(shape: Shape) -> str:
    """Its description, with the unit on each length."""
    text = shape.description
    for name, value in shape.dimensions:
        text = re.sub(rf"(?<=, ){name} [^,]+", f"{name} {value:g}{' mm' * (name != 'slope')}", text)
    return text


def section_name(name: str, shape: Shape) -> str:
    return dimensions(shape) if name == shape.description else name


def constants(steel: Material) -> str:
    """E and the constants of the law, in one line."""
    law = steel.law
    if isinstance(law, Multilinear):
        own = [
            f"{len(law.points)} points from {digits(steel.flow.initial)} to {digits(law.points[-1][1])} MPa"
        ]
    else:
        values = law.constants()
        for number, (C, gamma) in enumerate(values.get("back_stresses", ()), 1):
            values |= {f"C{number}": C, f"γ{number}": gamma}
        own = [
            f"{name} = {digits(value)}{' MPa' * (name in _STRESSES or name[:-1] == 'C')}"
            for name, value in values.items()
            if value and isinstance(value, int | float)
        ]
    return ", ".join([f"E = {steel.E:.0f} MPa", *own])


def draw_section(axes: "Axes", shape: Shape, title: str) -> None:
    """The outline about its centroid, with room for labels."""
    for i, ring in enumerate(shape.rings()):
        axes.fill(*ring.polyline().T, **(STEEL | {"facecolor": "white"} if i else STEEL))
    axes.margins(0.1)
    axes.set_aspect("equal", adjustable="datalim")
    axes.invert_yaxis()
    axes.set(title=title, xlabel="y, mm", ylabel="z, mm")
    axes.grid(visible=False)
