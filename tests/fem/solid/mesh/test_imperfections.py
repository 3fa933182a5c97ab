"""Thin walls: meshes that follow the buckles, imperfections by rule, and their signs and symmetry."""

import tomllib
from dataclasses import replace

import numpy as np
import pytest

from fem.section.quadrature import cell_points, even_cuts
from fem.section.residual_stress import residual_field
from fem.solid.bow_direction import with_worse_signs
from fem.solid.mesh.plan import MeshPlan
from fem.solid.model import buckling_modes, build_model
from meshes.errors import InputError
from meshes.geometry.shapes import Angle, Channel, HollowRectangle, IShape, Tee, turned
from studies.case.loading import load_case
from tests.solids import follow

BOX = {"shape": "hollow-rectangle", "h": 300, "b": 300, "t": 12, "r": 24}
WELDED = {"shape": "I", "h": 600, "b": 200, "tw": 4, "tf": 12}
IPE = {"profile": "IPE200"}
CANTILEVER = {"span": 1640, "support": "cantilever"}


def case_of(section, beam, flaw, refine=0.5, **tables):
    usual = {"material": {"grade": "S355"}, "load": {"device": "section"}, "mesh": {"refine": refine}}
    analysis = {"large_deformation": True}
    return load_case(
        usual | {"section": section, "beam": beam, "imperfection": flaw, "analysis": analysis} | tables
    )


def model_of(case, **options):
    return build_model(case.shape, case.material, case.problem, replace(case.options, **options))


def test_a_square_box_buckles_as_four_hinged_plates():
    """Timoshenko and Gere, Theory of Elastic Stability, 9.2: σ = 4·π²·E/(12·(1 − ν²))·(t/b)²."""
    case = load_case(
        {
            "section": {"shape": "hollow-rectangle", "h": 202, "b": 202, "t": 2},
            "material": {"grade": "S355"},
            "support": [{"x": 0, "kind": "clamped"}, {"x": 1600, "kind": "clamped", "slides": True}],
            "load": [{"kind": "axial", "x": 1600, "value": -1e5}],
        }
    )
    (mode,) = buckling_modes(model_of(case), 1)
    stress = 4 * np.pi**2 * 210e3 / (12 * (1 - 0.3**2)) * (2 / 200) ** 2
    assert mode.force == pytest.approx(stress * case.shape.area, rel=0.03)


def test_layers_are_short_only_where_something_can_happen():
    def layers(case, options):
        return np.diff(MeshPlan(case.shape, case.material, case.problem, options).layers.stations(1))

    girder = case_of(WELDED, {"span": 6000, "lateral_restraints": [-1500, 0, 1500]}, {})
    assert layers(girder, girder.options.for_modes())[2:-2].max() < 0.3 * 2 / 3 * 576
    assert layers(girder, replace(girder.options, large_deformation=False)).max() > 300
    short, long = (case_of(IPE, {"span": span, "forks": True}, {"bow": 2}) for span in (1000, 6000))
    assert layers(short, short.options).min() < 30 < 90 < layers(long, long.options)[0]


def test_a_box_is_weaker_with_its_flanges_inward():
    """Peak of 581 kNm: CalculiX 2.20 on an independent mesh of 1,458 C3D20R, with the same bulge."""
    steel = {"law": "bilinear", "fy": 377, "fu": 445, "eps_u": 0.0917}
    inward, outward = (model_of(case_of(BOX, CANTILEVER, {"wave": w}, material=steel)) for w in (1.5, -1.5))
    assert inward.symmetry == ("y = 0",)
    x, y, z = inward.nominal.T
    middle = (np.abs(y) < 1e-9) & (z > 149.9)
    bulge = -1.5 * np.sin(np.pi * (x[middle] + 820) / 300) ** 2 * (x[middle] < -520)
    assert (inward.grid.points - inward.nominal)[middle, 2] == pytest.approx(bulge, abs=1e-9)
    weak, strong = ([step.force for step in follow(m, "travel", 120, steps=4)] for m in (inward, outward))
    assert max(weak) * 1640 == pytest.approx(581.3e6, rel=0.01)
    assert weak[-1] < strong[-1]


def test_a_box_follows_calculix_down_its_falling_branch():
    """kNm at 0.05 to 0.2 rad by CalculiX 2.20, with this mesh and law and a tip that is free to turn."""
    steel = {"law": "bilinear", "fy": 377, "fu": 445, "eps_u": 0.0917}
    model = model_of(case_of(BOX, CANTILEVER, {"wave": 1.5}, refine=1, material=steel))
    steps = follow(model, "travel", 328, steps=4)
    assert [1.64e-3 * step.force for step in steps] == pytest.approx([543.8, 476.2, 428.4, 396.0], rel=0.01)


def test_a_mode_warns_of_its_other_sign_unless_that_is_a_mirror_image():
    said = {size: model_of(case_of(BOX, CANTILEVER, {"modes": [size]})) for size in (1.5, -1.5)}
    assert (
        "likely to be worse" in said[1.5].warnings[0].headline and "[-1.5]" in said[1.5].warnings[0].headline
    )
    assert "not tried and may be worse" in said[-1.5].warnings[0].headline
    assert said[1.5].symmetry == ("y = 0",)


def test_half_the_span_carries_what_the_whole_does_with_a_symmetric_mode():
    case = case_of(IPE, {"span": 4000, "forks": True}, {"modes": [4]}, refine=0.4)
    half, whole = model_of(case), model_of(case, symmetry=False)
    assert (half.symmetry, whole.symmetry, half.warnings) == (("x = 0",), (), ())
    assert follow(half, "travel", 14)[0].force == pytest.approx(
        follow(whole, "travel", 14)[0].force, rel=1e-3
    )


def test_auto_sways_in_an_s_between_restraints():
    case = case_of(IPE, {"span": 8000, "forks": True, "lateral_restraints": [0]}, {"auto": True, "wave": 0})
    model = model_of(case)
    offsets, x = model.grid.points - model.nominal, model.nominal[:, 0]
    assert model.symmetry == ()
    assert np.abs(offsets).max() == pytest.approx(4000 / 1000, rel=0.02)
    assert offsets[x < 0, 1].mean() == pytest.approx(-offsets[x > 0, 1].mean())
    assert not offsets[np.abs(x) < 1e-6].round(6).any()
    assert "lateral buckling shape 4 mm; residual stress of up to 70.5 MPa" in case.notes[-1]
    assert load_case(tomllib.loads(case.to_toml())).options == case.options


@pytest.mark.parametrize(
    ("section", "expected"),
    [
        (BOX, {"wave": 1.5, "sway": 0, "residual_stress": 0}),
        (BOX | {"forming": "welded"}, {"residual_stress": 355, "welded": True}),
        (BOX | {"forming": "hot-finished"}, {"residual_stress": 23.5, "welded": False}),
        ({"profile": "HEB200"}, {"sway": 3, "wave": 0.7, "residual_stress": 117.5, "web_wave": 0}),
        (WELDED, {"sway": 2.1, "wave": 1, "web_wave": 2.88, "residual_stress": 355}),
    ],
)
def test_auto_follows_the_manual(section, expected):
    flaw = case_of(section, {"span": 3000, "forks": True}, {"auto": True}).options.imperfection
    assert {name: getattr(flaw, name) for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    "section",
    [
        {"shape": "tube", "d": 200, "t": 8},
        {"shape": "tee", "h": 100, "b": 100, "tw": 8, "tf": 10},
        {"shape": "angle", "h": 100, "b": 60, "t": 8},
        {"profile": "UPE200", "rotation": 90},
        {"profile": "HEA200", "rotation": 90},
    ],
)
def test_every_thin_section_takes_a_wave_of_the_stated_size(section):
    model = model_of(case_of(section, CANTILEVER, {"wave": 0.5}, refine=1))
    assert np.linalg.norm(model.grid.points - model.nominal, axis=1).max() == pytest.approx(0.5, rel=0.01)


def test_the_wave_lies_in_the_flange_that_the_path_compresses():
    for travel, side in ((20, -1), (-20, 1)):
        load = {"device": "section", "travel": travel}
        model = model_of(case_of(IPE, {"span": 2000}, {"wave": 1}, load=load))
        crest = np.abs(model.grid.points - model.nominal)[:, 2].argmax()
        assert np.sign(model.nominal[crest, 2]) == side


def test_a_solid_bar_has_no_wave():
    with pytest.raises(InputError, match="use modes"):
        model_of(case_of({"shape": "circle", "d": 50}, CANTILEVER, {"wave": 1}))


def test_a_tee_strut_is_bowed_so_that_its_stem_yields_first():
    """By Perry's formula the side with the smaller section modulus is the worse one to compress."""
    case = load_case(
        {
            "section": {"shape": "tee", "h": 50, "b": 120, "tw": 10, "tf": 10},
            "material": {"law": "ideal", "fy": 235},
            "support": [{"x": 0, "kind": "clamped"}],
            "load": [{"kind": "axial", "x": 600, "value": -1e5}],
            "path": {"travel": 1.0},
            "mesh": {"refine": 0.8},
            "analysis": {"large_deformation": True},
            "imperfection": {"auto": True, "bow": 0, "wave": 0, "residual_stress": 0},
        }
    )
    flaw = replace(case.options.imperfection, sag=-abs(case.options.imperfection.sag))
    upward = replace(case.options, imperfection=flaw)
    chosen = with_worse_signs(case.shape, case.material, case.problem, upward, case.path)
    assert chosen.imperfection.sag == pytest.approx(1.2)  # the tip goes down


@pytest.mark.parametrize("welded", [False, True])
@pytest.mark.parametrize(
    "shape",
    [
        IShape(600, 200, 6, 12, 0, 300, 20),
        HollowRectangle(200, 300, 8, 16),
        Channel(200, 80, 6, 11, 13),
        Tee(100, 100, 8, 10),
        turned(Angle(100, 60, 8, 8, 4), 90),
    ],
    ids=lambda shape: shape.kind,
)
def test_residual_stress_balances(shape, welded):
    y, z, area = cell_points(shape, even_cuts(shape, 0, 150), even_cuts(shape, 1, 150))
    forces = area * residual_field(shape, 100, welded)(y, z)
    for lever in (np.ones_like(y), y, z):
        assert abs(forces @ lever) < 0.01 * np.abs(forces) @ np.abs(lever)


def test_a_coarse_solid_keeps_the_welding_stress():
    """+fy over 15 % of each plate and ramps of 10 % are balanced by −fy/4."""
    model = model_of(case := case_of(WELDED, {"span": 3000}, {"auto": True}))
    stress = -case.material.E * model.initial_state.plastic_strain[:, 0]
    assert (stress.min(), stress.max()) == pytest.approx((-355 / 4, 355), rel=0.05)
