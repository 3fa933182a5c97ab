"""A variant takes another's result only if nothing that could change it differs."""

import importlib
import sys
from dataclasses import fields, replace

import pytest

from studies import load_case, run, sweep
from studies.case.case import Case
from studies.sweeps.jobs import fingerprint, solve

CYCLE = {
    "section": {"shape": "rectangle", "b": 20, "h": 40},
    "material": {"grade": "S235"},
    "beam": {"span": 400},
    "load": {"device": "section", "travel": [10, -10], "steps": 2},
    "analysis": {"models": "fibre"},
}
LAWS = """
from dataclasses import dataclass, field

import numpy as np

import fem

SHARE = 1.0


@dataclass(frozen=True)
class Mixed(fem.HardeningLaw):
    name, tensors = "mixed", 1
    kinematic: float = field(repr=False)

    def flow_stress(self, p):
        return 300 + 5000 * p, 5000

    def step(self, trial, memory, accumulated, stiffness):
        moves = 5000 * self.kinematic * SHARE
        relative, radius = trial - memory[:, 0], 300 + (5000 - moves) * accumulated
        size = np.linalg.norm(relative, axis=1)
        n, flow = relative / size[:, None], (size - radius) / (stiffness + 5000)
        back, along = memory + moves * (flow[:, None] * n)[:, None], n[:, :, None] * n[:, None]
        derivative = along / (stiffness + 5000) + (flow / size)[:, None, None] * (np.eye(n.shape[1]) - along)
        radius = radius + (5000 - moves) * flow
        return fem.Flow(flow[:, None] * n, back, back[:, 0], radius, lambda: derivative)
"""


@pytest.fixture
def laws(tmp_path, monkeypatch):
    """A user's module with a law whose one constant shows only on reversal."""
    (tmp_path / "my_laws.py").write_text(LAWS, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    yield importlib.import_module("my_laws")
    del sys.modules["my_laws"]


def last_forces(*laws):
    result = sweep(CYCLE, {"material.law": list(laws)}, "out", report=False)
    return [variant.outcome.models["fibre"].force for variant in result.variants]


def test_laws_that_differ_only_on_reversal_each_get_their_own_result(solved, laws):
    both = laws.Mixed(0.0), laws.Mixed(1.0)
    alone = [run(load_case(CYCLE, {"material.law": law})).curve.force[-1] for law in both]
    assert abs(alone[0]) > 1.1 * abs(alone[1])
    assert last_forces(both[0]) == alone[:1]
    assert last_forces(both[1]) == alone[1:]
    assert last_forces(*both) == alone
    assert len(solved) == 2


def test_a_law_that_was_edited_is_another(laws, tmp_path, monkeypatch):
    def now():
        return fingerprint(load_case(CYCLE, {"material.law": laws.Mixed(1.0)}))

    first = now()
    with monkeypatch.context() as patch:
        patch.setattr(laws, "SHARE", 0.5)
        assert now() != first
    assert now() == first
    # A worker imports the file anew, while this process keeps the old class.
    (tmp_path / "my_laws.py").write_text(LAWS.replace("SHARE = 1.0", "SHARE = 0.5"), encoding="utf-8")
    assert now() != first


def test_what_a_fingerprint_leaves_out_changes_no_result():
    plain = load_case("heb100", {"analysis.models": "fibre", "load.steps": 3})
    shown = {"title": "Other", "output.units": "US", "output.cuts": [100], "output.fields": "none"}
    other = load_case(plain, shown | {"measurement": None})
    assert fingerprint(other) == fingerprint(plain)
    assert solve(replace(other, remarks=())) == solve(replace(plain, remarks=()))


def test_every_part_of_a_case_is_in_its_fingerprint_or_known_not_to_matter():
    """A new field of `Case` has to be put into one of these."""
    from_the_tables = "tables shape forming material grading hand beam load gauges models"
    hashed, without_effect = "problem path options key_loads default_gauges", "title remarks cuts measurement"
    known = f"{from_the_tables} {hashed} {without_effect} source overrides".split()
    assert {field.name for field in fields(Case)} == set(known)
    case = load_case(CYCLE)
    others = [replace(case, key_loads=False), replace(case, default_gauges=False)]
    others.append(load_case(case, {"output.deflection_at": 50}))
    assert len({fingerprint(each) for each in (case, *others)}) == 4
