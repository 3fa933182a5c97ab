"""Small solids and shortcuts that several test modules share."""

import numpy as np

from fem.materials.laws import Ideal, Trilinear
from fem.materials.material import Material
from fem.materials.von_mises import PlasticState
from fem.presets import Beam, Load, expand
from fem.problem import LoadPath
from fem.solid.boundary.loading import Loading
from fem.solid.element.discretisation import Discretisation
from fem.solid.element.faces import Faces
from fem.solid.model import build_model
from fem.solid.options import SolidOptions
from fem.solid.solver.stepping import solve
from fem.solid.solver.structure import Structure
from meshes.geometry.catalogue import profile
from meshes.meshing.blocks import Block
from meshes.meshing.extrusion import extrude_blocks

HEB100 = profile("HEB100")
S235 = Material(Trilinear(fy=240, fu=360, eps_sh=0.03, eps_u=0.2))
IDEAL = Material(Ideal(240))
TEST_BEAM = Beam(1400, overhang=50)
PUNCH = Load()


def beam_model(shape=HEB100, material=S235, beam=TEST_BEAM, load=PUNCH, refine=0.5, **options):
    """By default the HEB 100 of the reference test, on a coarse mesh."""
    return build_model(shape, material, expand(beam, load), SolidOptions(refine=refine, **options))


def follow(model, control, *targets, steps=1):
    """The requested steps of a load path."""
    return [step for step in solve(model, LoadPath(control, targets, steps)) if step.number]


def unit_cube(divisions=1):
    square = Block((0, 1, 1 + 1j, 1j), (divisions, divisions))
    return extrude_blocks([square], np.linspace(0, 1, divisions + 1))


def pulled(mesh, material, large=False):
    """A body with symmetry planes at x, y, z = 0, under an even pull on its far end."""
    grid = Discretisation.of(mesh)
    x = grid.points[:, 0]
    end = Faces.on(grid, grid.points, x > x.max() - 1e-9).points()
    pattern = np.outer(end.evenly(len(x)), (1, 0, 0))
    return Structure(
        grid=grid,
        material=material,
        held=np.abs(grid.points) < 1e-9,
        loading=Loading(pattern, pattern),
        initial_state=PlasticState.virgin(grid.weights.size, material.flow_curve(large)),
        deflection_gauge=pattern,
        yield_travel=x.max() * material.fy / material.E,
        longest_travel=x.max(),
        large_deformation=large,
    )
