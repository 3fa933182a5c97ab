"""Gauges, cuts and fields of the solid."""

import meshio
import numpy as np
import pytest
import pyvista
from numpy.testing import assert_allclose

from fem.materials.laws import Bilinear, Elastic
from fem.materials.material import Material
from fem.presets import Beam, Load
from fem.section.properties import section_properties
from fem.solid.element.discretisation import Discretisation
from meshes.errors import InputError
from meshes.meshing.hexahedra import REFERENCE_NODES, HexMesh
from postprocess.read.cuts import SolidCuts
from postprocess.read.fields import WholeBeam
from postprocess.read.gauges import Gauge, SolidGauges, check_gauge
from postprocess.read.recovery import Recovery
from postprocess.store.vtu import write_pvd, write_vtu
from tests.solids import HEB100, IDEAL, beam_model, follow

SECTION = section_properties(HEB100)
ON_FILLET = (15 - 12 / np.sqrt(2), 28 + 12 / np.sqrt(2))


@pytest.fixture(scope="module")
def elastic():
    """Four-point bending with a constant moment of 10 kNm between x = ±400."""
    model = beam_model(beam=Beam(2800), load=Load("four-point", spacing=800), refine=1)
    return model, follow(model, "force", 20e3)[0]


@pytest.mark.parametrize(
    "at",
    [
        (90, 20, 50),
        (90, 50, 50),
        (90, 50, -45),
        (90, *ON_FILLET),
        (0, 0, 50),
        (-90, -30, 40),
        (-90, -3, -15),
        (9, 0, 45),
    ],
    ids=["face", "edge", "tip", "fillet", "symmetry planes", "mirrored", "web", "buried"],
)
def test_gauges_read_beam_theory_in_pure_bending(elastic, at):
    model, step = elastic
    (reading,) = SolidGauges(model, [Gauge("g", at, 6)]).read(step)
    stress = 10e6 * at[2] / SECTION.Iy
    assert reading.strain == pytest.approx(stress / 210e3, rel=0.005)
    assert (reading.normal_stress, reading.equivalent_stress) == pytest.approx(
        (stress, abs(stress)), rel=0.005
    )
    assert reading.plastic_strain == 0


def test_a_gauge_across_the_beam_reads_the_contraction(elastic):
    model, step = elastic
    gauges = [Gauge("flange", (50, -20, 50), 6, (0, 1, 0)), Gauge("fillet", (50, *ON_FILLET), 6, (0, 1, 1))]
    for gauge, reading in zip(gauges, SolidGauges(model, gauges).read(step), strict=True):
        assert reading.strain == pytest.approx(-0.3 * 10e6 * gauge.at[2] / SECTION.Iy / 210e3, rel=0.01)
        assert abs(reading.normal_stress) < 0.3


def test_a_rosette_reads_the_shear_on_both_sides_of_midspan(elastic):
    """τ = V·S/(I·t) at the centroid, and a gauge at 45° reads τ/2G."""
    model, step = elastic
    gauges = [Gauge("g", (x, 3, 0), 3, (1, 0, 1)) for x in (-900, 900)]
    strain = 10e3 * SECTION.Wpl_y / 2 / (SECTION.Iy * 6) / (2 * IDEAL.G)
    assert [r.strain for r in SolidGauges(model, gauges).read(step)] == pytest.approx(
        [strain, -strain], rel=0.01
    )


def test_a_long_gauge_reads_the_mean():
    model = beam_model(material=Material(Elastic()), refine=1)
    (step,) = follow(model, "travel", 3)
    node = np.linalg.norm(model.nominal - (330, 0, 50), axis=1).argmin()
    half_length = model.nominal[node, 0]
    (reading,) = SolidGauges(model, [Gauge("g", (0, 0, 50), 2 * half_length)]).read(step)
    assert reading.strain == pytest.approx(step.displacement[node, 0] / half_length, rel=0.005)


@pytest.mark.parametrize(
    ("gauge", "message"),
    [
        (Gauge("g", (0, 0, 51)), r"nearest surface point is \[0, 0, 50\], 1 mm"),
        (Gauge("g", (5, -4, 15)), r"nearest surface point is \[5, -3, 15\]"),
        (Gauge("g", (749, 0, 50), 6), "past the beam"),
        (Gauge("g", (0, 0, 50), 6, (0, 0, 1)), "flat on the surface"),
        (Gauge("g", (0, 49, 50), 6, (0, 1, 0)), "over an edge"),
    ],
)
def test_a_gauge_off_the_steel_is_refused(gauge, message):
    with pytest.raises(InputError, match=message):
        check_gauge(gauge, HEB100, (-750, 750))


def test_ideal_plasticity_levels_off_and_never_reports_more_than_fy():
    model = beam_model(material=IDEAL)
    places = [(0, 0, 50), (40, 0, -50), (30, 3, 5), (0, 50, 50), (20, 0, 20), (700, 0, 50)]
    gauges, whole = SolidGauges(model, [Gauge("g", at, 6) for at in places]), WholeBeam(model)
    steps = follow(model, "travel", 20 * 4.15, steps=10)
    assert steps[-1].force == pytest.approx(steps[4].force, rel=0.002)
    for values in map(Recovery(model).read, steps):
        reported = [reading.equivalent_stress for reading in gauges.readings(values)]
        reported += [
            whole.fields(values).equivalent_stress.max(),
            SolidCuts(model, [35]).read(values)[0].equivalent_stress.max(),
        ]
        assert max(reported) == pytest.approx(240, abs=1e-6)


def test_past_the_end_of_the_law_the_stress_is_held():
    model = beam_model(material=Material(Bilinear(240, 260, 0.005)))
    gauges = SolidGauges(model, [Gauge("g", (0, 0, 50), 6)])
    *_, (reading,) = (gauges.read(step) for step in follow(model, "travel", 20, steps=4))
    assert reading.strain > 0.01
    assert reading.equivalent_stress == pytest.approx(260)


def test_in_large_deformation_a_gauge_reads_stretch_and_no_rotation():
    """Near the free end of a cantilever the beam has turned by 20°, and carries next to no moment."""
    model = beam_model(
        material=Material(Elastic()),
        beam=Beam(8000, "cantilever"),
        load=Load(device="section"),
        large_deformation=True,
    )
    (step,) = follow(model, "travel", 1900)
    (reading,) = SolidGauges(model, [Gauge("g", (3000, 0, -50), 6)]).read(step)
    (cut,) = SolidCuts(model, [3000]).read(Recovery(model).read(step))
    slope = 1.5 * 1900 / 8000
    assert pytest.approx(-step.force * 1000 * np.cos(slope), rel=0.01) == cut.integrated.M
    stress = -cut.integrated.M / SECTION.Wel_y + step.force * np.sin(slope) / SECTION.area
    assert reading.strain == pytest.approx(stress / 210e3, rel=0.01)


def test_cuts_agree_with_statics_in_the_plastic_beam():
    model = beam_model()
    *_, values = map(Recovery(model).read, follow(model, "travel", 15, steps=3))
    step = values.step
    *beside, under = SolidCuts(model, [-333, 60, 150, 12]).read(values)
    for cut in beside:
        statics = (0, -np.sign(cut.x) * step.force / 2, step.force / 2 * (700 - abs(cut.x)))
        for forces in (cut.integrated, cut.statics):
            assert pytest.approx(statics, rel=1e-4, abs=5) == (forces.N, forces.V, forces.M)
    assert pytest.approx(under.statics.M, rel=1e-3) == under.integrated.M
    assert pytest.approx(under.statics.V, abs=5) == under.integrated.V
    far = beside[0]
    assert_allclose(far.stress, far.integrated.M * far.z / SECTION.Iy, atol=2)
    assert_allclose(far.strain, far.stress / 210e3, atol=1e-5)


def test_the_vtu_reads_back_as_the_whole_beam(tmp_path):
    model = beam_model()
    (step,), whole = follow(model, "travel", 3), WholeBeam(model)
    write_vtu(tmp_path / "a&b.vtu", whole, vars(whole.fields(Recovery(model).read(step))))
    write_pvd(tmp_path / "all.pvd", [(1, "a&b.vtu")])

    read = meshio.read(tmp_path / "a&b.vtu")
    cells = read.cells_dict["hexahedron20"]
    grid = Discretisation.of(HexMesh(read.points.astype(float), cells, read.cell_data["part"][0]))
    assert grid.weights.sum() == pytest.approx(1500 * SECTION.area, rel=1e-3)

    vtk = pyvista.read(tmp_path / "all.pvd")[0]
    assert vtk.volume == pytest.approx(1500 * SECTION.area, rel=0.01)
    assert np.reshape(vtk.GetCell(0).GetParametricCoords(), (20, 3)) == pytest.approx(REFERENCE_NODES)
    for edge in (edge for number in range(0, vtk.n_cells, 37) for edge in vtk.get_cell(number).edges):
        start, end, middle = edge.points
        assert np.linalg.norm(middle - (start + end) / 2) < 0.11 * np.linalg.norm(end - start)

    direct = beam_model(symmetry=False)
    expected = WholeBeam(direct).fields(Recovery(direct).read(follow(direct, "travel", 3)[0]))
    ours, theirs = (
        np.lexsort(np.round(points.astype(float) + 0.0123, 1).T)
        for points in (read.points, direct.grid.points)
    )
    for name, values in vars(expected).items():
        assert_allclose(read.point_data[name][ours], values[theirs], atol=1e-3 * np.abs(values).max() + 1e-12)
