"""Files from real machines, which are other people's and so are not in the repository."""

from pathlib import Path

import numpy as np
import pytest

from studies.lab.coupon.cyclic import fit_cycles
from studies.lab.coupon.tensile import CouponOptions, fit_coupon
from studies.lab.reading.options import ReadOptions
from studies.lab.reading.table import read_table

FOLDER = Path(__file__).parents[4] / "shared" / "lab-files"
pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="the real lab files are not beside the checkout")


def test_bam_s355():
    """Published by Schilling et al., doi:10.5281/zenodo.6778336; the extensometer comes off at 3.9 %."""
    coupon = fit_coupon(FOLDER / "bam_S355_Zx2.csv", CouponOptions(area=120.444))
    assert coupon.test.Rm == pytest.approx(504, rel=0.005)
    assert coupon.test.ReH == pytest.approx(379, rel=0.01)
    assert coupon.measured_E == pytest.approx(199_000, rel=0.03)
    assert coupon.test.uniform_strain is None
    assert all(fit.material.end_strain < 0.04 for fit in coupon.fits if fit.material.law.name != "ideal")


def test_instron_through_necking():
    """The largest stress and its strain stand in the file; E is that of its straight part."""
    coupon = fit_coupon(FOLDER / "ufmg_1016_am1.csv", laws=[])
    assert coupon.test.Rm == pytest.approx(512.1, rel=0.005)
    assert coupon.test.uniform_strain == pytest.approx(0.267, abs=0.002)
    assert coupon.measured_E == pytest.approx(197_000, rel=0.03)


def test_zwick_ending_by_unloading():
    """The peak is the file's largest force over the area in its preamble."""
    test = fit_coupon(FOLDER / "zwick_mDB1pct.TRA", laws=[]).test
    assert test.Rm == pytest.approx(581, rel=0.005)
    assert test.strain_at_Rm == pytest.approx(0.022, abs=0.0005)
    assert not test.necked


@pytest.mark.parametrize(("number", "peak", "lowest"), [(1, 369.6, 340), (2, 415.1, 318)])
def test_cyclic_records_give_their_first_loading(number, peak, lowest):
    """The upper and lower yield points are readings of the files, as true stress."""
    options = CouponOptions(reading=ReadOptions(units=("MPa",)))
    coupon = fit_coupon(FOLDER / f"cyclic_S355J2_{number}.csv", options, laws=[])
    assert (coupon.test.ReH, coupon.test.ReL) == pytest.approx((peak, lowest), rel=0.01)
    assert coupon.test.Rm is None
    assert "cyclic test" in coupon.warnings[0]


@pytest.mark.parametrize("numbers", [(1, 2), (2, 1)])
def test_chaboche_fitted_to_one_cyclic_coupon_predicts_the_other(numbers):
    fitted, other = (FOLDER / f"cyclic_S355J2_{number}.csv" for number in numbers)
    _, record = fit_cycles(fitted, CouponOptions(reading=ReadOptions(units=("MPa",))), [other]).records
    assert record.rms_error < 0.08 * record.test.peak


def test_zwick_crosshead_gives_no_proof_stress():
    """Its offset line would cross at 447 MPa, where the extensometer has 531."""
    assert fit_coupon(FOLDER / "zwick_mDB1pct.TRA", CouponOptions(extension="2")).withheld == ("Rp0.2",)


def test_catman():
    """Rows and channels as its own header counts them."""
    table = read_table(FOLDER / "catman_full_header_pyss.asc")
    assert (len(table.lines), len(table.columns)) == (38_730, 11)
    assert np.min(table.column("Load").values) == pytest.approx(-101, abs=0.5)
    assert table.column("FTG8").unit.symbol == "µm/m"
