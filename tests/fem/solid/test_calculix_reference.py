"""The HEB 100 test on the default mesh against CalculiX 2.20; tests/data/README.md describes its model."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fem.materials.laws import Ideal, RambergOsgood
from fem.materials.material import Material
from fem.presets import Beam
from fem.problem import LoadPath
from fem.solid.solver.stepping import solve
from postprocess.read.gauges import Gauge, SolidGauges
from studies.case.reading.source import EXAMPLES
from tests.solids import S235, beam_model, follow

UNDERSIDE = [Gauge("mid", (0, 0, 50), 20), Gauge("side", (150, 0, 50), 20)]


def reference(name):
    return np.loadtxt(
        Path(__file__).parents[2] / f"data/calculix_heb100_{name}.csv", delimiter=",", skiprows=1
    )


@pytest.mark.parametrize(
    ("name", "steel", "gap"),
    [("trilinear", S235, 0.002), ("ramberg_osgood", Material(RambergOsgood(398.13, 15.58)), 0.004)],
)
def test_force_and_underside_strain_at_every_step(name, steel, gap):
    model = beam_model(material=steel, refine=1)
    gauges, rows = SolidGauges(model, UNDERSIDE), []
    for step in solve(model, LoadPath("travel", (40,), 40)):
        strains = [1e6 * reading.strain for reading in gauges.read(step)]
        if step.number:
            rows.append([step.travel, step.force / 1e3, step.deflection, *strains])
    ours, theirs = np.array(rows), reference(name)
    assert_allclose(ours[:, :2], theirs[:, :2], rtol=gap)
    assert_allclose(ours[:, 2], theirs[:, 2], rtol=0.005)
    assert_allclose(ours[:4, 3:], theirs[:4, 3:], rtol=0.01)
    assert_allclose(ours[4:, 3:], theirs[4:, 3:], rtol=0.03)


def test_force_in_large_deformation():
    steps = follow(beam_model(refine=1, large_deformation=True), "travel", 150, steps=50)
    travel, force = reference("trilinear_large")[:, :2].T
    assert_allclose(
        np.interp(travel, [s.travel for s in steps], [s.force / 1e3 for s in steps]), force, rtol=0.003
    )


def test_shear_governs_at_a_span_of_500():
    steps = follow(beam_model(beam=Beam(500, overhang=50), refine=1), "travel", 8, steps=8)
    assert_allclose([steps[1].force, steps[7].force], [161.4e3, 173.5e3], rtol=0.01)


def test_the_solid_is_a_little_softer_than_the_tested_beam():
    """The figures of docs/verification.md. Meyer's readings lie on a line that misses the origin."""
    lines = (EXAMPLES / "heb100_measured.csv").read_text(encoding="utf-8").splitlines()
    readings = np.genfromtxt([line for line in lines if line[0] != "#"], delimiter=",", names=True)
    force, deflection = 1e3 * readings["force_kN"], readings["deflection_mm"]
    flexibility, offset = np.polyfit(force, deflection, 1)
    assert offset == pytest.approx(0.15, abs=0.005)

    first, last = follow(beam_model(material=Material(Ideal(240)), refine=1), "force", *force[[0, -1]])
    assert first.force / first.deflection * flexibility == pytest.approx(0.97, abs=0.005)
    assert last.deflection / (deflection[-1] - offset) == pytest.approx(1.04, abs=0.005)
