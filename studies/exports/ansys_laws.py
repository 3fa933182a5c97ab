"""The plasticity of each steel as TB tables of ANSYS."""

from collections.abc import Iterable, Iterator

import numpy as np

from fem.materials.blending import Blend
from fem.materials.chaboche import Chaboche
from fem.materials.hardening import Scaled
from meshes.arrays import Floats
from meshes.errors import InputError
from studies.exports.job import DeckJob
from studies.exports.laws import DeckSteel, FlowTable, chaboche, radius_table
from studies.exports.wording import row

Lines = Iterator[str]


class _NoEquivalent(Exception):
    """Why ANSYS cannot move the yield surface as the steel does."""


def plasticity(job: DeckJob) -> tuple[list[str], list[str]]:
    """The lines of all steels, and how they differ from ours."""
    differences: list[str] = []
    try:
        lines = [line for steel in job.steels for line in _steel(job, steel, differences, steel.kinematic)]
    except _NoEquivalent as obstacle:
        if job.reverses:
            own = any(steel.own_rule for steel in job.steels)
            key, fix = ("law", "take another law") if own else ("hardening", 'set hardening = "isotropic"')
            raise InputError(f"material.{key}: {obstacle}; change that, or {fix}") from None
        differences = [
            f"the hardening is isotropic, which is the same until the load turns, because {obstacle}"
        ]
        lines = [line for steel in job.steels for line in _steel(job, steel, differences, moves=False)]
    return lines, list(dict.fromkeys(differences))


def _steel(job: DeckJob, steel: DeckSteel, differences: list[str], moves: bool) -> Lines:
    table, material, large = steel.law, steel.material, job.model.large_deformation
    if table is None:
        return
    yield f"! Plastic strain and {'true stress' if large else 'stress'}"
    if not moves:
        yield from _table(steel.number, table)
    elif job.case.options.imperfection.residual_stress:
        raise _NoEquivalent("ANSYS does not take an initial stress together with kinematic hardening")
    elif steel.own_rule:
        yield from _voce_chaboche(steel.number, _as_chaboche(steel))
    elif material.kinematic == 1 and _flattens(table):
        yield from _table(steel.number, table, "KINH")
    elif fit := chaboche(material, table, large) or (
        large and chaboche(material, _before_necking(steel, table), large)
    ):
        effect = "also differs once the load turns"
        if not fit.recalls.any():
            effect = "goes on growing past the end of the law"
        same = "the same first loading"
        if fit.radius.plastic_strain[-1] < table.plastic_strain[-1]:
            same += f" up to a plastic strain of {100 * fit.radius.plastic_strain[-1]:.3g} percent,"
        differences.append(f"the back stress is a Chaboche fit, which gives {same} but {effect}")
        yield from _back_stresses(
            steel.number, fit.radius.stress[0], zip(fit.moduli, fit.recalls, strict=True)
        )
        yield from _table(steel.number, fit.radius)
    else:
        raise _NoEquivalent("no back stress of ANSYS follows a curve that steepens, as after a yield plateau")


def _before_necking(steel: DeckSteel, table: FlowTable) -> FlowTable:
    """A true curve goes on past the end of its law, too flat to leave room for a back stress that grows."""
    end = min(steel.material.true_flow.end, table.plastic_strain[-1])
    plastic: Floats = np.r_[table.plastic_strain[table.plastic_strain < end * (1 - 1e-6)], end]
    return FlowTable(plastic, np.interp(plastic, table.plastic_strain, table.stress), table.error)


def _flattens(table: FlowTable) -> bool:
    """The sublayers of KINH follow Masing's rule too, but a curve that steepens would need negative ones."""
    return bool((np.diff(np.diff(table.stress) / np.diff(table.plastic_strain)) <= 0).all())


def _as_chaboche(steel: DeckSteel) -> Chaboche:
    """The law, scaled as in an element that holds several steels."""
    rule, law, k, s = steel.material.hardening(), steel.material.law, 1.0, 1.0
    if isinstance(rule, Scaled) and isinstance(law, Blend):
        law, k, s = law.steels[0][0].law, rule.strength, rule.stretch
    if type(law) is not Chaboche:
        raise _NoEquivalent(f"ANSYS does not know how the {law.name} law hardens")
    terms = tuple((C * k / s, gamma / s) for C, gamma in law.back_stresses)
    return Chaboche(k * law.sigma0, terms, k * law.Qinf, law.b / s, k * law.Dinf, law.a / s)


def _voce_chaboche(number: int, law: Chaboche) -> Lines:
    """NLISO has one exponential term, so a radius with two becomes a table."""
    yield from _back_stresses(number, law.sigma0, law.back_stresses)
    if law.Dinf:
        yield from _table(number, radius_table(law))
    elif law.Qinf:
        yield from (f"TB,NLISO,{number},1,4,VOCE", row("TBDATA,1", law.sigma0, 0.0, law.Qinf, law.b))


def _back_stresses(number: int, initial: float, terms: Iterable[tuple[float, float]]) -> Lines:
    lines = [row("TBDATA", 2 * place, *term) for place, term in enumerate(terms, 1)]
    yield from (f"TB,CHABOCHE,{number},1,{len(lines)}", row("TBDATA,1", initial), *lines)


def _table(number: int, table: FlowTable, kind: str = "MISO") -> Lines:
    """A level last segment leaves no doubt about the stress past the end."""
    plastic, stress = [*table.plastic_strain, table.plastic_strain[-1] + 1], [*table.stress, table.stress[-1]]
    yield f"TB,PLASTIC,{number},1,{len(plastic)},{kind}"
    if (np.diff(stress) < 0).any():
        yield "TBEO,NEGSLOPE,1"
    yield from (row("TBPT,DEFI", *point) for point in zip(plastic, stress, strict=True))
