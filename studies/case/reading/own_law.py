"""A law that a script gives as an object, in place of the name at material.law."""

from collections.abc import Hashable, Mapping
from dataclasses import is_dataclass, replace
from typing import Any

import numpy as np

from fem.materials.curves import fewest_rows
from fem.materials.laws import Law
from fem.materials.material import Material
from fem.messages.phrase import Words
from studies.case.reading.faults import Fault
from studies.case.spelling import spelled
from studies.case.tables.case_file import SteelTable
from studies.case.tables.material import LAW_CONSTANTS

_LAST_STRAIN = 1.0
_REPLACED = (*LAW_CONSTANTS, "law", "grade", "coupon", "area", "gauge_length")


def split_law(data: Mapping[str, Any]) -> tuple[Mapping[str, Any], Law | None]:
    """The tables without such a law and the constants that it replaces, and that law if there is one."""
    name = spelled("material", data) or ""
    table = data.get(name)
    law = table.get(spelled("law", table)) if isinstance(table, Mapping) else None
    if isinstance(law, type) and issubclass(law, Law):
        raise Fault(("material", "law"), f"give the law with its constants, as in {law.__name__}(...)")
    if not isinstance(law, Law):
        return data, None
    if not (is_dataclass(law) and isinstance(law, Hashable) and isinstance(getattr(law, "name", None), str)):
        raise Fault(
            ("material", "law"), 'a law needs @dataclass(frozen=True) and a name, as in name = "mine"'
        )
    rest = {key: value for key, value in data[name].items() if not spelled(key, _REPLACED)}
    return {**data, name: rest | {"law": "elastic"}}, law


def with_own_law(steel: SteelTable, law: Law, large: bool, notes: list[Words]) -> tuple[SteelTable, Material]:
    """The material, and a table of its first loading, which is as much as a case file can hold."""
    material = replace(steel.build(), law=law)
    plastic, stress = material.flow_curve(large).sampled(_LAST_STRAIN)
    stress = np.maximum.accumulate(stress)
    rows, _ = fewest_rows(plastic + stress / material.E, stress, 1e-4, 200)
    notes.append(f"The {law.name} law comes from a script; case.toml holds a table of its first loading.")
    table = {
        "law": "multilinear",
        "points": tuple(zip(plastic[rows].tolist(), stress[rows].tolist(), strict=True)),
        "stress": "true" if large else "engineering",
        "strain": "plastic",
    }
    return steel.model_copy(update=table), material
