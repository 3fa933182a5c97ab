"""What can be checked of the APDL without ANSYS."""

import re

import numpy as np
import pytest
from mapdl_archive import Archive

from fem.solid.solver.stepping import solve
from meshes.errors import InputError
from meshes.meshing.hexahedra import Part
from postprocess.read.gauges import SolidGauges
from studies import export, load_case, read_log
from studies.exports.laws import TOLERANCE
from studies.runs.solid import solid_model

COARSE = {"mesh.refine": 0.5, "load.steps": 2, "load.travel": 8}


def exported(folder, overrides):
    case = load_case("heb100", COARSE | overrides)
    done = export(case, "ansys", folder / "beam.cdb")
    return case, done, done.files[0].read_text(encoding="ascii")


def commands(text, name):
    return [line.strip().split(",")[1:] for line in text.splitlines() if line.strip().startswith(f"{name},")]


def test_mesh_reads_back(tmp_path):
    case, done, text = exported(tmp_path, {"beam.bearing_length": 60, "beam.stiffeners": "all"})
    model, archive = solid_model(case), Archive(done.files[0])
    assert archive.nodes == pytest.approx(model.grid.points, abs=1e-9)
    assert np.array_equal([element[10:] for element in archive.elem], model.grid.cells + 1)
    assert np.array_equal(archive.material_type == 2, model.parts == Part.PLATE)
    assert archive.ekey[0].tolist() == [1, 186]
    for axis, letter in enumerate("XYZ"):
        assert np.array_equal(
            archive.node_components[f"HELD_{letter}"], np.flatnonzero(model.held[:, axis]) + 1
        )
    assert archive.nodes[archive.node_components["TOP1"] - 1, 2] == pytest.approx(-50)
    assert [table[1] for table in commands(text, "TB")] == ["1"]  # the plates stay elastic


def test_each_steel_has_its_material_and_table(tmp_path):
    _, done, text = exported(tmp_path, {"material.web": {"law": "ideal", "fy": 200, "E": 190_000}})
    archive = Archive(done.files[0])
    moduli = {int(number): float(value) for name, number, value in commands(text, "MP") if name == "EX"}
    (web,) = (number for number, E in moduli.items() if E == 190_000)
    volumes = archive.grid.compute_cell_sizes(length=False, area=False)["Volume"]
    assert 4 * volumes[archive.material_type == web].sum() == pytest.approx(6 * 56 * 1500, rel=1e-3)
    assert re.search(rf"^TB,PLASTIC,{web},1,2,MISO\nTBPT,DEFI,0\.?0?,200", text, re.M)
    assert len(commands(text, "TB")) == len(moduli) == 2
    assert ["MU", "3", "0"] in commands(text, "MP")


def test_elements_are_right_side_out_and_fill_the_beam(tmp_path):
    _, done, _ = exported(tmp_path, {})
    grid = Archive(done.files[0]).grid
    volumes = grid.compute_cell_sizes(length=False, area=False)["Volume"]
    assert volumes.min() > 0
    assert 4 * volumes.sum() == pytest.approx(2604 * 1500, rel=0.01)  # the catalogue's area


def test_miso_rows_are_plastic_strain_then_stress(tmp_path):
    _, _, text = exported(tmp_path, {})
    rows = np.array([point[1:] for point in commands(text, "TBPT")], dtype=float)
    end = 0.2 - 360 / 210e3
    assert rows == pytest.approx(np.array([[0, 240], [0.03 - 240 / 210e3, 240], [end, 360], [end + 1, 360]]))
    assert commands(text, "TB") == [["PLASTIC", "1", "1", "4", "MISO"]]


def test_punches_face_the_beam_and_share_one_ram(tmp_path):
    _, _, text = exported(tmp_path, {"load.kind": "four-point", "load.spacing": 400, "mesh.symmetry": False})
    nodes = {node[0]: np.array(node[1:], dtype=float) for node in commands(text, "N") if node[0].isdigit()}
    facets = np.array(
        [[nodes[node] for node in element] for element in commands(text, "E") if len(element) == 4]
    )
    areas = np.cross(facets[:, 2] - facets[:, 0], facets[:, 3] - facets[:, 1])[:, 2] / 2
    assert areas.min() > 0
    assert areas.sum() == pytest.approx(2 * np.pi * 40**2, rel=5e-3)
    pilots = re.findall(r"^TSHAP,PILO\nE,(\d+)", text, re.M)
    assert [nodes[pilot].tolist() for pilot in pilots] == [[-200, 0, -50], [200, 0, -50]]
    equations = commands(text, "CE")
    assert not set(pilots) & {node for equation in equations for node in equation[2::3]}
    joined = [element for element in commands(text, "E") if len(element) == 2]
    one, other = ([far for near, far in joined if near == pilot][2] for pilot in pilots)
    (ram,) = (node for node, _, value in commands(text, "D") if value == "pb_level")
    (head,) = (far for near, far in joined if near == ram)
    assert ["NEXT", "0", head, "UZ", "-1", one, "UZ", "0.5", other, "UZ", "0.5"] in equations


def test_each_step_is_written_before_the_next_is_solved(tmp_path):
    _, _, text = exported(tmp_path, {})
    before, loop = text.split("*DO,pb_i")
    assert "*CFOPEN,'beam_results',csv\n" in before
    assert re.search(r"SOLVE\n.*EXIT\n.*csv,,APPEND\n.*\*CFCLOS\n\*ENDDO\nFINISH\n$", loop, re.S)
    assert loop.count("FINISH") == 1


def test_constant_loads_come_first_and_are_not_scaled_in_buckling(tmp_path):
    bar = {"section": {"shape": "rectangle", "b": 20, "h": 100}, "gauge": [], "measurement": None}
    _, done, text = exported(tmp_path, bar | {"beam.self_weight": True, "analysis.buckling_modes": 1})
    assert re.findall(r"^pb_path\(.*=(.*),1", text, re.M) == ["0", "4", "8"]
    assert "UZ,%_FIX%" in text
    parts = done.files[1].read_text(encoding="ascii").split("SOLVE,ELFORM\nFDELE,ALL,ALL")
    constant, growing = (sum(float(force[2]) for force in commands(part, "F")) for part in parts)
    assert constant == pytest.approx(7850e-9 * 9.81 * 20 * 100 * 1500, rel=0.01)
    assert growing == pytest.approx(1e3 * float(re.search(r"times (\S+) kN", done.usage[1])[1]))


def test_load_steps_follow_the_path_with_a_quarter_of_the_force(tmp_path):
    _, _, text = exported(tmp_path, {"load.travel": None, "load.force": [6e4, 2e4]})
    assert re.findall(r"^pb_path\(.*=(.*),1", text, re.M) == ["7500", "15000", "10000", "5000"]
    assert commands(text, "*DO")[0] == ["pb_i", "1", "4"]
    assert commands(text, "F")[0][1:] == ["FZ", "pb_level"]


@pytest.mark.parametrize("large", [False, True])
def test_sums_give_our_gauge_readings_from_our_displacements(tmp_path, large):
    across = {"gauge.across.at": [-30, -20, 50], "gauge.across.direction": [1, 1, 0]}
    settings = {"analysis.large_deformation": large, "load.device": "section", "load.punch_diameter": None}
    case, _, text = exported(tmp_path, settings | across)
    model = solid_model(case)
    step = list(solve(model, case.path))[-1]
    terms = np.array([row.split(",") for row in re.findall(r"^pb_term\(.*=(.*)", text, re.M)], dtype=float)
    number, node, axis = terms[:, :3].T.astype(int) - 1
    size = int(next(array[2] for array in commands(text, "*DIM") if array[0] == "pb_sum"))
    sums = np.bincount(number, terms[:, 3] * step.displacement[node, axis], size)
    strains = np.linalg.norm(sums[2:].reshape(4, -1, 3) + np.eye(3)[0], axis=2).mean(axis=1) - 1
    assert sums[:2] == pytest.approx([step.travel, step.deflection])
    readings = SolidGauges(model, case.gauges).read(step)
    assert strains == pytest.approx([reading.strain for reading in readings], rel=1e-4)


def test_table_in_the_decks_formats_is_read_by_name(tmp_path):
    name = "Steg, Süd ($1) " + "x" * 60
    case, _, text = exported(tmp_path, {"gauge.web.name": name})
    formats = re.findall(r"^\*VWRITE.*\n(.*)", text, re.M)
    assert max(map(len, formats)) <= 80  # the limit of *VWRITE
    lines = [formats[0].strip("(')")]
    for number, form in enumerate(formats[1:], 1):
        label = re.search(r"',(\w+),'", form)[1]
        lines.append(
            f"    1.,    2.,  0.40000000E+01,  0.59000000E+05,  0.39000000E+01,{label},  0.{number}E-02"
        )
    (tmp_path / "beam_results.csv").write_text("\r\n".join(lines) + "\r\n", encoding="ascii")
    log = read_log(tmp_path / "beam_results.csv", [gauge.name for gauge in case.gauges])
    assert (log.force.tolist(), log.deflection.tolist()) == ([59000], [3.9])
    strains = {channel.gauge: channel.strain.item() for channel in log.channels}
    assert strains == {"flange": 0.001, "flange_inner": 0.002, name: 0.003}
    assert "1 of 2 steps; it stopped early" in log.notes[0]


def test_rolling_stress_is_in_equilibrium_and_compresses_the_tips(tmp_path):
    case, done, text = exported(tmp_path, {"imperfection.residual_stress": 100})
    grid = solid_model(case).grid
    stress = np.array([row[5:] for row in commands(text, "INISTATE")[1:]], dtype=float)
    y = grid.at_gauss_points(grid.points)[..., 1].ravel()
    assert stress[:, 0] @ grid.weights.ravel() == pytest.approx(0, abs=1e-6 * grid.weights.sum())
    assert -105 < stress[y.argmax(), 0] < -60
    assert not stress[:, 1:].any()
    assert any("integration point" in difference for difference in done.differences)


def test_kinematic_hardening_is_carried_stated_or_refused(tmp_path):
    mixed = {"material.hardening": "mixed", "load.travel": [8, 5]}
    _, done, text = exported(tmp_path / "bilinear", mixed | {"material.law": "bilinear"})
    modulus = 120 / (0.2 - 360 / 210e3)
    assert [float(row[1]) for row in commands(text, "TBDATA")] == pytest.approx([240, modulus / 2])
    assert float(commands(text, "TBPT")[-1][2]) == pytest.approx(300)
    assert "Chaboche" in done.differences[0]
    _, done, text = exported(tmp_path / "one way", mixed | {"load.travel": 8})
    assert "hardening is isotropic" in done.differences[0]
    assert "! Differs from plastibeam: The hardening is isotropic" in text
    with pytest.raises(InputError, match="yield plateau"):
        exported(tmp_path / "plateau", mixed)
    assert not (tmp_path / "plateau").exists()


def test_masing_is_kinh(tmp_path):
    steel = {"material.hardening": "kinematic", "material.law": "bilinear", "load.travel": [8, 5]}
    _, done, text = exported(tmp_path, steel)
    assert [row[-1] for row in commands(text, "TB")] == ["KINH"]
    assert not any("harden" in difference or "back stress" in difference for difference in done.differences)


def test_a_bilinear_law_is_kinematic_in_large_deformation_too(tmp_path):
    """Its true curve steepens a little, up to σ = fu·(1 + εu) at ε = ln(1 + εu), and then is far flatter."""
    steel = {"law": "bilinear", "fy": 240, "fu": 480, "eps_u": 0.1, "hardening": "kinematic"}
    keys = {"material": steel, "load.travel": [6, 3], "analysis.large_deformation": True}
    _, done, text = exported(tmp_path, keys)
    initial, (_, modulus, recall) = commands(text, "TBDATA")
    plastic, radius = np.array([row[1:] for row in commands(text, "TBPT")], dtype=float)[:-1].T
    assert (plastic[-1], float(recall)) == (pytest.approx(np.log(1.1) - 528 / 210e3), 0)
    assert radius[-1] + float(modulus) * plastic[-1] == pytest.approx(528, rel=TOLERANCE)
    assert float(initial[1]) == radius[0] == pytest.approx(240, rel=2e-3)
    slope = 240 / (0.1 - 240 / 210e3) + 240  # of the true curve at yield, where it is flattest
    assert float(modulus) == pytest.approx(slope / (1 - slope / 210e3), rel=0.01)
    assert "up to a plastic strain of 9.28 percent" in done.differences[0]


def test_chaboche_keeps_its_constants(tmp_path):
    law = {"law": "chaboche", "sigma0": 300, "back_stresses": [[20000, 200], [1500, 0]], "Qinf": 100, "b": 10}
    _, _, text = exported(tmp_path / "voce", {"material": law, "load.travel": [8, 5]})
    assert commands(text, "TB") == [["CHABOCHE", "1", "1", "2"], ["NLISO", "1", "1", "4", "VOCE"]]
    data = [[float(cell) for cell in row] for row in commands(text, "TBDATA")]
    assert data == [[1, 300], [2, 20000, 200], [4, 1500, 0], [1, 300, 0, 100, 10]]

    _, _, text = exported(tmp_path / "updated", {"material": law | {"Dinf": 90, "a": 220}})
    table = np.array([row[1:] for row in commands(text, "TBPT")], dtype=float)
    p = np.geomspace(1e-5, 5, 300)
    radius = 300 + 100 * (1 - np.exp(-10 * p)) - 90 * (1 - np.exp(-220 * p))
    assert np.interp(p, *table.T) == pytest.approx(radius, rel=1e-3)
    assert commands(text, "TBEO") == [["NEGSLOPE", "1"]]


def test_buckling_gets_a_deck_of_the_whole_elastic_beam(tmp_path):
    _, done, _ = exported(tmp_path, {"analysis.buckling_modes": 2})
    text = done.files[1].read_text(encoding="ascii")
    assert done.files[1].name == "beam_buckling.cdb"
    assert np.ptp(Archive(done.files[1]).nodes, axis=0) == pytest.approx([1500, 100, 100])
    assert commands(text, "BUCOPT")[0][:2] == ["LANB", "2"]
    assert not commands(text, "TB")
