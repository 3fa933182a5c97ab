"""The displacement gradient at the nodes of the solid."""

import numpy as np
from scipy import sparse

from fem.solid.element.discretisation import GAUSS_POINTS, shape_functions
from fem.solid.model import SolidModel
from meshes.arrays import Floats, Ints, Mask
from meshes.meshing.hexahedra import EDGES, REFERENCE_NODES, Part


def cofactors(matrices: Floats) -> Floats:
    """det(A)·A⁻ᵀ of (..., 3, 3), several times faster than an inverse."""
    return np.cross(matrices[..., [1, 2, 0], :], matrices[..., [2, 0, 1], :])


def elements_around(model: SolidModel, nodes: Ints) -> Ints:
    """Those that have one of the nodes."""
    return np.flatnonzero(np.isin(model.grid.cells, nodes).any(axis=1))


def even_components(model: SolidModel, nodes: Ints) -> Mask:
    """(nodes, 3, 3): what symmetry leaves of a tensor. On a plane, the shear across it cancels."""
    off_plane = model.plan.symmetry.off_planes(model.nominal[nodes])
    return (off_plane[:, :, None] & off_plane[:, None]) | np.eye(3, dtype=bool)


class NodeGradients:
    """The mean over the elements around each of some `nodes`: those of whole elements, in rising order.

    A long element shows a false shear everywhere but in its two planes of Gauss points, so the gradient is
    taken there and carried linearly along the beam. Between two layers it is carried only two thirds of the
    way from each one's middle, which makes their mean exact for a parabola.

    `average` (nodes, 20·elements) takes the mean of values at the nodes of the `elements`. Shorter elements
    weigh more, and where the beam meets a stiffener or a plate, only the beam's count.
    """

    def __init__(self, model: SolidModel, nodes: Ints) -> None:
        self.nodes, self.elements = nodes, elements_around(model, nodes)
        self._cells, self._size = model.grid.cells[self.elements], len(model.nominal)
        self._even = even_components(model, nodes).reshape(-1, 9)
        places = model.grid.points[self._cells]
        lengths = np.abs(places[:, [1, 3, 4], 0] - places[:, :1, 0])
        counts = np.where(model.parts[self.elements] == Part.BEAM, 1.0, 1e-12)
        reach = np.where(_between_layers(model, self._cells, counts), 2 / 3, 1.0)
        self._slopes = np.empty((len(places), 60, 20))
        for axis in range(3):
            own = lengths.argmax(axis=1) == axis
            self._slopes[own] = _slopes_at_nodes(places[own], axis, reach[own])

        weights = counts / lengths.max(axis=1)
        columns = np.flatnonzero(np.isin(self._cells, nodes))
        rows, shares = nodes.searchsorted(self._cells.ravel()[columns]), weights[columns // 20]
        self.average = sparse.csr_array(
            (shares / np.bincount(rows, shares)[rows], (rows, columns)), shape=(len(nodes), self._cells.size)
        )
        self._keeping = _keeping_means(model, nodes, self._cells)

    def of(self, displacement: Floats) -> Floats:
        """(nodes, 3, 3) with [j, i] = ∂u_i/∂X_j."""
        in_elements = self._slopes @ displacement.take(self._cells, axis=0)
        return (self._keeping @ (self.average @ in_elements.reshape(-1, 9) * self._even)).reshape(-1, 3, 3)

    def weights(self, factors: Floats) -> Floats:
        """(all nodes, 3): the weights on the displacements that give the sum of `factors` times `of`."""
        spread = self.average.T @ (self._keeping.T @ factors.reshape(-1, 9) * self._even)
        weights = np.zeros((self._size, 3))
        np.add.at(weights, self._cells, self._slopes.transpose(0, 2, 1) @ spread.reshape(-1, 60, 3))
        return weights


def _between_layers(model: SolidModel, cells: Ints, counts: Floats) -> Mask:
    """(elements, 20): nodes with as many elements before as behind them, and no force to kink the moment."""
    problem, symmetry, size = model.plan.problem, model.plan.symmetry, len(model.nominal)
    planes = model.sections.plane_of_node[cells]
    sides = (planes - planes.min(axis=1, keepdims=True) - 1) * counts[:, None]
    balance, total = (np.bincount(cells.ravel(), each.ravel(), size) for each in (sides, np.abs(sides)))
    between = (np.abs(balance) <= 1e-6 * total) | ~symmetry.off_planes(model.nominal)[:, 0]
    forces = [action.start for action in problem.actions if action.concentrated and not action.footprint]
    for place in (*forces, *(support.x for support in problem.supports)):
        between &= ~model.sections.at(0, symmetry.modelled(place))
    return between[cells]


def _keeping_means(model: SolidModel, nodes: Ints, cells: Ints) -> sparse.csr_array:
    """(nodes, nodes). Averaging moves the values at the ends of a lengthwise edge. By Simpson's rule its
    middle makes up for that with a quarter of each move, so that the strain still adds up to the stretch."""
    middles, first = np.unique(cells[:, 8:], return_index=True)
    ends = cells[:, EDGES].reshape(-1, 2)[first]
    lengthwise = np.isin(middles, nodes) & (np.ptp(model.sections.plane_of_node[ends], axis=1) > 0)
    edges = nodes.searchsorted(np.column_stack([middles, ends])[lengthwise])
    changes = np.tile([0.5, -0.25, -0.25], len(edges)), (edges[:, 0].repeat(3), edges.ravel())
    return sparse.eye_array(len(nodes), format="csr") + sparse.csr_array(changes, shape=(len(nodes),) * 2)


def _slopes_at_nodes(places: Floats, axis: int, reach: Floats) -> Floats:
    """(elements, 60, 20): ∂N/∂X_j at node a in row 3a + j, for elements with this `axis` along the beam."""
    planes = np.unique(GAUSS_POINTS)
    local = np.repeat(REFERENCE_NODES[:, None], 2, axis=1)
    local[:, :, axis] = planes
    shares = 0.5 + 6 * reach[:, :, None] * (REFERENCE_NODES[:, axis, None] - 0.5) * (planes - 0.5)
    slopes = shape_functions(local.reshape(-1, 3))[1]
    jacobians = (slopes.reshape(120, 20) @ places).reshape(-1, 20, 2, 3, 3)
    inverses = cofactors(jacobians)
    inverses *= (shares / (inverses[..., 0, :] * jacobians[..., 0, :]).sum(axis=3))[..., None, None]
    return (inverses.reshape(-1, 20, 6, 3).swapaxes(2, 3) @ slopes.reshape(20, 6, 20)).reshape(-1, 60, 20)
