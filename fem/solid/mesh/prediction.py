"""The refinement that gauges need, as far as beam theory can tell before the solid is solved.

On a yield plateau the strain rises tenfold within a short front, which moves along the beam. Layers longer
than that front make the strain swing from one to the next.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fem.beam.model import BeamModel, beam_model
from fem.beam.solver.stepping import solve
from fem.problem import Declined, LoadPath, Stopped, Vector
from fem.solid.mesh.plan import MeshPlan
from fem.solid.mesh.refinement import Refinement, SplitLine
from fem.solid.mesh.symmetry import symmetric_in_x
from meshes.arrays import Floats, Mask
from meshes.geometry.shapes import IShape
from meshes.meshing.layers import Zone

_FINE = 1 / 18  # of the depth: an element at a gauge that a front passes
_PER_FRONT = 24  # layers over the stretch that a front sweeps, if that gives longer ones
_AT_A_TOE, _AT_A_CLAMP = 1 / 80, 1 / 160  # of the depth: a layer where a stiffener ends, and at a clamp
_NEARLY = 0.96  # the solid carries a little more than the fibre model
_LEVELS = 4


def predicted_refinement(plan: MeshPlan, path: LoadPath, gauges: Sequence[Vector]) -> Refinement:
    """For gauges centred at these points. Steel that stays elastic needs none."""
    if np.isinf(plan.material.fy):
        return Refinement()
    try:
        beam = beam_model("fibre", plan.shape, plan.material, plan.problem, section=plan.section)
    except Declined:
        return Refinement()
    used, fine = _largest_utilisation(beam, path), _FINE * plan.depth
    early = plan.options.imperfection.residual_stress / plan.material.fy / 2
    yielding = list(_stretches(plan, beam, used > _NEARLY - early))
    fronts = list(_stretches(plan, beam, used > _NEARLY * beam.limits.M_pl / beam.limits.M_el))
    zones = [
        replace(zone, size=times * zone.size) for times, each in ((2, fronts), (3, yielding)) for zone in each
    ]
    lines, symmetry = [], plan.symmetry
    if any(plan.options.imperfection.modes):  # the whole beam's mesh has to mirror, so that it can be halved
        symmetry = replace(symmetry, in_x=plan.options.symmetry and symmetric_in_x(plan))
    for x, y, z in symmetry.modelled_points(np.reshape(gauges, (-1, 3))).tolist():
        sizes = [front.size for front in fronts if front.start <= x <= front.end]
        sizes += [2 * zone.size for zone in yielding if zone.start <= x <= zone.end]
        if sizes:
            # No front passes the middle of a flat tool, where the moment is level.
            size = (
                max(sizes)
                if any(a.flat and abs(a.start - x) < 1e-6 for a in plan.problem.actions)
                else min(sizes)
            )
            zones += [Zone(at - size, at + size, size, 0.2) for at in symmetry.images(x)]
            lines.append(SplitLine((x, y, z - fine), (x, y, z + fine), fine))  # for the elastic core's edge
    return Refinement(tuple(zones), tuple(lines)) + _at_toes(plan, fronts)


def _at_toes(plan: MeshPlan, fronts: Sequence[Zone]) -> Refinement:
    """How far a stiffener or a clamp holds the yielding steel back shifts the whole front."""

    def swept(x: float) -> bool:
        return any(front.start <= x <= front.end for front in fronts)

    shape, depth = plan.shape, plan.depth
    clamps = [support.x for support in plan.problem.supports if support.grips and swept(support.x)]
    zones, lines = [Zone(x, x, _AT_A_CLAMP * depth, 0.7) for x in clamps], []
    for stiffener in (each for each in plan.attachments.stiffeners if swept(each.x)):
        zones += [Zone(x, x, _AT_A_TOE * depth, 0.7) for x in stiffener.ends]
        if isinstance(shape, IShape):
            x, y = (
                plan.symmetry.modelled(stiffener.x) + stiffener.half / 2,
                0.4 * min(shape.b, shape.bottom_flange[0]),
            )
            for inward, z in (
                (1, shape.bounds[2] + shape.tf),
                (-1, shape.bounds[3] - shape.bottom_flange[1]),
            ):
                levels = z + inward * depth / 1000, z + inward * depth / 25
                lines += [
                    SplitLine((x, at, levels[0]), (x, at, levels[1]), 2 * _AT_A_TOE * depth) for at in (y, -y)
                ]
    return Refinement(tuple(zones), tuple(lines))


def _largest_utilisation(beam: BeamModel, path: LoadPath) -> Floats:
    """At each station, the largest elastic edge stress over fy on the whole path."""
    used = np.zeros(len(beam.x))
    with suppress(Stopped):
        for step in solve(beam, replace(path, steps=_LEVELS)):
            used = np.maximum(used, beam.utilisation(beam.at_stations.read(step.state)))
    return used


def _stretches(plan: MeshPlan, beam: BeamModel, reached: Mask) -> Iterator[Zone]:
    """Each run of such stations from one load or support to the next, with the layers that a front needs."""
    # The moment of a flat tool's load peaks at its rim, which moves the front outward.
    margin = max(action.flat for action in plan.problem.actions) / 2
    for start, end in pairwise(plan.problem.kinks.tolist()):
        inside = reached & (start <= beam.x) & (beam.x <= end)
        for first, after in np.flatnonzero(np.diff(np.r_[False, inside, False])).reshape(-1, 2):
            low, high = float(beam.x[first]), float(beam.x[after - 1])
            if high > low:
                yield Zone(low - margin, high + margin, max(_FINE * plan.depth, (high - low) / _PER_FRONT))
