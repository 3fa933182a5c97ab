"""Every named section divided into four-sided blocks that follow the real fillets.

A flange is two layers thick. The inner layer turns round the root fillet into the web, so no element
ends in the sliver where a fillet runs out. The wall of a hollow section is two layers thick too: their four
Gauss points give a folding plate its exact plastic moment, where the two of one layer give 15 % more.
"""

import cmath
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from meshes.geometry.shapes import (
    Angle,
    Channel,
    Circle,
    HollowRectangle,
    IShape,
    Rectangle,
    Shape,
    Tee,
    Tube,
    Turned,
)
from meshes.meshing.hexahedra import Part
from meshes.meshing.layers import divisions

Point = complex
"""y + i·z"""

Walls = Literal["stocky", "plain", "folding"]
"""Walls that bend with the member, walls that may yield under a tool, and walls that buckle."""

_MOST = {"stocky": (3, 3), "plain": (5, 5), "folding": (5, 6)}  # across an outstand, and down half a web


def point_key(point: Point) -> Point:
    """The same value for points that differ by round-off."""
    return complex(round(point.real, 8), round(point.imag, 8))


@dataclass(frozen=True)
class Side:
    start: Point
    end: Point
    centre: Point | None
    divisions: int


@dataclass(frozen=True)
class Block:
    """`divisions` counts elements along the first two sides. With a `centre`, the third is an arc,
    and with a `first_centre` the first. No mesh is coarser than `layers`."""

    corners: tuple[Point, ...]
    divisions: tuple[int, int]
    centre: Point | None = None
    part: Part = Part.BEAM
    first_centre: Point | None = None
    layers: tuple[int, int] = (1, 1)

    def sides(self) -> list[Side]:
        ends = pairwise((*self.corners, self.corners[0]))
        centres = self.first_centre, None, self.centre, None
        return [Side(a, b, centres[i], self.divisions[i % 2]) for i, (a, b) in enumerate(ends)]

    def moved(self, move: Callable[[Point], Point]) -> "Block":
        first, third = (None if point is None else move(point) for point in (self.first_centre, self.centre))
        return replace(self, corners=tuple(map(move, self.corners)), centre=third, first_centre=first)

    def refined(self, refine: float) -> "Block":
        along, through = (divisions(count, refine) for count in self.divisions)
        return replace(self, divisions=(max(along, self.layers[0]), max(through, self.layers[1])))


@dataclass(frozen=True)
class _Fillet:
    start: Point
    middle: Point
    end: Point
    centre: Point | None


def _fillet(before: Point, corner: Point, after: Point, radius: float, reach: float = 0.0) -> _Fillet:
    """The arc in a corner. A sharp corner is framed by two points `reach` away instead."""
    back, on = ((point - corner) / abs(point - corner) for point in (before, after))
    if radius == 0:
        return _Fillet(corner + reach * back, corner, corner + reach * on, None)
    bisector = (back + on) / abs(back + on)
    half = cmath.exp(1j * abs(cmath.phase(on / back)) / 2)
    centre, setback = corner + bisector * radius / half.imag, radius * half.real / half.imag
    return _Fillet(corner + setback * back, centre - radius * bisector, corner + setback * on, centre)


@dataclass(frozen=True)
class _Flange:
    """A flange with its root, drawn with the web's back or centre at y = 0 and the outer face at z = 0."""

    blocks: list[Block]
    web: list[Point]  # across the web where it leaves the root
    root: Point  # where the inner face leaves the root
    tip: Point  # where the inner face ends

    def moved(self, move: Callable[[Point], Point]) -> "_Flange":
        blocks = [block.moved(move) for block in self.blocks]
        return _Flange(blocks, list(map(move, self.web)), move(self.root), move(self.tip))


def _outstand(root: Point, tip: Point, count: int) -> list[Block]:
    a, b = root.real, tip.real
    middle = [(a + root) / 2, (b + tip) / 2]
    return [Block((a, b, *middle[::-1]), (count, 1)), Block((*middle, tip, root), (count, 1))]


def _count(width: float, size: float, least: int, most: int) -> int:
    return min(max(round(width / size), least), most)


def _i_flange(
    shape: IShape | Tee, b: float, tf: float, web_height: float, count: int, root: int = 2
) -> _Flange:
    tip, corner = complex(b / 2, tf), complex(shape.tw / 2, tf)
    reach = min(tf, abs(tip - corner) / 3, web_height / 4)
    arc = _fillet(tip, corner, corner + 1j, shape.r, reach)
    centre, layer, web = 0.5j * tf, complex(arc.start.real, tf / 2), 1j * arc.end.imag
    blocks = [
        Block((0, arc.start.real, layer, centre), (root, 1)),
        Block((centre, layer, arc.start, arc.middle), (root, 1), arc.centre),
        Block((web, centre, arc.middle, arc.end), (root, 1), arc.centre),
        *_outstand(arc.start, tip, count),
    ]
    return _Flange(blocks, [web, arc.end], arc.start, tip)


def _elbow(arc: _Fillet) -> list[Block]:
    """Where two plates meet whose outer faces are y = 0 and z = 0."""
    face, back = arc.start.real, 1j * arc.end.imag
    elbow, layer, web = arc.middle / 2, (face + arc.start) / 2, (back + arc.end) / 2
    return [
        Block((0, face, layer, elbow), (2, 1)),
        Block((elbow, layer, arc.start, arc.middle), (2, 1), arc.centre),
        Block((back, 0, elbow, web), (2, 1)),
        Block((web, elbow, arc.middle, arc.end), (2, 1), arc.centre),
    ]


def _leg(root: Point, toe: _Fillet, count: int) -> list[Block]:
    """An outstand with its toe. A rounded one is a triangle, which three blocks fill."""
    blocks = _outstand(root, toe.end, count)
    if toe.centre is not None:
        inner, outer = (toe.end.real + toe.end) / 2, (toe.end.real + toe.start.real) / 2
        hub = (inner + outer + toe.start) / 3
        blocks += [
            Block((toe.end.real, outer, hub, inner), (1, 1)),
            Block((outer, toe.start.real, toe.start, hub), (1, 1)),
            Block((inner, hub, toe.start, toe.end), (1, 1), toe.centre),
        ]
    return blocks


def _channel_flange(shape: Channel, count: int) -> _Flange:
    tip = complex(shape.b, shape.flange_thickness(0))
    corner = complex(shape.tw, shape.flange_thickness(shape.b - shape.tw))
    reach = min(shape.tf, abs(tip - corner) / 3, (shape.h - 2 * corner.imag) / 4)
    arc = _fillet(tip, corner, corner + 1j, shape.r, reach)
    toe, back = _fillet(shape.b, tip, corner, shape.r2), 1j * arc.end.imag
    web = [back, (back + arc.end) / 2, arc.end]
    return _Flange(_elbow(arc) + _leg(arc.start, toe, count), web, arc.start, toe.end)


def _angle(shape: Angle) -> list[Block]:
    t, corner = shape.t, complex(shape.t, shape.t)
    arc = _fillet(corner + 1, corner, corner + 1j, shape.r, min(t, (min(shape.b, shape.h) - t) / 3))
    flat, upright = (
        _leg(arc.start, _fillet(c, complex(c, t), corner, shape.r2), _count(c - t - shape.r, 2 * t, 2, 5))
        for c in (shape.b, shape.h)
    )
    blocks = _elbow(arc) + flat + [block.moved(lambda point: 1j * point.conjugate()) for block in upright]
    heel = complex(shape.bounds[0], shape.bounds[3])
    return [block.moved(lambda point: point.conjugate() + heel) for block in blocks]


def _tee(shape: Tee) -> list[Block]:
    across = _count(shape.b / 2 - shape.tw / 2 - shape.r, 1.2 * shape.tf, 2, 5)
    top = _i_flange(shape, shape.b, shape.tf, shape.h - shape.tf, across)
    (a, b), foot = top.web, 1j * shape.h
    stem = Block((a, b, foot + b.real, foot), (1, _count(abs(foot - a), 1.2 * shape.tw, 4, 8)))
    return [block.moved(lambda point: point + 1j * shape.bounds[2]) for block in (*top.blocks, stem)]


def _wall(inner: tuple[Point, Point], outer: tuple[Point, Point], count: int) -> Block:
    return Block((*inner, *outer[::-1]), (count, 2), layers=(1, 2))


def _box_quarter(shape: HollowRectangle, walls: Walls) -> list[Block]:
    """A corner that is sharp on one face only is framed there by points as far off as the other's radius."""
    t, outside = shape.t, complex(shape.b, shape.h) / 2
    inside = outside - complex(t, t)
    reach = min(shape.r, inside.real / 2, inside.imag / 2)
    inner = _fillet(inside - 1, inside, inside - 1j, shape.inner_radius, reach)
    outer = _fillet(outside - 1, outside, outside - 1j, shape.r, t)
    if shape.r:
        halves = zip(*(pairwise((arc.start, arc.middle, arc.end)) for arc in (inner, outer)), strict=True)
        count = _count(shape.r, 4 * t, 1, 3)
        blocks = [
            replace(_wall(a, b, count), centre=outer.centre, first_centre=inner.centre) for a, b in halves
        ]
    else:
        blocks = [replace(_wall((inside, outer.end), (outer.start, outside), 2), layers=(2, 2))]
    flats = [
        ((1j * inside.imag, inner.start), (1j * outside.imag, outer.start)),
        ((inner.end, inside.real), (outer.end, outside.real)),
    ]
    for within, (a, b) in flats:
        if (width := abs(b - a)) > 1e-9 * t:
            count = _count(width, 2.5 * t, 2, 5) if walls == "folding" else _count(width, 4 * t, 2, 4)
            blocks.append(_wall(within, (a, b), count))
    return blocks


def _tube_quarter(shape: Tube, walls: Walls) -> list[Block]:
    """A buckle's half wave is about 2.4·√(R·t) long, around the wall as well as along it."""
    outer, inner = shape.d / 2, shape.d / 2 - shape.t
    count = _count(np.pi / 2 * outer, 1.2 * np.sqrt(outer * shape.t), 4, 10) if walls == "folding" else 4
    return [
        replace(
            _wall((inner, 1j * inner), (outer, 1j * outer), count), centre=0, first_centre=0, layers=(2, 2)
        )
    ]


def _disc_quarter(radius: float) -> list[Block]:
    diagonal = cmath.exp(0.25j * np.pi)
    core, hub = radius / 2, 0.6 * radius * diagonal
    return [
        Block((0, core, hub, 1j * core), (2, 2)),
        Block((core, hub, radius * diagonal, radius), (2, 2), 0),
        Block((hub, 1j * core, 1j * radius, radius * diagonal), (2, 2), 0),
    ]


def _flanged(shape: IShape | Channel, stiffener: bool, walls: Walls) -> list[Block]:
    y_min, _, z_min, z_max = shape.bounds
    if isinstance(shape, IShape):
        across = _count(shape.b / 2 - shape.tw / 2 - shape.r, 1.2 * shape.tf, 2, _MOST[walls][0])
        root = 1 if walls == "stocky" else 2
        top, bottom = (
            _i_flange(shape, shape.b, shape.tf, shape.web_height, across, root),
            _i_flange(shape, *shape.bottom_flange, shape.web_height, across, root),
        )
    else:
        across = _count(shape.b - shape.tw - shape.r, 1.5 * shape.tf, 2, 4)
        top = bottom = _channel_flange(shape, across).moved(lambda point: point + y_min)
    top = top.moved(lambda point: point + 1j * z_min)
    bottom = bottom.moved(lambda point: point.conjugate() + 1j * z_max)

    down = 2 * _count(abs(bottom.web[0] - top.web[0]), 3.2 * shape.tw, 2, _MOST[walls][1])
    rows = zip(pairwise(top.web), pairwise(bottom.web), strict=True)
    blocks = top.blocks + bottom.blocks + [Block((a, b, d, c), (1, down)) for (a, b), (c, d) in rows]
    if stiffener:  # coped at the fillets, as a welded one is
        upper, lower = ([complex(p.real, f.web[-1].imag) for p in (f.root, f.tip)] for f in (top, bottom))
        plate = [
            Block((top.root, top.tip, *upper[::-1]), (across, 1)),
            Block((bottom.root, bottom.tip, *lower[::-1]), (across, 1)),
            Block((*upper, *lower[::-1]), (across, down)),
            Block((top.web[-1], upper[0], lower[0], bottom.web[-1]), (1, down)),
        ]
        blocks += [replace(block, part=Part.STIFFENER) for block in plate]
    return blocks


def _right_of_axis(block: Block) -> Block | None:
    """The part at y ≥ 0. Only a web that lies flat crosses the axis, in its second direction."""
    y = [corner.real for corner in block.corners]
    if max(y) <= 0 or min(y) >= 0:
        return block if max(y) > 0 else None
    corners = tuple(complex(max(corner.real, 0.0), corner.imag) for corner in block.corners)
    return replace(block, corners=corners, divisions=(block.divisions[0], block.divisions[1] // 2))


def free_element_size(shape: Shape) -> float:
    """The size for a mesh without blocks: about one element through a wall, and eight across a solid bar."""
    loops = [ring.polyline() for ring in shape.rings()]
    perimeter = sum(np.linalg.norm(loop - np.roll(loop, 1, axis=0), axis=1).sum() for loop in loops)
    wall = 2 * shape.region.moments().area.item() / perimeter
    return float(np.clip(wall, perimeter / 200, perimeter / 25))


def _drawn(shape: Shape, stiffener: bool, walls: Walls) -> list[Block]:
    """All of a channel or an angle, none of a polygon, and the half at y ≥ 0 of any other section."""
    match shape:
        case Rectangle(b=b, h=h):
            top, bottom = -0.5j * h, 0.5j * h
            return [Block((top, top + b / 2, bottom + b / 2, bottom), (_count(3 * b, h, 1, 4), 8))]
        case IShape() | Channel():
            return _flanged(shape, stiffener, walls)
        case Tee():
            return _tee(shape)
        case Angle():
            return _angle(shape)
        case HollowRectangle():
            quarter = _box_quarter(shape, walls)
        case Tube():
            quarter = _tube_quarter(shape, walls)
        case Circle():
            quarter = _disc_quarter(shape.d / 2)
        case _:
            return []
    return quarter + [block.moved(lambda point: point.conjugate()) for block in quarter]


def section_blocks(
    shape: Shape,
    refine: float,
    half: bool = False,
    stiffener: bool = False,
    plate: float = 0.0,
    walls: Walls = "plain",
) -> list[Block] | None:
    """The blocks of a section, or of its `half` at y ≥ 0; None where only a free mesh will do.

    `stiffener` adds blocks between the flanges, and `plate` a layer of that thickness below the section.
    `walls` sets the number of elements across them.
    """
    base, depth = shape.base if isinstance(shape, Turned) else shape, shape.bounds[3] - shape.bounds[2]
    if not (blocks := _drawn(base, stiffener, walls)):
        return None
    if not isinstance(base, Channel | Angle) and (base is not shape or not half):
        blocks += [block.moved(lambda point: -point.conjugate()) for block in blocks]
    if isinstance(shape, Turned):
        blocks = [block.moved(shape.from_base) for block in blocks]
        blocks = [right for block in blocks if (right := _right_of_axis(block))] if half else blocks
    blocks = [block.refined(refine) for block in blocks]
    sides = [side for block in blocks for side in block.sides()]
    if min(abs(side.end - side.start) for side in sides) < 1e-4 * depth:
        return None  # a fillet takes up a whole face

    if plate:
        underside = [s for s in sides if min(s.start.imag, s.end.imag) > shape.bounds[3] - 1e-9 * depth]
        blocks += [
            Block(
                (s.start, s.end, s.end + 1j * plate, s.start + 1j * plate),
                (s.divisions, divisions(1, refine)),
                part=Part.PLATE,
            )
            for s in underside
        ]
    return blocks
