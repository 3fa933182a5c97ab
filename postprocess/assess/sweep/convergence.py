"""A study of mesh.refine, read as the error of the solid's force and of each gauge."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from fem.messages.units import SI
from postprocess.assess.sweep.extrapolation import Estimate, estimate
from postprocess.assess.sweep.outcome import Series
from postprocess.assess.sweep.variants import Sweep, Variant
from postprocess.writing.text import one_line

REFINE_KEY, SPLIT_KEY = "mesh.refine", "mesh.split"
_LOADS = {"first_yield_load": "first-yield load", "plastic_load": "plastic load", "peak_load": "peak load"}
_NO_STRAIN = 1e-9  # a gauge on the neutral axis reads round-off, which has no relative error


@dataclass(frozen=True)
class Mesh:
    """`refine` and `split` are the keys of [mesh] that give it."""

    refine: float
    elements: int
    unknowns: int
    variant: Variant
    split: int = 1

    @property
    def label(self) -> str:
        return f"refine = {self.refine:g}" + (f", split = {self.split}" if self.split > 1 else "")


@dataclass(frozen=True)
class Figure:
    """One figure on each mesh, in `unit`. Errors are shares of `scale`.

    That is its size, but for a gauge at least the yield strain, and for a force next to nothing its curve's
    largest. The estimate is that of the mesh numbered `finest`.
    """

    quantity: str
    where: str
    unit: str
    values: tuple[float, ...]
    scale: float
    estimate: Estimate
    finest: int = -1

    @property
    def name(self) -> str:
        return f"{self.quantity}, {self.where}" if self.where else self.quantity

    @property
    def reliable(self) -> bool:
        return self.estimate.behaviour != "does not converge"

    def error(self, mesh: int) -> float:
        """The estimated error on a mesh: its distance from the finest, and the error of that one."""
        return (abs(self.values[mesh] - self.values[self.finest]) + self.estimate.error) / self.scale


@dataclass(frozen=True)
class Convergence:
    """The meshes from coarse to fine. `usual` is the one nearest to refine = 1."""

    meshes: tuple[Mesh, ...]
    figures: tuple[Figure, ...]

    @property
    def usual(self) -> int:
        return _usual(self.meshes)

    def table(self) -> tuple[list[str], list[list[float | str | None]]]:
        """The header and rows of convergence.csv."""
        names = [mesh.label.replace(" = ", "_").replace(", ", "_") for mesh in self.meshes]
        header = ["quantity", "where", "unit", *(f"value_{name}" for name in names), "extrapolated", "order"]
        header += ["behaviour", *(f"error_percent_{name}" for name in names)]
        rows: list[list[float | str | None]] = []
        for figure in self.figures:
            fit, errors = figure.estimate, (100 * figure.error(i) for i in range(len(names)))
            what = figure.quantity, figure.where, figure.unit.replace("µ", "u")
            rows.append([*what, *figure.values, fit.limit, fit.order, fit.behaviour, *errors])
        return header, rows


def is_mesh_study(sweep: Sweep) -> bool:
    """Whether mesh.refine alone varies."""
    return [axis.key.lower() for axis in sweep.axes if axis.numbers] == [REFINE_KEY] and len(sweep.axes) == 1


def convergence(sweep: Sweep) -> Convergence | None:
    """None unless three different meshes followed the whole load path."""
    meshes = _meshes(sweep) if is_mesh_study(sweep) else []
    if len(meshes) < 3:
        return None
    sizes = _sizes(meshes)
    outcomes = [mesh.variant.outcome for mesh in meshes if mesh.variant.outcome]
    traces = [sweep.traces(mesh.variant)["solid"] for mesh in meshes]
    usual = _usual(meshes)
    if outcomes[0].control == "travel":
        figures = [*_along_the_path("force", "kN", [trace.force for trace in traces], sizes, usual)]
    else:
        figures = [*_along_the_path("deflection", "mm", [trace.deflection for trace in traces], sizes, usual)]
    for name in traces[0].strains:
        strains, floor = [trace.strains[name] for trace in traces], outcomes[-1].strain_floor
        figures += _along_the_path(f"gauge {one_line(name)}", "µm/m", strains, sizes, usual, floor)

    loads = {name: [getattr(o.models["solid"].loads, key) for o in outcomes] for key, name in _LOADS.items()}
    if outcomes[0].control == "force":  # the peak is then the force that was asked for
        del loads["peak load"]
    loads["buckling load"] = [outcome.buckling[0].force if outcome.buckling else None for outcome in outcomes]
    for name, values in loads.items():
        if all(values):
            figures.append(_figure(name, "", "kN", [value / 1e3 for value in values], sizes))
    return Convergence(tuple(meshes), tuple(figures))


def _sizes(meshes: Sequence[Mesh]) -> dict[int, float]:
    """The element size of each mesh to extrapolate from: one and its splits, or else all."""
    finest = max(meshes, key=lambda mesh: mesh.split)
    sizes = {i: mesh.elements ** (-1 / 3) for i, mesh in enumerate(meshes)}
    similar = {
        i: sizes[i]
        for i, mesh in enumerate(meshes)
        if mesh.elements * finest.split**3 == finest.elements * mesh.split**3
    }
    return similar if len(similar) >= 3 else sizes


def _estimate(values: Sequence[float], sizes: dict[int, float], scale: float) -> Estimate:
    return estimate([values[i] for i in sizes], list(sizes.values()), scale)


def _usual(meshes: Sequence[Mesh]) -> int:
    return min(range(len(meshes)), key=lambda i: (meshes[i].split, abs(meshes[i].refine - 1)))


def _meshes(sweep: Sweep) -> list[Mesh]:
    by_size = {}
    for variant in sweep.variants:
        if variant.status == "complete" and variant.outcome and (size := variant.outcome.mesh):
            refine = sweep.axes[0].shown_number(variant.choice[0])
            by_size[size.elements] = Mesh(refine, size.elements, size.unknowns, variant, size.split)
    meshes = [by_size[elements] for elements in sorted(by_size)]
    # An earlier release named a split mesh after its size. Its refine is that of the mesh that was split.
    unsplit = {mesh.elements / mesh.split**3: mesh.refine for mesh in reversed(meshes)}
    return [replace(mesh, refine=unsplit[mesh.elements / mesh.split**3]) for mesh in meshes]


def _figure(
    quantity: str, where: str, unit: str, values: Sequence[float], sizes: dict[int, float], floor: float = 0.0
) -> Figure:
    scale = max(abs(values[-1]), floor) or max(map(abs, values)) or 1.0
    return Figure(quantity, where, unit, tuple(values), scale, _estimate(values, sizes, scale), max(sizes))


def _along_the_path(
    quantity: str,
    unit: str,
    curves: Sequence[Series],
    sizes: dict[int, float],
    usual: int,
    floor: float | None = None,
) -> Iterator[Figure]:
    """The first step, the last, and the one with the largest error. A gauge's errors have a `floor`."""
    factor = SI.size(unit)
    steps = [[(value or 0.0) / factor for value in step] for step in zip(*curves, strict=True)]
    largest = max(abs(step[-1]) for step in steps)
    if largest * factor < _NO_STRAIN:
        return

    def at(index: int, where: str, least: float) -> Figure:
        return _figure(quantity, where, unit, steps[index], sizes, floor / factor if floor else least)

    if len(steps) > 1:
        yield at(0, "first step", 0.0)
    # After unloading a force may be next to nothing, and is then measured against its curve.
    yield at(len(steps) - 1, "last step", largest if abs(steps[-1][-1]) < largest / 10 else 0.0)
    figures = [at(index, f"worst step, {index + 1}", largest) for index in range(len(steps))]
    worst = max(range(len(steps)), key=lambda index: figures[index].error(usual))
    if 0 < worst < len(steps) - 1:
        yield figures[worst]
