"""sweep.csv, curves.csv and convergence.csv. A column's name tells its unit."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from pathlib import Path

from postprocess.assess.run.figures import LOADS, ratio_to_hand
from postprocess.assess.sweep.convergence import SPLIT_KEY, convergence, is_mesh_study
from postprocess.assess.sweep.outcome import Outcome
from postprocess.assess.sweep.variants import Sweep, Variant
from postprocess.present.summary import GAIN, PEAK, SCREENING
from postprocess.store.sweep_folder import CONVERGENCE_FILE, CURVES_FILE, TABLE_FILE, case_file
from postprocess.writing.files import csv_text, replacing
from postprocess.writing.names import named
from postprocess.writing.text import one_line

Cell = float | str | None

_FAILURE = "failure_mode=mode peak_passed rotation_capacity rotation_capacity_is_lower_bound"
_GAUGE = "um_per_m=strain normal_stress_MPa equivalent_stress_MPa"


def table(sweep: Sweep) -> dict[str, list[Cell]]:
    """The columns of sweep.csv. A model or a gauge that no variant has gets none."""
    columns: dict[str, list[Cell]] = {}
    for variant in sweep.variants:
        for name, cell in _row(sweep, variant).items():
            columns.setdefault(name, []).append(str(cell).lower() if isinstance(cell, bool) else cell)
    return columns


def gauge_column(model: str, gauge: str, ending: str = "um_per_m") -> str:
    return f"{model}_gauge_{one_line(gauge)}_{ending}"


def _row(sweep: Sweep, variant: Variant) -> dict[str, Cell]:
    outcome = variant.outcome
    models = outcome.models if outcome else {}
    leading = next(iter(models), None)
    row: dict[str, Cell] = {
        "variant": variant.number,
        **{axis.key: axis.cell(index) for axis, index in zip(sweep.axes, variant.choice, strict=True)},
        **named(outcome and outcome.mesh, f"{SPLIT_KEY}=split" if is_mesh_study(sweep) else ""),
        "status": variant.status,
        **named(leading and models[leading].loads, "max_force_kN=peak_load"),
        "leading_model": leading,
        **named(outcome and outcome.hand, "F_el_kN F_pl_kN F_shear_kN M_el_kNm M_pl_kNm"),
        **named(outcome, "hardening_gain"),
        **named(
            outcome and outcome.verdict,
            "hand_verdict=word carried_ratio=ratio verdict_cause=cause verdict_code=code",
        ),
        **named(outcome and outcome.screening, SCREENING),
    }
    if "solid" in sweep.models:
        row |= named(outcome and outcome.failure, _FAILURE) | named(outcome and outcome.gain, GAIN)
        row |= named(
            outcome and next(iter(outcome.buckling), None), "buckling_load_kN=force buckling_mode=kind"
        )
        row |= named(outcome and outcome.mesh, "elements unknowns") | named(outcome, "mesh_error")
    for model in sweep.models:
        row |= {f"{model}_{name}": cell for name, cell in _of_a_model(outcome, model).items()}
    for model, gauge in product(sweep.models, sweep.gauges):
        values = models[model].gauges.get(gauge) if model in models else None
        cells = named(values, _GAUGE if model == "hand" else _GAUGE + " ratio=ratio_to_hand")
        row |= {gauge_column(model, gauge, ending): cell for ending, cell in cells.items()}
    return row | {
        "message": one_line(variant.message) or None,
        "warnings": one_line(" ".join(variant.warnings)) or None,
        "case_file": case_file(variant.fingerprint) if variant.fingerprint else None,
    }


def _of_a_model(outcome: Outcome | None, model: str) -> dict[str, Cell]:
    figures = outcome.models.get(model) if outcome else None
    loads, cells = figures.loads if figures else None, dict[str, Cell]()
    for load in LOADS:
        cells |= named(loads, f"{load}_kN")
        if model != "hand":
            cells[f"{load}_ratio"] = ratio_to_hand(loads, load, outcome.hand) if outcome and loads else None
    return cells | named(loads, PEAK) | named(figures, "force_kN travel_mm deflection_mm")


def write_table(sweep: Sweep, folder: Path) -> None:
    """sweep.csv, a row for each variant. It holds no times, so the same study gives the same file."""
    columns = table(sweep)
    _write(folder / TABLE_FILE, list(columns), zip(*columns.values(), strict=True))


def write_tables(sweep: Sweep, folder: Path) -> None:
    """sweep.csv and curves.csv, and convergence.csv if the study is one of the mesh."""
    write_table(sweep, folder)
    gauges = sweep.gauges
    header = ["variant", "model", "step", "travel_mm", "force_kN", "deflection_mm"]
    header += [f"gauge_{one_line(name)}_um_per_m" for name in gauges]
    _write(folder / CURVES_FILE, header, _curve_rows(sweep, gauges))
    if study := convergence(sweep):
        _write(folder / CONVERGENCE_FILE, *study.table())


def _curve_rows(sweep: Sweep, gauges: list[str]) -> Iterator[list[Cell]]:
    for variant in sweep.variants:
        for model, trace in sweep.traces(variant).items():
            for i, travel in enumerate(trace.travel):
                strains = (trace.strains[name][i] if name in trace.strains else None for name in gauges)
                step: list[Cell] = [variant.number, model, i + 1, travel, trace.force[i] / 1e3]
                yield [*step, trace.deflection[i], *(None if e is None else e * 1e6 for e in strains)]


def _write(path: Path, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        file.write(csv_text([header]))
        file.writelines(csv_text([row]) for row in rows)
