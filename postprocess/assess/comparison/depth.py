"""The depth at which a run would read what a gauge measured while the beam was elastic."""

import numpy as np

from postprocess.assess.comparison.result import InferredDepth
from postprocess.assess.comparison.run import RunCurves
from postprocess.assess.comparison.zero import Zeroed


def inferred_depth(run: RunCurves, name: str, strain: Zeroed) -> InferredDepth | None:
    """From the gauge's own depth, along the solid's section cut if one is there, or else plane sections."""
    gauge, (top, bottom) = run.gauges[name], run.faces
    z = gauge.at[2]
    if strain.slope is None or strain.run_slope is None or any(gauge.direction[1:]):
        return None
    if name in run.profiles:
        depths, profile = run.profiles[name]
        excess = profile - np.interp(z, depths, profile) - (strain.slope - strain.run_slope)
        crossings = np.flatnonzero(excess[:-1] * excess[1:] < 0)
        found = (
            depths[crossings] - excess[crossings] * np.diff(depths)[crossings] / np.diff(excess)[crossings]
        )
        if len(found):
            return InferredDepth(float(found[np.abs(found - z).argmin()]), z, inside=True)
    if abs(z) < 0.02 * (bottom - top) or not strain.run_slope:
        return None
    inferred = z * strain.slope / strain.run_slope
    slack = 0.002 * (bottom - top)
    return InferredDepth(inferred, z, inside=bool(top - slack <= inferred <= bottom + slack))
