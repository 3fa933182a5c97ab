"""The meshes of a convergence study. Only similar ones can be extrapolated."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fem.solid.mesh.plan import MeshPlan
from meshes.errors import InputError
from postprocess.assess.sweep.convergence import REFINE_KEY, SPLIT_KEY
from studies.case.case import Case
from studies.sweeps.values import Choice, Varied, read_varied

_USUAL = (0.5, 1.0, 2.0)


def mesh_choices(case: Case, refine: str | Sequence[float] | None) -> Varied:
    """Whole values of refine give similar meshes. Others round the numbers of elements unevenly, so a coarse
    mesh is added with each edge split in two and in three; the last stands in for the usual finest."""
    own = case.options.refine
    asked = [share * own for share in _USUAL] if refine is None else refine
    levels = sorted(set(read_varied(REFINE_KEY, asked, Path.cwd()).axis.numbers or ()))
    if len(levels) < 3:
        raise InputError("an error estimate takes three or more meshes, as in --refine 0.5,1,2")
    meshes = [(level, 1) for level in levels]
    if levels[0] > 0 and _plan(case, own, 1).blocks and any(level % 1 for level in levels[-3:]):
        base = levels[0] if levels[0] <= levels[-1] / 3 else levels[-1] / 4
        if refine is None:
            meshes.remove((levels[-1], 1))
        similar = ((base, split) for split in (1, 2, 3))
        meshes = sorted({*meshes, *similar}, key=lambda mesh: (_plan(case, *mesh).size().unknowns, mesh))
    # The finest goes first, as it takes longer than the others together.
    choices = (_choice(level, split * case.options.split) for level, split in reversed(meshes))
    return Varied(REFINE_KEY, tuple(choices))


def _choice(refine: float, split: int) -> Choice:
    label = f"{refine:g}, {SPLIT_KEY} = {split}" if split > 1 else f"{refine:g}"
    return Choice(label, {REFINE_KEY: refine, SPLIT_KEY: split}, refine)


def _plan(case: Case, refine: float, split: int) -> MeshPlan:
    return MeshPlan(
        case.shape, case.material, case.problem, replace(case.options, refine=refine, split=split)
    )
