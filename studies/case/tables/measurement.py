"""The [measurement] table: a test's log that every run of the case is compared with."""

import math
from collections.abc import Sequence
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
from pydantic import Field

from fem.beam.hand import HandCalculation
from fem.beam.statics import FORCE, Statics
from postprocess.assess.comparison.chord import chord_of
from postprocess.assess.comparison.score import LoadCurve
from postprocess.store.measurement import Measurement
from studies.case.tables.lab_file import LabFileTable, naming_keys, with_keys
from studies.case.tables.schema import Text
from studies.case.tables.units import Length, Number

_KEY = "measurement"
_LEG_RATIO = 3.0
_STEPS, _CYCLIC_STEPS = 8, 5
_MARGIN = 1.05


class MeasurementTable(LabFileTable):
    """The log, how a report names and credits it, and the options of the `compare` command.

    If the case has no path, it can `follow` the test's; by default it does so for a log of moments.
    """

    label: Text | None = Field(None, max_length=200)
    credit: Text = Field("", max_length=1000)
    deflection: Text | None = None
    travel: Text | None = None
    moment: Text | None = None
    rotation: Text | None = None
    chord: Length | None = Field(None, gt=0)
    p_delta: bool = True
    follow: bool | None = None
    programme: Text = Field("", max_length=200)
    flag: Text = Field("", max_length=1000)
    channels: dict[str, Text] = Field(default_factory=dict)
    force_scale: Number = Field(1.0, gt=0)
    keep_offsets: bool = False
    keep_signs: bool = False

    def build(self, folder: Path, gauges: Sequence[str]) -> Measurement:
        """The readings for the gauges of these names."""
        from studies.lab.log import LogOptions, read_log, with_chord

        with naming_keys(_KEY):
            options = LogOptions(**{option.name: getattr(self, option.name) for option in fields(LogOptions)})
            options = replace(
                options, force=self.moment or self.force, deflection=self.rotation or self.deflection
            )
            log = with_chord(read_log(folder / self.file, gauges, options), self.chord, self.p_delta)
        warnings = tuple(with_keys(warning, _KEY) for warning in log.warnings)
        told = {key: getattr(self, key) for key in ("credit", "programme", "flag")}
        return replace(log, label=self.label or log.label, warnings=warnings, in_case=True, **told)


def logged_curve(log: Measurement, as_recorded: bool = False) -> LoadCurve | None:
    """Moment over rotation, or else force over deflection; forwards and from rest, unless `as_recorded`."""
    deformation, load = (log.deflection, log.force) if log.moment is None else (log.rotation, log.moment)
    if deformation is None or not (rows := np.isfinite(deformation)).any():
        return None
    deformation, load = deformation[rows], load[rows]
    if as_recorded:
        return LoadCurve(deformation, load)
    if log.moment is None and abs(load[0]) < 0.02 * np.abs(load).max():
        deformation = deformation - deformation[0]
    return LoadCurve(deformation, load).forwards()


def path_of(
    log: Measurement, statics: Statics, hand: HandCalculation
) -> tuple[tuple[float, ...], int] | None:
    """The travels of a path that follows the test, and the steps in each leg.

    A monotonic test is cut into legs that grow threefold, so that an early peak gets short steps.
    """
    if (curve := logged_curve(log)) is None:
        return None
    chord = None if log.moment is None else chord_of(statics, log)
    scale = math.copysign(chord.length if chord else 1.0, statics.problem.reference_force)
    if not (chord.by_travel if chord else log.is_travel):
        # Travel and deflection keep their elastic ratio only until the beam yields.
        ratio = abs(float(statics.travel.elastic[FORCE] / (statics.deflection.elastic[FORCE] or 1.0)))
        scale *= ratio if curve.cyclic else _MARGIN * max(ratio, 1.0)
    if curve.cyclic:
        targets, steps = (scale * curve.deformation[curve.turns]).tolist(), _CYCLIC_STEPS
    else:
        targets, steps = [scale * float(curve.first_loading().deformation[-1])], _STEPS
        plastic = abs(hand.F_pl / hand.stiffness_with_shear) if hand.stiffness_with_shear else math.inf
        while abs(targets[0]) > _LEG_RATIO * plastic > 0:
            targets.insert(0, targets[0] / _LEG_RATIO)
    return tuple(float(f"{target:.5g}") for target in targets), steps
