"""The loads that the solvers locate, the failure mode and the mesh error, as docs/key-figures.md has them."""

import pytest

from postprocess.assess.run.figures import force_over_deflection
from studies import load_case, run
from tests.beams import listed, load, support

LOADS = ("first_yield_load", "plastic_load", "load_at_deflection_limit", "load_at_strain_limit")
QUICK = {"mesh.refine": 0.5, "mesh.check": False, "output.cuts": []}
IDEAL = {"law": "ideal", "fy": 240}
BAR = {
    "section": {"shape": "rectangle", "b": 20, "h": 40},
    "material": {"law": "ideal", "fy": 235},
    "beam": {"span": 900},
    "load": {"kind": "four-point", "device": "section", "travel": 6, "steps": 4},
}
CRUSHED = {
    "section": {"profile": "IPE200"},
    "material": IDEAL,
    "beam": {"span": 1000, "overhang": 50},
    "load": {"device": "strip", "strip_width": 50, "travel": 8, "steps": 4},
}
SIMPLE = [support(0, "pinned"), support(3000)]


def solved(case, **changes):
    return run(load_case(case, QUICK | {key.replace("_", ".", 1): value for key, value in changes.items()}))


def agree(few, many):
    """Each model must give all four loads, except that by hand only the first two always exist."""
    assert set(few.capacities) == set(many.capacities) >= {"fibre"}
    for model, loads in many.capacities.items():
        for name in LOADS[:2] if model == "hand" else LOADS:
            found, expected = getattr(few.capacities[model], name), getattr(loads, name)
            assert expected is not None and expected > 0, (model, name)
            assert found == pytest.approx(expected, rel=5e-3), (model, name)


@pytest.mark.parametrize("changes", [{}, {"load_force": 80e3}, {"imperfection_residual_stress": 100}])
def test_the_loads_do_not_hang_on_the_steps(changes):
    agree(*(solved("heb100", load_steps=steps, **changes) for steps in (4, 80)))


def test_nor_do_those_of_a_beam_column_whose_force_peaks_early():
    loads = [load("point", 1000, 3000, device="section"), load("axial", -129.4e3, 3000, constant=True)]
    analysis = {"large_deformation": True, "models": ["fibre"], "strain_limit": 0.002}
    case = listed([support(0, "clamped")], loads, analysis=analysis)
    few, many = (solved(case, path_steps=steps) for steps in (4, 80))
    agree(few, many)
    peak, (deflection, force) = few.capacities["fibre"], force_over_deflection(few, "fibre")
    assert force.max() == pytest.approx(many.curve.force.max(), rel=5e-3)  # the plot shows the peak
    assert peak.deflection_at_peak == deflection[force.argmax()] and force.max() > few.curve.force.max()
    assert peak.peak_load == force.max() < -force.min()  # in the end it has to be held back


def test_nor_does_the_largest_moment_of_a_beam_that_buckles():
    """By statics it is F·L/4."""
    case = {"section": {"profile": "IPE200"}, "material": IDEAL, "beam": {"span": 4000, "forks": True}}
    analysis = {"large_deformation": True, "models": ["solid"]}
    case |= {"load": {"device": "section", "travel": 24, "steps": 1}, "imperfection": {"bow": 4}}
    result = solved(case | {"analysis": analysis}, mesh_refine=0.3)
    peak = result.capacities["solid"].peak_load
    assert peak > 1.02 * result.curve.force.max()
    assert result.gain.moment == pytest.approx(peak * 4000 / 4, rel=5e-3)


@pytest.mark.parametrize("refine", [0.5, 1])
def test_the_surface_yields_first_and_the_run_goes_on_to_the_plastic_load(refine):
    result = solved(BAR, mesh_refine=refine)
    loads = result.capacities["solid"]
    assert loads.first_yield_load == pytest.approx(6 * 235 * 20 * 40**2 / 6 / 900, rel=2e-3)  # 6·Wel·fy/L
    assert loads.plastic_load == pytest.approx(result.hand.F_pl, rel=0.02)
    assert result.curve.travel.tolist() == [1.5, 3, 4.5, 6]
    assert any("followed on to" in note for note in result.record.notes)


def test_residual_stress_brings_first_yield_forward():
    result = solved("heb100", imperfection_residual_stress=100, analysis_models="fibre", load_steps=1)
    # The tips of the top flange start at −100 MPa.
    assert result.capacities["fibre"].first_yield_load == pytest.approx(
        result.hand.F_el * 140 / 240, rel=2e-3
    )


def test_the_peak_at_a_clamp_is_not_first_yield():
    result = solved(listed([support(0, "clamped")], [load("point", 1, 1500)], path={"steps": 1}))
    assert result.capacities["solid"].first_yield_load == pytest.approx(result.hand.F_el, rel=0.01)


def test_constant_loads_may_yield_the_beam_alone():
    loads = [load("point", 31e3, 1500, constant=True, device="section"), load("line", 1)]
    result = solved(listed(SIMPLE, loads, path={"steps": 2}))
    assert [loads.first_yield_load for loads in result.capacities.values()] == [0, 0, 0]
    # F·L/8 takes what 31 kN·L/4 leaves of Mpl.
    assert result.capacities["fibre"].plastic_load == pytest.approx(8 * 25.011e6 / 3000 - 62e3, rel=5e-3)


@pytest.mark.parametrize(
    ("case", "changes", "mode", "words"),
    [
        (CRUSHED, {}, "local yielding", "crushed"),
        (
            CRUSHED,
            {"beam_stiffeners": [-500, 0, 500], "beam_bearing_length": 80},
            "plastic hinge",
            "a plastic",
        ),
        ("heb100", {"beam_span": 500, "load_travel": 4, "load_steps": 1}, "shear yielding", "shear"),
        (listed(SIMPLE, [load("axial", -1000, 3000)]), {"path_steps": 4}, "axial yielding", "squashes"),
        (
            listed(SIMPLE, [load("axial", -10, 3000), load("point", 1, 1500)]),
            {},
            "plastic hinge",
            "a plastic",
        ),
        (BAR, {"beam_support": "clamped", "load_kind": "uniform"}, "plastic hinge", "3 plastic hinges"),
    ],
)
def test_the_mode_is_how_the_steel_yields(case, changes, mode, words):
    failure = solved(case, **changes).failure
    assert (failure.mode, words in failure.description) == (mode, True)


@pytest.mark.parametrize(
    ("case", "changes"), [(CRUSHED, {}), ("heb100", {"beam_span": 500, "load_travel": 8, "load_steps": 2})]
)
def test_the_stated_mesh_error_covers_a_finer_mesh(case, changes):
    coarse, fine = solved(case, mesh_check=True, **changes), solved(case, mesh_refine=1, **changes)
    gap = abs(coarse.curve.force / fine.curve.force - 1).max()
    assert gap < coarse.summary["convergence"]["mesh_error"] < 10 * gap
    assert fine.summary["convergence"]["mesh_error"] is None


def test_a_beam_that_stiffens_as_it_swings_is_not_followed_in_search_of_a_plastic_load():
    """Its short end draws in on a spring, so that it carries 2.4·Fpl by the end, and ever more."""
    case = {
        "section": {"shape": "I", "h": 160, "b": 96, "tw": 8, "tf": 12.8},
        "material": {"law": "bilinear", "fy": 240, "fu": 360, "eps_u": 0.2},
        "support": [
            {"x": 0, "kind": "roller", "spring": 2200},
            {"x": 4104, "kind": "pinned"},
            {"x": 6080, "kind": "roller"},
        ],
        "load": [{"kind": "line", "from": 152, "to": 304, "value": 146}],
        "analysis": {"models": ["fibre"], "large_deformation": True},
    }
    result = run(case)
    assert result.complete and result.curve.force[-1] > 2 * result.hand.F_pl
    assert result.capacities["fibre"].plastic_load is None
    assert not any("followed on" in note for note in result.record.notes)
