"""The units that a reader sees. Everything is computed in N and mm, and converted as it becomes text."""

from dataclasses import dataclass
from typing import Literal, Protocol

System = Literal["SI", "US"]

KIP, INCH = 4448.2216152605, 25.4
_UNITS = {
    # SI name: its size in N and mm, and its US counterpart with the size of that
    "N": (1.0, "lbf", KIP / 1e3),
    "kN": (1e3, "kip", KIP),
    "Nmm": (1.0, "lbf-in", KIP / 1e3 * INCH),
    "Nmm²": (1.0, "lbf-in²", KIP / 1e3 * INCH**2),
    "kNm": (1e6, "kip-ft", KIP * 12 * INCH),
    "kNm/rad": (1e6, "kip-ft/rad", KIP * 12 * INCH),
    "kN/m": (1.0, "klf", KIP / 12 / INCH),
    "kNm/m": (1e3, "kip-ft/ft", KIP),
    "kN/mm": (1e3, "kip/in", KIP / INCH),
    "MPa": (1.0, "ksi", KIP / INCH**2),
    "1/m": (1e-3, "1/in", 1 / INCH),
    "1/mm²": (1.0, "1/in²", 1 / INCH**2),
    "mm per kN": (1e-3, "in per kip", INCH / KIP),
    "MPa per kN": (1e-3, "ksi per kip", 1 / INCH**2),
    "µm/m per kN": (1e-9, "µm/m per kip", 1e-6 / KIP),
    **{
        name + sign: (size**power, "in" + sign, INCH**power)
        for name, size in (("mm", 1.0), ("cm", 10.0))
        for sign, power in (("", 1), ("²", 2), ("³", 3), ("⁴", 4), ("⁶", 6))
    },
}
_RATIOS = {"%": 1e-2, "µm/m": 1e-6}


class _Writable(Protocol):
    def written(self, units: "Units") -> str: ...


@dataclass(frozen=True)
class Units:
    """SI, or US customary units in place of each SI one."""

    system: System = "SI"

    def size(self, unit: str) -> float:
        """In N, mm and plain ratios, the size of what is shown in place of an SI unit."""
        if unit not in _UNITS:
            return _RATIOS.get(unit, 1.0)
        return _UNITS[unit][2] if self.system == "US" else _UNITS[unit][0]

    def name(self, unit: str) -> str:
        return _UNITS[unit][1] if self.system == "US" and unit in _UNITS else unit

    def coherent_size(self, unit: str) -> float:
        """As `size`, in a system without factors: N, mm and MPa, or kip, in and ksi."""
        if self.system == "SI" or unit not in _UNITS:
            return 1.0
        return KIP * INCH if unit == "kNm" else self.size(unit)

    def text(self, words: str | _Writable) -> str:
        """The one place where `Words` become text. A plain `str` is shown as it is."""
        return words if isinstance(words, str) else words.written(self)


SI = Units()
