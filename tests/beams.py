"""Shortcuts for the tests of beam theory and of cases with lists."""

import numpy as np

from fem.beam.model import BeamForceReader, beam_model
from fem.presets import expand


def fibre_beam(shape, material, beam, load, shear_deformation=True, residual_stress=0.0, section=None):
    options = {"shear_deformation": shear_deformation, "residual_stress": residual_stress, "section": section}
    return beam_model("fibre", shape, material, expand(beam, load), **options)


def hand_beam(shape, material, beam, load, shear_deformation=True):
    return beam_model("hand", shape, material, expand(beam, load), shear_deformation=shear_deformation)


def moment(model, step, x):
    return BeamForceReader(model, x).read(step.state)[:, 2]


def deflection(model, step, x):
    """By virtual work, in first order."""
    gauges = [model.statics.deflection_at(at) for at in np.atleast_1d(x)]
    plastic = model.weights * step.state.plastic[:, 1]
    virtual = [model.statics.virtual(gauge, model.x, model.side)[:, 2] for gauge in gauges]
    return np.array([gauge.elastic for gauge in gauges]) @ step.state.actions + np.array(virtual) @ plastic


def support(x, kind="roller", **keys):
    return {"x": x, "kind": kind, **keys}


def load(kind, value, x=None, **keys):
    return {"kind": kind, "value": value, **({} if x is None else {"x": x}), **keys}


def listed(supports, loads, **tables):
    """A case: by default an ideally plastic HEB 100 on a coarse mesh."""
    usual = {
        "section": {"profile": "HEB100"},
        "material": {"law": "ideal", "fy": 240},
        "mesh": {"refine": 0.5},
    }
    return usual | {"support": supports, "load": loads} | tables
