"""What a solver of beam theory does, and the two ways in which it gives up."""

from typing import Protocol, Self

from fem.beam.model import BeamState


class LoadNotCarried(Exception):
    """The beam does not carry the load. `most` is the largest force, or the largest share of the constant
    loads, if that is known."""

    def __init__(self, most: float | None) -> None:
        super().__init__(most)
        self.most = most


class TravelStalls(Exception):
    """At this `force` the beam gives way without moving the travel on."""

    def __init__(self, force: float) -> None:
        super().__init__(force)
        self.force = force


class Solver(Protocol):
    """Holds a beam's history. Each call goes on from the state that the last one left."""

    def copy(self) -> Self:
        """One that can go on from here without changing this one."""

    def rest(self) -> BeamState:
        """Put on the constant loads."""

    def to_force(self, force: float) -> BeamState: ...

    def to_travel(self, travel: float) -> BeamState:
        """A tool that is drawn back past the beam leaves it at zero force."""
