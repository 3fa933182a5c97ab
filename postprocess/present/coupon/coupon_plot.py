"""The picture of a coupon: its record, the figures read from it, and the fitted laws."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fem.coupon.fitting import LawFit
from fem.coupon.tensile_test import TensileTest
from fem.materials.laws import PROOF_STRAIN
from meshes.arrays import Floats
from postprocess.present.style import LINES, figure, house_style
from postprocess.writing.files import replacing
from postprocess.writing.text import plot_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DRAWN = 20_000
_DASHES = ("-", ":", "--", "-.", "--", ":", "-.", "--")


def write_coupon_plot(
    path: Path, title: str, fits: Sequence[LawFit], data: TensileTest | Floats, assumed_E: bool = False
) -> None:
    """The whole curve beside a close-up of yield. `data` is a test, or (n, 2) of given points."""
    points = data.curve if isinstance(data, TensileTest) else data
    if isinstance(data, TensileTest) and not (len(points) and points[-1, 0] > 0):
        _write_record_alone(path, title, data)
        return
    E = data.E if isinstance(data, TensileTest) else fits[0].material.E
    end, top = points[-1, 0], points[:, 1].max()
    with house_style():
        drawn = figure(4.6, 11)
        whole, close = drawn.subplots(1, 2)
        for axes in (whole, close):
            if isinstance(data, TensileTest):
                _draw_test(axes, data)
            else:
                axes.plot(100 * points[:, 0], points[:, 1], label="given", zorder=3, **LINES["measured"])
            strain = np.r_[0.0, np.geomspace(1e-4, end, 600)]
            for fit, dashes in zip(fits, _DASHES, strict=False):
                label = f"{fit.material.law.name}, off by {fit.rms_error:.1f} MPa"
                axes.plot(100 * strain, fit.material.stress(strain), dashes, linewidth=1.2, label=label)
            axes.set(xlabel="strain, %", ylabel="engineering stress, MPa")
        near = min(1.05 * end, max(4 * top / E, 1.4 * _plateau_end(data)))
        close.set(xlim=(-2 * near, 100 * near), title="Around yield")
        close.set_ylim(0, 1.15 * np.interp(near, *points.T))
        whole.set_title(plot_label(title))
        whole.set_ylim(bottom=0)
        whole.legend(loc="lower center", fontsize=8)
        if isinstance(data, TensileTest):
            _mark_figures(whole, close, data, assumed_E)
        with replacing(path) as scratch:
            drawn.savefig(scratch, dpi=130)


def _write_record_alone(path: Path, title: str, test: TensileTest) -> None:
    with house_style():
        drawn = figure(4.6, 7)
        axes = drawn.subplots()
        _draw_test(axes, test)
        axes.set(xlabel="strain as recorded, %", ylabel="engineering stress, MPa")
        axes.set_title(f"{plot_label(title)}: the strain is unusable")
        with replacing(path) as scratch:
            drawn.savefig(scratch, dpi=130)


def _plateau_end(data: TensileTest | Floats) -> float:
    return (data.plateau and data.plateau.end) or 0.0 if isinstance(data, TensileTest) else 0.0


def _draw_test(axes: "Axes", test: TensileTest) -> None:
    every = slice(None, None, max(1, len(test.strain) // _DRAWN))
    marker = "o" if len(test.strain) < 60 else None
    axes.plot(
        100 * test.strain[every],
        test.stress[every],
        color="#b5b5b5",
        linewidth=3,
        marker=marker,
        label="record",
    )


def _mark_figures(whole: "Axes", close: "Axes", test: TensileTest, assumed_E: bool) -> None:
    name = "Rm" if test.necked else "largest stress"
    remark = ", strain not measured" if test.strain_at_Rm is None else ""
    if test.Rm:
        whole.axhline(test.Rm, color="black", linewidth=0.6)
        whole.annotate(
            f"{name} = {test.Rm:.1f} MPa{remark}",
            (0.02, test.Rm),
            xycoords=("axes fraction", "data"),
            xytext=(0, 3),
            textcoords="offset points",
        )
    whole.set_ylim(top=1.1 * max(test.Rm or test.stress.max(), test.ReH or 0))
    close.set_ylim(top=max(close.get_ylim()[1], 1.05 * (test.ReH or 0)))
    figures = [f"E = {test.E / 1e3:.1f} GPa"]
    if assumed_E:
        figures[0] += ", roughly" if test.line.slope == test.E else ", not measured"
    if test.Rp02:
        offset_line = 100 * PROOF_STRAIN, 100 * (PROOF_STRAIN + test.Rp02 / test.E)
        close.plot(
            offset_line, (0, test.Rp02), color="black", linewidth=0.6, marker="o", markevery=[1], markersize=4
        )
    stresses = {"Rp0.2": test.Rp02, "ReH": test.ReH, "ReL": test.ReL}
    figures += [f"{name} = {stress:.1f} MPa" for name, stress in stresses.items() if stress]
    close.text(0.97, 0.05, "\n".join(figures), transform=close.transAxes, ha="right", linespacing=1.5)
