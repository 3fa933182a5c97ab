"""The [design] table."""

from typing import Literal

from pydantic import Field

from studies.case.tables.schema import TomlTable
from studies.case.tables.units import Count, Force, Moment, Number


class DesignTable(TomlTable):
    """The code to check against, and design values of the actions; `force` loads the case's beam instead."""

    code: Literal["EN 1993-1-1", "DIN 18800"] | None = None
    gamma_M: Number | None = Field(None, ge=1, le=10)
    system: Literal["single-span", "continuous", "other"] | None = None
    section_class: Count | None = Field(None, ge=1, le=4)
    N: Force = 0.0
    My: Moment | None = None
    Mz: Moment = 0.0
    V: Force | None = None
    force: Force | None = Field(None, gt=0)
    buckling_method: Literal["6.3.2.2", "6.3.2.3"] | None = None
    gamma_M1: Number | None = Field(None, ge=1, le=10)
