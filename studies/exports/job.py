"""What a deck has to say, in terms that both programs share."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fem.materials.von_mises import hooke, to_tensor
from fem.problem import Stopped
from fem.solid.boundary.contact import Punch
from fem.solid.boundary.rollers import Roller
from fem.solid.model import SolidModel
from fem.solid.solver.stepping import solve
from meshes.arrays import Floats, Ints
from studies.case.case import Case
from studies.exports.laws import TOLERANCE, DeckSteel, FlowTable, deck_steels
from studies.exports.punches import PunchFace, contact_springs, punch_face
from studies.exports.rig import Rig
from studies.exports.sums import Dof, Sum, Term

_LEAST_FORCE = 1e-3  # of the force of a step: a punch that carries nothing has no place
_SOFT = 1e-6  # of the beam's stiffness


@dataclass(frozen=True)
class Deck:
    """The text of a deck, how to use it, and how it differs from plastibeam's own model."""

    text: str
    usage: str
    differences: tuple[str, ...]


def _seat(rollers: list[Roller], case: Case, model: SolidModel, rig: Rig) -> None:
    """Supports in small strain. A program would let a face roll along the bent beam, and shorten the span."""
    largest, u = -1.0, np.zeros_like(model.grid.points)
    with suppress(Stopped):
        for step in solve(model, case.path) if rollers else ():
            if abs(step.force) > largest:
                largest, u = abs(step.force), step.displacement
    for roller in rollers:
        # A spring is free of force on the straight beam, so a point that starts with a gap gets none.
        at_rest, loaded = (roller.respond(state, np.zeros(0), None)[2] for state in (0 * u, u))
        contact_springs(model, roller, rig, at_rest & loaded if (at_rest & loaded).any() else loaded)


@dataclass(frozen=True, eq=False)
class DeckJob:
    """The load path of a case on its solid model.

    One `ram` brings all growing loads. An equation makes its displacement the one on which they work,
    Σ share·u over nodes and punches, and so spreads its force in their shares. A stiff spring behind it is
    the load cell. Constant loads come in a step of their own, in which a `slack` in that equation lets the
    ram stay at zero; it is locked afterwards.
    """

    case: Case
    model: SolidModel
    rig: Rig
    punches: tuple[PunchFace, ...]
    ram: Dof
    slack: Dof | None

    @classmethod
    def of(cls, case: Case, model: SolidModel) -> "DeckJob":
        rig, loading = Rig(model), model.loading
        seated = [] if model.large_deformation else loading.supports
        _seat(seated, case, model, rig)
        faced = (tool for tool in loading.tools if isinstance(tool, Punch | Roller) and tool not in seated)
        punches = tuple(punch_face(model, tool, rig) for tool in faced)
        work = Sum.of(model, loading.pattern).terms()
        for punch in (punch for punch in punches if punch.tool.share):
            work.append((*punch.sink, punch.tool.share))
            rig.spring(punch.sink, _SOFT * abs(case.hand.stiffness_with_shear))  # for when it lifts off
        head, ram = rig.node(), rig.node()
        slack = rig.node() if case.problem.constant and case.path.control == "travel" else None
        rig.constrain([*work, *((*node, -1.0) for node in (head, slack) if node)])
        rig.spring(ram, rig.stiff, head.node)
        return cls(case, model, rig, punches, ram, slack)

    @property
    def preloaded(self) -> bool:
        """Whether a step with the constant loads comes before the path."""
        return bool(self.case.problem.constant)

    @property
    def by_travel(self) -> bool:
        return self.case.path.control == "travel"

    @property
    def steps(self) -> int:
        return self.case.path.steps * len(self.case.path.targets)

    @property
    def reverses(self) -> bool:
        moves = np.diff((0.0, *self.case.path.targets))
        return bool(moves.min() < 0 < moves.max())

    @cached_property
    def steels(self) -> tuple[DeckSteel, ...]:
        return deck_steels(self.model)

    @property
    def laws(self) -> list[FlowTable]:
        return [steel.law for steel in self.steels if steel.law]

    @property
    def linear(self) -> bool:
        return not self.laws and not self.punches and not self.model.large_deformation

    @property
    def shared(self) -> bool:
        """Whether a punch grows together with another load, so that the ram alone does not place it."""
        loading = self.model.loading
        return bool(loading.has_force + np.count_nonzero(loading.shares) > 1)

    @property
    def travel(self) -> list[Term]:
        sinks = [(*punch.sink, punch.tool.weight) for punch in self.punches if punch.tool.weight]
        return Sum.of(self.model, self.model.loading.gauge).terms() + sinks

    @property
    def constant_forces(self) -> list[Term]:
        loading = self.model.loading
        forces = Sum.of(self.model, loading.constant + np.zeros_like(loading.pattern)).terms()
        forces += [(*punch.sink, punch.tool.constant) for punch in self.punches if punch.tool.constant]
        return forces + ([(*self.slack, self._least_force / self.model.copies)] if self.slack else [])

    @property
    def _least_force(self) -> float:
        """What keeps the growing punches on the beam."""
        path, hand = self.case.path, self.case.hand
        size = max(map(abs, path.targets)) / path.steps
        if self.by_travel:
            size = min(size * abs(hand.stiffness_with_shear), abs(hand.F_el) or np.inf)
        return self.model.loading.pushes * _LEAST_FORCE * size

    @cached_property
    def by_work(self) -> bool:
        """Whether the path gives a travel other than the ram's, which no equation can drive."""
        loading = self.model.loading
        same = np.allclose(loading.gauge, loading.pattern, rtol=1e-6, atol=1e-12)
        return self.by_travel and not (same and all(np.isclose(t.weight, t.share) for t in loading.tools))

    @cached_property
    def levels(self) -> Floats:
        """The ram's travel or force after each step, that of the constant loads included."""
        path, least = self.case.path, self._least_force
        if self.by_travel:
            return np.r_[[0.0] if self.preloaded else [], self._work() if self.by_work else path.levels()]
        targets = tuple(least if least and target / least < 1 else target for target in path.targets)
        return (
            np.r_[[least] if self.preloaded else [], replace(path, targets=targets).levels()]
            / self.model.copies
        )

    def _work(self) -> Floats:
        """The ram's travel at each step of our own solution."""
        loading, found = self.model.loading, [] if self.preloaded else [0.0]
        for step in (step for step in solve(self.model, self.case.path) if step.number is not None):
            u = step.displacement
            tools = (loading.following(u) if self.model.large_deformation else loading).tools
            sinks = sum((tool.share - tool.weight) * tool.seated(u)[0] for tool in tools if tool.coordinates)
            found.append(step.travel + np.vdot(loading.pattern - loading.gauge, u) + sinks)
        return np.array(found[1:]) - found[0]

    @property
    def increments(self) -> Ints:
        """The fewest increments to each of `levels`. As in our solver, none may step over a buckle."""
        if not (self.by_travel and self.model.large_deformation):
            return np.ones(self.preloaded + self.steps, dtype=int)
        step = np.r_[[0.0] if self.preloaded else [], np.abs(np.diff(self.case.path.levels(), prepend=0.0))]
        return np.ceil(step / (self.model.longest_travel / 40) - 1e-6).clip(1).astype(int)

    def residual(self, as_stress: bool) -> tuple[Ints, Floats]:
        """The numbers of the elements with residual stress, and its (elements, 8, 3, 3) tensors.

        These are stresses, or else the inelastic strains that leave them.
        """
        strain = self.model.initial_state.plastic_strain
        elements = np.flatnonzero(strain.reshape(-1, 48).any(axis=1))
        values = (-hooke(strain, *self.model.steels.moduli) if as_stress else strain).reshape(-1, 8, 6)[
            elements
        ]
        return elements + 1, to_tensor(
            np.where(np.abs(values) > 1e-12 * np.abs(values).max(initial=0), values, 0)
        )

    def differences(self) -> list[str]:
        """What neither program does as plastibeam does."""
        found = []
        law = max(self.laws, key=lambda law: law.error, default=None)
        if law is not None and law.error > 10 * TOLERANCE:
            found.append(
                f"the law is thinned to {len(law.stress)} rows, which miss its stress by up to "
                f"{100 * law.error:.2g} percent"
            )
        if self.by_work:
            found.append(
                "these loads can only be driven by the displacement on which they work, so the deck takes "
                "that from plastibeam's solution at each step; the program finds its own force and travel"
            )
        if self.model.loading.couples and self.model.large_deformation:
            found.append(
                "the forces of a moment keep their direction, so it falls with the cosine of its section's "
                "rotation, by 1 percent at 8 degrees"
            )
        if self.punches and not self.model.large_deformation:
            found.append("contact is found on the deformed beam, although the analysis is of small strain")
        if self.by_travel and self.reverses and self.model.loading.pushes:
            found.append(
                "where a punch lifts off, the program may let it pull for a step, or fail to converge"
            )
        if any(isinstance(punch.tool, Roller) for punch in self.punches):
            found.append("a roller has facets of 2 degrees, and a beam that leaves one fails to converge")
        if self.model.loading.supports and not self.model.large_deformation:
            found.append(
                "a supporting roller is springs that also pull, at the points where it touches under the "
                "largest force of plastibeam's solution"
            )
        if not self.by_travel:
            found.append("a force above the limit load ends in a failure to converge")
        least = self._least_force
        if least and (
            self.preloaded or (not self.by_travel and min(t / least for t in self.case.path.targets) < 1)
        ):
            found.append(f"a force of {least:.3g} N stands for none, so that each punch stays in touch")
        return found
