"""Published benchmarks of solids."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fem.materials.laws import Ideal, Multilinear
from fem.materials.material import Material
from fem.presets import Beam, Load
from fem.solid.boundary.loading import Loading
from fem.solid.pure_bending import bent_bar
from meshes.geometry.shapes import Rectangle
from meshes.meshing.blocks import Block, section_blocks
from meshes.meshing.extrusion import extrude_blocks
from tests.solids import beam_model, follow, pulled


def bar(b, h, length, layers):
    return extrude_blocks(section_blocks(Rectangle(b, h), 1), np.linspace(0, length, layers + 1))


def test_ansys_vm24_plastic_hinge():
    structure = bent_bar(bar(1, 2, 10, 4), Material(Ideal(36000), E=30e6), "y")
    steps = follow(structure, "force", 24000, 28000, 32000)
    assert_allclose([step.travel for step in steps], [0.01200, 0.01469, 0.02078], rtol=0.003)


def test_plastic_cantilever():
    """Solids in Abaqus and CalculiX give 23.0 to 23.4 mm, and beam theory 23.625."""
    model = beam_model(
        Rectangle(140, 200), Material(Ideal(235)), Beam(2000, "cantilever"), Load(device="section"), 1
    )
    assert 23.0 <= follow(model, "force", 155e3, steps=4)[-1].deflection <= 23.4


def test_cantilever_in_large_rotation():
    """Beam theory with exact kinematics: 5.982 mm of deflection and 49.52 mm of length under 22,000 Nmm."""
    structure = bent_bar(bar(3, 5, 50, 10), Material(Ideal(1300), E=200e3), "y", large=True)
    steps = follow(structure, "travel", 0.26, steps=13)
    moments = [step.force * (1 + step.travel**2) for step in steps]
    end = structure.deflection_gauge[:, 2]
    assert np.interp(22000, moments, [-step.deflection for step in steps]) == pytest.approx(5.982, rel=0.01)
    shortening = np.interp(22000, moments, [-end @ step.displacement[:, 0] for step in steps])
    assert 50 - shortening == pytest.approx(49.52, abs=0.02)


@pytest.mark.parametrize(
    ("stations", "calculix"),
    [(np.linspace(0, 1, 17), 3.803), (np.r_[np.linspace(0, 0.15, 9), 0.19, 0.25, 0.35, 0.5, 0.7, 1], 4.006)],
    ids=["even layers", "layers graded to the neck"],
)
def test_necking_bar(stations, calculix):
    """Simo's bar (ANSYS VM318), pulled by 7 mm per half, against CalculiX 2.20 with CAX8R on the same layers.

    The published shrinking of the neck, 3.740 mm, belongs to a coarse mesh: CalculiX gives 3.477 with 8 even
    layers and 4.041 with 25 graded ones. All runs take 200 increments.
    """
    radius, length, K, G = 6.413, 53.334 / 2, 164210, 80193.8
    plastic = np.r_[0, np.geomspace(1e-3, 3, 120)]
    flow = 450 + 129.24 * plastic + 265 * (1 - np.exp(-16.93 * plastic))
    law = Multilinear(list(zip(plastic, flow, strict=True)), "true", "plastic")
    steel = Material(law, E=9 * K * G / (3 * K + G), nu=(3 * K - 2 * G) / (6 * K + 2 * G))
    a, hub, rim = radius / 2, 0.43 * radius * (1 + 1j), radius * np.exp(0.25j * np.pi)
    blocks = [Block((0, a, hub, a * 1j), (2, 2))]
    blocks += [Block((end * a, hub, rim, end * radius), (2, 2), centre=0j) for end in (1, 1j)]
    mesh = extrude_blocks(blocks, length * stations)
    mesh.points[:, 1:] *= 0.982 + 0.018 * mesh.points[:, :1] / length
    structure = pulled(mesh, steel, large=True)
    last = follow(structure, "travel", 7, steps=200)[-1]
    neck = np.linalg.norm(structure.grid.points - (0, 0.982 * radius, 0), axis=1).argmin()
    assert -last.displacement[neck, 1] == pytest.approx(calculix, rel=0.005)


def test_thick_cylinder_does_not_lock():
    """In plane strain the limit pressure is 2/√3·fy·ln(b/a)."""
    mesh = extrude_blocks([Block((0, 1, 1 + 1j, 1j), (6, 6))], np.array([0.0, 20.0]))
    _, across, around = mesh.points.T.copy()
    outward = np.column_stack([0 * around, np.cos(np.pi / 2 * around), np.sin(np.pi / 2 * around)])
    mesh.points[:, 1:] = 100 * (1 + across[:, None]) * outward[:, 1:]
    structure = pulled(mesh, Material(Ideal(24), E=21000))
    grid = structure.grid
    radial = grid.points * (0, 1, 1) / np.hypot(*grid.points[:, 1:].T)[:, None]
    # The nodal forces of a uniform stress are those of a pressure on every face; the bore's are kept.
    bore = np.hypot(*grid.points[:, 1:].T) < 100.1
    pressure = -grid.internal_force(np.tile(np.eye(3), (grid.weights.size, 1, 1))) * bore[:, None]
    held = structure.held | (True, False, False)
    structure = replace(structure, held=held, loading=Loading(pressure, radial * bore[:, None] / bore.sum()))
    assert follow(structure, "travel", 3.0, steps=6)[-1].force == pytest.approx(19.209, rel=1e-3)
