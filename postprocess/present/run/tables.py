"""The tables of a run, for its report and the terminal."""

from collections.abc import Sequence

import numpy as np

from fem.messages.phrase import Words, mm
from postprocess.assess.capacity import DEFINITIONS
from postprocess.assess.run.figures import LOADS, Figures, ratio_to_hand
from postprocess.assess.run.overstrength import Overstrength, tool_of
from postprocess.assess.run.states import State, models_at
from postprocess.present.blocks import Amount, Cell, Row, Table, tabulate, with_unit


def _peak(run: Figures) -> float:
    """The force that sets the decimals of the others."""
    return max((loads.peak_load for loads in run.capacities.values()), default=0.0)


def loads_table(run: Figures) -> Table:
    """The characteristic loads of each model, and its deflection at the last step."""
    inputs, loads = run.inputs, run.capacities
    leading, strain = next(iter(loads)), f"{100 * inputs.strain_limit:.4g} %"
    limits: tuple[Words, ...] = (
        "Load at " + mm(inputs.deflection_limit) + " deflection",
        f"Load at {strain} strain",
    )
    rows: list[Row] = []
    labels: tuple[Words, ...] = ("First yield", "Plastic load", *limits, "Largest force")
    for label, load in zip(labels, LOADS, strict=True):
        cells = {model: Amount(getattr(each, load), "kN", _peak(run)) for model, each in loads.items()}
        ratio = None if leading == "hand" else ratio_to_hand(loads[leading], load, run.hand)
        if any(cell.known for cell in cells.values()):
            rows.append(
                {"": with_unit(label, "kN"), **cells, f"{leading} / hand value": Amount(ratio, scale=1)}
            )
    rows += [
        {"": with_unit("Deflection at that force", "mm")}
        | {m: Amount(each.deflection_at_peak, "mm", 0.1) for m, each in loads.items()},
        {"": "Largest strain, %"} | {m: Amount(each.strain_reached, "%") for m, each in loads.items()},
    ]
    last = len(run.curve)
    there = models_at(run, last) if last else []
    rows.append(
        {"": with_unit("Last step: deflection", "mm")}
        | {m: Amount(run.curves[m].deflection[last - 1], "mm", 0.1) for m in there}
    )
    caption = (
        f"Plastic load: {DEFINITIONS['plastic_load']} First yield is set against Fel, every other load "
        "against Fpl. A dash is a figure that the model does not give or did not reach."
    )
    return tabulate(rows, caption, units_in_rows=True)[0]


def overstrength_table(run: Figures, accounts: Sequence[Overstrength]) -> list[Table]:
    """From F_pl to the solid's force."""
    F_pl, parts = run.hand.F_pl, {"Hinge theory, Fpl": "F_pl"}
    if any(account.rim > 1e-9 * F_pl for account in accounts):
        parts["Rim of the punch" if tool_of(run.inputs).device == "punch" else "Width of the strip"] = "rim"
    parts |= {"Hardening": "hardening", "Elastic core of the section": "core"}
    parts |= {"Remainder: shear and other effects": "rest", "Solid": "force"}
    rows = []
    for label, part in parts.items() if accounts else ():
        row: dict[str, Cell] = {"": label}
        for account in accounts:
            force, sign = getattr(account, part, F_pl), "" if part in ("F_pl", "force") else "+"
            row[f"At the {account.name}"] = Amount(force, "kN", F_pl, sign)
            row[f"At the {account.name}, % of Fpl"] = Amount(100 * force / F_pl, "", 100, sign)
        rows.append(row)
    caption = (
        "From the hand value to the solid. Hardening and the elastic core are estimates, from a plane "
        "section at the solid's strain under that force. The remainder also holds their error and that of "
        "the mesh."
    )
    return tabulate(rows, caption, "total")


def statics_table(run: Figures, states: Sequence[State]) -> list[Table]:
    rows: list[Row | Words] = []
    force, span = _peak(run), run.inputs.problem.span
    kinds = ("N", "kN", force), ("V", "kN", force), ("M", "kNm", force * span / 8)
    for state in states:
        rows.append(state.label)
        rows += [
            {"Cut at x": Amount(x, "mm", span)}
            | {
                (name, source): Amount(getattr(cut, name + ending)[state.step - 1], unit, scale)
                for name, unit, scale in kinds
                for source, ending in (("stresses", ""), ("statics", "_statics"))
            }
            for x, cut in run.cut_forces.items()
            if len(cut.step) >= state.step
        ]
    return tabulate(
        rows, "The solid's stresses, integrated over each cut, against the loads and reactions beside it."
    )


def reaction_table(run: Figures, state: State, models: Sequence[str] = ()) -> list[Table]:
    """What each support gives each model, in the directions in which any support acts."""
    problem, found = run.inputs.problem, {}
    for model in models or models_at(run, state.step):
        if (along := run.along(model)) and state.step in along.step:
            found[model] = along.reactions[along.step.searchsorted(state.step)]
    if not found:
        return []
    sizes = np.abs(list(found.values())).max(axis=(0, 1))
    acts = sizes > 1e-3 * np.array([1, 0, problem.span]) * (sizes / (1, 1, problem.span)).max()
    rows = (
        {"Support": support.kind, "x": Amount(support.x, "mm", problem.span)}
        | {
            title if models else (title, model): Amount(
                held[i, k] if support.stiffness[k] or (support.radius and k == 0) else None, unit, sizes[k]
            )
            for k, title, unit in ((1, "Upward", "kN"), (0, "Along x", "kN"), (2, "Moment", "kNm"))
            for model, held in found.items()
            if acts[k] or (k == 1 and not acts.any())
        }
        for i, support in enumerate(problem.supports)
    )
    return tabulate(rows, "The reactions at that step. A positive moment turns anticlockwise.")


def hinge_table(run: Figures) -> list[Table]:
    inputs = run.inputs
    rows = (
        {
            "Hinge": f"{order}\u2002{'sagging' if hinge.sagging else 'hogging'}",
            "x": Amount(hinge.x, "mm", inputs.problem.span),
            "Force": Amount(hinge.force, "kN"),
            "Load factor": None if inputs.beam else Amount(hinge.force / abs(inputs.problem.reference_force)),
            "Deflection": Amount(hinge.deflection, "mm", 1),
        }
        for order, hinge in run.hand.hinges_in_order
    )
    return tabulate(rows, "The plastic hinges by hand, in the order in which they form.")


def buckling_table(run: Figures) -> list[Table]:
    peak = run.capacities["solid"].peak_load if "solid" in run.capacities else 0.0
    rows = (
        {
            "Mode": f"{place}\u2002{mode.kind}",
            "Critical force": Amount(mode.force, "kN"),
            "Factor on the largest force": Amount(mode.force / peak if peak else None),
        }
        for place, mode in enumerate(run.record.buckling, start=1)
    )
    return tabulate(rows, "Linear buckling of the whole beam, perfect and elastic.")
