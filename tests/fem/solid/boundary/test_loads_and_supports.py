"""Every load and support against closed forms, and symmetry against the whole beam."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fem.presets import Beam, Load, expand
from fem.section.properties import section_properties
from fem.solid.mesh.plan import MeshPlan
from fem.solid.options import Imperfection, SolidOptions
from meshes.geometry.catalogue import profile
from meshes.geometry.shapes import IShape, Rectangle, Tee, Tube
from postprocess.read.gauges import Gauge, SolidGauges
from tests.solids import HEB100, IDEAL, S235, beam_model, follow

L = 6000.0
STRIP = {"device": "strip", "strip_width": 10}
OFF_CENTRE = {"position": L / 4, **STRIP}
# Travel per force as bending·L³/EI + shear·L/GAs, and the limit load in Mpl/L: textbook closed forms.
ARRANGEMENTS = {
    "simple, central": ("simple", Load(**STRIP), 1 / 48, 1 / 4, 4),
    "simple, off centre": ("simple", Load(**OFF_CENTRE), 3 / 256, 3 / 16, 16 / 3),
    "simple, four-point": ("simple", Load("four-point", **STRIP), 5 / 324, 1 / 6, 6),
    "simple, uniform": ("simple", Load("uniform"), 5 / 384, 1 / 8, 8),
    "cantilever, tip": ("cantilever", Load(device="section"), 1 / 3, 1, 1),
    "cantilever, punch": ("cantilever", Load(position=L / 4), 9 / 64, 3 / 4, 4 / 3),
    "cantilever, uniform": ("cantilever", Load("uniform"), 1 / 8, 1 / 2, 2),
    "clamped, central": ("clamped", Load(**STRIP), 1 / 192, 1 / 4, 8),
    "clamped, off centre": ("clamped", Load(**OFF_CENTRE), 9 / 4096, 3 / 16, 32 / 3),
    "clamped, four-point": ("clamped", Load("four-point", **STRIP), 1 / 324, 1 / 6, 12),
    "clamped, uniform": ("clamped", Load("uniform"), 1 / 384, 1 / 8, 16),
}


def check_against_beam_theory(shape, span, support, load, bending, shear, limit, reserve, elastic_gap=0.01):
    section, steel = section_properties(shape), IDEAL
    flexibility = bending * span**3 / (steel.E * section.Iy) + shear * span / (steel.G * section.shear_area)
    limit_load = limit * section.Wpl_y * steel.fy / span
    model = beam_model(shape, steel, Beam(span, support, overhang=50), load)
    travel = limit_load * flexibility
    elastic, *_, plastic = follow(
        model, "travel", 0.2 * travel, travel, 1.5 * travel, 2.5 * travel, 4 * travel
    )
    assert elastic.travel / elastic.force == pytest.approx(flexibility, rel=elastic_gap)
    assert 0.995 < plastic.force / limit_load < 1 + reserve


@pytest.mark.parametrize("name", ARRANGEMENTS)
def test_deflection_and_limit_load(name):
    """A clamp stops the flanges from contracting, which moves the hinge off it and raises the limit load."""
    reserve, elastic_gap = {"simple": (0.015, 0.001), "cantilever": (0.03, 0.001), "clamped": (0.04, 0.004)}[
        ARRANGEMENTS[name][0]
    ]
    check_against_beam_theory(HEB100, L, *ARRANGEMENTS[name], reserve, elastic_gap)


@pytest.mark.parametrize(
    "shape",
    [
        Rectangle(20, 100),
        profile("UPN100"),
        profile("UPE100"),
        IShape(120, 80, 6, 10, 0, 50, 8),
        Tee(100, 80, 10, 12),
    ],
    ids=lambda shape: shape.description,
)
def test_other_sections(shape):
    check_against_beam_theory(shape, L, *ARRANGEMENTS["simple, central"], reserve=0.02)


@pytest.mark.parametrize(
    ("beam", "load"),
    [
        (Beam(1400, overhang=50), Load()),
        (Beam(1400, stiffeners="all", bearing_length=60), Load("four-point")),
        (Beam(1400, "clamped"), Load("uniform")),
    ],
    ids=["punch", "four-point on plates", "clamped"],
)
def test_symmetry_is_invisible(beam, load):
    results = []
    for symmetry in (True, False):
        model = beam_model(beam=beam, load=load, symmetry=symmetry)
        gauges = SolidGauges(model, [Gauge("mirrored", (-25, -30, 50), 6, (1, 1, 0))])
        steps = follow(model, "travel", 8, steps=2)
        results.append([[s.force, s.deflection, *vars(gauges.read(s)[0]).values()] for s in steps])
        assert model.copies == (4 if symmetry else 1)
    assert_allclose(results[0], results[1], rtol=2e-4, atol=1e-7)


@pytest.mark.parametrize(
    ("changes", "planes"),
    [
        ({"load": Load(position=100)}, ("y = 0",)),
        ({"shape": profile("UPE100")}, ("x = 0",)),
        ({"imperfection": Imperfection(bow=1)}, ("x = 0",)),
        ({"beam": Beam(1400, lateral_restraints=(200,))}, ("y = 0",)),
    ],
)
def test_only_the_symmetry_that_the_case_has_is_used(changes, planes):
    assert beam_model(**changes).symmetry == planes


def test_stiffeners_and_plates_stop_the_web_from_crushing():
    bare, stiffened = (
        follow(beam_model(profile("IPE200"), IDEAL, beam, Load(**STRIP)), "travel", 4, steps=2)[-1].force
        for beam in (Beam(600, overhang=50), Beam(600, overhang=50, stiffeners="all", bearing_length=80))
    )
    web_shear = 2 * 5.6 * (200 - 8.5) * 240 / np.sqrt(3)
    assert bare < 0.8 * web_shear < web_shear < stiffened


def test_the_punch_bears_on_its_rim():
    """So the lever arm of the supports is 40 mm shorter than the half span."""
    last = follow(beam_model(material=IDEAL), "travel", 20, steps=4)[-1]
    assert last.force == pytest.approx(section_properties(HEB100).Wpl_y * 240 / (0.5 * (700 - 40)), rel=0.005)


def test_residual_stress_is_in_equilibrium_and_yields_early():
    plain, rolled = (
        follow(beam_model(imperfection=Imperfection(residual_stress=peak)), "travel", 0.5, 4, 15)
        for peak in (0, 120)
    )
    assert np.abs(rolled[0].stress - plain[0].stress).max() > 80
    assert rolled[0].force == pytest.approx(plain[0].force, rel=0.01)
    assert rolled[1].force < 0.99 * plain[1].force
    assert rolled[2].force == pytest.approx(plain[2].force, rel=0.002)


@pytest.mark.parametrize("refine", [0.5, 1, 2])
def test_the_size_is_known_before_meshing(refine):
    beam, load = Beam(1400, overhang=50), Load()
    estimate = MeshPlan(HEB100, S235, expand(beam, load), SolidOptions(refine)).size()
    # It serves the check of memory, so it must not be low. It is 8 to 11 % high.
    assert 1 <= estimate.unknowns / beam_model(HEB100, S235, beam, load, refine).unknowns < 1.15


def test_a_tube_between_saddles():
    check_against_beam_theory(Tube(100, 8), L, *ARRANGEMENTS["simple, central"], reserve=0.02)
