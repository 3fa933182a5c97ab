"""Each limit on a case that docs/limits.md states is enforced, and at its number."""

import numpy as np
import pytest

from meshes import InputError
from studies import load_case

BAR = {
    "section": {"shape": "rectangle", "b": 20, "h": 400},
    "material": {"law": "ideal", "fy": 240},
    "beam": {"span": 6000},
    "analysis": {"models": "fibre"},
}
LISTED = {"beam": None, "support": [{"x": 0, "kind": "clamped"}], "load": [{"kind": "line", "value": 1}]}
HOT = [{"temperature": 20}, {"temperature": 600, "fy": 100}]


def places(count):
    return np.linspace(10, 390, count).tolist()


def ring(count, radius):
    return (radius * np.exp(2j * np.pi * np.arange(count) / count)).view(float).reshape(-1, 2).tolist()


LIMITS = {
    "refine": (16, lambda n: {"mesh.refine": n}),
    "steps": (10_000, lambda n: {"load.steps": 1, "load.travel": [1 + i % 2 for i in range(n)]}),
    "polygon": (
        5_000,
        lambda n: {"section": {"shape": "polygon", "points": ring(n - 4, 200), "holes": [ring(4, 50)]}},
    ),
    "law": (10_000, lambda n: {"material": {"points": [[0.002 + i / 1e5, 240 + i / 99] for i in range(n)]}}),
    "profile": (1_000, lambda n: {"temperature": {"profile": [[z, 99] for z in places(n)], "steel": HOT}}),
    "gauges": (200, lambda n: {"gauge": [{"name": f"g{x}", "at": [x, 0, 200]} for x in places(n)]}),
    "layers": (200, lambda n: {"layer": [{"top": i, "bottom": i + 1, "fy": 300} for i in range(n)]}),
    "cuts": (50, lambda n: {"output.cuts": places(n)}),
    "restraints": (50, lambda n: {"beam.lateral_restraints": places(n)}),
    "modes": (50, lambda n: {"analysis.buckling_modes": n}),
    "imperfections": (50, lambda n: {"imperfection.modes": [1] * n}),
    "spans": (20, lambda n: {"beam.support": "continuous", "beam.spans": n}),
    "listed spans": (
        20,
        lambda n: LISTED | {"support": [{"x": 3000 * i, "kind": "roller"} for i in range(n + 1)]},
    ),
    "loads": (
        100,
        lambda n: LISTED | {"load": [{"kind": "point", "x": 9 * x, "value": 1e4} for x in places(n)]},
    ),
    "stiffeners": (100, lambda n: {"beam.stiffeners": places(n)}),
}


@pytest.mark.parametrize("name", LIMITS)
def test_one_more_than_the_limit_is_refused(name):
    limit, keys = LIMITS[name]
    with pytest.raises(
        InputError, match=rf"(at most|limit is|limit of) ({limit + (name == 'listed spans')}|{limit:,})\b"
    ):
        load_case(BAR, keys(limit + 1))
