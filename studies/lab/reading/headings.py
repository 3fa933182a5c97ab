"""Column headings: their unit, and what their words say the column holds."""

import re
import unicodedata
from itertools import pairwise

from studies.lab.reading.units import ColumnUnit, Quantity, parse_unit

# Searched in `plain_words`. German compounds need parts of words; symbols must be whole words.
_QUANTITY_WORDS: dict[Quantity, str] = {
    "time": r"\btime|zeit|^t$|\btemps\b|\bzaman|время|時間|时间",
    "stress": r"stress|spannung|sigma|σ|contrainte|gerilme|напряжени|応力|应力",
    "strain": r"strain|dehnung|\beps|ε|\bdms\b|\bep(to|el)|^e (true|eng|nom)|gerinim|ひずみ|应变",
    "force": (
        r"force|\bload\b(?! step)|kraft|last\b|belastung|reaction|^[fp]$|\br?f[xyz]\b|\byuk\b|kuvvet"
        r"|нагрузка|усилие|\bсила|試験力|荷重|[载负]荷|试验力|^力"
    ),
    "length": (
        r"deflect|durchbieg|displ|\bdisp\b|deform|verform|verschieb|exten[st]|elong|verlanger|langenander|weg"
        r"|travel|stroke|crosshead|travers|position|lvdt|^[wuδ]$|\bu[xyz]\b|deplacement|uzama|перемещени"
        r"|удлинени|деформаци|прогиб|ストローク|変位|位移|变形|挠度"
    ),
}
MACHINE_TRAVEL = (
    r"crosshead|cross head|travers|stroke|position|piston|kolben|actuator|zylinder|maschine|machine|\bram\b"
    r"|punch|stempel|(?<!standard )travel|verin|траверс|\bход\b|ストローク|横梁|行程"
)
# What a controller is told, or tells its valve, and not what it measures.
COMMAND = r"command|\bcmd\b|consigne|set ?point|\bsoll|stellgro|valve|ventil|\bdrive\b|\berror\b|demand"
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_FACTOR = re.compile(r"(?<![a-z])[x×*/] ?10+\b|\b10 ?[\^⁻]|\b10?e[-+]?\d|\b(milli|micro|kilo|mega)$", re.I)
_LEADING = re.compile(r"ch\d*|axial|torsional|running|aux\d*", re.I)
_TRAILING = re.compile(rf"^[(\[#]|^(\d+|[a-z]|cell|ga?ua?ge|abs\.?|feedback|output)$|{COMMAND}", re.I)
_LONGEST = 200


def plain_words(text: str) -> str:
    """Lower-case words without accents or punctuation, so that spellings of a name compare equal."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:_LONGEST])
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold()))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", unicodedata.normalize("NFC", text)))


def named_quantity(name: str) -> Quantity | None:
    """What a column holds by its name alone."""
    words = plain_words(name)
    return next(
        (quantity for quantity, pattern in _QUANTITY_WORDS.items() if re.search(pattern, words)), None
    )


def split_names(line: str, count: int) -> list[str]:
    """The names in "Ch 1 Stroke Ch 1 Force Time", if the words show where `count` of them end.

    A name ends with a quantity and what trails it, or before the word with which others start.
    """
    words, gaps = line.split(), re.findall(r"(?<=\S)\s+(?=\S)", line)
    if not 1 < count < len(words) < 400:
        return []
    scores, ended, opening = [], False, False
    for word, gap, following in zip(words, gaps, words[1:], strict=False):
        ended = named_quantity(word) is not None or (ended and bool(_TRAILING.search(word)))
        opening = word == words[0] or bool(_LEADING.fullmatch(word)) or (opening and word.isdigit())
        starts = following == words[0] or bool(_LEADING.fullmatch(following))
        ends = ended and not _TRAILING.search(following) and not (following.islower() and not line.islower())
        hint = not opening and named_quantity(following) is not None
        scores.append(8 * (len(gap) > 1) + 4 * starts + 2 * ends + hint)
    ranked = sorted(scores, reverse=True)
    if ranked[count - 2] == ranked[count - 1]:
        return []
    cuts = [0, *(index for index, score in enumerate(scores, 1) if score > ranked[count - 1]), len(words)]
    return [" ".join(words[start:stop]) for start, stop in pairwise(cuts)]


def split_heading(heading: str) -> tuple[str, ColumnUnit | None]:
    """Name and unit of "Force (kN)", "Force [kN]", "Kraft in kN", "F / kN", "force_kN" and the like."""
    heading = " ".join(heading[:_LONGEST].lstrip("#").split())
    heading = re.sub("[\uff01-\uff5e]", lambda wide: unicodedata.normalize("NFKC", wide[0]), heading)
    name, unit = _name_and_unit(heading)
    # With a factor beside it, as in "Force x1000 (N)", the unit alone would be wrong by that factor.
    return (heading, None) if _FACTOR.search(name) else (name, unit)


def _name_and_unit(heading: str) -> tuple[str, ColumnUnit | None]:
    for bracket in reversed(list(_BRACKETS.finditer(heading))):
        if bracket[0] != "(1)" and (unit := parse_unit(bracket[1])):
            return f"{heading[: bracket.start()].rstrip(' _')}{heading[bracket.end() :]}".strip(), unit
    for gap in re.finditer(r"[ _,/:-]+|(?=[%‰]$)", heading):
        name, suffix = heading[: gap.start()], heading[gap.end() :]
        unit = parse_unit(re.sub(r"^([kKMGmµu])[ _](?=[NnPp])", r"\1", suffix))
        if (
            unit
            and name
            and not re.search(r"[(\[][^)\]]*$", name)
            and _is_unit_suffix(name, suffix, gap[0], unit)
        ):
            return name, unit
    return heading, None


def _is_unit_suffix(name: str, suffix: str, gap: str, unit: ColumnUnit) -> bool:
    """ "force_N" ends in a unit; "gauge N", "Strain 1", "Tensile strain" and "rate_kN/s" do not."""
    if suffix.casefold() in ("1", "-", "strain", "ratio", "min"):
        return False
    if "/" in gap and parse_unit(re.split("[ _]", name)[-1]) and not name.casefold().endswith("strain"):
        return False
    is_also_a_word = suffix.casefold() == "in" or (len(suffix) == 1 and suffix.isalpha())
    return not is_also_a_word or named_quantity(name) == unit.quantity
