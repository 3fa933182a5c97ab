"""Numbers without a unit, as they stand in a sentence or a table."""

import math
import re

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float | None, digits: int = 2, sign: bool = False) -> str:
    """A number with so many decimals and a real minus sign, or a dash where there is none."""
    if value is None or not math.isfinite(value):
        return "–"
    return f"{value:{'+' if sign else ''}z.{digits}f}".replace("-", "−")


def digits(value: float, count: int = 5) -> str:
    """A number with so many significant digits, without trailing zeros; a dash if it is not finite."""
    if not math.isfinite(value):
        return "–"
    if value and not 1e-4 <= abs(value) < 1e10:
        mantissa, exponent = f"{value:.{count - 1}e}".split("e")
        text = f"{float(mantissa):g}·10{str(int(exponent)).translate(_SUPERSCRIPT)}"
    else:
        text = f"{value:z.0f}" if abs(value) >= 10**count - 0.5 else f"{value:z.{count}g}"
    return text.replace("-", "−")


def significant(value: float, digits: int = 3) -> str:
    """So many digits, with no exponent and a real minus sign."""
    if not math.isfinite(value):
        return "–"
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])
    return f"{value:z.{min(max(digits - 1 - exponent, 0), 6) if value else 0}f}".replace("-", "−")


def rescaled(value: float, text: str, factor: float) -> str:
    """`value * factor` as the shortest number that is as precise as `text`, so that 344.7 MPa is 50 ksi."""
    figures = re.sub(r"[e·].*|[^0-9]", "", text).lstrip("0")
    if not figures:
        return "0"
    count = max(len(figures), 3)
    slack = factor * 10 ** (math.floor(math.log10(abs(value))) + 1 - count) / 2
    value *= factor
    fits = (n for n in range(1, count) if abs(float(f"{value:.{n}g}") - value) <= slack)
    return digits(float(f"{value:.{next(fits, count)}g}"), count)


def percent(share: float) -> str:
    return f"{100 * share:z.1f} %".replace("-", "−")


def strain_percent(strain: float) -> str:
    return f"{significant(100 * strain, 3 if strain >= 0.1 else 2)} %"


def against(value: float, reference: float) -> str:
    """To stand before the reference's name: "6.1 % above"."""
    if not reference:
        return "above" if value else "equal to"
    share = value / reference - 1
    return "equal to" if abs(share) < 5e-4 else f"{percent(abs(share))} {'above' if share > 0 else 'below'}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
