"""One variant on its way to a worker and back. A job needs no file, and its answer is text."""

import hashlib
import inspect
import json
import pickle
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np

from fem.materials.material import Material
from fem.materials.uniaxial import FibreState, uniaxial_return
from fem.problem import Declined
from fem.section.capacity import MAX_EDGE_STRAIN, at_edge_strain
from meshes.errors import InputError, SetupError
from postprocess.assess.run.gain import section_moment
from postprocess.assess.sweep.outcome import condense
from postprocess.result import Result
from studies.case.case import Case
from studies.case.reading.source import Source
from studies.runs.memory import WITHOUT_SOLID, solid_size
from studies.runs.runner import library_versions, run_case

_PACKAGES = ("meshes", "fem", "postprocess", "studies")
_ONLY_SHOWN = ("fields", "cuts", "units")
_AMPLITUDES = np.geomspace(2e-3, 0.2, 8)


@dataclass(frozen=True)
class Job:
    """`fingerprint` stands for all that the result depends on; `memory` is the bytes that it may take."""

    number: int
    case: Case
    fingerprint: str
    memory: float


@dataclass(frozen=True)
class Answer:
    """`text` is `Solved` as JSON or, with `trouble`, the reason why there is none."""

    text: str
    trouble: Literal["failed", "crashed"] | None = None


@cache
def code_version() -> str:
    """A digest of the product's sources and data, since a version number stays the same between releases."""
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    paths = (
        path for name in _PACKAGES for path in (root / name).rglob("*") if path.suffix in (".py", ".csv")
    )
    for name in sorted(path.relative_to(root).as_posix() for path in paths):
        digest.update(name.encode() + (root / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def versions() -> dict[str, str]:
    return {**library_versions(), "code": code_version()}


def make_job(number: int, case: Case) -> Job:
    memory = WITHOUT_SOLID
    if "solid" in case.models:
        with suppress(Declined):  # the run says so
            memory = solid_size(case).memory_bytes
    return Job(number, case, fingerprint(case), memory)


def fingerprint(case: Case) -> str:
    """A digest of all that a variant's result depends on.

    The resolved case has a coupon's constants and every default. Only what is known to change no figure is
    left out of it. A case also holds what no case file can say, such as a script's own law.
    """
    tables = {key: table for key, table in case.resolved().items() if key not in ("title", "measurement")}
    tables["output"] = {key: value for key, value in tables["output"].items() if key not in _ONLY_SHOWN}
    built = repr((case.problem, case.path, case.options, case.key_loads, case.default_gauges))
    inputs = [tables, built, _law_identity(case.material) if case.own_law else None, versions()]
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()[:20]


def _law_identity(material: Material) -> list[object]:
    """A script's law by its class and constants, and by the files that define it.

    Its stresses in growing cycles stand for what it may read elsewhere, such as another module or a table.
    """
    law, files = material.law, []
    for kind in type(law).__mro__:
        with suppress(TypeError, OSError):  # it is built in, or typed into a notebook
            files.append(hashlib.sha256(Path(inspect.getfile(kind)).read_bytes()).hexdigest())
    state, stresses = FibreState.virgin(len(_AMPLITUDES), material), []
    for share in (0.25, -0.5, 1.0, -1.0, 0.0):
        update = uniaxial_return(share * _AMPLITUDES, state, material)
        state = update.state
        stresses.append([f"{stress:.9g}" for stress in update.stress])
    return [pickle.dumps((type(law), law.constants())).hex(), files, stresses]


def for_worker(case: Case) -> Case:
    """Without its file, and without the remarks on how that was written, which no stored result may carry."""
    return replace(case, source=Source(case.source.name, Path(), {}), overrides=(), remarks=())


def solve(case: Case) -> Answer:
    """Run a case in memory. Whatever goes wrong is the answer of this variant alone."""
    try:
        result = run_case(case, along=False)
        return Answer(condense(result.assessment, _hardening_gain(case, result)).to_json())
    except Exception as error:
        return Answer(reason(error), "failed")


def reason(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "the memory ran out; lower mesh.refine, or use fewer workers"
    if isinstance(error, InputError | SetupError):
        return str(error)
    return f"unexpected {type(error).__name__}: {error}"


def _hardening_gain(case: Case, result: Result) -> float | None:
    """M/M_pl − 1 of the section at the strain limit, however far the beam was taken."""
    strain = result.inputs.strain_limit
    if case.material.law.name == "elastic" or strain > MAX_EDGE_STRAIN:
        return None
    if case.graded_section is None:
        return section_moment(case.shape, case.material, strain) / result.hand.M_pl - 1
    return float(at_edge_strain(case.graded_section, strain).moment[0]) / result.hand.M_pl - 1
