"""Laws fitted to a tensile test, or laid through three points of one. Stresses are engineering MPa."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fem.coupon.signals import line_through, scatter
from fem.coupon.tensile_test import TensileTest
from fem.materials.laws import (
    PROOF_STRAIN,
    Bilinear,
    Ideal,
    Law,
    Ludwik,
    Multilinear,
    Power,
    RambergOsgood,
    Trilinear,
)
from fem.materials.material import Material
from fem.materials.two_stage import TwoStage
from meshes.arrays import Floats
from meshes.errors import InputError

MAX_POINTS = 20
_THINNING = 0.002  # the miss, as a share of the largest stress, at which a table has points enough
_YIELDED = 5e-4  # closer to the elastic line, a small error of strain is a large one of stress
_FIRST_YIELD = 5e-5


@dataclass(frozen=True)
class LawFit:
    """A fitted material, and by how many MPa it misses the data: root mean square over strain, and most."""

    material: Material
    rms_error: float
    max_error: float


def fit_law(test: TensileTest, name: str) -> LawFit:
    """One of `FITTED_LAWS`. Every law ends where the record does, so that none is extrapolated."""
    if name not in _FITTERS:
        raise InputError(f"the law {name!r} cannot be fitted to a coupon; choose from {', '.join(_FITTERS)}")
    if test.Rp02 is None or len(_plastic_part(test)) < 1:
        raise InputError("the record ends before 0.2 % plastic strain, so it holds no hardening law")
    fy = test.plateau.stress if test.plateau else test.Rp02
    if min(fy, test.curve[-1, 0], _plastic_part(test)[:, 1].min()) <= 0:
        raise InputError("the stress does not stay above zero once the steel has yielded")
    law = _rounded(_FITTERS[name](test, fy))
    nominal = _digits(fy) if isinstance(law, RambergOsgood | Power | Ludwik) else None
    material = Material(law, _digits(test.E), nominal_fy=nominal)
    return _with_errors(material, _plastic_part(test), _weights(_plastic_part(test)))


def _with_errors(material: Material, points: Floats, weights: Floats) -> LawFit:
    miss = material.stress(points[:, 0]) - points[:, 1]
    return LawFit(material, float(np.sqrt(weights @ miss**2)), float(np.abs(miss).max()))


def _digits(value: float) -> float:
    return float(f"{value:.6g}")


def _rounded(law: Law) -> Law:
    """Constants as they are printed, so that the stated error is that of the pasted table."""
    if isinstance(law, Multilinear):
        return Multilinear(tuple((_digits(strain), _digits(stress)) for strain, stress in law.points))
    return type(law)(**{name: _digits(value) for name, value in law.constants().items()})


def _plastic_part(test: TensileTest) -> Floats:
    strain, stress = test.curve.T
    elastic = np.flatnonzero(strain - stress / test.E < _YIELDED)
    return test.curve[elastic[-1] + 1 :] if len(elastic) else test.curve


def _weights(points: Floats) -> Floats:
    widths = np.gradient(points[:, 0]) if len(points) > 1 else np.ones(1)
    return widths / widths.sum()


def _end(test: TensileTest, fy: float) -> tuple[float, float]:
    return float(test.curve[-1, 0]), max(float(test.curve[-1, 1]), fy)


def _ideal(test: TensileTest, fy: float) -> Law:
    return Ideal(fy)


def _bilinear(test: TensileTest, fy: float) -> Law:
    """From the yield strength to the end. Least squares would put fy far above the steel's own."""
    eps_u, fu = _end(test, fy)
    at_proof = fy / test.E + PROOF_STRAIN
    if test.plateau is None and eps_u > 2 * at_proof:
        fy -= PROOF_STRAIN * (fu - fy) / (eps_u - fu / test.E - PROOF_STRAIN)  # so that Rp0.2 is met
    return Bilinear(fy, fu, eps_u)


def _trilinear(test: TensileTest, fy: float) -> Law:
    """The measured plateau; a steel without one gets the shortest that keeps its Rp0.2."""
    eps_u, fu = _end(test, fy)
    eps_sh = (test.plateau and test.plateau.end) or fy / test.E + PROOF_STRAIN
    return Trilinear(fy, fu, min(eps_sh, 0.99 * eps_u), eps_u)


def _multilinear(test: TensileTest, fy: float) -> Law:
    """The curve, made to rise, and thinned by adding the worst-missed point until all are met."""
    from scipy.optimize import isotonic_regression

    plastic, stress = _flow_points(test)
    noise = scatter(stress)
    stress = np.maximum(isotonic_regression(stress).x, 1e-3)
    kept = [0, len(stress) - 1]
    tolerance = max(_THINNING * stress[-1], 3 * noise)
    while len(kept) < MAX_POINTS and (miss := _misses(plastic, stress, kept)).max() >= tolerance:
        kept = sorted([*kept, int(miss.argmax())])
    for index in kept[1:-1]:  # a point that later ones have made needless
        others = [i for i in kept if i != index]
        if _misses(plastic, stress, others).max() < max(
            tolerance, _misses(plastic, stress, kept).max() * 1.001
        ):
            kept = others
    return Multilinear(tuple(zip(plastic[kept] + stress[kept] / test.E, stress[kept], strict=True)))


def _misses(plastic: Floats, stress: Floats, kept: list[int]) -> Floats:
    return np.abs(np.interp(plastic, plastic[kept], stress[kept]) - stress)


def _flow_points(test: TensileTest) -> tuple[Floats, Floats]:
    """Plastic strain and stress, from where the curve leaves the elastic line for good."""
    strain, stress = test.curve.T
    plastic = strain - stress / test.E
    below_knee = plastic[(stress > test.line.low) & (stress < test.line.high)]
    on_line = np.flatnonzero(plastic < max(_FIRST_YIELD, 3 * np.std(below_knee) if len(below_knee) else 0))
    start = on_line[-1] + 1 if len(on_line) else 0
    first = stress[max(start - 1, 0)]
    lowest = first * (0.9 if start and plastic[start - 1] > _FIRST_YIELD / 2 else 1.0)
    plastic, stress = plastic[start:], stress[start:]
    if len(plastic) > 1 and plastic[0] < PROOF_STRAIN:  # the knee lies between two readings
        near = slice(max(2, int((plastic < 2 * plastic[0]).sum())))
        first = np.clip(line_through(plastic[near], stress[near])[1], min(lowest, stress[0]), stress[0])
    plastic, stress = np.r_[0.0, plastic], np.r_[first, stress]
    rising = plastic >= np.r_[0.0, np.maximum.accumulate(plastic)[:-1] + 1e-5]
    return plastic[rising], stress[rising]


def _least_squares(
    test: TensileTest,
    build: Callable[..., Law],
    start: Sequence[float],
    low: Sequence[float],
    high: Sequence[float],
) -> Law:
    """The constants with the least squared miss of stress, integrated over the strain."""
    from scipy.optimize import least_squares

    points = _plastic_part(test)
    if len(points) < len(start):
        raise InputError(f"{len(points)} point(s) beyond yield do not fix {len(start)} constants")
    root_weights = np.sqrt(_weights(points))

    def miss(logarithms: Floats) -> Floats:
        return root_weights * (
            Material(build(*np.exp(logarithms)), test.E).stress(points[:, 0]) - points[:, 1]
        )

    first = np.clip(np.log(start), np.log(low) + 1e-6, np.log(high) - 1e-6)
    best = least_squares(miss, first, bounds=(np.log(low), np.log(high)), diff_step=1e-6)
    return replace(build(*np.exp(best.x)), eps_max=float(points[-1, 0]))  # type: ignore[type-var]


def _power_law(test: TensileTest, law: type[Power | RambergOsgood]) -> Law:
    strain, stress = _plastic_part(test).T
    slope, intercept = line_through(np.log(strain), np.log(np.maximum(stress, 1e-3)))
    start = math.exp(min(intercept, 20)), 1 / max(slope, 0.01)
    return _least_squares(test, law, start, (0.1 * stress.max(), 1.5), (20 * stress.max(), 500))


def _ludwik(test: TensileTest, fy: float) -> Law:
    eps_u, fu = _end(test, fy)
    start = 0.8 * fy, (fu - 0.8 * fy) / eps_u**0.4, 0.4
    return _least_squares(test, Ludwik, start, (1e-3 * fy, 1e-3, 0.01), (2 * fy, 0.3 * test.E, 1))


def _two_stage(test: TensileTest, fy: float) -> Law:
    """Through the yield strength and the end, with n and m by least squares.

    The knee, which n is for, spans next to no strain, so it is given as much weight as all the rest.
    """
    from scipy.optimize import least_squares

    eps_u, fu = _end(test, fy)
    room = eps_u - fu / test.E - PROOF_STRAIN
    most = min(0.999 * room * fy / (PROOF_STRAIN * max(fu - fy, 1e-9)), 100.0)  # the n that leaves K = 0
    if most < 2.5:
        raise InputError("the record ends too soon after 0.2 % plastic strain to show a second stage")
    points = _plastic_part(test)
    weights, plastic = _weights(points), test.curve[:, 0] - test.curve[:, 1] / test.E
    knee = test.curve[(plastic > 2 * _FIRST_YIELD) & (plastic < PROOF_STRAIN)]
    points, weights = np.vstack([points, knee]), np.r_[weights, np.ones(len(knee)) / max(len(knee), 1)]

    def miss(logarithms: Floats) -> Floats:
        n, m = np.exp(logarithms)
        steel = Material(TwoStage(fy, fu, n, m, eps_u), test.E)
        return np.sqrt(weights) * (steel.stress(points[:, 0]) - points[:, 1])

    best = least_squares(
        miss, np.log([min(8.0, 0.9 * most), 3.0]), bounds=np.log([[2.0, 1.0], [most, 30.0]]), diff_step=1e-6
    )
    n, m = np.exp(best.x)
    return TwoStage(fy, fu, n, m, eps_u)


_FITTERS: dict[str, Callable[[TensileTest, float], Law]] = {
    Multilinear.name: _multilinear,
    Ideal.name: _ideal,
    Bilinear.name: _bilinear,
    Trilinear.name: _trilinear,
    RambergOsgood.name: lambda test, _: _power_law(test, RambergOsgood),
    Power.name: lambda test, _: _power_law(test, Power),
    Ludwik.name: _ludwik,
    TwoStage.name: _two_stage,
}
FITTED_LAWS = tuple(_FITTERS)


def through_points(points: Sequence[tuple[float, float]], E: float | None = None) -> list[LawFit]:
    """Laws through three (strain, stress) points: the elastic limit, one near yield, and the strength.

    Without `E` the first point gives it. Laws with two constants pass through the other two points. The
    errors are the misses at the three points.
    """
    table = np.array(points, dtype=float)
    if (
        table.shape != (3, 2)
        or not np.isfinite(table).all()
        or (np.diff(table, axis=0, prepend=0) <= 0).any()
    ):
        raise InputError(
            "give three points whose strains and stresses are positive and rise from each to the next"
        )
    (e1, s1), (e2, s2), (e3, s3) = table.tolist()
    E = _digits(E or s1 / e1)
    p2, p3 = e2 - s2 / E, e3 - s3 / E
    if not 0 < p2 < p3 < 5:
        raise InputError(
            f"the second and third point must lie beyond the elastic line of E = {E:g} MPa, the third "
            "further than the second; strains are plain ratios (0.2 for 20 %)"
        )
    n_plastic, n_total = (math.log(ratio) / math.log(s3 / s2) for ratio in (p3 / p2, e3 / e2))
    laws = [
        Multilinear(((e1, s1), (e2, s2), (e3, s3))),
        Bilinear(s2 - p2 * (s3 - s2) / (p3 - p2), s3, e3),
        RambergOsgood(s3 / p3 ** (1 / n_plastic), n_plastic, e3),
        Power(s3 / e3 ** (1 / n_total), n_total, e3),
        _ludwik_through(table),
    ]
    return [_with_errors(Material(_rounded(law), E), table, np.full(3, 1 / 3)) for law in laws]


def _ludwik_through(points: Floats) -> Ludwik:
    """Through all three points where such a curve exists.

    A sharp knee allows none. Then sigma0 is the first stress, and K and n meet the other two points with
    the strain counted from the first, as is usual by hand.
    """
    from scipy.optimize import brentq

    (e1, s1), (e2, s2), (e3, s3) = points.tolist()

    def mismatch(n: float) -> float:
        return (e2**n - e1**n) / (e3**n - e2**n) - (s2 - s1) / (s3 - s2)

    if mismatch(0.01) * mismatch(1) < 0:
        n = brentq(mismatch, 0.01, 1)
        K = (s3 - s2) / (e3**n - e2**n)
        if s3 > K * e3**n:
            return Ludwik(s3 - K * e3**n, K, n, e3)
    n = min(math.log((s3 - s1) / (s2 - s1)) / math.log((e3 - e1) / (e2 - e1)), 1.0)
    return Ludwik(s1, (s3 - s1) / (e3 - e1) ** n, n, e3)
