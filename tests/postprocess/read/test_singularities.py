"""Which gauges lie where no mesh settles the strain. Each place has a neighbour that is regular."""

from dataclasses import replace

import pytest

from fem.presets import Beam, Load
from meshes.geometry.shapes import HollowRectangle, Tube
from postprocess.read.gauge_placement import Gauge
from postprocess.read.singularities import singular
from tests.solids import HEB100, beam_model

ACROSS = (0, 1, 0)
CASES = {
    "punch and line support": (
        {},
        [((-42, 0, -50), 6), ((24, -32, -50), 0), ((0, 41, -50), 6, ACROSS), ((-698, 30, 50), 6)],
        [((44, 0, -50), 6), ((0, 0, -50), 6), ((40, 0, 50), 6), ((40, 30, -50), 6), ((700, 3, 0), 6)],
    ),
    "strip": ({"load": Load(device="strip")}, [((10, 45, -50), 0)], [((10, 45, -40), 0), ((0, 10, -50), 6)]),
    "roller": ({"load": Load(device="roller")}, [], [((0, 0, -50), 6), ((40, 0, -50), 6)]),
    "clamp and load in the web": (
        {"beam": Beam(800, "cantilever"), "load": Load(device="section", position=100)},
        [((-397, 3, 0), 6), ((-397, 20, -50), 6), ((101, -3, 5), 6)],
        [((-396, 3, 0), 6), ((100, 40, 50), 6), ((104, 3, 5), 6)],
    ),
    "stiffeners and plates": (
        {"beam": Beam(1400, overhang=100, bearing_length=60, stiffeners="supports")},
        [((-693, 3, 0), 6), ((707, -30, 40), 6), ((-668, 20, 50), 6)],
        [((690, 3, 0), 6), ((695, 30, -50), 6), ((660, 20, 50), 6), ((670, 3, 0), 6)],
    ),
    "welded I": (
        {"shape": replace(HEB100, r=0)},
        [((200, -3, 40), 6), ((200, 6, -40), 6, ACROSS)],
        [((200, 3, 38), 6), ((200, 50, 50), 6)],
    ),
    "fillets": ({}, [], [((200, 3, 28), 6), ((200, 15, 40), 6)]),
    "box": ({"shape": HollowRectangle(60, 100, 5)}, [((200, 25, 45), 6)], [((200, 30, 50), 6)]),
    "tube": (
        {"shape": Tube(100, 5)},
        [((40, 30, -40), 2), ((700, 50, 0), 2)],
        [((40, 50, 0), 2), ((200, 0, 45), 2)],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_a_gauge_is_singular_only_where_it_touches_such_a_place(name):
    options, touching, clear = CASES[name]
    model = beam_model(**options)
    assert [place for place in touching + clear if singular(model, Gauge("g", *place))] == touching
