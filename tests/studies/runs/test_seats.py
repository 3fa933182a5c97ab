"""A line support that would crush a box has a width."""

import numpy as np
import pytest

from studies import load_case, run
from studies.runs.solid import solid_model


def box(*supports):
    return {
        "section": {"profile": "CFSHS200x200x4"},
        "material": {"grade": "S355"},
        "support": list(supports),
        "load": [{"kind": "line", "value": 1}],
        "path": {"travel": 0.3, "steps": 1},
        "mesh": {"refine": 0.5, "check": False},
        "analysis": {"models": ["solid"], "large_deformation": True},
    }


def upward(result):
    return result.along("solid").reactions[-1, :, 1]


ENDS = {"x": 0, "kind": "roller"}, {"x": 2400, "kind": "roller"}


def test_a_seat_rocks_about_its_line_and_passes_on_half_the_load():
    steps = []
    result = run(box(*ENDS), on_step=steps.append)
    (step,), model = steps, solid_model(load_case(box(*ENDS)))
    x, y, _ = model.nominal.T
    edge = np.flatnonzero(model.sections.on_seat(model.plan.attachments.seat_at(2400)) & (np.abs(y) < 1e-9))
    edge = edge[x[edge].argsort()]
    sinking = step.displacement.reshape(-1, 3)[edge, 2]
    assert x[edge] == pytest.approx([2396, 2398, 2400, 2402, 2404])
    assert sinking[0] > 0 > sinking[-1]
    assert abs(sinking @ [1, 4, 2, 4, 1]) < 1e-3 * sinking[0]
    assert upward(result) == pytest.approx([step.force / 2] * 2, rel=1e-3)


@pytest.mark.parametrize("middle", [{}, {"spring": 2e5}], ids=["rigid", "on a spring"])
def test_half_a_seat_on_the_plane_of_symmetry_acts_as_a_whole_one(middle):
    tables = box(ENDS[0], {"x": 1200, "kind": "roller"} | middle, ENDS[1])
    assert solid_model(load_case(tables)).plan.attachments.seat_at(1200)
    half, whole = (run(load_case(tables, {"mesh.symmetry": used})) for used in (True, False))
    half, whole = (upward(result) / result.curve.force[-1] for result in (half, whole))
    assert half == pytest.approx(whole, rel=1e-3)
    assert half.sum() == pytest.approx(1, rel=1e-3)
