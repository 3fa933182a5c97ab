"""The imperfections that `imperfection.auto` chooses. Each rule is the same for every beam."""

import math
from dataclasses import replace

from fem.section.axes import on_its_side, unturned
from fem.section.residual_stress import has_pattern
from fem.solid.mesh.buckling_forecast import BucklingForecast, half_wave, walls
from fem.solid.options import Imperfection
from meshes.geometry.forming import Forming
from meshes.geometry.shapes import Channel, HollowRectangle, IShape, Shape, Tube

_BOW = 1 / 1000  # of the length between two holds
_PANEL = 1 / 200  # of a plate's width; an outstand counts as half a plate
_ACCOMPANYING = 0.7
_MILD_STEEL = 235.0  # MPa; cooling leaves about the same stress in every grade


def residual_peak(shape: Shape, fy: float, forming: Forming) -> float:
    """MPa. Cold forming mostly leaves bending through the wall, which a coupon's curve already holds."""
    base = unturned(shape)[0]
    if forming == "cold-formed" or math.isinf(fy) or not has_pattern(shape):
        return 0.0
    if forming == "welded":
        return fy
    wide = isinstance(base, IShape) and base.h <= 1.2 * base.b
    return (0.1 if forming == "hot-finished" else 0.5 if wide else 0.3) * min(fy, _MILD_STEEL)


def chosen_shapes(forecast: BucklingForecast, given: Imperfection, keep: set[str]) -> Imperfection:
    """`given` with bows and waves, except where the keys in `keep` stand for them.

    Of member and walls, the one that is nearer to buckling leads, and the other gets 70 %.
    """
    shape, bows = forecast.shape, forecast.bows
    member_leads = max((1 / bow.factor for bow in bows.values()), default=0.0) > forecast.wall_slenderness**2
    overall, local = (1.0, _ACCOMPANYING) if member_leads else (_ACCOMPANYING, 1.0)
    if math.isinf(half_wave(shape)):
        overall = 1.0
    if "lateral" in bows and not keep & {"bow", "modes"}:
        given = replace(given, sway=overall * _BOW * bows["lateral"].length)
    if "in plane" in bows and "modes" not in keep:
        given = replace(given, sag=overall * _BOW * bows["in plane"].length)
    if math.isinf(half_wave(shape)) or not math.isfinite(forecast.collapse_force):
        return given
    base = unturned(shape)[0]
    if "wave" not in keep:
        given = replace(given, wave=local * _PANEL * _wave_width(base))
    if "wave_length" not in keep and given.wave and not isinstance(base, HollowRectangle | Tube):
        given = replace(given, wave_length=2 * half_wave(shape))
    if isinstance(base, IShape | Channel) and not on_its_side(shape) and forecast.web_buckles:
        given = replace(given, web_wave=local * _PANEL * base.web_height)
    return given


def _wave_width(shape: Shape) -> float:
    if isinstance(shape, HollowRectangle):
        return max(shape.b, shape.h)
    if isinstance(shape, Tube):
        return half_wave(shape)
    if isinstance(shape, IShape | Channel):
        return shape.b * (1 + isinstance(shape, Channel))
    return 2 * max(wall.width for wall in walls(shape))
