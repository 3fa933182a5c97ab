"""Made-up coupons with a known yield drop, modulus or source of strain."""

from pathlib import Path

import numpy as np
import pytest

from studies.lab.coupon.tensile import fit_coupon

FOLDER = Path(__file__).parents[3] / "data" / "lab"


def fitted(path, heading, *columns):
    np.savetxt(path / "coupon.csv", np.column_stack(columns), "%.7g", ",", header=heading, comments="")
    return fit_coupon(path / "coupon.csv", laws=[])


def test_a_rounded_peak_that_falls_by_one_per_cent_is_an_upper_yield_point():
    test = fit_coupon(FOLDER / "rounded_upper_yield.csv", laws=[]).test
    assert (test.ReH, test.ReL) == pytest.approx((360, 0.99 * 360), abs=0.05)


@pytest.mark.parametrize("drops", [(0.01, 0.05), (0, 0.003)], ids=["drop", "none"])
def test_an_upper_yield_point_counts_however_soon_the_steel_passes_it(tmp_path, drops):
    for seed in range(15):
        random = np.random.default_rng(seed)
        ReH, drop = random.uniform(250, 700), random.uniform(*drops)
        top, trough, passed = np.cumsum(random.uniform([1e-4, 1e-3, 1e-3], [8e-4, 3e-3, 8e-3]))
        plastic = np.r_[np.zeros(200), np.linspace(0, 0.02, 400), np.linspace(0.02, 0.1, 100)]
        flow = np.interp(plastic[200:], [0, top, trough, passed, 0.1], [0.95, 1, 1 - drop, 1, 1.5])
        stress = ReH * np.r_[np.linspace(0, 0.95, 200), flow]
        read = stress + random.normal(0, 2e-4 * ReH, len(stress))
        test = fitted(tmp_path, "Strain (-),Stress (MPa)", plastic + stress / 205e3, read).test
        if drop > 0.005:
            assert test.ReH == pytest.approx(ReH, rel=0.004), seed
            # The tip of a sharp trough cannot be told from a pause, and is left out with those.
            assert 1 - test.ReL / test.ReH == pytest.approx(drop, rel=0.2), seed
        else:
            assert test.ReH is None, seed


def ramberg_osgood(E, proof):
    stress = np.linspace(0, 1.15 * proof, 250)
    return stress / E + 0.002 * (stress / proof) ** 22, stress


def test_noise_that_could_hide_a_drop_is_said(tmp_path):
    strain, stress = ramberg_osgood(205e3, 400)
    noise = np.random.default_rng(0).normal(0, 1, len(stress))
    assert "could hide a drop" in fitted(tmp_path, "Strain (-),Stress (MPa)", strain, stress + noise).lacks[0]


def test_a_noisy_light_alloy_keeps_its_modulus():
    coupon = fit_coupon(FOLDER / "light_alloy_noisy.csv", laws=[])
    assert pytest.approx(69e3, rel=0.03) == coupon.material().E
    assert "The laws still take that slope" in coupon.warnings[0]


@pytest.mark.parametrize("E", [45e3, 70e3, 110e3, 200e3])
def test_the_modulus_of_steel_is_assumed_only_for_what_may_be_steel(tmp_path, E):
    strain, stress = ramberg_osgood(E, 280)
    rough = 0
    for seed in range(10):
        noise = np.random.default_rng(seed).normal(0, 0.02 * 280 / E, len(strain))
        coupon = fitted(tmp_path, "Strain (-),Stress (MPa)", strain + noise, stress)
        rough += coupon.measured_E is None
        assert pytest.approx(E, rel=0.06) == coupon.test.E, seed
    assert rough >= 3


def test_a_video_strain_is_not_the_crossheads():
    coupon = fit_coupon(FOLDER / "video_strain_called_crosshead.csv", laws=[])
    assert coupon.measured_E == pytest.approx(165e3, rel=0.001)
    assert "crosshead" not in " ".join(coupon.warnings)


@pytest.mark.parametrize(
    ("strain_name", "length_name", "other_name", "on_coupon"),
    [
        ("Tensile strain (Strain 1)", "Tensile extension", "Width", True),
        ("Video strain", "Displacement", "Width", True),
        ("Laser strain", "Extension", "Width", True),
        ("Strain", "Video position", "Width", True),
        ("Strain", "Extension", "Crosshead", True),
        ("Strain", "Tensile displacement", "Displacement", True),
        ("Strain", "Extension", "Width", False),
        ("Strain", "Extension", "Position command", False),
        ("Video strain", "Crosshead", "Width", False),
    ],
)
def test_where_a_strain_comes_from(tmp_path, strain_name, length_name, other_name, on_coupon):
    """The slope is too low for steel, so it is a modulus only if it was measured on the coupon."""
    strain, stress = ramberg_osgood(110e3, 400)
    heading = f"{strain_name} (-),{length_name} (mm),{other_name} (mm),Stress (MPa)"
    coupon = fitted(tmp_path, heading, strain, 50 * strain, 70 * strain + stress / 500, stress)
    assert coupon.measured_E == (pytest.approx(110e3, rel=0.005) if on_coupon else None)
    assert ("crosshead" in " ".join(coupon.warnings)) != on_coupon


def test_an_empty_extensometer_is_named(tmp_path):
    strain, stress = ramberg_osgood(205e3, 400)
    rows = "".join(f"{e},,{s}\n" for e, s in zip(strain, stress, strict=True))
    (tmp_path / "c.csv").write_text("Crosshead strain (-),Extensometer (mm),Stress (MPa)\n" + rows)
    assert "Dead, and not used: column 2 'Extensometer' [mm]" in fit_coupon(tmp_path / "c.csv", laws=[]).notes
