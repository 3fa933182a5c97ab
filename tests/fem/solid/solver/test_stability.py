"""Linear buckling, imperfections and the path past the peak."""

from dataclasses import replace

import numpy as np
import pytest

from fem.materials.laws import Elastic
from fem.materials.material import Material
from fem.presets import Beam, Load
from fem.problem import LoadPath
from fem.solid.boundary.loading import Loading
from fem.solid.element.faces import Faces
from fem.solid.model import buckling_modes
from fem.solid.options import Imperfection
from fem.solid.solver.buckling import linear_buckling
from fem.solid.solver.stepping import solve
from meshes.geometry.catalogue import profile
from meshes.geometry.shapes import Rectangle
from postprocess.read.distortion import SectionShapes
from tests.solids import S235, beam_model, follow

IPE200, SPAN = profile("IPE200"), 6000
FORKS, AT_THE_WEB = Beam(SPAN, forks=True), Load(device="section")
BLADE = Rectangle(5, 100)
# Prandtl's 16.94·√(EIz·GIt)/L² for a narrow rectangle on forks, loaded at its centroid
PRANDTL = 16.94 * np.sqrt(S235.E * 100 * 5**3 / 12 * S235.G * 100 * 5**3 / 3 * (1 - 0.63 * 5 / 100)) / 2000**2


def critical_moment(span):
    """Under uniform moment, with the catalogue's Iz = 142.4 cm⁴, It = 6.846 cm⁴ and Iw = 12,746 cm⁶."""
    euler = np.pi**2 * S235.E * 142.4e4 / span**2
    return euler * np.sqrt(12746e6 / 142.4e4 + S235.G * 6.846e4 / euler)


def test_lateral_torsional_buckling_under_uniform_moment():
    model = beam_model(IPE200, beam=FORKS, load=AT_THE_WEB, symmetry=False)
    x, _, z = model.nominal.T
    couples = np.zeros_like(model.nominal)
    for side in (-1, 1):
        end = Faces.on(model.grid, model.nominal, np.abs(x - side * SPAN / 2) < 1e-6).points()
        couples[:, 0] += side * end.spread(end.areas * end.values(z) / 1943e4, len(x))
    ((moment, _),) = linear_buckling(replace(model, loading=Loading(couples, model.deflection_gauge)), 1)
    assert moment == pytest.approx(critical_moment(SPAN), rel=0.005)


def test_symmetry_hides_no_mode():
    """C1 = 1.35 for a central point load (EN 1993 literature); the second mode is an S in plan."""
    model = beam_model(IPE200, beam=FORKS, load=AT_THE_WEB)
    first, second = buckling_modes(model, 2)
    assert model.copies == 4
    assert first.force * SPAN / 4 == pytest.approx(1.35 * critical_moment(SPAN), rel=0.005)
    assert SectionShapes(first.model.sections).read(first.shape).kind == "lateral-torsional"
    x = second.model.nominal[:, 0]
    assert second.shape[x > 0, 1].sum() == pytest.approx(-second.shape[x < 0, 1].sum(), rel=1e-3)


def test_a_lateral_restraint_leaves_the_second_mode():
    free = buckling_modes(beam_model(BLADE, beam=Beam(2000, forks=True), load=AT_THE_WEB), 2)
    braced = Beam(2000, forks=True, lateral_restraints=(0,))
    assert free[0].force == pytest.approx(PRANDTL, rel=0.02)
    assert buckling_modes(beam_model(BLADE, beam=braced, load=AT_THE_WEB), 1)[0].force == pytest.approx(
        free[1].force, rel=0.02
    )


def test_a_perfect_beam_is_unstable_above_its_buckling_load():
    model = beam_model(
        BLADE, Material(Elastic()), Beam(2000, forks=True), AT_THE_WEB, symmetry=False, large_deformation=True
    )
    below, above = follow(model, "force", 0.9 * PRANDTL, 1.1 * PRANDTL)
    assert below.stable
    assert not above.stable
    assert model.warnings[0].code == "perfect"


def test_a_mode_as_imperfection_grows_as_southwell_says():
    """It grows by a0·F/(Fcr − F), and so doubles at half the buckling load."""
    flaw = Imperfection(modes=(0.5,))
    model = beam_model(
        BLADE,
        Material(Elastic()),
        Beam(2000, forks=True),
        AT_THE_WEB,
        imperfection=flaw,
        large_deformation=True,
    )
    assert np.linalg.norm(model.grid.points - model.nominal, axis=1).max() == pytest.approx(0.5)
    (step,) = follow(model, "force", buckling_modes(model, 1)[0].force / 2)
    assert np.abs(step.displacement[:, 1]).max() == pytest.approx(0.5, rel=0.03)


@pytest.mark.parametrize(("flaw", "axis"), [(Imperfection(bow=1.4), 1), (Imperfection(wave=0.5), 2)])
def test_imperfections_have_their_stated_amplitude(flaw, axis):
    model = beam_model(imperfection=flaw, refine=1)
    offsets = model.grid.points - model.nominal
    assert np.abs(offsets[:, axis]).max() == pytest.approx(flaw.bow + flaw.wave, rel=0.02)


def test_the_solver_follows_the_falling_branch():
    flaw = Imperfection(bow=4, residual_stress=70)
    model = beam_model(
        IPE200, beam=Beam(4000, forks=True), load=AT_THE_WEB, imperfection=flaw, large_deformation=True
    )
    steps = list(solve(model, LoadPath("travel", (30,), 12)))
    peak = max(step.force for step in steps)
    # No tolerances: the force has fallen by a tenth, and 1.35 is the factor C1 of a load at midspan.
    assert steps[-1].force < 0.9 * peak < peak < 1.35 * critical_moment(4000) * 4 / 4000
    assert all(step.stable for step in steps)


def test_the_solver_rounds_the_fold_where_the_beam_tips_off_the_punch():
    beam, flaw = Beam(2500, overhang=50, forks=True, stiffeners="all"), Imperfection(bow=2.5)
    model = beam_model(profile("IPE160"), beam=beam, refine=0.4, imperfection=flaw, large_deformation=True)
    *_, before, after = follow(model, "travel", 28, steps=7)
    assert after.force < 0.85 * before.force
