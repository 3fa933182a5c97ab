"""The loads on a solid: patterns of nodal forces and rigid tools, constant or growing in proportion.

A loading has a few coordinates q of its own: the force, if a pattern grows with it, and then those of each
tool. One condition drives them, on the travel or on the force. The others give each tool its share of the
force, as a spreader beam does. A supporting roller is a tool without a coordinate.
Forces here are those on the part modelled.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from fem.messages.phrase import Phrase, Quantity
from fem.problem import OffRollers
from fem.solid.boundary.contact import TOUCH, Contact, RigidTool
from fem.solid.boundary.rollers import Roller
from meshes.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class LoadResponse:
    nodal: Floats  # (nodes, 3): the forces on the beam
    forces: Floats  # the force, and then what has to vanish
    on_tools: Floats  # conjugate to q, without the constant forces
    travel: float
    touching: tuple[Mask, ...]  # (faces, points) for each tool
    by_rollers: tuple[tuple[float, Floats], ...] = ()  # x of each roller, and its part of `nodal`


@dataclass(frozen=True, eq=False)
class Linearisation:
    """Derivatives for Newton's method; u is flat, and r is the internal force less the load."""

    dr_dq: Floats
    dforces_du: Floats
    dforces_dq: Floats
    dtravel_du: Floats
    dtravel_dq: Floats
    contacts: list[Contact]

    @property
    def elements(self) -> Ints:
        """Those that a tool touches."""
        return np.concatenate([np.zeros(0, dtype=int), *(contact.elements for contact in self.contacts)])


@dataclass(frozen=True, eq=False)
class Couple:
    """A moment as forces along x: `weights`·u_x is the rotation of its section. It turns with that."""

    weights: Floats  # (nodes,)
    share: float
    constant: float


@dataclass(frozen=True, eq=False)
class Loading:
    """The nodal forces are force·`pattern` + `constant`, and the travel is `gauge`·u − `origin`, each with
    what the tools add. The arrays are (nodes, 3), and include the `couples` as they act on the straight beam.

    `pivot` is like the gauge, but of few nodes: holding it keeps the stiffness definite past a peak.
    `stands` tells whether the beam can do without the supports at some x.
    """

    pattern: Floats
    gauge: Floats
    tools: tuple[RigidTool, ...] = ()
    constant: Floats | float = 0.0
    couples: tuple[Couple, ...] = ()
    pivot: Floats | None = None
    origin: float = 0.0
    stands: Callable[[list[float]], bool] = lambda without: True

    @cached_property
    def has_force(self) -> bool:
        """Whether q starts with the force. If not, the force is what the tools bring."""
        return bool(self.pattern.any())

    @cached_property
    def _slices(self) -> list[slice]:
        ends = np.cumsum([self.has_force, *(tool.coordinates for tool in self.tools)]).tolist()
        return [slice(start, end) for start, end in pairwise(ends)]

    def _of_tools(self, name: str) -> Floats:
        """A tool's attribute at its first coordinate."""
        values = np.zeros(self.has_force + sum(tool.coordinates for tool in self.tools))
        for tool, own in zip(self.tools, self._slices, strict=True):
            values[own][:1] = getattr(tool, name)
        return values

    @cached_property
    def shares(self) -> Floats:
        return self._of_tools("share")

    @cached_property
    def _weights(self) -> Floats:
        return self._of_tools("weight")

    @cached_property
    def _mix(self) -> Floats:
        """Turns the force, if it is in q, and those on the tools into `LoadResponse.forces`."""
        shares, identity = self.shares, np.eye(len(self.shares))
        force = identity[0] if self.has_force else (shares != 0) / shares.sum()
        implied = 0 if self.has_force else np.flatnonzero(shares)[0]
        return np.vstack([force, np.delete(identity - np.outer(shares, force), implied, axis=0)])

    @property
    def pushes(self) -> float:
        """The only sign that the force can have, if a one-sided tool brings it; else 0."""
        return next((float(np.sign(tool.share)) for tool in self.tools if tool.one_sided and tool.share), 0.0)

    def each(self, q: Floats) -> Iterator[tuple[RigidTool, Floats]]:
        return ((tool, q[own]) for tool, own in zip(self.tools, self._slices, strict=True))

    def travel(self, u: Floats, q: Floats) -> float:
        return float((np.vdot(self.gauge, u) if self._gauged else 0.0) + self._weights @ q - self.origin)

    @cached_property
    def _gauged(self) -> bool:
        return bool(self.gauge.any())

    def respond(self, u: Floats, q: Floats, touching: tuple[Mask, ...] | None = None) -> LoadResponse:
        """The forces at a trial state; `touching` holds the contact as it was."""
        nodal = q[0] * self.pattern + self.constant if self.has_force else self.constant
        on_tools, found, by_rollers = np.zeros(len(q)), [], []
        for tool, own, held in zip(self.tools, self._slices, touching or self._held_down(u), strict=True):
            forces, on_tools[own], points = tool.respond(u, q[own], held)
            on_tools[own][:1] -= tool.constant
            nodal = nodal + forces
            found.append(points)
            if isinstance(tool, Roller):
                by_rollers.append((tool.centre, forces))
        forces = self._mix @ (np.r_[q[0], on_tools[1:]] if self.has_force else on_tools)
        travel = self.travel(u, q)
        return LoadResponse(np.asarray(nodal), forces, on_tools, travel, tuple(found), tuple(by_rollers))

    @cached_property
    def supports(self) -> list[Roller]:
        return [tool for tool in self.tools if isinstance(tool, Roller) and not tool.coordinates]

    def _held_down(self, u: Floats) -> list[Mask | None]:
        """For each tool, the points that pull as well as push.

        A support that the beam cannot do without holds on to it, so that there is always an equilibrium.
        `check_rollers` refuses one in which it pulls.
        """
        gone, held = list[float](), dict[RigidTool, Mask]()
        gaps = [(*roller.nearest(u), roller) for roller in self.supports]
        for overlap, points, roller in sorted(gaps, key=lambda gap: gap[0]):
            if overlap <= TOUCH and self.stands([*gone, roller.centre]):
                gone.append(roller.centre)
            elif overlap <= TOUCH:
                held[roller] = points
        return [held.get(tool) for tool in self.tools]

    def check_rollers(self, load: LoadResponse, noise: float) -> None:
        """Raise `OffRollers` if one has to pull by more than `noise`, or if the beam slips off one."""
        rollers = (tool for tool in self.tools if isinstance(tool, Roller))
        for roller, (x, forces) in zip(rollers, load.by_rollers, strict=True):
            if roller.side * forces[:, 2].sum() > noise:
                raise OffRollers.lifting(x, "solid")
            if roller.slips and forces.any():
                raise OffRollers(
                    Phrase(
                        "the beam slips off the roller at x = {x} before {travel} of travel, as it draws in "
                        "between its supports. Give it a longer beam.overhang, or less travel",
                        x=Quantity(x, "mm"),
                        travel=Quantity(load.travel, "mm", ".4g"),
                    )
                )

    def linearise(self, u: Floats, q: Floats, touching: tuple[Mask, ...]) -> Linearisation:
        coupling, rigid = np.zeros((u.size, len(q))), np.eye(len(q))
        contacts = []
        for tool, own, points in zip(self.tools, self._slices, touching, strict=True):
            contact = tool.linearise(u, q[own], points)
            coupling[:, own], rigid[own, own] = contact.coupling, contact.rigid
            contacts.append(contact)
        dforces_du = self._mix @ coupling.T
        if self.has_force:
            coupling[:, 0] = -self.pattern.ravel()
        return Linearisation(
            coupling, dforces_du, self._mix @ rigid, self.gauge.ravel(), self._weights, contacts
        )

    def following(self, u: Floats) -> "Loading":
        """The loading as it meets the deformed beam."""
        pattern, constant = self.pattern, self.constant
        for couple in self.couples:
            sine, cosine = couple.weights @ u[:, 0], 1 + couple.weights @ u[:, 2]
            turn = np.outer(couple.weights, np.array([cosine, 0, -sine]) / (sine**2 + cosine**2) - (1, 0, 0))
            pattern, constant = pattern + couple.share * turn, constant + couple.constant * turn
        tools = tuple(tool.following(u) for tool in self.tools)
        return replace(self, pattern=pattern, constant=constant, tools=tools)

    def closed(self, u: Floats, q: Floats, load: LoadResponse, by_force: bool) -> Floats | None:
        """q with each tool that has to carry a force moved up to the beam; None if none has lost touch."""
        moved = q.copy()
        for tool, own, points in zip(self.tools, self._slices, load.touching, strict=True):
            if tool.coordinates and (by_force or tool.constant) and not points.any():
                moved[own] = tool.closed(u, q[own])
        return None if (moved == q).all() else moved

    def by_work(self) -> "Loading":
        """The loading whose travel is the displacement on which the force works. That always moves on."""
        tools = tuple(replace(tool, weight=tool.share) for tool in self.tools)
        return replace(self, gauge=self.pattern, tools=tools)

    def growing_alone(self) -> "Loading":
        return replace(
            self, constant=0.0, tools=(*(tool for tool in self.tools if tool.share), *self.supports)
        )

    def constant_alone(self) -> tuple["Loading", float] | None:
        """The constant loads as growing ones, and the force at which they have their size."""
        tools = [tool for tool in self.tools if tool.constant]
        size = float(np.abs(self.constant).sum()) + sum(tool.constant for tool in tools)
        if not size:
            return None
        pattern = (self.constant + 0 * self.pattern) / size
        growing = tuple(replace(tool, share=tool.constant / size, constant=0.0) for tool in tools)
        couples = tuple(Couple(couple.weights, couple.constant / size, 0.0) for couple in self.couples)
        alone = Loading(pattern, pattern, (*growing, *self.supports), couples=couples, stands=self.stands)
        return alone.by_work(), size

    def starting(self, u: Floats, placed: list[Floats]) -> tuple["Loading", Floats]:
        """The loading that counts its travel from u, and its q there, given that of each constant tool."""
        constant = iter(placed)
        moving = (tool for tool in self.tools if tool.coordinates)
        own = [next(constant) if tool.constant and placed else tool.seated(u) for tool in moving]
        q = np.concatenate([np.zeros(int(self.has_force)), *own])
        return replace(self, origin=self.origin + self.travel(u, q)), q
