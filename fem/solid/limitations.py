"""What a solid model cannot show, as it was set up."""

from collections.abc import Iterator

import numpy as np

from fem.materials.steels import Steels
from fem.messages.finding import Finding, warning
from fem.solid.mesh.element_steels import misfit
from fem.solid.mesh.sections import Sections
from meshes.meshing.hexahedra import Part


def limitations(sections: Sections, steels: Steels) -> Iterator[Finding]:
    plan, grid = sections.plan, sections.grid
    large, flawed = plan.options.large_deformation, plan.options.imperfection.geometric
    if plan.held_sideways:
        yield warning(
            "held-sideways",
            "the section is held sideways along its whole length (a channel at the back of its web), "
            "so it does not twist; with beam.free_to_twist = true it twists, and may carry far less",
        )
    elif large and not flawed:
        yield warning(
            "perfect",
            "the beam is perfect, so it does not buckle sideways or unsymmetrically as a real one "
            "may; set imperfection.auto = true to find its real peak load",
        )
    tool = next((action.device for action in plan.problem.actions if action.footprint), None)
    if tool and large and flawed:
        yield held_by(tool)
    if flawed and not large:
        yield warning(
            "idle-imperfection",
            "imperfections cannot grow in a small-strain analysis; set large_deformation = true",
        )
    if len(plan.problem.anchors) > 1 and (large or not plan.shape.symmetric_in_z):
        yield warning(
            "held-lengthwise", "two supports hold the beam lengthwise, so it gains from an axial force"
        )
    if plan.section is not None:
        z = grid.at_gauss_points(sections.points).reshape(-1, 3)[:, 2]
        beam = np.flatnonzero(np.repeat(sections.parts == Part.BEAM, 8))
        if abs(error := misfit(plan.section, steels, z, grid.weights.ravel(), beam)) > 0.01:
            yield warning(
                "coarse-steel",
                "the elements are too coarse for the way the steel varies, and miss EI or Mpl by "
                f"{100 * error:+.1f} %; raise mesh.refine",
            )


def held_by(tool: str) -> Finding:
    """What a rigid tool does to buckling."""
    return warning(
        "held-flange",
        f"the {tool} holds the top flange level, which can double the load at which the beam buckles "
        'sideways; for a load that is free to twist with it, set device = "section" and its height',
    )
