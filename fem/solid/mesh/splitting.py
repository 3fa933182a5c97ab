"""Local refinement of any mesh of hexahedra, by splitting whole sheets of elements.

A sheet is a layer that goes on from element to element through parallel edges. Splitting all of it leaves
no hanging node.
"""

from functools import cache

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from fem.solid.element.discretisation import shape_functions
from meshes.arrays import Floats, Ints
from meshes.meshing.hexahedra import REFERENCE_NODES, HexMesh

_MIDDLES = np.array([np.flatnonzero(REFERENCE_NODES[:, axis] == 0.5) for axis in range(3)])
"""(3, 4): the mid-side nodes of the edges along each of an element's own axes."""


def element_axes(mesh: HexMesh) -> Floats:
    """(elements, 3, 3): the vector across each element along each of its own axes."""
    return shape_functions(np.full((1, 3), 0.5))[1][0] @ mesh.points[mesh.cells]


def sheets(mesh: HexMesh) -> Ints:
    """(elements, 3): a number for the sheet that each of an element's own axes runs across."""
    edges = mesh.cells[:, _MIDDLES]
    return _groups(edges[:, :, :1].repeat(4), edges.ravel(), len(mesh.points))[edges[:, :, 0]]


def split(mesh: HexMesh, pieces: Ints) -> HexMesh:
    """The mesh with each element in at least so many `pieces` (elements, 3) along its own axes."""
    if (pieces == 1).all():
        return mesh
    sheet = sheets(mesh)
    most = np.ones(sheet.max() + 1, dtype=int)
    np.maximum.at(most, sheet, pieces)
    kinds, kind = np.unique(most[sheet], axis=0, return_inverse=True)
    nodes, parts = [], []
    for number, counts in enumerate(kinds.tolist()):
        own = kind.ravel() == number
        nodes.append((_children(*counts) @ mesh.points[mesh.cells[own]]).reshape(-1, 3))
        parts.append(mesh.parts[own].repeat(np.prod(counts)))
    points = np.vstack(nodes)
    first, second = KDTree(points).query_pairs(1e-6, output_type="ndarray").T
    _, kept, cells = np.unique(_groups(first, second, len(points)), return_index=True, return_inverse=True)
    return HexMesh(points[kept], cells.reshape(-1, 20), np.concatenate(parts))


def _groups(these: Ints, those: Ints, count: int) -> Ints:
    """(count,): the same number for all that are joined, pair by pair."""
    return connected_components(coo_array((np.ones(len(these)), (these, those)), (count, count)), False)[1]


@cache
def _children(*counts: int) -> Floats:
    """(pieces·20, 20): the shape functions of an element at the nodes of its pieces."""
    starts = np.array(list(np.ndindex(*counts)))
    return shape_functions(((starts[:, None] + REFERENCE_NODES) / counts).reshape(-1, 3))[0]
