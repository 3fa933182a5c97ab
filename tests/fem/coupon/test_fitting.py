"""Records made from a known law, with the faults of real ones, must give that law back."""

from dataclasses import fields, replace

import numpy as np
import pytest

from fem.coupon.fitting import MAX_POINTS, fit_law, through_points
from fem.coupon.tensile_checks import checked
from fem.coupon.tensile_test import Plateau, evaluate
from fem.materials.laws import Bilinear, Ludwik, Power, RambergOsgood, Trilinear
from fem.materials.material import Material
from fem.materials.two_stage import TwoStage
from meshes.errors import InputError

E = 205_000
MILD = Material(Trilinear(355, 490, 0.02, 0.15), E)
STRAIN = np.r_[np.linspace(0, 0.005, 500, endpoint=False), np.linspace(0.005, 0.15, 2500)]


def noisy(strain, stress):
    random = np.random.default_rng(1)
    return strain + random.normal(0, 5e-6, len(strain)), stress + random.normal(0, 1.0, len(stress))


def assert_constants(fitted, law, rel=0.02):
    for field in fields(law):
        if field.name != "eps_max":
            assert getattr(fitted, field.name) == pytest.approx(getattr(law, field.name), rel=rel), field.name


def assert_mild_steel(test):
    assert pytest.approx(E, rel=0.01) == test.E
    assert test.plateau.stress == pytest.approx(355, rel=0.005)
    assert_constants(fit_law(test, "trilinear").material.law, MILD.law)
    table = fit_law(test, "multilinear").material
    assert np.abs(table.stress(STRAIN) - MILD.stress(STRAIN)).max() < 6


@pytest.mark.parametrize(
    "law",
    [
        Bilinear(355, 510, 0.15),
        MILD.law,
        RambergOsgood(900, 7),
        Power(600, 8),
        Ludwik(210, 226.12, 0.247),
        TwoStage(400, 520, 7, 3.2, 0.15),
    ],
    ids=lambda law: law.name,
)
def test_noisy_curves_return_their_constants(law):
    steel = Material(law, E)
    test = evaluate(*noisy(STRAIN - 7e-4, steel.stress(STRAIN)))
    fit = fit_law(test, law.name)
    assert_constants(fit.material.law, law)
    assert pytest.approx(E, rel=0.02) == test.E
    assert test.Rp02 == pytest.approx(steel.proof_stress, rel=0.005)
    assert (test.plateau is not None, test.ReH, test.necked) == (law is MILD.law, None, False)
    assert fit.rms_error < 1
    table = fit_law(test, "multilinear")
    assert len(table.material.law.points) <= MAX_POINTS
    assert table.rms_error < 1.5


def test_a_toe_is_corrected():
    stress = MILD.stress(STRAIN)
    assert_mild_steel(evaluate(*noisy(STRAIN + 0.002 * (1 - np.exp(-stress / 10)), stress)))


def test_the_yield_spike_is_reported_and_left_out():
    stress = np.where(STRAIN < 400 / E, E * STRAIN, MILD.stress(STRAIN))
    test = evaluate(*noisy(STRAIN, stress))
    assert (test.ReH, test.ReL) == pytest.approx((400, 355), rel=0.01)
    assert_mild_steel(test)


def test_an_upper_yield_point_may_lie_above_the_strength():
    stress = np.where(STRAIN < 520 / E, E * STRAIN, MILD.stress(STRAIN))
    test, withheld = checked(evaluate(*noisy(STRAIN, stress)), stress)
    assert (test.ReH, test.Rm, withheld) == (pytest.approx(520, rel=0.01), pytest.approx(490, rel=0.01), ())


@pytest.mark.parametrize("softening", [20, 800])
def test_a_steel_that_peaks_as_it_yields(softening):
    stress = np.minimum(E * STRAIN, 600 - softening * (STRAIN - 600 / E))
    test, withheld = checked(evaluate(STRAIN, stress), stress)
    assert (test.Rm, test.Rp02) == pytest.approx((600, 600 - 0.002 * softening), rel=0.001)
    assert (test.ReH, withheld) == (None, ())
    assert fit_law(test, "multilinear").material.stress(0.01) == pytest.approx(600, rel=0.015)


def test_a_test_that_stops_on_a_sinking_plateau():
    strain = STRAIN[STRAIN < 0.015]
    stress = np.where(strain < 400 / E, E * strain, 356 - 100 * strain)
    test, withheld = checked(evaluate(strain, stress), stress)
    assert (test.ReH, test.Rp02) == pytest.approx((400, 355.6), rel=0.005)
    assert (test.necked, withheld) == (False, ())


def test_a_pause_is_no_yield_point():
    stress = Material(RambergOsgood(600, 20), E).stress(STRAIN)
    relaxed = stress[570] - 30 * (1 - np.exp(-np.linspace(0, 5, 400)))
    test = evaluate(np.insert(STRAIN, 571, np.full(400, STRAIN[570])), np.insert(stress, 571, relaxed))
    assert (test.ReH, test.ReL) == (None, None)


@pytest.mark.parametrize(
    ("wrong", "name"),
    [
        ({"Rp02": 300.0}, "Rp0.2"),
        ({"ReH": 420.0}, "ReH"),
        ({"ReL": 330.0}, "ReL"),
        ({"plateau": Plateau(380.0, 0.02)}, "The plateau"),
        ({"Rm": 470.0}, "Rm"),
        ({"Rm": 510.0}, "Rm"),
        ({"strain_at_Rm": 0.1}, "The strain at Rm"),
    ],
)
def test_a_figure_off_the_curve_is_withheld(wrong, name):
    strain, stress = noisy(STRAIN, MILD.stress(STRAIN))
    test, withheld = checked(replace(evaluate(strain, stress), **wrong), stress)
    assert [entry.figure for entry in withheld] == [name]
    assert getattr(test, *wrong) is None


def test_a_slip_of_the_extensometer_is_no_yield():
    stress = MILD.stress(STRAIN)
    test, withheld = checked(evaluate(STRAIN + 0.0025 * (stress > 250), stress), stress)
    assert test.Rp02 is None
    assert "slips by 0.25 %" in withheld[0].reason


def test_the_necking_tail_is_left_out():
    tail = np.linspace(0.15, 0.25, 1000)[1:]
    test = evaluate(*noisy(np.r_[STRAIN, tail], np.r_[MILD.stress(STRAIN), 490 - 1500 * (tail - 0.15)]))
    assert (test.Rm, test.uniform_strain) == pytest.approx((490, 0.15), rel=0.01)
    assert_mild_steel(test)


def test_unloading_loops_and_wild_readings_are_left_out():
    stress = MILD.stress(STRAIN)
    down = np.r_[np.linspace(0, 300, 200), np.linspace(300, 0, 200)]
    strain = np.r_[STRAIN[:1500], STRAIN[1500] - down / E, STRAIN[1500:], 0.15 - down[:200] / E]
    stress = np.r_[stress[:1500], stress[1500] - down, stress[1500:], 490 - down[:200]]
    strain[900], stress[2500] = 0.5, 540
    test = evaluate(*noisy(strain, stress))
    assert (test.wild_rows, test.necked) == (2, False)
    assert test.unloading_rows > 350
    assert_mild_steel(test)


@pytest.mark.parametrize("afterwards", [np.nan, 0.0, 0.05, 0.09], ids=["empty", "zero", "frozen", "jerked"])
def test_no_strain_is_invented_after_the_extensometer_comes_off(afterwards):
    test = evaluate(*noisy(np.where(STRAIN > 0.05, afterwards, STRAIN), MILD.stress(STRAIN)))
    assert test.Rm == pytest.approx(490, rel=0.005)
    assert test.strain_at_Rm is None
    steel = fit_law(test, "multilinear").material
    assert steel.end_strain == pytest.approx(0.05, rel=0.01)
    assert steel.stress(0.15) == pytest.approx(MILD.stress(0.05), rel=0.005)


def test_a_given_modulus_takes_the_machine_out():
    stress = MILD.stress(STRAIN)
    assert_mild_steel(evaluate(*noisy(STRAIN + stress / 30_000, stress), E=E))


@pytest.mark.parametrize("origin", [[], [(0, 0)]])
def test_a_table_of_four_points(origin):
    test = evaluate(*np.array([*origin, (355 / E, 355), (0.02, 355), (0.15, 490)]).T)
    assert_mild_steel(test)


def test_an_elastic_record_has_no_law():
    test = evaluate(*noisy(STRAIN[:150], E * STRAIN[:150]))
    assert (pytest.approx(E, rel=0.01), None) == (test.E, test.Rp02)
    with pytest.raises(InputError, match=r"before 0\.2 % plastic strain"):
        fit_law(test, "bilinear")


def test_the_three_points_of_the_reference_study():
    """A. Meyer's constants miss the last point by up to 2 MPa, so exact ones differ by a per cent or two."""
    fits = {fit.material.law.name: fit for fit in through_points([(0.001, 210), (0.0019, 250), (0.2, 360)])}
    assert_constants(fits["ramberg-osgood"].material.law, RambergOsgood(398.13, 15.58), rel=0.01)
    assert_constants(fits["ludwik"].material.law, Ludwik(210, 226.12, 0.247))
    for name in ("ramberg-osgood", "power", "bilinear", "multilinear"):
        assert fits[name].material.stress([0.0019, 0.2]) == pytest.approx([250, 360], rel=1e-4)


def test_three_points_of_a_ludwik_curve_are_met():
    points = [(strain, 300 + 700 * strain**0.6) for strain in (0.01, 0.05, 0.2)]
    assert_constants(through_points(points, E)[-1].material.law, Ludwik(300, 700, 0.6), rel=1e-5)
