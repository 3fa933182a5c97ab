"""Real rollers in beam theory, which takes each as a support that holds both ways and stays at its steel."""

import numpy as np

from fem.beam.model import BeamForceReader, BeamModel, BeamState
from fem.beam.statics import FORCE, V
from fem.messages.finding import Finding, warning
from fem.messages.phrase import Phrase, Quantity, Unit, joined
from fem.problem import OffRollers, Support

_NOISE = 1e-6  # of the largest reaction so far


class RollerWatch:
    """Follows the reactions, and tells what the model misses."""

    def __init__(self, model: BeamModel) -> None:
        self._model, self._problem = model, model.statics.problem
        self._supports = [support for support in self._problem.supports if support.stiffness[1]]
        self._x = np.array([support.x for support in self._supports])
        self._real = np.array([support.radius > 0 for support in self._supports])
        self._shear = [BeamForceReader(model, self._x, side) for side in (-1, 1) if self._real.any()]
        self._largest, self._lifted, self._slipped = 0.0, set[float](), set[float]()

    def check(self, state: BeamState) -> None:
        """Raise `OffRollers` if the loads do work on a rigid motion that only lifts the beam off rollers."""
        if not self._shear:
            return
        problem, x, force = self._problem, self._x, float(state.actions[FORCE])
        loads = [*problem.constant, *(action.times(force) for action in problem.growing)]
        left, right = (side.read(state)[:, V] for side in self._shear)
        upward = right - left + [sum(a.Fz for a in loads if a.start == a.end == at) for at in x]
        self._largest = max(self._largest, np.abs(upward).max(), 1.0)
        lifts = [np.ones_like(x)]
        if not any(support.stiffness[2] for support in problem.supports):
            lifts += [(x - x.min()) / np.ptp(x), (x.max() - x) / np.ptp(x)]
        for lift in lifts:
            if not lift[~self._real].any() and lift @ upward < -_NOISE * self._largest:
                raise OffRollers.lifting(float(x[(lift * upward).argmin()]), self._model.name)
        self._lifted.update(x[self._real & (upward < -_NOISE * self._largest)].tolist())
        self._slipped.update(s.x for s in self._supports if s.radius and self._slips(s, state.deflection))

    def _slips(self, support: Support, deflection: float) -> bool:
        """Roughly: two straight halves draw in δ²/L each, less what the slope carries their underside out."""
        problem, bottom = self._problem, self._model.section.shape.bounds[3]
        overhang = max(min(abs(end - support.x) for end in problem.ends), problem.stub)
        drawn = deflection * (deflection - 2 * (bottom + support.radius)) / problem.span
        return deflection > 0 and self._x.min() < problem.deflection_at < self._x.max() and drawn > overhang

    @property
    def warnings(self) -> list[Finding]:
        name, found = self._model.name, []
        if self._lifted:
            places = joined(", ", (Quantity(x, "mm").bare for x in sorted(self._lifted))) + " " + Unit("mm")
            found.append(
                warning(
                    "lift-off",
                    Phrase(
                        "The {name} model holds the beam down at x = {places}, where it would lift off "
                        "its roller. Only the solid follows that; for beam theory, leave that support "
                        "out.",
                        name=name,
                        places=places,
                    ),
                )
            )
        if self._slipped:
            found.append(
                warning(
                    "slip-off",
                    Phrase(
                        "At the deflection that beam theory reaches, the beam would have slipped off the "
                        "roller at x = {_slipped}. Only the solid in large deformation stops there; give it "
                        "a longer beam.overhang.",
                        _slipped=Quantity(min(self._slipped), "mm"),
                    ),
                )
            )
        if self._model.second_order and self._problem.has_rollers:
            found.append(
                warning(
                    "rollers",
                    "The fibre model does not follow the rollers: its supports and loads stay at their "
                    "steel and act vertically. Only the solid draws in over them, loses force by that, and "
                    "can slip off.",
                )
            )
        return found
