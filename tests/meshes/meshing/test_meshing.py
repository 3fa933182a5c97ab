"""Meshes: their volume, their shape, and the company that gmsh can keep."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import gmsh
import numpy as np
import pytest

from fem.section.properties import section_properties
from fem.solid.element.discretisation import Discretisation, shape_functions
from meshes.geometry.catalogue import profile, profile_names
from meshes.geometry.shapes import (
    Angle,
    Channel,
    Circle,
    HollowRectangle,
    HotFinishedRectangle,
    IShape,
    Polygon,
    Rectangle,
    Tee,
    Tube,
    turned,
)
from meshes.meshing.blocks import free_element_size, section_blocks
from meshes.meshing.extrusion import extrude_blocks, extrude_outline
from meshes.meshing.hexahedra import REFERENCE_NODES
from meshes.meshing.layers import Zone, graded_stations

STATIONS = np.array([0.0, 10.0, 30.0])
BLOCKS = section_blocks(profile("HEB100"), 1)
FILLETS_ONLY = [IShape(100, 30, 6, 10, 12)]
ODD = [
    IShape(430, 200, 15, 20, 0, 150, 10),
    IShape(100, 100, 6, 10, 0.5),
    IShape(100, 100, 6, 10, 38),
    *FILLETS_ONLY,
    IShape(2000, 600, 12, 60),
    Channel(100, 50, 6, 8.5),
    Rectangle(150, 25),
    Circle(50),
    Tube(100, 5),
    Tube(1000, 4),
    Angle(100, 60, 8, 8, 4),
    Angle(50, 50, 5),
    Tee(100, 80, 6, 9, 8),
    *(HollowRectangle(100, 200, 6, r) for r in (0, 0.5, 6, 12, 50)),
    HotFinishedRectangle(50, 50, 8, 12),
    *(turned(shape, angle) for shape in (Tee(100, 80, 6, 9), Angle(100, 60, 8, 8, 4)) for angle in (90, 180)),
    Polygon([(0, 0), (300, 0), (100, 400)], [[(80, 50), (150, 50), (110, 150)]]),
]


@pytest.mark.parametrize(
    "shape", [*map(profile, profile_names()[::5]), *ODD], ids=lambda shape: shape.description
)
def test_the_mesh_fills_the_section_with_sound_elements(shape):
    blocks = section_blocks(shape, 1)
    assert (blocks is None) == (isinstance(shape, Polygon) or shape in FILLETS_ONLY)
    mesh = (
        extrude_blocks(blocks, STATIONS)
        if blocks
        else extrude_outline(shape.rings(), free_element_size(shape), STATIONS)
    )
    grid, section = Discretisation.of(mesh), section_properties(shape)
    z = grid.at_gauss_points(grid.points)[:, :, 2]
    assert grid.weights.sum() == pytest.approx(30 * section.area, rel=1e-3)
    assert (grid.weights * z**2).sum() == pytest.approx(30 * section.Iy, rel=1e-3)
    assert (np.linalg.det(shape_functions(REFERENCE_NODES)[1] @ grid.points[grid.cells][:, None]) > 0).all()
    assert len(np.unique(grid.points.round(6), axis=0)) == len(grid.points)


@pytest.mark.parametrize("refine", [0.4, 1.5])
def test_half_a_symmetric_section_has_half_its_area(refine):
    for shape in (s for s in ODD if s.symmetric_in_y and s not in FILLETS_ONLY):
        grid = Discretisation.of(
            extrude_blocks(section_blocks(shape, refine, True, walls="folding"), STATIONS)
        )
        assert grid.points[:, 1].min() > -1e-9
        assert grid.weights.sum() == pytest.approx(15 * shape.area, rel=3e-3), shape


def test_refine_two_halves_every_size():
    coarse, fine = (graded_stations([0, 40, 700], [Zone(0, 40, 10)], 100, refine) for refine in (1, 2))
    assert fine[::2] == pytest.approx(coarse)
    assert np.diff(coarse)[:4] == pytest.approx(10)
    assert len(extrude_blocks(section_blocks(profile("HEB100"), 2), STATIONS).cells) == 4 * 120


@pytest.mark.parametrize(
    "pool",
    [lambda: ThreadPoolExecutor(3), lambda: ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))],
    ids=["threads", "process"],
)
def test_meshing_away_from_the_main_thread(pool):
    with pool() as workers:
        meshes = list(workers.map(extrude_blocks, [BLOCKS] * 3, [STATIONS] * 3))
    for mesh in meshes:
        assert np.array_equal(mesh.points, extrude_blocks(BLOCKS, STATIONS).points)


def test_meshing_beside_the_callers_session():
    alone = extrude_blocks(BLOCKS, STATIONS)
    gmsh.initialize(interruptible=False)
    try:
        gmsh.model.add("mine")
        gmsh.model.occ.addBox(0, 0, 0, 1, 1, 1)
        gmsh.model.occ.synchronize()
        gmsh.model.add("another")
        gmsh.model.setCurrent("mine")
        gmsh.option.setNumber("Mesh.SubdivisionAlgorithm", 2)
        assert np.array_equal(extrude_blocks(BLOCKS, STATIONS).points, alone.points)
        assert gmsh.model.getCurrent() == "mine"
        assert gmsh.model.getEntities(3) == [(3, 1)]
        assert gmsh.option.getNumber("Mesh.SubdivisionAlgorithm") == 2
        assert gmsh.option.getNumber("Mesh.ElementOrder") == 1
    finally:
        gmsh.finalize()
