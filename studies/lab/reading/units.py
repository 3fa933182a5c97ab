"""Units as lab files spell them.

Pint is of no use here: headings come in any letter case ("KN", "MM"), and with spellings such as "ue".
"""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Literal

from meshes.errors import InputError

Quantity = Literal[
    "force", "length", "area", "stress", "strain", "moment", "angle", "bridge", "voltage", "time", "other"
]

_POUND = 4.4482216152605
_INCH = 25.4
_KILOPOND = 9.80665


@dataclass(frozen=True)
class ColumnUnit:
    """`factor` turns a value into N, mm, mm², MPa, a plain ratio, Nmm, rad, V/V, V or s."""

    symbol: str
    quantity: Quantity
    factor: float


# The usual symbol, then other spellings in the form that `_plain` gives them.
_SPELLINGS: dict[Quantity, dict[str, float]] = {
    "force": {
        "N newton newtons н": 1,
        "daN": 10,
        "kN kilonewton kilonewtons кн": 1e3,
        "lbf lb lbs pounds": _POUND,
        "kip kips klbf": 1e3 * _POUND,
        "kgf kp кгс": _KILOPOND,
        "tf": 1e3 * _KILOPOND,
    },
    "length": {
        "mm millimeter millimetre millimeters millimetres мм": 1,
        "µm micron microns мкм": 1e-3,
        "cm": 10,
        "m": 1e3,
        "in inch inches": _INCH,
    },
    "area": {"mm² qmm sq/mm мм2": 1, "cm²": 100, "m²": 1e6, "in² sq/in": _INCH**2},
    "stress": {
        "MPa n/mm2 nmm2 mn/m2 мпа н/мм2": 1,
        "Pa n/m2": 1e-6,
        "kPa kn/m2": 1e-3,
        "GPa kn/mm2": 1e3,
        "kN/cm²": 10,
        "psi lbf/in2": _POUND / _INCH**2,
        "ksi kip/in2 kpsi": 1e3 * _POUND / _INCH**2,
        "kgf/mm² kp/mm2": _KILOPOND,
        "kgf/cm² kp/cm2": _KILOPOND / 100,
    },
    "strain": {
        "mm/mm m/m in/in cm/cm ratio - 1 strain unitless dimensionless мм/мм": 1,
        "% percent pct prozent %strain": 1e-2,
        "‰ mm/m permille promille o/oo millistrain mε 1e-3 10-3": 1e-3,
        "µm/m ue uε ueps ustrain ustr ust microstrain micro/strain uin/in ppm 1e-6 10-6": 1e-6,
    },
    "moment": {
        "Nmm n·mm n*mm n-mm n.mm": 1,
        "Nm n·m n*m n-m n.m": 1e3,
        "kNm kn·m kn*m kn-m kn.m": 1e6,
        "kNcm kn·cm kn*cm kn-cm kn.cm": 1e4,
        "kNmm kn·mm kn*mm kn-mm kn.mm": 1e3,
        "kip-in kip·in kip*in kip.in k-in in-kip": 1e3 * _POUND * _INCH,
        "kip-ft kip·ft kip*ft kip.ft k-ft ft-kip": 12e3 * _POUND * _INCH,
    },
    "angle": {"rad radian radians": 1, "mrad": 1e-3, "%rad": 1e-2, "deg degree degrees °": math.pi / 180},
    "bridge": {"mV/V": 1e-3, "µV/V": 1e-6, "V/V": 1},
    "voltage": {"V volt volts": 1, "mV millivolt millivolts": 1e-3},
    "time": {"s sec secs sek second seconds с сек": 1, "ms msec": 1e-3, "min": 60, "h": 3600},
    "other": dict.fromkeys(["mA", "°C degc", "°F", "Hz", "bar", "mm/min", "mm/s", "1/s"], 1),
}


def _plain(text: str) -> str:
    """Lower case, ² as 2, µ as u, and one slash for "per", "_" or a space."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("â", "").replace("μ", "u")
    text = re.sub(r"\^|\*\*|\.$", "", text.strip(" \t\n()[]{}<>'\"")).removeprefix("in ").lstrip("/x×*")
    return re.sub(r"[\s_]+(?:per|pro)[\s_]+|[\s_]*/[\s_]*|[\s_]+", "/", text.strip())


_UNITS = {
    _plain(spelling): ColumnUnit(spellings.split()[0], quantity, factor)
    for quantity, units in _SPELLINGS.items()
    for spellings, factor in units.items()
    for spelling in spellings.split()
}
# Milli and mega differ by their case alone.
_EXACT = {"MN": ColumnUnit("MN", "force", 1e6), "mN": ColumnUnit("mN", "force", 1e-3)}
_LONGEST = 30

RATIO = _UNITS["ratio"]


def parse_unit(text: str) -> ColumnUnit | None:
    """The unit that `text` spells, with or without brackets."""
    if len(text) > _LONGEST:
        return None
    return _EXACT.get(text.strip(" ()[]")) or _UNITS.get(_plain(text))


def calibrated_unit(text: str, recorded: ColumnUnit | None) -> ColumnUnit | None:
    """The unit of a channel with a calibration such as "20 kN/V", whose readings are in `recorded`."""
    match = re.fullmatch(
        r"\s*([-+]?\d*\.?\d+(?:e[-+]?\d\d?)?)[\s*]*(.+?)\s*/\s*([mµu]?V(?:/V)?)\s*", text, re.I
    )
    unit, signal = (parse_unit(match[2]), parse_unit(match[3])) if match else (None, None)
    if not (match and unit and signal and 1e-12 < abs(float(match[1])) < 1e12):
        return None
    recorded = recorded or signal
    if recorded.quantity != signal.quantity:
        raise InputError(f"the column is in {recorded.symbol}, not in {signal.symbol}")
    factor = float(match[1]) * unit.factor * recorded.factor / signal.factor
    return ColumnUnit(f"{recorded.symbol} at {match[1]} {unit.symbol}/{signal.symbol}", unit.quantity, factor)


def known_unit(spelling: str) -> ColumnUnit:
    """The unit of a spelling that is listed above."""
    return _EXACT.get(spelling) or _UNITS[_plain(spelling)]
