"""The meshes of a convergence study. Only similar ones can be extrapolated."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fem.solid.mesh.plan import MeshPlan
from meshes.errors import InputError
from postprocess.assess.sweep.convergence import REFINE_KEY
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
    meshes = {level: (level, 1) for level in levels}
    if levels[0] > 0 and _plan(case, own, 1).blocks and any(level % 1 for level in levels[-3:]):
        base = levels[0] if levels[0] <= levels[-1] / 3 else levels[-1] / 4
        if refine is None:
            del meshes[levels[-1]]
        meshes[base] = (base, 1)
        for split in (2, 3):
            # It is named after the refine that gives about as many unknowns.
            more = _plan(case, base, split).size().unknowns / _plan(case, own, 1).size().unknowns
            name = float(f"{max(own * more ** (1 / 3), base * split):.2g}")
            while name in meshes:
                name = float(f"{1.01 * name:.3g}")
            meshes[name] = (base, split)
    # The finest goes first, as it takes longer than the others together.
    choices = (
        Choice(f"{name:g}", {REFINE_KEY: level, "mesh.split": split * case.options.split}, name)
        for name, (level, split) in sorted(meshes.items(), reverse=True)
    )
    return Varied(REFINE_KEY, tuple(choices))


def _plan(case: Case, refine: float, split: int) -> MeshPlan:
    return MeshPlan(
        case.shape, case.material, case.problem, replace(case.options, refine=refine, split=split)
    )
