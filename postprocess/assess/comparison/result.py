"""What a comparison found (N, mm, plain strain), and its figures for JSON."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np

from fem.messages.finding import Finding, Remarked
from fem.messages.phrase import Words
from meshes.arrays import Floats, Mask
from postprocess.assess.comparison.curves import Unloading
from postprocess.assess.comparison.run import RunCurves
from postprocess.assess.comparison.zero import Zeroed
from postprocess.store.measurement import Measurement
from postprocess.writing.names import named, plain

_WAY_DOWN = "from_mm=deflection stiffness_kN_per_mm=stiffness permanent_mm"


@dataclass(frozen=True, eq=False)
class Gap:
    """Measured and computed values at the same forces or deflections, `at`.

    `mean` and `rms` are those of run minus measurement, as shares of the measurement's size; a positive
    mean says that the run is larger in size.
    """

    at: Floats
    measured: Floats
    run: Floats
    error: Floats | None = None

    @property
    def within_error(self) -> bool:
        """Whether the run's mesh `error` is known, and as large as the mean gap."""
        return self.error is not None and bool(abs(np.sum(self.run - self.measured)) <= self.error.sum())

    @property
    def mean(self) -> float:
        excess = np.sum(self.run - self.measured) * np.sign(self.measured.sum())
        return _share(excess, np.abs(self.measured).sum())

    @property
    def rms(self) -> float:
        return _share(float(np.linalg.norm(self.run - self.measured)), float(np.linalg.norm(self.measured)))


def _share(part: float, whole: float) -> float:
    return float(part / whole) if whole else float("nan")


@dataclass(frozen=True)
class InferredDepth:
    """The z at which the run would read the measured elastic strain: an inference, not a position."""

    z: float
    gauge_z: float
    inside: bool


CauseKind = Literal["rig", "strength", "force", "modulus", "deflection", "gauges", "gauge"]


@dataclass(frozen=True)
class Cause:
    """What may set a test apart from the run, with the `factor` that the test has on it.

    A rig has a `stiffness`, and its factor is that on the elastic deflection. A single `gauge` has the
    `depth` at which it would read so, and no factor where the run reads nothing.
    """

    kind: CauseKind
    factor: float | None
    gauge: str | None = None
    depth: InferredDepth | None = None
    stiffness: float | None = None


@dataclass(frozen=True)
class Diagnosis:
    """The fewest `causes` that explain all channels: empty if these agree as they are, None if none do.

    `misfit` is the largest share that a channel is then off. The `alternatives` fit as well, and the
    `stray_gauges` are not explained beyond yield.
    """

    causes: tuple[Cause, ...] | None
    misfit: float
    alternatives: tuple[tuple[Cause, ...], ...] = ()
    stray_gauges: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class ChannelComparison:
    """The deflection or one gauge. `zeroed` holds its corrections and elastic slopes."""

    name: str
    zeroed: Zeroed
    elastic: Gap | None
    plastic: Gap | None
    depth: InferredDepth | None = None

    @property
    def within_error(self) -> bool:
        """Whether the run's mesh may account for all of the elastic gap."""
        return self.elastic is not None and self.elastic.within_error

    @property
    def slope_ratio(self) -> float | None:
        """Measured over computed response per unit force."""
        slope, run_slope = self.zeroed.slope, self.zeroed.run_slope
        return (
            slope / run_slope
            if slope is not None and run_slope and abs(run_slope) > 1e-3 * abs(slope)
            else None
        )


@dataclass(frozen=True, eq=False)
class Comparison(Remarked):
    """`measurement` is zeroed and has the run's signs, and `loading` marks its rows of first loading.

    `force` compares the forces at equal deflection. Loads are sizes; a figure that is not there is None.
    """

    title: str
    run: RunCurves
    measurement: Measurement
    loading: Mask
    elastic_limit: float | None
    deflection: ChannelComparison | None
    force: Gap | None
    gauges: tuple[ChannelComparison, ...]
    stiffness: float | None
    run_stiffness: float | None
    plastic_load: float | None
    run_plastic_load: float | None
    unloading: Unloading | None
    run_unloading: Unloading | None
    remarks: tuple[Finding, ...]
    sentences: tuple[Words, ...] = ()
    diagnosis: Diagnosis | None = None

    def reading_at(self, name: str, step: int) -> float | None:
        """A gauge's strain at a step of the run's first loading; None where the test has not been.

        It is read at the step's force while the test is elastic, and at its deflection beyond.
        """
        run = self.run
        gauge = next((gauge for gauge in self.gauges if gauge.name == name), None)
        if gauge is None or not run.loading[step]:
            return None
        rising = gauge.elastic if run.force[step] >= run.force[:step].max() else None
        for gap, level in ((rising, run.force[step]), (gauge.plastic, run.deflection[step])):
            if gap and gap.at.min() <= level <= gap.at.max():
                order = np.argsort(gap.at)
                return float(np.interp(level, gap.at[order], gap.measured[order]))
        return None

    def suspected_depth(self, gauge: ChannelComparison) -> InferredDepth | None:
        """Where a gauge may lie instead, unless another cause explains what it reads."""
        if gauge.within_error:
            return None
        if self.diagnosis is None or self.diagnosis.causes is None:
            return gauge.depth
        return next((cause.depth for cause in self.diagnosis.causes if cause.gauge == gauge.name), None)

    @property
    def findings(self) -> tuple[str, ...]:
        return tuple(map(str, self.sentences))

    @property
    def model(self) -> str:
        return self.run.model

    @property
    def stiffness_ratio(self) -> float | None:
        """Measured over computed."""
        return self.stiffness / self.run_stiffness if self.stiffness and self.run_stiffness else None

    def summary(self) -> dict[str, Any]:
        """The figures for JSON. Errors are the run's, in per cent of the measurement."""
        downs = {"measured": self.unloading, "run": self.run_unloading}
        return {
            "measurement": self.measurement.label,
            "credit": self.measurement.credit,
            "model": self.run.model,
            "stiffness_ratio": self.stiffness_ratio,
            "stiffness_kN_per_mm": _pair(self.stiffness, self.run_stiffness, 1e-3),
            "plastic_load_kN": _pair(self.plastic_load, self.run_plastic_load, 1e-3),
            **named(self, "elastic_up_to_kN=elastic_limit"),
            "force": {"plastic": _errors(self.force)},
            "deflection": self.deflection and _channel_summary(self.deflection, 1.0, "mm"),
            "gauges": {gauge.name: _channel_summary(gauge, 1e6, "um_per_m") for gauge in self.gauges},
            "unloading": {name: down and named(down, _WAY_DOWN) for name, down in downs.items()},
            "diagnosis": self.diagnosis and _diagnosis_summary(self.diagnosis),
            "findings": list(self.findings),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }


def _diagnosis_summary(diagnosis: Diagnosis) -> dict[str, Any]:
    def entry(cause: Cause) -> dict[str, Any]:
        figures = {
            "kind": cause.kind,
            "factor": cause.factor,
            "gauge": cause.gauge,
            "z_mm": cause.depth and cause.depth.z,
            "stiffness_kN_per_mm": cause.stiffness and cause.stiffness / 1e3,
        }
        return {key: value for key, value in figures.items() if value is not None}

    return {
        "explained": diagnosis.causes is not None,
        "causes": [entry(cause) for cause in diagnosis.causes or ()],
        "misfit_percent": 100 * diagnosis.misfit,
        "alternatives": [[entry(cause) for cause in causes] for causes in diagnosis.alternatives],
    }


def _pair(measured: float | None, run: float | None, factor: float) -> dict[str, float | None]:
    return plain({"measured": measured and measured * factor, "run": run and run * factor})


def _errors(gap: Gap | None) -> dict[str, Any] | None:
    return plain({"mean_error_percent": 100 * gap.mean, "rms_error_percent": 100 * gap.rms}) if gap else None


def _channel_summary(channel: ChannelComparison, scale: float, unit: str) -> dict[str, Any]:
    zeroed = channel.zeroed
    return {
        "sign": zeroed.sign,
        f"offset_{unit}": zeroed.offset * scale,
        f"slope_{unit}_per_kN": _pair(zeroed.slope, zeroed.run_slope, 1e3 * scale),
        "slope_ratio": channel.slope_ratio,
        "elastic": _errors(channel.elastic),
        "plastic": _errors(channel.plastic),
    } | ({"inferred_depth": asdict(channel.depth)} if channel.depth else {})
