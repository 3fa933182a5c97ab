"""The linear problem whose eigenvalues are the buckling loads."""

import math
from dataclasses import dataclass

import numpy as np

from fem.solid.model import SolidModel, buckling_modes
from fem.solid.solver.buckling import elastic_equilibrium
from fem.solid.solver.newton import Trial
from meshes.arrays import Floats
from meshes.errors import InputError
from studies.case.case import Case
from studies.exports.punches import contact_springs
from studies.exports.rig import Rig
from studies.exports.sums import Sum, Term


@dataclass(frozen=True, eq=False)
class LinearState:
    """Forces on the mesh and the rig, and our displacements under them; both (nodes, 3)."""

    forces: Floats
    displacement: Floats


@dataclass(frozen=True, eq=False)
class BucklingJob:
    """The whole, perfect, elastic beam under `growing` loads of the size `force` (N), and `constant` ones.

    An eigenvalue problem has no one-sided contact. A tool is therefore the springs of its elastic contact,
    on which a punch is free to sink and tilt.
    """

    case: Case
    model: SolidModel
    rig: Rig
    force: float
    growing: LinearState
    constant: LinearState | None

    @property
    def count(self) -> int:
        return self.case.tables.analysis.buckling_modes

    def forces(self, state: LinearState, spring_share: float = 1.0) -> list[Term]:
        """Those that give the stresses of a state, if the springs have this share of their stiffness."""
        forces = state.forces.copy()
        for spring in self.rig.springs:
            terms = self.rig.stretch(spring)
            stretch = sum(weight * state.displacement[node - 1, axis - 1] for node, axis, weight in terms)
            for node, axis, weight in terms:
                forces[node - 1, axis - 1] -= (1 - spring_share) * spring.stiffness * stretch * weight
        forces[: len(self.model.held)][self.model.held] = 0.0
        nodes, axes = np.nonzero(np.abs(forces) > 1e-10 * np.abs(forces).max())
        return Sum(nodes + 1, axes + 1, forces[nodes, axes]).terms()

    def differences(self) -> list[str]:
        found = []
        if self.model.loading.tools:
            found.append("in the buckling deck each tool is springs, where plastibeam finds elastic contact")
        if self.constant:
            found.append(
                "in the buckling deck the growing loads meet the beam as the constant ones leave it, bent "
                "and with second-order moments, where plastibeam takes first-order stresses"
            )
        return found


def buckling_job(case: Case, model: SolidModel) -> BucklingJob:
    """The reference is a power of ten below the first buckling load: CalculiX seeks factors above 1."""
    modes = buckling_modes(model, 1, case.path.sense)
    if not modes:
        raise InputError("analysis.buckling_modes: these loads compress none of the beam; set it to 0")
    whole, force = modes[0].model, 10.0 ** math.floor(math.log10(modes[0].force / 2))
    loads = [(whole.loading.growing_alone(), case.path.sense * force), whole.loading.constant_alone()]
    rig = Rig(whole)
    solved = [(elastic_equilibrium(whole, *load), load[1]) for load in loads if load]
    sinks = [_punches(whole, trial, rig) for trial, _ in solved]
    states = []
    for (trial, size), own in zip(solved, sinks, strict=True):
        loading, (forces, moved) = trial.structure.loading, np.zeros((2, rig.last, 3))
        forces[: len(trial.u)], moved[: len(trial.u)] = size * loading.pattern, trial.u
        for (tool, q), nodes in zip(loading.each(trial.q), own, strict=True):
            rows = np.array(nodes, dtype=int) - 1
            forces[rows[:1], 2], moved[rows, 2] = size * tool.share, q
        states.append(LinearState(forces, moved))
    return BucklingJob(case, whole, rig, force, states[0], states[1] if states[1:] else None)


def _punches(model: SolidModel, trial: Trial, rig: Rig) -> list[list[int]]:
    """Add the springs of each tool, and return the nodes that are its q."""
    pairs = zip(trial.structure.loading.tools, trial.load.touching, strict=True)
    return [[own.node for own in contact_springs(model, tool, rig, touching)] for tool, touching in pairs]
