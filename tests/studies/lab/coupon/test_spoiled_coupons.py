"""Coupons of known E, Rp0.2 and Rm, spoiled as real records are: a figure is within 2 %, or is withheld."""

from dataclasses import dataclass

import numpy as np
import pytest

from meshes.errors import InputError
from studies.lab.coupon.tensile import fit_coupon


@dataclass(frozen=True)
class Coupon:
    E: float
    Rp02: float
    Rm: float
    ReH: float | None
    strain: np.ndarray
    stress: np.ndarray


def sound(random):
    """A Ramberg-Osgood knee, or a Lüders plateau with or without a spike; then hardening and necking."""
    E, Rp02 = random.uniform(185e3, 215e3), random.uniform(235, 900)
    rows = int(random.choice([150, 500, 1500]))
    ReH = None
    if random.random() < 0.5:
        n = random.uniform(8, 30)
        knee = np.linspace(0, Rp02 * 2 ** (1 / n), rows)
        plastic = 0.002 * (knee / Rp02) ** n
        Rm = knee[-1] * random.uniform(1.02, 1.5)
        uniform = plastic[-1] + (Rm / knee[-1] - 1) * random.uniform(0.15, 0.5)
    else:
        ReH = Rp02 * random.uniform(1.04, 1.12) if random.random() < 0.6 else None
        flow = np.linspace(0, random.uniform(0.01, 0.03), rows // 2)[1:] + 3e-4
        knee = np.r_[np.linspace(0, ReH or Rp02, rows), np.full(len(flow), Rp02)]
        plastic = np.r_[np.zeros(rows), flow]
        Rm, uniform = Rp02 * random.uniform(1.06, 1.5), random.uniform(0.08, 0.2)
    share = np.linspace(0, 1, rows)[1:]
    hardening = Rm - (Rm - knee[-1]) * (1 - share) ** 2
    stress = np.r_[knee, hardening, Rm * (1 - 0.2 * share[::3] ** 2)]
    plastic = np.r_[
        plastic,
        plastic[-1] + share * (uniform - plastic[-1]),
        uniform * (1 + 0.5 * share[::3]) + 0.003 * share[::3],
    ]
    return Coupon(E, Rp02, Rm, ReH, plastic + stress / E, stress)


def loops(random, coupon, strain, stress):
    """Unloading by anything from a pause's relaxation to the whole stress."""
    for row in sorted(random.integers(20, np.argmax(stress), random.integers(1, 4)), reverse=True):
        drop = stress[row] * random.choice([0.05, 0.5, 1.0]) * np.sin(np.linspace(0, np.pi, 60))
        strain = np.insert(strain, row + 1, strain[row] - drop / coupon.E)
        stress = np.insert(stress, row + 1, stress[row] - drop)
    return strain, stress


def slack(random, coupon, strain, stress):
    """Grips that settle, softly or along a straight line."""
    seated = np.maximum.accumulate(stress) / (random.uniform(0.02, 0.3) * coupon.Rp02)
    shape = np.minimum(seated, 1) if random.random() < 0.5 else 1 - np.exp(-4 * seated)
    return strain + random.uniform(0, 0.004) * shape, stress


def removal(random, coupon, strain, stress):
    """The column goes empty, to zero or stands still, perhaps after a jerk, and may leap at fracture."""
    row = int(random.integers(30, len(strain)))
    strain = strain.copy()
    jerked = strain[row] + random.choice([0, 0.005, 0.03])
    strain[row : row + 2] = jerked
    strain[row + 2 :] = random.choice([np.nan, 0.0, jerked])
    strain[-3:] += random.choice([0, 0.4])
    return strain, stress


def drift(random, coupon, strain, stress):
    """A wait before loading, in which the strain wanders either way, and a false zero."""
    rest = int(random.integers(10, 300))
    wander = random.uniform(-0.006, 0.006) * np.linspace(1, 0, rest) ** random.uniform(0.3, 3)
    return np.r_[wander, strain] + random.uniform(-0.003, 0.003), np.r_[np.full(rest, 1.0), stress]


def noise(random, coupon, strain, stress):
    rows = len(stress)
    return (
        strain + random.normal(0, 10 ** random.uniform(-6.5, -4.3), rows),
        stress + random.normal(0, 10 ** random.uniform(-1.5, 0.4), rows),
    )


def outcome(seed, path):
    """The coupon, and the figures that `fit` gives for its spoiled record; none if that is refused."""
    random = np.random.default_rng(seed)
    coupon = sound(random)
    strain, stress = coupon.strain, coupon.stress
    for spoil in (loops, slack, removal, drift, noise):
        if random.random() < 0.6:
            strain, stress = spoil(random, coupon, strain, stress)
    np.savetxt(path, np.c_[strain, stress], "%.7g", ",", header="Strain (-),Stress (MPa)", comments="")
    try:
        return coupon, fit_coupon(path, laws=[]).summary()
    except InputError:
        return coupon, {}


def test_a_figure_is_right_or_withheld(tmp_path):
    given = dict.fromkeys(("E", "Rp02", "Rm"), 0)
    for seed in range(120):
        coupon, figures = outcome(seed, tmp_path / "coupon.csv")
        for name in given:
            if (found := figures.get(f"{name}_MPa")) is not None:
                assert found == pytest.approx(getattr(coupon, name), rel=0.02), (seed, name)
                given[name] += 1
        assert coupon.ReH or not figures.get("ReH_MPa"), seed
    # Withholding everything would pass the above.
    assert min(given.values()) > 0.7 * 120, given
