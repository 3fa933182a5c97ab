"""Cyclic records made from a known law, as a machine logs them, must give that law's loops back."""

import json
import tomllib
from itertools import pairwise

import numpy as np
import pytest

from fem import Chaboche, Material
from fem.materials.uniaxial import FibreState, uniaxial_return
from studies import load_case

# S460NL (Hartloper, de Castro e Sousa and Lignos 2021).
STEEL = Material(Chaboche(439.2, ((26691, 188.75), (2892.4, 10.44)), 97.35, 14.02, 136.64, 226.4), 187_610)


def record(path, turns, noise=1.0, heading="Strain (%),Stress (MPa)"):
    """Engineering values."""
    strain = np.concatenate([np.linspace(*ends, 80, endpoint=False) for ends in pairwise([0, *turns])])
    state, stress = FibreState.virgin(1, STEEL), []
    for value in strain:
        update = uniaxial_return(np.array([value]), state, STEEL)
        state = update.state
        stress.append(update.stress[0] / np.exp(value))
    stress += np.random.default_rng(3).normal(0, noise, len(strain))
    np.savetxt(path, np.c_[100 * np.expm1(strain), stress], delimiter=",", header=heading, comments="")
    return path


def test_one_record_gives_the_law_that_predicts_another(cli, tmp_path):
    growing = record(tmp_path / "growing.csv", [0.005, -0.005, 0.015, -0.015, 0.04, -0.04, 0.04])
    other = record(tmp_path / "other.csv", [-0.02, 0.01, -0.003, 0.03, 0])
    outcome = cli("fit", growing, "--predict", other, "--json", "--out", tmp_path / "out")
    fitted, predicted = json.loads(outcome.out)["records"]
    assert (fitted["fitted"], predicted["fitted"]) == (True, False)
    assert max(fitted["rms_error_MPa"], predicted["rms_error_MPa"]) < 2.5  # the noise is 1 MPa
    table = tomllib.loads((tmp_path / "out" / "material.toml").read_text(encoding="utf-8"))
    steel = load_case("heb100", table).material
    assert pytest.approx((STEEL.E, 439.2), rel=0.02) == (steel.E, steel.law.sigma0)
    assert (tmp_path / "out" / "fit.png").stat().st_size > 10_000


def test_a_cyclic_coupon_as_the_material_of_a_case(tmp_path):
    file = record(tmp_path / "loop.csv", [0.02, -0.02, 0.02])
    case = load_case("heb100", {"material.coupon": str(file), "material.law": "chaboche"})
    assert case.material.stress(0.015) == pytest.approx(STEEL.stress(0.015), rel=0.01)
    assert load_case(case.resolved() | {"measurement": None}).material == case.material


@pytest.mark.parametrize(
    ("turns", "heading", "words", "cause"),
    [
        ([0.05], "Strain (%)", ["--law", "chaboche"], "never reverses"),
        ([0.003, -0.0015, 0.003], "Strain (%)", ["--law", "chaboche"], "hardly yields"),
        ([0.002, -0.002, 0.002], "Strain (-)", ["--law", "chaboche"], "no steel's modulus"),
        ([0.02, -0.02], "Strain (%)", ["other.csv", "--law", "power"], "only chaboche takes several"),
    ],
)
def test_refusals(cli, tmp_path, turns, heading, words, cause):
    file = record(tmp_path / "c.csv", turns, heading=f"{heading},Stress (MPa)")
    outcome = cli("fit", file, *words, "--json")
    assert outcome.code == 2
    assert cause in " ".join(outcome.err.split())
