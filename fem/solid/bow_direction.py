"""The worse sign of a bow, by trial, where the other one is not its mirror image."""

from contextlib import suppress
from dataclasses import replace
from itertools import product

from fem.linalg.threads import solver_threads
from fem.materials.material import Material
from fem.problem import LoadPath, Problem, Stopped
from fem.section.fibre_section import FibreSection
from fem.solid.model import build_model
from fem.solid.options import SolidOptions
from fem.solid.solver.stepping import solve
from meshes.geometry.shapes import Shape

_STEPS = 8


def with_worse_signs(
    shape: Shape,
    material: Material,
    problem: Problem,
    options: SolidOptions,
    path: LoadPath,
    section: FibreSection | None = None,
) -> SolidOptions:
    """Each sign is followed along the first leg of the path, on a mesh twice as coarse, until it peaks."""
    flaw = options.imperfection
    sways, sags = (
        (size, -size) if size and not symmetric else (size,)
        for size, symmetric in ((flaw.sway, shape.symmetric_in_y), (flaw.sag, shape.symmetric_in_z))
    )
    trials = [replace(options, imperfection=replace(flaw, sway=v, sag=w)) for v, w in product(sways, sags)]
    if len(trials) == 1 or not options.large_deformation:
        return options
    leg = LoadPath(path.control, (next(filter(None, path.targets)),), _STEPS)

    def strength(trial: SolidOptions) -> tuple[float, float]:
        """The peak; among beams that reach the same force, the softer one is the worse."""
        model = build_model(shape, material, problem, replace(trial, refine=trial.refine / 2), section)
        peak = travel = 0.0
        with suppress(Stopped), solver_threads():
            for step in solve(model, leg):
                if abs(step.force) < 0.99 * peak:
                    break
                peak, travel = max(peak, abs(step.force)), abs(step.travel)
        return float(f"{peak:.4g}"), -travel

    return min(trials, key=strength)
