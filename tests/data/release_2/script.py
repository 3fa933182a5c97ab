"""A program written against the second release. `figures.json` is what it wrote there."""

import json
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from skfem import Functional
from skfem.helpers import ddot

from fem import Chaboche, HardeningLaw, Material, TwoStage, fibre_section, moment_curvature
from meshes import Rectangle
from studies import SolidStep, analyse_section, fit_cycles, load_case, run, sweep

PROPPED = {
    "section": {"profile": "IPE200"},
    "material": {"grade": "S355"},
    "beam": {"self_weight": True, "lateral_restraints": [1000, 2000]},
    "support": [{"x": 0, "kind": "clamped"}, {"x": "3 m", "kind": "roller"}],
    "load": [
        {"kind": "point", "x": 1000, "value": "50 kN"},
        {"kind": "line", "from": 1500, "to": 3000, "value": 10},
        {"kind": "moment", "x": 2500, "value": "2 kNm"},
        {"kind": "axial", "x": 3000, "value": "-100 kN", "constant": True},
    ],
    "path": {"travel": 12, "steps": 4},
    "mesh": {"refine": 0.4, "check": False},
}
COARSE = {"mesh.refine": 0.4, "mesh.check": False, "load.travel": 12, "load.steps": 3}


@dataclass(frozen=True)
class Swift(HardeningLaw):
    name = "swift"
    K: float
    eps0: float
    n: float

    def flow_stress(self, p):
        stress = self.K * (self.eps0 + p) ** self.n
        return stress, self.n * stress / (self.eps0 + p)


def lists():
    result = run(load_case(PROPPED))
    found = {"hand": [result.hand.F_el, result.hand.F_pl]}
    for model in ("solid", "fibre"):
        along, curve = result.along(model), result.curves[model]
        found[f"{model} curve"] = [*curve.force, *curve.deflection, result.at_rest(model).deflection]
        found[f"{model} along"] = [*along.step, along.x[0], along.x[-1], along.N[-1].mean()]
        found[f"{model} along"] += [extreme(f[-1]) for f in (along.V, along.M) for extreme in (min, max)]
        found[f"{model} reactions"] = [*along.reactions.shape, *along.reactions[-1].ravel()]
    verdict = result.verdict
    return found | {"verdict": [verdict.word, verdict.code, verdict.ratio, bool(verdict.cause)]}


def own_law():
    seen = []

    def on_step(step: SolidStep):
        square = Functional(lambda w: ddot(w.stress, w.stress)).assemble(step.basis, stress=step.stress)
        fits = (
            step.displacement.shape == (step.basis.N,) and step.plastic_strain.shape == step.stress.shape[2:]
        )
        seen.extend([step.number, step.travel, step.force, step.share, square / step.share, fits])

    case = load_case("heb100", COARSE | {"material.law": Swift(650, 0.01, 0.21)})
    with tempfile.TemporaryDirectory() as folder:
        result = run(case, Path(folder) / "run", report=False, on_step=on_step)
        grid = result.mesh()
        return {
            "on_step": seen,
            "own law": [result.complete, *result.curves["fibre"].force],
            "mesh": [*grid.bounds, grid.point_data["displacement"][:, 2].max()],
            "plots": [name in result.plot() for name in ("force", "along", "gauges", "cut_1", "section")],
        }


def new_laws():
    bar = Rectangle(b=20, h=40)
    cyclic = Material(Chaboche(300, ((20_000, 150), (2000, 10)), Qinf=60, b=8))
    stainless = Material(TwoStage(280, 600, 7, 2.3, 0.45), E=200_000)
    cycle = moment_curvature(fibre_section(bar, cyclic), [2e-4, 5e-4, 0, -5e-4, 5e-4])
    return {"chaboche": [*cycle.moment], "two-stage": [*stainless.stress(np.array([0.001, 0.01, 0.1]))]}


def cyclic_coupon():
    """A record of linear kinematic hardening, and the stresses of the law that is fitted to it."""
    turns = [0, 0.01, -0.01, 0.02, -0.02, 0.02]
    strain = np.interp(np.linspace(0, 5, 1001), range(6), turns)
    stress = [0.0]
    for now, change in zip(strain[1:], np.diff(strain), strict=True):
        stress.append(np.clip(stress[-1] + 200_000 * change, 2000 * now - 300, 2000 * now + 300))
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "cycles.csv"
        heading = "strain [%],stress [MPa]"
        np.savetxt(file, np.c_[100 * strain, stress], delimiter=",", header=heading, comments="")
        fit = fit_cycles([file])
    return {"fit_cycles": [len(fit.records), *fit.material.stress(np.array([0.01, 0.02]))]}


def section_and_study():
    summary = analyse_section("heb100", {"section.profile": "UPE200"}).summary()
    study = sweep(PROPPED, {"material.grade": ["S235", "S355"]}, models="fibre,hand", workers=1)
    return {
        "section": [summary[key] for key in ("It_mm4", "Iw_mm6", "shear_centre_y_mm")],
        "study": [study.complete, *study.table["F_cr_kN"], *study.table["verdict_code"]],
    }


def figures():
    found = lists() | own_law() | new_laws() | cyclic_coupon() | section_and_study()
    return {
        name: [value if isinstance(value, str | None) else float(f"{value:.6g}") for value in values]
        for name, values in found.items()
    }


if __name__ == "__main__":
    Path("figures.json").write_text(json.dumps(figures()).replace("], ", "],\n") + "\n", encoding="utf-8")
