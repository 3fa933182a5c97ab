"""How long the next increment of travel may be."""

import numpy as np

from fem.solid.solver.structure import Structure

SMALLEST_INCREMENT = 1e-3
"""Of the yield travel, or of the step if that is shorter."""

_MOST_IN_A_ROW = 20
_MOST_TO_A_LEVEL = 60  # a solver that only crawls must stop too


class StepSize:
    """Halves the increment after a failure, and lets it grow again while increments come easily."""

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        self._allowed = np.inf
        self._furthest = 0.0
        self.asked_for = np.inf  # in place of an increment that converged but was too long
        self.cutbacks = 0  # since the last increment
        self.cutbacks_to_level = 0

    def longest(self) -> float:
        """Large deformation needs short increments, or the solver may step over a buckle.

        An imperfect beam's buckles grow gradually, so its increments may grow with the way it has come.
        Not so where walls fold: their strain keeps changing direction, and long increments lose force.
        """
        structure = self._structure
        longest = structure.longest_travel / 40 if structure.large_deformation else np.inf
        if structure.gradual:
            longest = max(longest, min(self._furthest / 4, 5 * longest))
        return min(self._allowed, self.asked_for, longest)

    def cut_back(self, failed: float, smallest: float) -> bool:
        """Take note of an increment that failed; False if a shorter one is not worth a try."""
        self.cutbacks += 1
        self.cutbacks_to_level += 1
        self._allowed = min(failed, self._structure.longest_travel) / 2
        few = self.cutbacks <= _MOST_IN_A_ROW and self.cutbacks_to_level <= _MOST_TO_A_LEVEL
        return few and self._allowed > smallest

    def accept(self, travel: float, easy: bool, at_level: bool) -> None:
        """Take note of an increment that was kept."""
        self._furthest = max(self._furthest, abs(travel))
        if easy and not self.cutbacks:
            self._allowed *= 1.5
        self.asked_for, self.cutbacks = np.inf, 0
        if at_level:
            self.cutbacks_to_level = 0

    def restart(self, increment: float) -> None:
        self._allowed, self.cutbacks_to_level = increment, 0
