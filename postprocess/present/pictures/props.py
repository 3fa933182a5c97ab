"""The symbols of supports and loads as bodies around the deformed beam."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyvista as pv

from meshes.arrays import Floats
from postprocess.present.scene import Order
from postprocess.present.symbols import COLOURS, TOOLS, Symbol, unit_length

_GREY = "#7d8791"


@dataclass(frozen=True, eq=False)
class Stage:
    """The nodes of a beam, where they were and where they are drawn; both (nodes, 3)."""

    order: Order
    before: Floats
    after: Floats

    @property
    def depth(self) -> float:
        return self.order.bounds[3] - self.order.bounds[2]

    @property
    def width(self) -> float:
        return self.order.bounds[1] - self.order.bounds[0]

    @property
    def unit(self) -> float:
        """The mm of a symbol unit."""
        return 0.7 * unit_length(self.order.problem, self.depth)

    def moved(self, x: float, y: float, z: float) -> Floats:
        """Where a point has gone: it follows the nearest node."""
        nearest = np.linalg.norm(self.before - (x, y, z), axis=1).argmin()
        return (x, y, z) + self.after[nearest] - self.before[nearest]


@dataclass(frozen=True, eq=False)
class Prop:
    """A body that belongs to the section at x."""

    x: float
    body: pv.PolyData
    colour: str


def props(stage: Stage, sign: float) -> Iterator[Prop]:
    """`sign` is that of the load factor; 0 leaves the growing loads out."""
    for symbol in stage.order.symbols:
        if sign or symbol.role != "growing":
            colour = COLOURS["constant"] if symbol.role == "constant" else _GREY
            for at in symbol.places(stage.order.problem.span / 13):
                yield from (Prop(at[0], body, colour) for body in _bodies(stage, symbol.under(sign), at))


def _bodies(stage: Stage, symbol: Symbol, at: Floats) -> Iterator[pv.PolyData]:
    (left, right, top, bottom), unit, (x, y, z) = stage.order.bounds, stage.unit, at
    away, across = np.array(symbol.away), stage.width + 0.4 * stage.depth
    if symbol.kind in TOOLS:
        yield _tool(stage, symbol)
    elif symbol.kind == "roller":
        yield _cylinder(at + away * symbol.size / 2, (0, 1, 0), symbol.size / 2, across)
    elif symbol.kind == "ball":
        centre = stage.moved(*at) + unit * (symbol.gap + symbol.reach / 2) * away
        yield _cylinder(centre, (0, 1, 0), unit * symbol.reach / 2, across)
    elif symbol.kind == "wedge":
        face = pv.PolyData(stage.moved(*at) + unit * symbol.line()[:3] - (0, across / 2, 0), [3, 0, 1, 2])
        yield face.extrude((0, across, 0), capping=True)
    elif symbol.kind == "wall":
        rim, ends = (
            0.15 * stage.depth,
            0.4 * unit * symbol.reach * np.clip(away[0] + np.array([-1, 1]), -1, 1),
        )
        wall = pv.Box((*(x + ends), left - rim, right + rim, top - rim, bottom + rim))
        yield wall.translate(stage.moved(*at) - at)
    elif symbol.kind == "brace":
        radius = 0.04 * stage.depth
        for side in (left - radius, right + radius):
            yield _cylinder(stage.moved(x, side, z), (0, 0, 1), radius, 1.25 * stage.depth)
    elif symbol.kind != "weight":
        # What would be hidden in the steel stands beside the section, or else begins at its face.
        if symbol.kind == "coil" or away[0]:
            y = right + 0.15 * stage.depth
        elif symbol.kind == "arc":
            symbol = replace(symbol, reach=symbol.reach * max(stage.depth, unit) / unit)
        elif symbol.kind == "arrow" and left <= y <= right and top < z <= bottom:
            faces = ((right - y, y - left, away[1]), (bottom - z, z - top, away[2]))
            buried = min((ahead if way > 0 else behind) / abs(way) for ahead, behind, way in faces if way)
            y, z = (at + buried * away)[1:]
            skipped = buried / stage.depth
            gap = max(symbol.gap - skipped, 0.0)
            symbol = replace(symbol, gap=gap, reach=max(symbol.gap + symbol.reach - skipped - gap, 0.6))
        yield from _stroke(stage.moved(x, y, z) + unit * symbol.line(), any(symbol.direction), unit)


def _stroke(points: Floats, pointed: bool, unit: float) -> Iterator[pv.PolyData]:
    """A tube along the points; a `pointed` one ends in a cone."""
    if pointed:
        tip, head = points[-1], 0.3 * unit
        back = np.linalg.norm(points - tip, axis=1) > head
        way = (tip - points[back][-1]) / np.linalg.norm(tip - points[back][-1])
        points = np.vstack([points[back], tip - head * way])
        yield pv.Cone(
            center=tip - head / 2 * way, direction=way, height=head, radius=0.4 * head, resolution=20
        )
    yield pv.lines_from_points(points).tube(radius=0.04 * unit)


def _tool(stage: Stage, tool: Symbol) -> pv.PolyData:
    """A nose stays at its x in space. A punch or a strip rests on the top face at its two edges."""
    (x, y, z), reach, height = tool.at, tool.size / 2, 0.45 * stage.depth
    if tool.kind == "nose":
        centre = np.array([x, y, stage.moved(x, y, z)[2] - reach])
        return _cylinder(centre, (0, 1, 0), reach, stage.width + 0.4 * stage.depth)
    start, end = (stage.moved(x + side * reach, y, z) for side in (-1, 1))
    if tool.kind == "punch":
        body = _cylinder(np.array([0, 0, -height / 2]), (0, 0, 1), reach, height)
    else:
        body = pv.Box((-reach, reach, -0.55 * stage.width, 0.55 * stage.width, -height / 2, 0))
    tilt = np.degrees(np.arctan2(end[2] - start[2], end[0] - start[0]))
    return body.rotate_y(-tilt).translate((start + end) / 2)


def _cylinder(centre: Floats, axis: tuple[int, int, int], radius: float, length: float) -> pv.PolyData:
    return pv.Cylinder(center=centre, direction=axis, radius=radius, height=length, resolution=60)
