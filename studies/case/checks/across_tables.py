"""Checks across tables: can the load path be followed, and does every key that was given have an effect?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from fem.materials.material import Material
from fem.messages.finding import Finding, warning
from fem.messages.phrase import Phrase, Quantity, listed
from fem.problem import LoadPath, Problem
from studies.case.reading.faults import Fault
from studies.case.reading.overrides import Overridden
from studies.case.tables.case_file import CaseTables
from studies.case.tables.limits import MAX_STEPS
from studies.case.tables.material import LAW_CONSTANTS, MaterialTable, is_whole_law

_SOLID_ONLY = (
    "analysis.buckling_modes",
    "beam.bearing_length",
    "beam.free_to_twist",
    "imperfection.bow",
    "imperfection.wave",
    "imperfection.modes",
    "mesh.refine",
    "mesh.symmetry",
    "mesh.tolerance",
)
_SOLID_DETAILS = (
    *("beam.stiffener_thickness", "output.fields", "load.punch_diameter", "load.strip_width"),
    *("support.bearing_length", "analysis.assembly"),
)
_BRACING = (
    "beam.stiffeners",
    "beam.forks",
    "beam.lateral_restraints",
    "support.fork",
    "load.device",
    "load.height",
)


@dataclass(frozen=True)
class _Condition:
    """`key` has an effect only while `on` has one of these values or, if none are listed, is set at all."""

    key: str
    on: str
    values: tuple[str, ...] = ()


_POINT_LOADS = ("three-point", "four-point")
_CONDITIONS = (
    _Condition("material.kinematic_share", "material.hardening", ("mixed",)),
    _Condition("material.stress", "material.points"),
    _Condition("material.strain", "material.points"),
    _Condition("material.area", "material.coupon"),
    _Condition("material.gauge_length", "material.coupon"),
    _Condition("beam.overhang", "beam.support", ("simple", "continuous")),
    _Condition("beam.bearing_length", "beam.support", ("simple", "continuous")),
    _Condition("beam.roller_radius", "beam.support", ("simple", "continuous")),
    _Condition("beam.bearing_thickness", "beam.bearing_length"),
    _Condition("material.density", "beam.self_weight"),
    _Condition("beam.spans", "beam.support", ("continuous",)),
    _Condition("beam.stiffener_thickness", "beam.stiffeners"),
    _Condition("load.position", "load.kind", ("three-point",)),
    _Condition("load.spacing", "load.kind", ("four-point",)),
    _Condition("load.device", "load.kind", _POINT_LOADS),
    _Condition("load.punch_diameter", "load.kind", _POINT_LOADS),
    _Condition("load.punch_diameter", "load.device", ("punch",)),
    _Condition("load.strip_width", "load.kind", _POINT_LOADS),
    _Condition("load.strip_width", "load.device", ("strip",)),
    _Condition("load.radius", "load.kind", _POINT_LOADS),
    _Condition("load.radius", "load.device", ("roller",)),
    _Condition("imperfection.wave_length", "imperfection.wave"),
)


def _value(tables: CaseTables, dotted: str) -> tuple[Any, Any]:
    """The value of a key and its default."""
    name, key = dotted.split(".")
    table = getattr(tables, name)
    if table is None or isinstance(table, tuple):  # the entries of a list check their own keys
        return None, None
    return getattr(table, key), type(table).model_fields[key].default


def _is_set(tables: CaseTables, dotted: str) -> bool:
    value, default = _value(tables, dotted)
    return bool(value != default and (value or default))


def _names_a_device(tables: CaseTables) -> bool:
    """If not, a strip's width asks for a strip, and a radius for a roller."""
    return bool({"device", "punch_diameter"} & getattr(tables.load, "model_fields_set", set()))


def without_idle_keys(tables: CaseTables, overridden: Overridden) -> tuple[CaseTables, list[Finding]]:
    """Take out the keys that have no effect, with a warning unless an override has just made them idle."""
    warnings = []
    for condition in _CONDITIONS:
        deciding = _value(tables, condition.on)[0]
        acts = deciding in condition.values if condition.values else _is_set(tables, condition.on)
        acts |= condition.on == "beam.bearing_length" and any(s.bearing_length for s in tables.support)
        acts |= condition.on == "imperfection.wave" and tables.imperfection.auto
        acts |= condition.values in (("strip",), ("roller",)) and not _names_a_device(tables)
        if acts or not _is_set(tables, condition.key):
            continue
        name, key = condition.key.split(".")
        if overridden.sets(name, key) or not overridden.sets(*condition.on.split(".")):
            cause = f'with {condition.on} = "{deciding}"' if condition.values else f"without {condition.on}"
            warnings.append(warning("idle-key", f"{condition.key} has no effect {cause}."))
        cleared = getattr(tables, name).model_copy(update={key: _value(tables, condition.key)[1]})
        tables = tables.model_copy(update={name: cleared})
    return tables, warnings


def material_warnings(table: MaterialTable, material: Material, overridden: Overridden) -> Iterator[Finding]:
    """Constants that were changed in vain, and a yield strength that does not fit its law."""
    law, used = material.law.name, table.used_keys()
    whole_table = ("material",) in overridden.keys
    for key in sorted(LAW_CONSTANTS - used):
        changed = overridden.sets("material", key) and not whole_table
        if getattr(table, key) is not None and (changed or key == "eps_max"):
            yield warning("idle-key", f"material.{key} has no effect on the {law} law.")
    if (fy := material.nominal_fy) and law != "elastic" and "fu" not in used:
        if abs(fy / material.proof_stress - 1) > 0.2:
            yield (
                warning(
                    "nominal-fy",
                    Phrase(
                        "material.fy = {fy} serves the hand calculation only, and is far from the "
                        "{proof_stress} that the {law} law has as Rp0.2; check the constants.",
                        fy=Quantity(fy, "MPa"),
                        proof_stress=Quantity(material.proof_stress, "MPa", ".0f"),
                        law=law,
                    ),
                )
            )
        elif overridden.sets("material", "fy") and not whole_table:
            yield warning(
                "nominal-fy",
                f"material.fy changes the hand calculation only; the {law} law has constants of its own.",
            )


def spare_constants(
    given: MaterialTable, table: MaterialTable, name: str, other_laws: bool = False
) -> Iterator[str]:
    """A note on the keys of `given` that the law of its completed `table` does not read.

    With `other_laws`, those count as read that any law reads whose constants are complete. Nothing is said
    where the table names its law, and the other keys are just a second law that is kept at hand.
    """
    law, used = table.with_grade().chosen_law(), table.used_keys()
    for other in table.complete_laws() if other_laws else ():
        used |= table.with_law(other).used_keys()
    keys = LAW_CONSTANTS - used
    if law in ("elastic", "ideal", "chaboche"):
        keys |= {"hardening", "kinematic_share"}
    if name != "material" and table.hardening != "mixed":  # in [material] that has its warning
        keys |= {"kinematic_share"}
    spare = sorted(key for key in keys if getattr(given, key) != type(given).model_fields[key].default)
    if spare and not (given.law and is_whole_law(spare)):
        yield f"The {law} law does not use {listed([f'{name}.{key}' for key in spare])}."


def given_keys(tables: CaseTables, keys: Sequence[str]) -> list[str]:
    """Those of these tables and dotted keys that the case sets. In a list, any entry counts."""
    found = []
    for name, _, key in (dotted.partition(".") for dotted in keys):
        table = getattr(tables, name) if name in tables.model_fields_set else None
        entries: Any = table if isinstance(table, tuple) else [] if table is None else [table]
        if any(
            not key
            or (
                key in entry.model_fields_set and getattr(entry, key) != type(entry).model_fields[key].default
            )
            for entry in entries
        ):
            found.append(f"{name}.{key}" if key else f"[{name}]")
    return found


def unused_by(subject: str, tables: CaseTables, keys: Sequence[str]) -> Iterator[str]:
    """A note on those of these tables and keys that the case sets."""
    if given := given_keys(tables, keys):
        yield f"{subject} does not use {listed(given)}."


def model_notes(tables: CaseTables, models: tuple[str, ...]) -> Iterator[str]:
    """Keys that a sound case may hold, though these models make little or nothing of them."""
    yield from unused_by("Unlike `section`, a run", tables, ("design",))
    if "solid" not in models:
        yield from unused_by("Beam theory", tables, _SOLID_DETAILS)
        if keys := given_keys(tables, _BRACING):
            yield f"Without the solid, only the screening for buckling uses {listed(keys)}."
    if models == ("hand",) and tables.material.law not in ("elastic", "ideal"):
        yield f"The hand calculation takes only E, nu and fy from the {tables.material.law} law."


def model_warnings(tables: CaseTables, models: tuple[str, ...]) -> Iterator[Finding]:
    """Keys that none of the chosen models can honour."""
    if "solid" not in models and (keys := [key for key in _SOLID_ONLY if _is_set(tables, key)]):
        yield warning("idle-key", f"Only the solid model honours {', '.join(keys)}, and it is not run.")
    for key in ("imperfection.residual_stress", "analysis.large_deformation"):
        if models == ("hand",) and _is_set(tables, key):
            yield warning("idle-key", f"The hand calculation leaves out {key}.")
    if models == ("solid",) and not tables.analysis.shear_deformation:
        yield warning(
            "idle-key",
            "analysis.shear_deformation has no effect on the solid model, which always deforms in shear.",
        )


def check_path(path: LoadPath, problem: Problem, key: tuple[str, str]) -> None:
    """The path goes somewhere, in a direction that the loading device can take."""
    if len(path.targets) * path.steps > MAX_STEPS:
        total = f"{len(path.targets)} legs make {len(path.targets) * path.steps:,} steps"
        raise Fault((key[0], "steps"), f"{total}, above the limit of {MAX_STEPS:,}; use fewer")
    if not any(path.targets):
        raise Fault(key, "nothing loads the beam; give a value above 0, or leave the key out")
    if min(problem.pushes * target for target in path.targets) < 0:
        device = next(action.device for action in problem.growing if action.footprint)
        raise Fault(
            key,
            f"downward is positive, and a {device} can only push; "
            'change the sign, or set the load\'s device = "section", which can also pull',
        )
