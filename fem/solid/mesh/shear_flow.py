"""A transverse load that enters a section as its shear flow does: along the walls, so that it bends none.

The shear stress is τ = ∇φ, with ∇²φ = −∂σ/∂x in the section and no flow through its outline (Saint-Venant's
flexure with ν = 0). Its resultant is a unit force along z through the shear centre.
"""

import numpy as np

from fem.solid.element.faces import SurfacePoints
from meshes.arrays import Floats


def flow_potential(section: SurfacePoints, points: Floats, half: bool) -> Floats:
    """(nodes,): φ at every node, by its y and z. A `half` section is mirrored at y = 0."""
    from scipy.sparse import coo_array
    from scipy.sparse.linalg import spsolve
    from scipy.spatial import KDTree

    areas, slopes, count = section.areas, section.gradients[:, :, 1:], len(points)
    plane = np.array([np.ones_like(areas), *(section.values(points[:, i]) for i in (2, 1))])[: 3 - half]
    inertia = np.einsum("ifp,jfp,fp->ij", plane, plane, areas)
    source = section.spread(areas * np.tensordot(np.linalg.inv(inertia)[1], plane, 1), count)
    matrices = np.einsum("fp,fpia,fpib->fab", areas, slopes, slopes)
    rows, columns = np.broadcast_arrays(section.nodes[:, :, None], section.nodes[:, None, :])
    laplacian = coo_array((matrices.ravel(), (rows.ravel(), columns.ravel())), (count, count)).tocsr()
    own = np.unique(section.nodes[np.abs(section.shapes).max(axis=1) > 1e-9])
    potential = np.r_[0.0, spsolve(laplacian[own[1:]][:, own[1:]], source[own[1:]])]
    return potential[KDTree(points[own, 1:]).query(points[:, 1:])[1]]


def flow_forces(where: SurfacePoints, points: Floats, potential: Floats, level: float) -> Floats:
    """(nodes, 3): the unit force at z = `level`, spread over a section or over the volume of some layers.

    Stresses along the walls, in equilibrium by themselves, give it the first moments Σ Fy·y = 0 and
    Σ Fz·z = `level` of a point force. These decide what it does once the section twists or turns.
    """
    slopes, count = where.gradients[:, :, 1:], len(points)
    flow = np.einsum("fpia,fa->fpi", slopes, potential[where.nodes]) * where.areas[:, :, None]
    flow /= flow[:, :, 1].sum()
    size = np.linalg.norm(flow, axis=2)
    along = flow / np.maximum(size, 1e-300)[:, :, None]

    def nodal(forces: Floats) -> Floats:
        return np.column_stack([np.bincount(where.nodes.ravel(), f.ravel(), count) for f in forces])

    def moments(forces: Floats) -> Floats:
        return (forces * points[:, 1:]).sum(axis=0)

    forces = nodal(np.einsum("fpi,fpa->ifa", flow, where.shapes))
    walls = [
        nodal(np.einsum("fp,fpi,fpj,fpja->ifa", size * along[:, :, k] ** 2, along, along, slopes))
        for k in range(2)
    ]
    shares = np.linalg.lstsq(np.transpose([moments(w) for w in walls]), (0, level) - moments(forces), 1e-6)[0]
    return np.column_stack([np.zeros(count), forces + np.tensordot(shares, walls, 1)])
