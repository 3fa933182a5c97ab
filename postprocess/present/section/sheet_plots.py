"""The pictures of a calculation sheet."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fem.materials.material import Material
from fem.messages.phrase import Phrase, Quantity, Words
from postprocess.assess.section import SectionAnalysis
from postprocess.present.blocks import Plot
from postprocess.present.parts import draw_section
from postprocess.present.style import COLOURS, PALETTE, figure, label_axes, legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DASHES = ("-", "--", "-.", ":")


def _line(index: int) -> dict[str, Any]:
    """The same look for a law in every picture."""
    return {"color": PALETTE[index % len(PALETTE)], "linestyle": _DASHES[index % len(_DASHES)]}


def _over_depth(axes: "Axes", analysis: SectionAnalysis, title: str, label: tuple[str, str]) -> None:
    about = analysis.about_axis
    axes.axvline(0, color="#444444", linewidth=0.8)
    axes.set(title=title, ylim=(about.bottom, about.top))
    label_axes(axes, analysis.units, x=label, y=("v", "mm"))


def section_picture(analysis: SectionAnalysis) -> Plot:
    """The outline with its axes, beside the shear stress."""
    shape, p = analysis.shape, analysis.properties
    fig = figure(3.2)
    outline, shear = fig.subplots(1, 2, width_ratios=(3, 2))
    draw_section(outline, shape, "Section", analysis.units)
    for angle, label in ((p.principal_angle, "principal axes"), (p.principal_angle + 90, None)):
        direction = (math.cos(math.radians(angle)), math.sin(math.radians(angle)))
        outline.axline((0, 0), direction, color=COLOURS["hand"], linestyle="-.", linewidth=0.8, label=label)
    outline.axhline(p.z_pl, color=PALETTE[1], linestyle="--", linewidth=1, label="plastic neutral axes")
    outline.axvline(p.y_pl, color=PALETTE[1], linestyle="--", linewidth=1)
    centre = analysis.torsion.ys, analysis.torsion.zs
    outline.plot(*centre, "o", color=PALETTE[0], markersize=5, label="shear centre")
    legend(fig)
    shear.fill_betweenx(analysis.shear.z, 1e3 * analysis.shear.stress, color=PALETTE[0], alpha=0.25)
    shear.plot(1e3 * analysis.shear.stress, analysis.shear.z)
    _over_depth(shear, analysis, "Elastic shear stress", ("τ", "MPa per kN"))
    return Plot(
        fig, "The outline about its centroid, and the mean shear stress across the width, τ = V·S/(I·b)."
    )


def steels(analysis: SectionAnalysis) -> Sequence[tuple[Words, Material]]:
    """Each steel of the analysis with its label."""
    grading = analysis.section.grading
    if grading is None:
        return [(law.law, law.section.material) for law in analysis.laws]
    return grading.labelled(analysis.section.material)


def laws_picture(analysis: SectionAnalysis) -> Plot:
    """The laws up to the edge strain, and around first yield."""
    curves = steels(analysis)[:12]
    knee = min(5 * max(steel.fy / steel.E for _, steel in curves), analysis.edge_strain)
    fig = figure(3.2)
    whole, start = fig.subplots(1, 2, sharey=True, width_ratios=(3, 2))
    for axes, end in ((whole, analysis.edge_strain), (start, knee)):
        strain = np.union1d(np.linspace(0, knee, 200), np.linspace(0, end, 300))
        for i, (label, steel) in enumerate(curves):
            axes.plot(100 * strain, steel.stress(strain), label=analysis.units.text(label), **_line(i))
        axes.set(xlabel="strain, %", xlim=(0, 100 * end))
    whole.set(title="Stress-strain laws", ylim=(0, None))
    label_axes(whole, analysis.units, y=("stress", "MPa"))
    start.set_title("Around first yield")
    whole.legend(loc="lower right", ncols=2)
    return Plot(fig, "Engineering stress over total strain, the same in tension and compression.")


def stress_picture(analysis: SectionAnalysis) -> Plot:
    """Stress over the depth and the moment, per law."""
    laws = analysis.laws
    fig = figure(3.4)
    stress, moments = fig.subplots(1, 2)
    for i, law in enumerate(laws):
        stress.plot(analysis.stress_over_depth(law), analysis.depth_line[0], label=law.law, **_line(i))
    _over_depth(stress, analysis, f"Stress at {100 * analysis.edge_strain:g} % edge strain", ("σ", "MPa"))
    legend(fig)
    bars = [("first yield", analysis.M_el, "#bbbbbb"), ("fully plastic", analysis.M_pl, "#999999")]
    bars += [(law.law, law.moment, _line(i)["color"]) for i, law in enumerate(laws)]
    if analysis.M_solid is not None:
        bars.insert(3, ("solid slice", analysis.M_solid, "#7fb8d8"))
    names, values, colours = zip(*(bar for bar in bars if math.isfinite(bar[1])), strict=True)
    labels = [analysis.units.text(Quantity(value, "kNm", ".4g")) for value in values]
    moments.bar_label(moments.barh(names, np.array(values) / 1e6, color=colours), labels, padding=3)
    moments.set_title("Moments")
    label_axes(moments, analysis.units, x=("M", "kNm"))
    moments.margins(x=0.4)
    moments.invert_yaxis()
    moments.grid(visible=False, axis="y")
    return Plot(fig, "Every law that the case has constants for, on first loading.")


def curvature_picture(analysis: SectionAnalysis) -> Plot:
    """Moment-curvature with unloading, the neutral axis if it wanders, and the stress that remains."""
    curve, (levels, points) = analysis.curve, analysis.depth_line
    peak = int(curve.curvature.argmax())
    curvature, stress = 1e3 * curve.curvature, curve.stress(points)
    axis = curve.neutral_axis[1 : peak + 1]
    wanders = peak > 1 and np.ptp(axis) > 1e-3 * np.ptp(levels)
    fig = figure(4.4 if wanders else 3.2)
    panels = fig.subplot_mosaic("mr;mr;nr" if wanders else "mr", width_ratios=(3, 2))
    moment, residual = panels["m"], panels["r"]
    moment.plot(curvature, curve.moment / 1e6, color=PALETTE[0])
    for name, value in (("Mel", analysis.M_el), ("Mpl", analysis.M_pl)):
        if value < 1.5 * curve.moment.max():
            moment.axhline(value / 1e6, color=COLOURS["hand"], linestyle=":", linewidth=1)
            moment.text(1.01, value / 1e6, name, transform=moment.get_yaxis_transform(), va="center")
    moment.set_title("Moment-curvature, with unloading")
    label_axes(moment, analysis.units, x=("curvature", "1/m"), y=("M", "kNm"))
    if wanders:
        panels["n"].plot(curvature[1 : peak + 1], axis)
        panels["n"].sharex(moment)
        panels["n"].set_title("Neutral axis")
        label_axes(panels["n"], analysis.units, x=("curvature", "1/m"), y=("v", "mm"))
        panels["n"].invert_yaxis()
    residual.plot(stress[peak], levels, label="loaded")
    residual.plot(stress[-1], levels, label="unloaded", linestyle="--")
    _over_depth(residual, analysis, "Residual stress", ("σ", "MPa"))
    legend(fig)
    left = Quantity(float(curve.curvature[-1]), "1/m", ".4d")
    return Plot(
        fig, Phrase("Every fibre with its history. Unloading leaves a curvature of {left}.", left=left)
    )


def interaction_picture(analysis: SectionAnalysis) -> Plot:
    """The N-M interaction, of steel that has a yield strength."""
    limits = analysis.interaction
    fig = figure(2.8)
    axes = fig.subplots()
    axes.plot(limits.axial_force / 1e3, limits.plastic / 1e6, label="fully plastic")
    axes.plot(limits.axial_force / 1e3, limits.elastic / 1e6, label="first yield", linestyle="--")
    if analysis.moment is not None:
        axes.plot(analysis.axial_force / 1e3, analysis.moment / 1e6, "ko", label="applied")
    axes.set(title="N-M interaction", ylim=(0, None))
    label_axes(axes, analysis.units, x=("N (tension positive)", "kN"), y=("M", "kNm"))
    axes.legend()
    return Plot(
        fig,
        "From the fibres, without hardening or partial factors. Axial force alone has no plastic reserve.",
    )
