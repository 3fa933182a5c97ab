"""gmsh meshes a cross-section and extrudes it along x into 20-node hexahedra."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from meshes.arrays import Floats, Ints
from meshes.errors import InputError
from meshes.geometry.outline import Ring
from meshes.meshing.blocks import Block, Point, point_key
from meshes.meshing.gmsh_session import gmsh_model
from meshes.meshing.hexahedra import EDGES, INSIDE_OUT, HexMesh, Part

_QUAD8, _HEX20 = 16, 17
_FROM_GMSH = [0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15]

# Every option that shapes the result is set, because the caller's session may hold other values.
_OPTIONS = {
    "General.NumThreads": 1,
    "Geometry.AutoCoherence": 1,
    "Mesh.Algorithm": 6,
    "Mesh.ElementOrder": 2,
    "Mesh.FlexibleTransfinite": 0,
    "Mesh.HighOrderOptimize": 0,
    "Mesh.MeshSizeExtendFromBoundary": 1,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeFromCurvature": 0,
    "Mesh.MeshSizeFromPoints": 1,
    "Mesh.MeshSizeMax": 1e22,
    "Mesh.MeshSizeMin": 0,
    "Mesh.MinimumCircleNodes": 2,
    "Mesh.RecombinationAlgorithm": 1,
    "Mesh.RecombineAll": 0,
    "Mesh.SecondOrderIncomplete": 1,
    "Mesh.SecondOrderLinear": 0,
    "Mesh.SubdivisionAlgorithm": 0,
}


class _Sketch:
    """Points and curves in one plane x = const, each made once however many surfaces share it."""

    def __init__(self, geo: Any, x: float, size: float = 0.0) -> None:
        self._geo, self._x, self._size = geo, x, size
        self._points: dict[Point, int] = {}
        self._curves: dict[tuple[int, int], int] = {}

    def point(self, at: Point) -> int:
        key = point_key(at)
        if key not in self._points:
            self._points[key] = self._geo.addPoint(self._x, at.real, at.imag, self._size)
        return self._points[key]

    def curve(self, start: Point, end: Point, centre: Point | None) -> int:
        a, b = self.point(start), self.point(end)
        if (b, a) in self._curves:
            return -self._curves[b, a]
        if (a, b) not in self._curves:
            geo = self._geo
            self._curves[a, b] = (
                geo.addLine(a, b) if centre is None else geo.addCircleArc(a, self.point(centre), b)
            )
        return self._curves[a, b]


def extrude_blocks(blocks: Sequence[Block], stations: Floats) -> HexMesh:
    """Mesh each block as a grid of quadrilaterals, with a layer of cells between every two stations."""
    with gmsh_model(_OPTIONS) as gmsh:
        geo = gmsh.model.geo
        sketch = _Sketch(geo, stations[0])
        surfaces = []
        for block in blocks:
            loop = []
            for side in block.sides():
                loop.append(sketch.curve(side.start, side.end, side.centre))
                geo.mesh.setTransfiniteCurve(abs(loop[-1]), side.divisions + 1)
            surfaces.append(geo.addPlaneSurface([geo.addCurveLoop(loop)]))
            geo.mesh.setTransfiniteSurface(surfaces[-1])
        return _extrude(gmsh, surfaces, blocks, stations)


def extrude_outline(rings: Sequence[Ring], size: float, stations: Floats) -> HexMesh:
    """Mesh any outline freely with quadrilaterals of about `size`, and stack them between the stations.

    gmsh splits every cell once, which is the one way that is sure to leave no triangle. In three dimensions
    that would split the layers too, so they are stacked here.
    """
    with gmsh_model({**_OPTIONS, "Mesh.SubdivisionAlgorithm": 1, "Mesh.MinimumCurveNodes": 2}) as gmsh:
        geo = gmsh.model.geo
        sketch = _Sketch(geo, 0.0, 2 * size)
        loops = [geo.addCurveLoop([sketch.curve(*edge) for edge in _edges(ring)]) for ring in rings]
        geo.mesh.setRecombine(2, geo.addPlaneSurface(loops))
        section = _generate(gmsh, 2)
        quads = gmsh.model.mesh.getElementsByType(_QUAD8)[1].reshape(-1, 8).astype(np.int64)
    planes = np.interp(np.arange(2 * len(stations) - 1) / 2, np.arange(len(stations)), stations)
    points = (section + planes[:, None, None] * np.eye(3)[0]).reshape(-1, 3)
    corners, sides, step = quads[:, :4], quads[:, 4:], len(section)
    layer = np.hstack([corners, corners + 2 * step, sides, sides + 2 * step, corners + step])
    cells = (layer + 2 * step * np.arange(len(stations) - 1)[:, None, None]).reshape(-1, 20)
    return _right_side_out(points, cells, np.full(len(cells), Part.BEAM))


def _edges(ring: Ring) -> list[tuple[Point, Point, Point | None]]:
    """Start, end and centre of each edge. Arcs are halved, as gmsh takes none of 180° or more."""
    edges: list[tuple[Point, Point, Point | None]] = []
    corners = [complex(*point) for point in ring.points]
    for edge, (start, end) in enumerate(zip(corners, corners[1:] + corners[:1], strict=True)):
        if ring.bulges[edge] == 0:
            edges.append((start, end, None))
        else:
            middle = (start + end) / 2 - 0.5j * (end - start) * ring.bulges[edge]
            centre = complex(*ring.arc(edge)[0])
            edges += [(start, middle, centre), (middle, end, centre)]
    return edges


def _extrude(gmsh: Any, surfaces: list[int], blocks: Sequence[Block], stations: Floats) -> HexMesh:
    geo = gmsh.model.geo
    for surface in surfaces:
        geo.mesh.setRecombine(2, surface)
    length = stations[-1] - stations[0]
    heights = ((stations[1:] - stations[0]) / length).tolist()
    made = geo.extrude([(2, s) for s in surfaces], length, 0, 0, [1] * len(heights), heights, recombine=True)
    points = _generate(gmsh, 3)
    volumes = [tag for dimension, tag in made if dimension == 3]
    groups = [gmsh.model.mesh.getElementsByType(_HEX20, volume)[1].reshape(-1, 20) for volume in volumes]
    groups = [group.astype(np.int64)[:, _FROM_GMSH] for group in groups]
    for block, cells in zip(blocks, groups, strict=True):
        if (
            block.centre is not None
            and block.first_centre is not None
            and abs(block.centre - block.first_centre) < 1e-6
        ):
            _bend(points, cells, block.centre)
    parts = np.repeat([block.part for block in blocks], [len(group) for group in groups])
    return _right_side_out(points, np.vstack(groups), parts)


def _bend(points: Floats, cells: Ints, centre: Point) -> None:
    """Curve the edges between two concentric arcs. gmsh leaves chords, which cut through a thin wall."""
    offsets = points[:, 1] + 1j * points[:, 2] - centre
    ends = offsets[cells[:, EDGES]]
    middles = centre + np.abs(ends).mean(axis=2) * np.exp(1j * np.angle(ends.sum(axis=2)))
    points[cells[:, 8:], 1], points[cells[:, 8:], 2] = middles.real, middles.imag


def _generate(gmsh: Any, dimension: int) -> Floats:
    """Mesh the model; row k of the result is the node with tag k."""
    gmsh.model.geo.synchronize()
    try:
        gmsh.model.mesh.generate(dimension)
    except Exception as error:  # gmsh raises nothing more specific
        raise InputError(f"gmsh cannot mesh this section ({error}); check its dimensions") from error
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    points = np.zeros((int(tags.max()) + 1, 3))
    points[tags] = coordinates.reshape(-1, 3)
    return points


def _right_side_out(points: Floats, cells: Ints, parts: Ints) -> HexMesh:
    mirrored = np.linalg.det(points[cells[:, [1, 3, 4]]] - points[cells[:, :1]]) < 0
    cells[mirrored] = cells[mirrored][:, INSIDE_OUT]
    return HexMesh(points, cells, parts).keep(np.ones(len(cells), dtype=bool))
