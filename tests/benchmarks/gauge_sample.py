"""Gauge readings of a seeded sample of beams, with all defaults, against their own meshes at `refine = 2`.

python -m tests.benchmarks.gauge_sample [SEED [WORKERS]]

It takes about half an hour of one core. Gauges that the run calls singular are counted apart.
"""

import logging
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from multiprocessing import get_context
from time import perf_counter

import numpy as np

from postprocess.assess.run.gauge_error import error_scales
from studies import load_case, run

PLATEAU, SMOOTH = {"grade": "S355"}, {"grade": "S235", "law": "ramberg-osgood", "C": 400, "n": 15}
TRILINEAR = {"law": "trilinear", "fy": 275, "fu": 430, "eps_sh": 0.02, "eps_u": 0.18}
BILINEAR = {"law": "bilinear", "fy": 355, "fu": 510, "eps_u": 0.15}
STRIP, SECTION = {"device": "strip", "strip_width": 30}, {"device": "section"}
KINDS = {
    "IPE, plateau": ("IPE", PLATEAU, {}, STRIP),
    "HEB, punch": ("HEB", TRILINEAR, {}, {"device": "punch", "punch_diameter": 60}),
    "HEA, stiffened": ("HEA", {"grade": "S235"}, {"stiffeners": "all"}, STRIP),
    "IPE, Ramberg-Osgood": ("IPE", SMOOTH, {}, STRIP),
    "HEB, four-point": ("HEB", PLATEAU, {}, {"kind": "four-point", **STRIP}),
    "rectangle, four-point": ("rectangle", BILINEAR, {}, {"kind": "four-point", **STRIP}),
    "rectangle, unloading": ("rectangle", PLATEAU, {}, STRIP),
    "IPE, cantilever": ("IPE", TRILINEAR, {"support": "cantilever"}, SECTION),
    "tee, bilinear": ("tee", BILINEAR, {}, STRIP),
    "box, plateau": ("hollow-rectangle", TRILINEAR, {}, SECTION),
    "tube, unloading": ("tube", BILINEAR, {}, SECTION),
    "HEB, large deformation": ("HEB", PLATEAU, {}, STRIP),
}
STEPS, GAUGES = 6, 6


def _section(family, random):
    h = float(random.integers(8, 17) * 10)
    if family.isupper():
        return {"profile": f"{family}{random.choice([100, 120, 140, 160, 180, 200])}"}
    sizes = {
        "rectangle": {"b": h * random.uniform(0.3, 0.6), "h": h},
        "tee": {"b": h, "h": h, "tw": h / 10, "tf": h / 10},
        "hollow-rectangle": {"b": 0.6 * h, "h": h, "t": h / 14, "r": h / 7},
        "tube": {"d": h, "t": h / 12},
    }
    return {"shape": family, **sizes[family]}


def draw(name, seed):
    """The tables of one beam. Its gauges lie along the stretch that yields, and a little beyond."""
    random = np.random.default_rng([seed, list(KINDS).index(name)])
    family, material, beam, load = KINDS[name]
    tables = {"section": _section(family, random), "material": material, "load": load}
    shape = load_case({**tables, "beam": {"span": 2000}}).shape
    _, _, top, bottom = shape.bounds
    cantilever = beam.get("support") == "cantilever"
    span = round((bottom - top) * random.uniform(11, 16) / (2 if cantilever else 1), -1)
    tables["beam"] = {"span": span, **beam}
    travel = round(load_case(tables).hand.travel_el * random.uniform(4, 8), 1)
    path = {"travel": [travel, 0.9 * travel] if "unloading" in name else travel, "steps": STEPS}
    hinge, lever = (-span / 2, span) if cantilever else (0.0, span / 2)
    if load.get("kind") == "four-point":
        hinge, lever = span / 6 - span / 30, span / 2
    gauges = []
    for number in range(GAUGES):
        x = round(hinge + (bottom - top) / 10 + random.uniform(0, 0.25) * lever, 1)
        place = ("underside", "web", "top")[number % 3]
        if place == "top" and not cantilever:  # clear of the tool
            x += 40 + (span / 30 if hinge else 0)
        gauges.append({"name": f"{place} {number}", "at": place, "x": x})
    analysis = {"models": ["solid"], "large_deformation": "large" in name}
    return {**tables, "load": {**load, **path}, "gauge": gauges, "analysis": analysis}


def readings(result):
    """(steps, gauges, 5): strain, both stresses, and the two stated errors."""
    histories = [result.gauge(gauge.name) for gauge in result.inputs.gauges]
    columns = [
        (h.strain, h.normal_stress, h.equivalent_stress, h.strain_error, h.stress_error) for h in histories
    ]
    return np.transpose(columns, (2, 0, 1))


def errors(own, fine, material):
    """The true and the stated errors of strain and stress over their scales, each (readings, 2)."""
    apart, scales = np.abs(own - fine), error_scales(fine[..., 0], material.fy / material.E, material.E)
    true = np.stack([apart[..., 0], apart[..., 1:3].max(axis=2)], axis=2)
    return (true / scales).reshape(-1, 2), (own[..., 3:] / scales).reshape(-1, 2)


def compared(name, seed):
    logging.getLogger("plastibeam").setLevel(logging.ERROR)
    case, start = load_case(draw(name, seed)), perf_counter()
    usual = run(case)
    seconds = perf_counter() - start
    fine = run(load_case(draw(name, seed), {"mesh.refine": 2, "mesh.check": False}))
    sound = [gauge.name not in usual.record.singular_gauges for gauge in case.gauges]
    found = errors(readings(usual)[:, sound], readings(fine)[:, sound], case.material)
    sizes = f"{usual.record.mesh.unknowns:,} and {fine.record.mesh.unknowns:,} unknowns"
    print(f"{name}: {score(*found)}; {sound.count(False)} singular; {sizes}, {seconds:.0f} s", flush=True)
    return found


def score(true, stated):
    covered, times = (stated >= true).mean(axis=0), np.median(stated / np.maximum(true, 1e-9), axis=0)
    return (
        f"{(true[:, 0] <= 0.05).mean():.1%} of {len(true)} strains within 5 %, worst {true[:, 0].max():.1%}, "
        f"worst stress {true[:, 1].max():.1%} of fy; the stated errors cover {covered[0]:.1%} and "
        f"{covered[1]:.1%}, and are {times[0]:.1f} and {times[1]:.1f} times the true ones in the median"
    )


def main(seed=2, workers=1):
    with ProcessPoolExecutor(workers, get_context("spawn")) as pool:
        found = list(pool.map(compared, KINDS, repeat(seed)))
    print("all:", score(*np.concatenate(found, axis=1)))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
