"""The default mesh against `refine = 1.5`, on a seeded sample of imperfect catalogue beams.

    python tests/benchmarks/catalogue_sample.py [FIRST [LAST]]

Each beam is followed until its force has fallen by 1 %, or to four times the elastic travel at its plastic
or critical load. The peak is located as in a run.
Times are processor seconds for meshing and solving on the default mesh. The script fails if a run stops or
a peak moves by 2 %.
"""

import random
import sys
import time
from dataclasses import dataclass

import numpy as np

from fem.design.classification import classify
from fem.key_loads import CurvePoint, KeyLoadCriteria, KeyLoadSearch
from fem.linalg.threads import solver_threads
from fem.problem import Stopped
from fem.solid.mesh.buckling_forecast import BucklingForecast
from fem.solid.solver.stepping import solve
from meshes.geometry.catalogue import FAMILIES, profile, profile_names
from meshes.geometry.shapes import Tube
from studies.case.loading import load_case
from studies.runs.solid import solid_model

SEED, BEAMS, STEPS, LIMIT = 13, 30, 12, 0.02
GRADES = {"S235": 235, "S275": 275, "S355": 355}


@dataclass(frozen=True)
class Run:
    peak: float
    ending: str
    unknowns: int
    seconds: float


def sample():
    """The families in turn, and the classes in turn as far as a family has them."""
    rng = random.Random(SEED)
    for number in range(BEAMS):
        names = profile_names(FAMILIES[7 * number % len(FAMILIES)])
        draws = [(rng.choice(names), rng.choice(list(GRADES))) for _ in range(60)]
        classes = [classify(profile(name), GRADES[grade]).number for name, grade in draws]
        pick = int(np.abs(np.array(classes) - (number + number // 16) % 4 - 1).argmin())
        name, grade = draws[pick]
        top, bottom = profile(name).bounds[2:]
        rig = rng.choice(["three-point", "four-point", "uniform", "cantilever"])
        rig = "cantilever" if isinstance(profile(name), Tube) else rig
        span = round(rng.uniform(10, 24) * (bottom - top) / (2 if rig == "cantilever" else 1), -1)
        tables = {
            "section": {"profile": name},
            "material": {"grade": grade},
            "beam": {"span": span} | ({"support": rig} if rig == "cantilever" else {"forks": True}),
            "load": {"steps": STEPS}
            | ({} if rig == "cantilever" else {"kind": rig})
            | ({} if rig == "uniform" else {"device": "section"}),
            "analysis": {"models": ["solid"], "large_deformation": True},
            "imperfection": {"auto": True},
        }
        case = load_case(tables)
        critical = BucklingForecast(case.shape, case.material, case.problem, 1.0).member.critical.factor
        tables["load"]["travel"] = round(4 * min(case.hand.F_pl, critical) / case.hand.stiffness, 1)
        yield f"{name} {grade}, class {classes[pick]}, {rig} {span:g}", tables


def follow(tables, refine):
    start, peak, ending = time.process_time(), 0.0, "end"
    case = load_case(tables, {"mesh.refine": refine})
    model, hand = solid_model(case), case.hand
    peak_only = KeyLoadCriteria(
        np.inf, np.inf, hand.F_el, hand.F_pl, hand.stiffness, yields=False, softens=True
    )
    search = KeyLoadSearch(
        peak_only, lambda step: CurvePoint(step.travel, step.force, step.deflection, 0.0, 0.0)
    )
    try:
        with solver_threads():
            for step in solve(model, case.path, search):
                peak = max(peak, step.force)
                if step.force < 0.99 * peak:
                    ending = "peak"
                    break
    except Stopped:
        ending = "STOPPED"
    return Run(peak, ending, model.unknowns, time.process_time() - start)


def main(first=1, last=BEAMS):
    times, moves, stopped = [], [], False
    for number, (name, tables) in list(enumerate(sample(), 1))[first - 1 : last]:
        default, fine = follow(tables, 1.0), follow(tables, 1.5)
        times.append(default.seconds)
        moves.append(fine.peak / default.peak - 1)
        stopped |= "STOPPED" in (default.ending, fine.ending)
        print(
            f"{number:2} {name:58} {default.unknowns:7,} unknowns {default.seconds:5.1f} s "
            f"{default.peak / 1e3:8.2f} kN {moves[-1]:+.2%} {default.ending}/{fine.ending}",
            flush=True,
        )
    for label, values in (("seconds", times), ("move, %", 100 * np.abs(moves))):
        print(label, "(least, quartiles, most):", np.percentile(values, [0, 25, 50, 75, 100]).round(2))
    return int(stopped or np.abs(moves).max() >= LIMIT)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
