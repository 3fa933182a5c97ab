"""How near the surface of the solid is to its first yield."""

import numpy as np

from fem.materials.von_mises import equivalent_stress, to_mandel, to_tensor
from fem.solid.element.discretisation import gauss_extrapolation
from fem.solid.initial_state import residual_stress
from fem.solid.model import SolidModel
from fem.solid.solver.step import Step
from meshes.arrays import Floats, Ints, Mask
from meshes.meshing.hexahedra import REFERENCE_NODES, Part

_TO_CORNERS = gauss_extrapolation(REFERENCE_NODES[:8])


def _surface(model: SolidModel, nodes: Ints) -> tuple[Mask, Floats, Floats]:
    """Which nodes lie on the section's outline; and for those the projection (n, 3, 3) onto the surface, and
    the components of stress (n, 6) that the planes of symmetry leave."""
    grid, plan = model.grid, model.plan
    # ∫∇N dV is ∫N·n dA, which vanishes inside.
    normal = grid.internal_force(np.tile(np.eye(3), (grid.weights.size, 1, 1)))[nodes]
    off_plane = plan.symmetry.off_planes(model.nominal[nodes])
    normal *= off_plane * (0, 1, 1)
    size = np.linalg.norm(normal, axis=1)
    outside = size > 1e-3 * size.max(initial=0.0)
    unit = normal[outside] / size[outside, None]
    even = np.hstack([np.ones_like(unit), (off_plane & np.roll(off_plane, -1, axis=1))[outside]])
    return outside, np.eye(3) - unit[:, :, None] * unit[:, None], even


class SurfaceYield:
    """Reads the largest (σ/E + εp)/(fy/E) at the corner nodes of the surface, each with its own steel.

    The stress is extrapolated and averaged, and loses the parts that a free surface cannot have.
    Where a force enters, the peak grows with every refinement. Within half a depth of there, the section
    counts with the plane that fits its normal stress, as a linearised stress does in a pressure vessel.
    The half opposite a punch or a line support is undisturbed, and counts as it is.
    """

    def __init__(self, model: SolidModel) -> None:
        self._model, plan = model, model.plan
        corners, beam = model.grid.cells[:, :8], model.parts == Part.BEAM
        along, z = model.nominal[corners, 0], model.nominal[corners, 2]
        x = along.mean(axis=1)
        clear, plane = beam.copy(), np.zeros_like(beam)

        def disturb(place: float, length: float, half: Mask | bool) -> None:
            near = beam & (np.abs(x - place) < (length + plan.depth + np.ptp(along, axis=1)) / 2 - 1e-6)
            half |= any(abs(at - place) <= length / 2 + 1e-6 for at in plan.problem.stiffeners)
            clear[near & half] = False
            plane[near] = True

        for support in plan.problem.supports:
            whole = support.grips or bool(support.rotational_spring)
            disturb(support.x, support.bearing_length, whole or z.max(axis=1) > 1e-6)
        for action in (action for action in plan.problem.actions if action.concentrated):
            whole = not action.footprint
            disturb(action.start, action.footprint, whole or z.min(axis=1) < -1e-6)
        # A node where two steels meet counts once for either.
        places = model.nominal[corners]
        local = model.steels_at(
            (places + 1e-3 * (places.mean(axis=1, keepdims=True) - places)).reshape(-1, 3)
        )
        self._fy, self._yield_strain = local.fy.reshape(-1, 8), (local.fy / local.E).reshape(-1, 8)
        kinds = np.unique(np.log(self._yield_strain).round(2), return_inverse=True)[1].reshape(-1, 8)
        self._spots = corners + len(model.nominal) * kinds
        self._E = model.steels.E.reshape(-1, 8)
        self._rounded = model.steels.each(lambda steel: steel.flow.initial < 0.99 * steel.fy).reshape(-1, 8)
        self._clear = np.flatnonzero(clear)
        spots, owners = np.unique(self._spots[clear], return_inverse=True)
        self._nodes = owners.ravel()
        self._outside, self._tangential, self._even = _surface(model, spots % len(model.nominal))
        self._points = model.grid.at_gauss_points(model.nominal)
        layer = model.sections.layer_of_element
        layers = (np.flatnonzero(plane & (layer == each)) for each in np.unique(layer[plane]))
        self._layers = [(elements, *self._fit(elements)) for elements in layers]

    def _fit(self, elements: Ints) -> tuple[Floats, Floats, Floats]:
        """A layer's least squares; at its corners, their basis over fy/E and residual stress over fy."""
        model = self._model
        points = self._points[elements].reshape(-1, 3)
        spots, first = np.unique(self._spots[elements], return_index=True)
        corners = model.nominal[spots % len(model.nominal)]

        def basis(at: Floats) -> Floats:
            x, y, z = (at - points.mean(axis=0)).T
            across = np.array([np.ones_like(z), z, y][: 2 if model.plan.symmetry.in_y else 3])
            return np.vstack([across, across * x]).T

        root = np.sqrt(model.grid.weights[elements].ravel())
        locked = residual_stress(model.plan, corners) / self._fy[elements].ravel()[first]
        at_corners = basis(corners) / self._yield_strain[elements].reshape(-1, 1)[first]
        return np.linalg.pinv(basis(points) * root[:, None]) * root, at_corners, locked

    def read(self, step: Step) -> float:
        largest, flowed, clear = [0.0], step.plastic_strain, self._clear
        elastic = step.stress / self._E[:, :, None]
        if len(clear):
            values = (_TO_CORNERS @ np.dstack([elastic, flowed])[clear]).reshape(-1, 7)
            values /= self._yield_strain[clear].reshape(-1, 1)
            means = np.array([np.bincount(self._nodes, v) for v in values.T]) / np.bincount(self._nodes)
            outside = means.T[self._outside]
            stress = to_mandel(self._tangential @ to_tensor(outside[:, :6] * self._even) @ self._tangential)
            largest.append((equivalent_stress(stress) + outside[:, 6].clip(0)).max(initial=0.0))
        # A rounded law flows before fy. With a sharp one, what has flowed so far is a local peak.
        normal = elastic[:, :, 0] + self._rounded * np.sign(elastic[:, :, 0]) * flowed
        for elements, fit, basis, locked in self._layers:
            largest.append(np.abs(basis @ (fit @ normal[elements].ravel()) + locked).max())
        return float(max(largest))
