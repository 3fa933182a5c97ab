"""The numbers of a case file, with or without their units.

A bare number is in N, mm and MPa; a string carries its unit. Pint loads only for a unit that is not in
the short list of everyday spellings, because loading it takes longer than a fibre model runs.
"""

import math
import numbers
import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainSerializer, WrapValidator

from meshes.errors import InputError
from studies.lab.reading.units import known_unit

_QUANTITY = re.compile(r"([-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
_FRACTION = re.compile(
    r"([-+]?)(?:(\d{1,9})[ -]+)?(\d{1,9})\s*[/⁄]\s*([1-9]\d{0,8})(?![\d.,])\s*(.*)", re.DOTALL
)
_FEET_AND_INCHES = re.compile(r"([-+]?)(\d{1,9})\s*(?:ft|['′])[\s-]*(\d.*(?:in|[\"″]))")
_TYPED = {
    "k": "kip",
    "kips": "kip",
    "lb": "lbf",
    "lbs": "lbf",
    "klf": "kip/ft",
    "plf": "lbf/ft",
    "pcf": "lb/ft^3",
    "kn": "kN",
    "knm": "kN*m",
    "kncm": "kN*cm",
    "knmm": "kN*mm",
    "nm": "N*m",
    "nmm": "N*mm",
    "kp": "kgf",
    "'": "ft",
    "′": "ft",
    '"': "in",
    "″": "in",
    "°": "deg",
}
"""What engineers type, in Pint's words."""
_UNIT_NAME = r"[^\W\d_²³]{1,20}(?:_[^\W\d]{1,20})?(?:\^-?\d|[²³])?"
_UNIT = re.compile(rf"{_UNIT_NAME}(?:[*/]{_UNIT_NAME}){{0,3}}")
_LARGEST = 1e30  # far above any real value, and low enough that fourth powers do not overflow


class WithUnit(float):
    """A number that was written with its unit, and is therefore taken at its word."""

    text: str


@dataclass(frozen=True, eq=False)
class Dimension:
    """A kind of value: its name, the unit of bare numbers, and everyday units (lower case) as multiples."""

    name: str
    unit: str
    everyday: Mapping[str, float]

    def read(self, value: object) -> float:
        """A number, or a string such as "1.4 m", in this quantity's unit."""
        if isinstance(value, str):
            number = self._read_text(value)
        elif isinstance(value, numbers.Real) and not isinstance(value, bool):
            number = value  # type: ignore[assignment]
        else:
            raise InputError(f"expected {self._expected}")
        if not abs(number) < _LARGEST:
            raise InputError(f"this is not a usable finite number; give {self._expected}")
        return number if isinstance(number, WithUnit) else float(number)

    def validate(self, value: object, check_bounds: Callable[[float], float]) -> float:
        """`read` within pydantic, whose own float would forget that the value came with a unit."""
        number = self.read(value)
        check_bounds(number)
        return number

    @property
    def _expected(self) -> str:
        if not self.unit:
            return "a plain number" + (' or a string such as "2 %"' if self.everyday else "")
        return f'{self.name}: a number in {self.unit}, or a string with its unit such as "20 {self.unit}"'

    def _read_text(self, text: str) -> float:
        plain = re.sub("(?=[¼½¾⅛⅜⅝⅞])", " ", text).strip().replace("−", "-")
        plain = re.sub("[¼½¾⅛⅜⅝⅞]", lambda sign: unicodedata.normalize("NFKC", sign[0]), plain)
        if both := _FEET_AND_INCHES.fullmatch(plain):
            number, unit = float(f"{both[1]}1") * (304.8 * int(both[2]) + LENGTH.read(both[3])), "mm"
        elif fraction := _FRACTION.fullmatch(plain):
            sign, whole, above, below, unit = fraction.groups()
            number = float(f"{sign}1") * (int(whole or 0) + int(above) / int(below))
        elif match := _QUANTITY.fullmatch(plain):
            number, unit = _read_number(match[1]), match[2]
        else:
            raise InputError(f"expected {self._expected}")
        if not unit:
            return number
        # Twelve digits drop the rounding of the product, so that "1.1 m" is exactly 1100.
        value = WithUnit(f"{self._convert(number, unit):.12g}")
        value.text = text
        return value

    def _convert(self, number: float, unit: str) -> float:
        if milli := re.match(r"m(N|Pa)", unit):
            raise InputError(
                f'"m{milli[1]}" is a thousandth of a {milli[1]}; write M{milli[1]} for a million'
            )
        if (spelling := _compact(unit)) in self.everyday:
            return number * self.everyday[spelling]
        expression = re.sub(
            r"\s*([*/])\s*|[\s·]+|[-.](?=[a-zA-Z])", lambda m: m[1] or "*", unit.replace("**", "^")
        )
        expression = re.sub(r"(?<=[a-zA-Z])(\d)", r"^\1", expression.rstrip("."))
        expression = re.sub(r"[a-zA-Z]+|['\"′″°]", self._in_pints_words, expression)
        if self.unit and _UNIT.fullmatch(expression):
            import pint

            try:
                return float(_registry().Quantity(number, expression).to(self.unit).magnitude)
            except (pint.PintError, ValueError, TypeError):
                pass
        raise InputError(f'"{unit}" is not a unit that fits here; expected {self._expected}')

    def _in_pints_words(self, match: re.Match[str]) -> str:
        word = match[0].lower()
        if word in ("lb", "lbs") and self.unit.startswith("kg"):
            return "lb"
        return _TYPED.get(word, word if word in ("kip", "ksi", "psi", "ft", "in") else match[0])


def _compact(unit: str) -> str:
    return re.sub(r"[\s^*·]", "", unit.lower()).translate(str.maketrans("²³μ", "23µ"))


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _read_number(text: str) -> float:
    """A number with a decimal point, or with a decimal comma that cannot be a thousands separator."""
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
        raise InputError(f"{text} is ambiguous: write {text.replace(',', '')} or {text.replace(',', '.')}")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise InputError(f"write {text} without thousands separators") from None


def as_written(value: float | str) -> float | str:
    """A value for a case file, with its unit if it came with one."""
    return value.text if isinstance(value, WithUnit) else value


def _whole_number(value: object) -> int:
    number = NUMBER.read(value)
    if number != math.floor(number):
        raise InputError("expected a whole number")
    return int(number)


def _everyday(spellings: str) -> dict[str, float]:
    """The factors of the lab-file reader, so that a case and a log cannot disagree on a unit."""
    return {_compact(name): known_unit(name).factor for name in spellings.split()}


LENGTH = Dimension("a length", "mm", _everyday("mm cm m"))
AREA = Dimension("an area", "mm^2", _everyday("mm² cm² m²"))
FORCE = Dimension("a force", "N", _everyday("N kN MN kp"))
MOMENT = Dimension("a moment", "N*mm", {"nmm": 1, "nm": 1e3, "knm": 1e6, "kncm": 1e4, "kpcm": 98.0665})
FORCE_PER_LENGTH = Dimension("a force per length", "N/mm", {"n/mm": 1, "kn/m": 1, "n/m": 1e-3, "kn/mm": 1e3})
SPRING = replace(FORCE_PER_LENGTH, name="a stiffness")
ROTATIONAL_SPRING = Dimension("a moment per rotation", "N*mm/rad", {"knm/rad": 1e6, "knm": 1e6})
DENSITY = Dimension("a density", "kg/m^3", {"kg/m3": 1, "g/cm3": 1e3, "t/m3": 1e3})
STRESS = Dimension("a stress", "MPa", _everyday("MPa GPa N/mm² kN/cm² kN/mm² kp/cm²"))
STRAIN = Dimension("a strain", "", _everyday("% ‰ µm/m um/m mm/m mm/mm"))
TEMPERATURE = Dimension("a temperature", "degC", {"°c": 1, "c": 1, "degc": 1})
NUMBER = Dimension("a number", "", {})

_WRITTEN = PlainSerializer(as_written, return_type=Any)
Length = Annotated[float, WrapValidator(LENGTH.validate), _WRITTEN]
Area = Annotated[float, WrapValidator(AREA.validate), _WRITTEN]
Force = Annotated[float, WrapValidator(FORCE.validate), _WRITTEN]
Moment = Annotated[float, WrapValidator(MOMENT.validate), _WRITTEN]
ForcePerLength = Annotated[float, WrapValidator(FORCE_PER_LENGTH.validate), _WRITTEN]
Spring = Annotated[float, WrapValidator(SPRING.validate), _WRITTEN]
RotationalSpring = Annotated[float, WrapValidator(ROTATIONAL_SPRING.validate), _WRITTEN]
Density = Annotated[float, WrapValidator(DENSITY.validate), _WRITTEN]
Stress = Annotated[float, WrapValidator(STRESS.validate), _WRITTEN]
Strain = Annotated[float, WrapValidator(STRAIN.validate), _WRITTEN]
Temperature = Annotated[float, WrapValidator(TEMPERATURE.validate), _WRITTEN]
Number = Annotated[float, WrapValidator(NUMBER.validate), _WRITTEN]
Count = Annotated[int, BeforeValidator(_whole_number)]
