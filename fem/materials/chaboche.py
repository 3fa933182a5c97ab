"""The Voce-Chaboche law for cyclic loading, and its constants for a steel known only by fy and fu."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fem.linalg.roots import find_root
from fem.materials.curves import Curve
from fem.materials.hardening import Flow, length
from fem.materials.laws import HardeningLaw, check_strength
from meshes.arrays import Floats
from meshes.errors import InputError

MOST_BACK_STRESSES = 5  # as ANSYS takes
_PULL = np.geomspace(0.02, 1, 800)  # the plastic strains among which the tensile strength is looked for


@dataclass(frozen=True)
class Chaboche(HardeningLaw):
    """The yield surface has the radius sigma0 + Qinf·(1 − e^(−b·p)) − Dinf·(1 − e^(−a·p)).

    Its centre is the sum of the `back_stresses`, given as (C, γ), each of which follows dα = C·dεp − γ·α·dp
    (Armstrong and Frederick). The constants are for true stress and strain. With Dinf the surface first
    shrinks while it moves, which gives a yield plateau (Hartloper, de Castro e Sousa and Lignos 2021).
    """

    name = "chaboche"
    sigma0: float
    back_stresses: tuple[tuple[float, float], ...]
    Qinf: float = 0.0
    b: float = 0.0
    Dinf: float = 0.0
    a: float = 0.0

    def __post_init__(self) -> None:
        terms = tuple((float(C), float(gamma)) for C, gamma in self.back_stresses)
        object.__setattr__(self, "back_stresses", terms)
        if not 0 < len(terms) <= MOST_BACK_STRESSES or not all(
            0 < C < math.inf and 0 <= gamma < math.inf for C, gamma in terms
        ):
            raise InputError(
                f"back_stresses needs 1 to {MOST_BACK_STRESSES} pairs [C, gamma], with C above 0 and gamma "
                "not below it"
            )
        for size, rate in (("Qinf", "b"), ("Dinf", "a")):
            values = getattr(self, size), getattr(self, rate)
            if not all(0 <= value < math.inf for value in values) or (values[0] and not values[1]):
                raise InputError(
                    f"{size} = {values[0]:g} needs a rate {rate} above 0, and may not be negative"
                )
        if not self.Dinf < self.sigma0 < math.inf:
            raise InputError(f"sigma0 = {self.sigma0:g} must be above 0 and above Dinf = {self.Dinf:g}")

    @classmethod
    def of_steel(cls, fy: float, fu: float, E: float = 210_000.0, cold_formed: bool = False) -> "Chaboche":
        """The published constants of an S355 flange or of a cold-formed box, scaled to fy, and with as much
        slow hardening as makes a tensile test peak at fu."""
        check_strength(fy, fu)
        return _of_steel(_BCR295 if cold_formed else _S355, fy, fu, E)

    @property
    def tensors(self) -> int:
        return len(self.back_stresses)

    def curve(self, E: float) -> Curve:
        curve = super().curve(E)
        stress = self.flow_stress(curve.knots)[0]
        if (fall := float((np.maximum.accumulate(stress) - stress).max())) > 0.01 * self.sigma0:
            raise InputError(
                f"Dinf = {self.Dinf:g} makes the stress fall by {fall:.3g} MPa on first loading; keep Dinf·a "
                "below the sum of Qinf·b and all C"
            )
        return curve

    def radius(self, p: Floats) -> tuple[Floats, Floats]:
        """That of the yield surface, and its slope."""
        growing, shrinking = self.Qinf * np.exp(-self.b * p), self.Dinf * np.exp(-self.a * p)
        size = self.sigma0 + (self.Qinf - growing) - (self.Dinf - shrinking)
        return size, self.b * growing - self.a * shrinking

    def _saturation(self, p: Floats) -> tuple[Floats, Floats]:
        """(points, terms): what each back stress gains over this plastic strain, and the share it keeps."""
        C, gamma = np.array(self.back_stresses).T
        gamma = np.maximum(gamma, 1e-100)  # γ = 0 is the limit, a linear term
        lost = -np.expm1(-p[..., None] * gamma)
        return lost * (C / gamma), 1 - lost

    def flow_stress(self, p: Floats) -> tuple[Floats, Floats]:
        (radius, slope), (gained, kept) = self.radius(p), self._saturation(p)
        return radius + gained.sum(axis=-1), slope + kept @ [C for C, _ in self.back_stresses]

    def step(self, trial: Floats, memory: Floats, accumulated: Floats, stiffness: float) -> Flow:
        """The back stresses are integrated exactly along the final normal n, so a proportional step may be of
        any size: α = θ·α_old + (1 − θ)·C/γ·n with θ = e^(−γ·Δp).

        Δp solves |trial − Σθ·α_old| = stiffness·Δp + Σ(1 − θ)·C/γ + radius.
        """
        C, gamma = np.array(self.back_stresses).T
        dp, ones = np.zeros(len(trial)), np.ones(len(C))
        for _ in range(50):
            (radius, slope), (gained, kept) = self.radius(accumulated + dp), self._saturation(dp)
            relative = trial - np.einsum("pt,ptk->pk", kept, memory)
            recall = np.einsum("pt,ptk->pk", kept * gamma, memory)  # d relative/dΔp
            size = length(relative)
            normal = relative / size[:, None]
            along = np.einsum("pk,pk->p", normal, recall)
            excess = size - stiffness * dp - gained @ ones - radius
            modulus = stiffness + kept @ C + slope - along
            if not (unsettled := np.abs(excess) > 1e-12 * size).any():
                break
            dp = np.maximum(dp + excess / modulus, dp / 10)
        else:
            dp[unsettled] = np.nan  # the solver then takes a shorter increment

        def derivative() -> Floats:
            """Not symmetric where the back stress lies off the normal."""
            turning = dp / size
            across = (recall - along[:, None] * normal) * (turning / modulus)[:, None]
            left = normal * (1 / modulus - turning)[:, None] + across
            return left[:, :, None] * normal[:, None, :] + turning[:, None, None] * np.eye(trial.shape[1])

        memory = kept[:, :, None] * memory + gained[:, :, None] * normal[:, None, :]
        return Flow(dp[:, None] * normal, memory, np.einsum("ptk->pk", memory), radius, derivative)


# From Hartloper, de Castro e Sousa and Lignos (2021): an HEB 500's flange, and the wall of a 350 × 22 box.
# Over sigma0, the fast back stress is much the same in all their steels. The slow hardening sets them apart,
# and cold forming has used up its isotropic part.
_S355 = Chaboche(315.04, ((18587.84, 257.31), (1351.98, 6.52)), 138.01, 11.36, 96.16, 223.66)
_BCR295 = Chaboche(412.21, ((20750.59, 225.26), (1245.04, 2.09)), 0.09, 0.09, 103.30, 212.83)


def _scaled(steel: Chaboche, fy: float, slow: float) -> Chaboche:
    """Dinf cancels the fast back stress on first loading, and the start of the slow terms with it."""
    (C1, gamma1), (C2, gamma2) = steel.back_stresses
    k, Q = fy / steel.sigma0, slow * steel.Qinf
    D = C1 / gamma1 + slow * (steel.Dinf - C1 / gamma1)
    a = 0.99 * (C1 + slow * C2 + Q * steel.b) / D  # a plateau that is not quite level never softens
    return Chaboche(fy, ((k * C1, gamma1), (k * slow * C2, gamma2)), k * Q, steel.b, k * D, a)


@lru_cache(maxsize=64)
def _of_steel(steel: Chaboche, fy: float, fu: float, E: float) -> Chaboche:
    def excess(slow: float) -> float:
        stress = _scaled(steel, fy, slow).flow_stress(_PULL)[0]
        return float((stress * np.exp(-_PULL - stress / E)).max()) - fu

    if excess(most := 5.0) < 0:
        raise InputError(
            f"fu = {fu:g} is {fu / fy:.3g} times fy, which no structural steel has, so the chaboche law has "
            "no default for it; give sigma0, Qinf, b and back_stresses"
        )
    return _scaled(steel, fy, find_root(excess, 0.01, most, 1e-13 * fu))
