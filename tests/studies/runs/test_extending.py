"""A run through the weak form, and what `on_step` is given."""

import numpy as np
import pytest
from skfem import Functional
from skfem.helpers import ddot, sym_grad

from fem.solid.element.discretisation import Discretisation
from meshes import InputError
from postprocess import load_result
from studies import load_case, run

COARSE = {"mesh.refine": 0.4, "mesh.check": False, "load.travel": 12, "load.steps": 3}


def test_heb100_gives_the_same_curve_through_the_forms(monkeypatch):
    kernel = run(load_case("heb100", COARSE))
    for operator in ("displacement_gradient", "internal_force", "stiffness"):
        monkeypatch.delattr(Discretisation, operator)
    forms = run(load_case("heb100", COARSE | {"analysis.assembly": "forms"}))
    assert kernel.curve.plastic_strain[-1] > 0.005
    assert forms.curve.force == pytest.approx(kernel.curve.force, rel=1e-6)
    assert forms.gauge("web").strain == pytest.approx(kernel.gauge("web").strain, rel=1e-5)


@pytest.mark.parametrize(("symmetry", "share"), [(True, 0.25), (False, 1.0)])
def test_the_fields_hold_the_work_of_the_load_and_its_moment(symmetry, share):
    """Clapeyron: ∫ σ:ε dV = F·w in the elastic range. Statics: ∫ σx·z dV = ∫ M dx = F·L²/8."""
    steps = []
    load = {"load.device": "section", "load.punch_diameter": None, "load.travel": 2, "load.steps": 1}
    run(load_case("heb100", COARSE | load | {"mesh.symmetry": symmetry}), on_step=steps.append)
    (step,) = steps

    def integral(form):
        fields = {"u": step.displacement, "stress": step.stress}
        return Functional(form).assemble(step.basis, **fields) / step.share

    assert step.share == share
    assert integral(lambda w: ddot(w.stress, sym_grad(w.u))) == pytest.approx(step.force * 2, rel=1e-3)
    assert integral(lambda w: w.stress[0, 0] * w.x[2]) == pytest.approx(step.force * 1400**2 / 8, rel=1e-3)


def test_only_the_rows_of_the_curve_are_handed_over_and_as_copies():
    """Neither the state under the constant loads nor the mesh check counts."""
    bar = {
        "section": {"shape": "rectangle", "b": 20, "h": 60},
        "material": {"grade": "S235"},
        "beam": {"span": 1000, "self_weight": True},
        "load": {"device": "section", "travel": 20, "steps": 3},
        "mesh": {"refine": 0.5},
    }
    rows = []

    def spoil(step):
        rows.append((step.number, step.travel, step.force))
        step.displacement[:] = step.stress[:] = step.plastic_strain[:] = np.nan

    result = run(bar, on_step=spoil)
    curve = result.curve
    assert result.record.mesh_error is not None
    assert np.array(rows) == pytest.approx(np.column_stack([curve.step, curve.travel, curve.force]))
    assert curve.force == pytest.approx(run(bar).curve.force, rel=1e-9)


def test_an_error_in_on_step_keeps_the_steps_so_far(tmp_path):
    case = load_case("heb100", COARSE | {"output.fields": "last"})
    with pytest.raises(ZeroDivisionError):
        run(case, tmp_path, on_step=lambda step: 1 / (step.number - 2))
    result = load_result(tmp_path)
    assert (result.status, len(result.curve), list(result.field_files)) == ("incomplete", 2, [2])


def test_on_step_needs_the_solid(tmp_path):
    with pytest.raises(InputError, match='add "solid"'):
        run(load_case("heb100", {"analysis.models": "fibre"}), tmp_path / "run", on_step=print)
    assert not (tmp_path / "run").exists()
