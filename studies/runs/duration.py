"""How long a run will take, from the work that it has to do and a quick measure of this machine.

Work is counted in factorisations, iterations and steps. Their numbers and unit times are those of measured
runs; how hard a path is for Newton's method cannot be known beforehand, hence the range.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from timeit import repeat
from typing import TYPE_CHECKING

import numpy as np

from fem.linalg.threads import solver_threads, thread_count
from fem.solid.mesh.symmetry import symmetric_in_x
from studies.case.case import Case

if TYPE_CHECKING:
    from fem.solid.model import SolidModel

_SPREAD = 2.0  # either way
_PROBE = 1.5e-4  # s that the array probe takes where the unit times below hold
_EFFICIENCY = 0.4  # of the factorisation, against a plain matrix product in single precision
_SCALING = 0.85  # n threads factorise and solve up to n to this power times as fast


@dataclass(frozen=True)
class Machine:
    """`slowness` multiplies the unit times, and one thread multiplies matrices at `rate` flop/s."""

    slowness: float
    rate: float
    threads: int

    @classmethod
    def measure(cls) -> "Machine":
        """Takes a few hundredths of a second."""
        matrix, small = np.ones((256, 256), np.float32), np.ones((200, 24, 20))

        def arrays() -> None:
            np.sqrt(small[:, :, :3].transpose(0, 2, 1) @ small).sum(axis=1)
            sum(float(row[0, 0]) for row in small)

        def timed(work: Callable[[], object]) -> float:
            """The lower quartile, as other processes interrupt some trials."""
            return sorted(repeat(work, number=1, repeat=40))[10]

        with solver_threads():
            return cls(
                timed(arrays) / _PROBE, 2 * len(matrix) ** 3 / timed(lambda: matrix @ matrix), thread_count()
            )


@dataclass(frozen=True)
class _Size:
    """A mesh, with the `entries` of its factor and the `flops` of one factorisation."""

    elements: float
    entries: float
    flops: float

    @classmethod
    def of(cls, model: "SolidModel") -> "_Size":
        from fem.linalg.dissection import dissect

        fronts = dissect(model.grid.cells, model.grid.centres, model.held)[1]
        size, rest = np.array([(front.size, len(front.border)) for front in fronts], dtype=float).T
        return cls(model.elements, (size**2 - rest**2).sum() / 2, (size**3 - rest**3).sum() / 3)

    def times(self, factor: float) -> "_Size":
        """With more elements, the fronts grow as well."""
        return _Size(factor * self.elements, factor**1.25 * self.entries, factor**1.7 * self.flops)


@dataclass(frozen=True)
class _Work:
    """Unit times in s, of which the threads share the second, and flops."""

    alone: float
    shared: float = 0.0
    flops: float = 0.0


def expected_seconds(
    case: Case, model: "SolidModel | None", machine: Machine | None = None
) -> tuple[float, float]:
    """The least and the most for the whole command, without its report."""
    machine = machine or Machine.measure()
    steps = len(case.path.levels())
    second_order = case.options.large_deformation and "fibre" in case.models
    parts = [_Work(1.3 + steps * (0.025 if second_order else 0.005)), *(_solid(case, model) if model else ())]
    alone = machine.slowness * sum(part.alone for part in parts)
    shared = sum(machine.slowness * part.shared + part.flops / (_EFFICIENCY * machine.rate) for part in parts)
    return (alone + shared / machine.threads**_SCALING) / _SPREAD, (alone + shared) * _SPREAD


def _solid(case: Case, model: "SolidModel") -> Iterator[_Work]:
    size, flaw, steps = _Size.of(model), case.options.imperfection, len(case.path.levels())
    coarse, whole = size.times(0.3), size.times(model.copies)
    if any(flaw.modes) and case.options.symmetry and symmetric_in_x(model.plan):
        size, coarse = size.times(0.7), coarse.times(0.7)  # the modes may halve it
    output = steps * (0.01 + 1.2e-5 * size.elements)
    yield _Work(1.0 + 1.5e-4 * size.elements, output)  # with the start and the mesh
    yield _path(case, model, size, steps, len(case.path.targets))
    for modes in filter(None, (len(flaw.modes), case.tables.analysis.buckling_modes)):
        yield _Work(0.5 + 4e-4 * whole.elements)
        yield _solving(case, whole, 5, 25 + 15 * modes)
    signs = (bool(flaw.sway) and not case.shape.symmetric_in_y) + (
        bool(flaw.sag) and not case.shape.symmetric_in_z
    )
    trials = 2**signs if signs and case.options.large_deformation else 0
    for _ in range(trials):
        yield _path(case, model, coarse, 3, 1)
    if case.tables.mesh.check:
        legs = len(case.path.targets)
        yield _path(case, model, coarse, legs * min(case.path.steps, 10), legs)


def _path(case: Case, model: "SolidModel", size: _Size, steps: int, legs: int) -> _Work:
    targets, by_travel = np.array(case.path.targets[:legs]), case.path.control == "travel"
    yields = np.abs(targets).max() > (model.yield_travel if by_travel else case.hand.F_el)
    if case.options.large_deformation:  # increments are short, and each needs a new tangent
        shortest = 40 * np.abs(np.diff(targets, prepend=0)).sum() / model.longest_travel * by_travel
        increments = max(steps, math.ceil(shortest)) + 12
        factorisations = 2 * increments
    else:  # a tangent serves many steps
        increments, factorisations = steps + 4 * yields, 35 * legs if yields else 5
    return _solving(case, size, factorisations, 3 * increments + 2.5 * factorisations)


def _solving(case: Case, size: _Size, factorisations: float, iterations: float) -> _Work:
    stress, matrix = (1e-5, 8e-5) if case.options.large_deformation else (4e-6, 4e-5)  # for one element
    by_forms = 3e-3 * factorisations + 6e-5 * iterations if case.options.forms else 0.0
    return _Work(
        alone=iterations * (5e-4 + stress * size.elements) + by_forms * size.elements,
        shared=factorisations * (1e-3 + matrix * size.elements) + iterations * 1.7e-9 * size.entries,
        flops=factorisations * size.flops,
    )
