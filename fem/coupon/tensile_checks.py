"""The figures of a tensile test checked against its readings; one that fails is withheld."""

from dataclasses import dataclass, replace

import numpy as np

from fem.coupon.signals import DENSE, is_wild, running_median, scatter
from fem.coupon.tensile_test import TensileTest
from fem.materials.laws import PROOF_STRAIN
from meshes.arrays import Floats

ACCURACY = 0.02  # a figure that may be further off is withheld
_CROOKED = 0.3  # a line whose halves differ by this share is no elastic line


@dataclass(frozen=True)
class Withheld:
    """A figure that is not given, and why. The figure "strain" stands for all that rests on the strain."""

    figure: str
    reason: str


def checked(test: TensileTest, stress: Floats) -> tuple[TensileTest, tuple[Withheld, ...]]:
    """The test without the figures that fail. `stress` holds all readings, with a strain or without."""
    withheld = []
    if reason := _rm_fault(test, stress[np.isfinite(stress)]):
        withheld.append(Withheld("Rm", reason))
        test = replace(test, Rm=None, necked=False, strain_at_Rm=None)
    if reason := _strain_fault(test):
        blank = replace(test, ReH=None, ReL=None, Rp02=None, plateau=None, strain_at_Rm=None, necked=False)
        return blank, (Withheld("strain", reason), *withheld)
    missed = [
        (name, point) for name, point, low, high in _points(test) if not _on_curve(test, point, low, high)
    ]
    withheld += [
        Withheld(name, f"{point:.1f} MPa does not lie on the measured curve") for name, point in missed
    ]
    if len(stress) >= DENSE and "Rp0.2" not in dict(missed) and (reason := _proof_fault(test)):
        withheld.append(Withheld("Rp0.2", reason))
    failed = {entry.figure for entry in withheld}
    if "Rp0.2" in failed and not _includes_machine(test):  # what looked like yield was none
        failed |= {"ReH", "ReL", "The plateau"}
    test = replace(
        test,
        ReH=None if "ReH" in failed else test.ReH,
        ReL=None if "ReL" in failed else test.ReL,
        Rp02=None if "Rp0.2" in failed else test.Rp02,
        plateau=None if "The plateau" in failed else test.plateau,
        strain_at_Rm=None if "The strain at Rm" in failed else test.strain_at_Rm,
    )
    if reason := _modulus_fault(test):
        withheld.append(Withheld("E", reason))
    return test, tuple(withheld)


def _includes_machine(test: TensileTest) -> bool:
    return test.line.slope < 0.6 * test.E


def _rm_fault(test: TensileTest, stress: Floats) -> str | None:
    largest = float(running_median(stress).max())
    slack = 0.005 * largest + 4 * scatter(stress)
    if test.Rm is None:
        return None
    if test.Rm > stress[~is_wild(stress, 0.25)].max() + slack:
        return f"no reading reaches {test.Rm:.1f} MPa"
    if max(test.Rm, test.ReH or 0) < largest - slack:
        return f"the record reaches {largest:.1f} MPa, which is neither its peak nor an upper yield point"
    return None


def _strain_fault(test: TensileTest) -> str | None:
    line = test.line
    if line.crookedness > _CROOKED:
        return "it has no straight elastic part"
    above = np.maximum.accumulate(running_median(test.stress)) > line.high
    plastic = running_median(test.strain - test.stress / test.E)[above]
    before_yield = plastic[np.maximum.accumulate(plastic) < PROOF_STRAIN] if len(plastic) else plastic
    if test.Rp02 is None and line.crookedness > _CROOKED / 3:
        return "it shows neither a straight elastic part nor yield"
    if (
        len(before_yield)
        and np.quantile(before_yield, 0.05) < -PROOF_STRAIN / 2 - 0.05 * line.high / line.slope
    ):
        return "it stiffens or turns back while the stress rises"
    return None


def _points(test: TensileTest) -> list[tuple[str, float, float, float]]:
    """Each figure's name and stress, and the strains between which the record must pass through it."""
    points = []
    if test.Rp02:
        at = PROOF_STRAIN + test.Rp02 / test.E
        points.append(("Rp0.2", test.Rp02, at, at))
    end = (test.plateau and test.plateau.end) or 0.03
    for name, stress in (
        ("ReH", test.ReH),
        ("ReL", test.ReL),
        ("The plateau", test.plateau and test.plateau.stress),
    ):
        if stress:
            plastic = 0.0 if name == "ReH" else PROOF_STRAIN / 4
            points.append((name, stress, stress / test.E + plastic, end))
    if test.Rm and test.strain_at_Rm:
        points.append(("The strain at Rm", test.Rm, test.strain_at_Rm, test.strain_at_Rm))
    return points


def _on_curve(test: TensileTest, stress: float, low: float, high: float) -> bool:
    """Whether the line from one reading to the next passes the stress, within noise, at these strains."""
    reach = 1e-5 + 3 * scatter(test.strain)
    slack = ACCURACY / 2 * stress + 2 * scatter(test.stress)
    first, second = test.strain[:-1], test.strain[1:]
    passing = np.flatnonzero(
        (np.minimum(first, second) <= high + reach) & (np.maximum(first, second) >= low - reach)
    )
    step, rise = np.diff(test.strain)[passing], np.diff(test.stress)[passing]
    shares = [
        np.clip(np.divide(edge - first[passing], step, out=np.full(len(step), end), where=step != 0), 0, 1)
        for edge, end in ((low - reach, 0.0), (high + reach, 1.0))
    ]
    ends = test.stress[passing] + np.array(shares) * rise
    return bool(((ends.min(axis=0) <= stress + slack) & (ends.max(axis=0) >= stress - slack)).any())


def _proof_fault(test: TensileTest) -> str | None:
    """Whether the curve crosses the offset line because the steel yields, and where readings show it."""
    strain, stress = test.curve.T
    if test.Rp02 is None:
        goes_on = f"the strain stops at {stress[-1]:.0f} MPa, before yield, while the stress goes on rising"
        return goes_on if (test.Rm or 0) > 1.1 * stress.max() else None
    plastic = np.maximum.accumulate(strain - stress / test.E)

    def moves(doubt: float) -> bool:
        proof, shifted = np.interp([PROOF_STRAIN, PROOF_STRAIN + doubt], plastic, stress)
        return bool(shifted > (1 + ACCURACY) * proof)

    if moves(slip := _slip(test, plastic, test.Rp02)):
        return f"the strain slips by {100 * slip:.2g} % before yield, then rises elastically again"
    if moves(test.line.crookedness / 3 * test.Rp02 / test.line.slope):
        return "the elastic line, from which it is offset, is too uncertain"
    if _includes_machine(test) and np.interp(2 * PROOF_STRAIN, plastic, stress) > 1.12 * test.Rp02:
        return f"the curve is still steep at {test.Rp02:.0f} MPa, where it may be the machine that gives way"
    if np.abs(plastic - PROOF_STRAIN).min() < PROOF_STRAIN / 4:
        return None
    beyond = int(np.argmax(plastic >= PROOF_STRAIN))
    low, high = stress[max(beyond - 1, 0)], stress[beyond]
    if high - low > 4 * ACCURACY * test.Rp02:  # a chord misses a knee by a quarter of its rise
        return f"there is no reading between {low:.0f} and {high:.0f} MPa"
    if test.strain_at_Rm is None and plastic[-1] - plastic[beyond] < PROOF_STRAIN / 2:
        return f"at {low:.0f} MPa the strain leaps and then ends, as when the extensometer is taken off"
    return None


def _slip(test: TensileTest, plastic: Floats, proof: float) -> float:
    """What the steps of stress up to Rp0.2 gain in strain beyond a later step that is nearly elastic."""
    reached, step = np.maximum.accumulate(test.curve[:, 1]), 0.05 * proof
    levels = np.arange(test.line.high, reached[-1], step)
    gains = np.diff(np.interp(levels, reached, plastic))
    later = np.minimum.accumulate(gains[::-1])[::-1]
    return float((gains - later)[(levels[:-1] < proof + step) & (later < 5 * step / test.E)].sum())


def _modulus_fault(test: TensileTest) -> str | None:
    line = test.line
    if test.Rp02 is None and test.curve[-1, 1] < 0.45 * (test.Rm or 0):
        return (
            f"the strain ends at {test.curve[-1, 1]:.0f} MPa, too early to tell the elastic line from a toe"
        )
    # A toe may die away so slowly that the rest of it hides in a line that is nearly straight.
    early = (test.stress > 0.02 * line.high) & (np.maximum.accumulate(test.stress) < line.low)
    has_toe = (test.strain - test.stress / test.E)[early].min(initial=0) < -PROOF_STRAIN / 4
    if line.crookedness > (1 if has_toe else 3) * ACCURACY:
        return (
            f"the readings from {line.low:.0f} to {line.high:.0f} MPa, with a slope of "
            f"{line.slope / 1e3:.3g} GPa, are too noisy or too curved to fix it"
        )
    return None
