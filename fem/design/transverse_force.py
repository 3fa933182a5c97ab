"""The resistance of a web to a force that enters through a flange, after EN 1993-1-5, 6.

N and mm, without partial factors.
"""

import math
from dataclasses import dataclass
from typing import Literal

from fem.design.local_buckling import REFERENCE_E
from fem.section.axes import on_its_side, unturned
from meshes.geometry.forming import Forming, formings
from meshes.geometry.shapes import Channel, HollowRectangle, IShape, Shape

Application = Literal["a", "b", "c"]
"""Figure 6.1: the force is (a) resisted by shear, (b) passed to the other flange, or (c) at a free end."""


@dataclass(frozen=True)
class LoadedWeb:
    """Each of `count` webs, with its share of the flange that is pressed."""

    hw: float
    tw: float
    bf: float
    tf: float
    count: int = 1


@dataclass(frozen=True)
class TransverseResistance:
    """F_Rk = count·χF·ly·tw·fy, and the steps to it. `F_cr` is that of one web.

    `le` is NaN unless the `kind` is "c".
    """

    web: LoadedWeb
    kind: Application
    ss: float
    c: float
    panel: float
    kF: float
    F_cr: float
    m1: float
    m2: float
    le: float
    ly: float
    slenderness: float
    chi: float
    F_Rk: float


def loaded_web(shape: Shape, fy: float, top: bool, forming: Forming | None = None) -> LoadedWeb | None:
    """The web under the top or the bottom flange; None for a section that the standard does not cover.

    It covers rolled and welded ones. The round corner of a hollow or cold-formed section bends its web.
    """
    base, angle = unturned(shape)
    forming = forming or formings(shape)[0]
    if isinstance(shape, HollowRectangle) and forming == "welded" and not shape.r:
        t = shape.t
        inward = min(15 * math.sqrt(235 / fy) * t, shape.b / 2 - t)  # 6.5 (1)
        return LoadedWeb(shape.h - 2 * t, t, t + inward, t, count=2)
    if not isinstance(base, IShape | Channel) or on_its_side(shape) or forming == "cold-formed":
        return None
    upper = top == (angle % 360 == 0)
    bf, tf = base.bottom_flange if isinstance(base, IShape) and not upper else (base.b, base.tf)
    return LoadedWeb(base.web_height, base.tw, bf, tf)


def transverse_resistance(
    web: LoadedWeb,
    fy: float,
    ss: float,
    kind: Application = "a",
    c: float = 0.0,
    panel: float = math.inf,
    E: float = REFERENCE_E,
) -> TransverseResistance:
    """For a stiff bearing of length `ss`, whose edge is `c` from the end of a beam of one steel.

    `panel` is the distance between the stiffeners on either side. m2 counts only if λF > 0.5. Where both of
    its values would satisfy that condition it is left out, which is the safer.
    """
    hw, tw, tf = web.hw, web.tw, web.tf
    ss, m1, le = min(ss, hw), web.bf / tw, math.nan
    if kind == "c":
        kF = min(2 + 6 * (ss + c) / hw, 6.0)
        le = min(kF * E * tw**2 / (2 * fy * hw), ss + c)
    else:
        kF = (6.0 if kind == "a" else 3.5) + 2 * (hw / panel) ** 2
    F_cr = 0.9 * kF * E * tw**3 / hw
    for m2 in (0.0, 0.02 * (hw / tf) ** 2):
        ly = min(ss + 2 * tf * (1 + math.sqrt(m1 + m2)), panel)
        if kind == "c":
            ly = min(ly, le + tf * math.sqrt(m1 / 2 + (le / tf) ** 2 + m2), le + tf * math.sqrt(m1 + m2))
        slenderness = math.sqrt(ly * tw * fy / F_cr)
        if slenderness <= 0.5:
            break
    chi = min(0.5 / slenderness, 1.0)
    F_Rk = web.count * chi * ly * tw * fy
    return TransverseResistance(web, kind, ss, c, panel, kF, F_cr, m1, m2, le, ly, slenderness, chi, F_Rk)
