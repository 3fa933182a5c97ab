"""Standard profiles by name. The tables hold dimensions only, with credit in data/NOTICE.txt."""

import csv
import math
import re
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

from meshes.errors import InputError
from meshes.geometry.forming import Forming
from meshes.geometry.shapes import Channel, HollowRectangle, HotFinishedRectangle, IShape, Shape, Tube

EUROPEAN = ("IPE", "HEA", "HEB", "HEM", "UPN", "UPE")
_HOLLOW = ("SHS", "RHS", "CHS")
_PREFIXES: dict[Forming, str] = {"cold-formed": "CF", "hot-finished": "HF"}
FAMILIES = (*EUROPEAN, "UB", "UC", "W", "HSS", *(way + kind for way in ("CF", "HF") for kind in _HOLLOW))

_OTHER_NAMES = {
    "IPB": "HEB",
    "IPBL": "HEA",
    "IPBV": "HEM",
    "UNP": "UPN",
    "U": "UPN",
    "UKB": "UB",
    "UKC": "UC",
}
_WAYS = {"CF": "CF|COLD(?:FORMED|ROLLED)?", "HF": "HF|HOT(?:FINISHED|ROLLED|FORMED)?"}
_KNOWN = ", ".join(dict.fromkeys(family[-3:] for family in FAMILIES))
_DECIMAL = r"\d{1,6}(?:[.,]\d{1,6})?|\.\d{1,6}"
_FRACTION = r"(?:(\d{1,2})[-\s])?(\d{1,2})/([1-9]\d?)"
_ROUNDING = 0.0011  # 5/16 inch is listed as 0.312 and as 0.313

Size = tuple[float, ...]


@dataclass(frozen=True)
class Profile:
    """An entry of the catalogue. `dimensions` are h, b, tw, tf, r, r2, or h, b, t, r if it is hollow."""

    name: str
    family: str
    size: Size
    dimensions: tuple[float, ...]

    @property
    def forming(self) -> Forming | None:
        """The forming that the name states."""
        return next((way for way, prefix in _PREFIXES.items() if self.family.startswith(prefix)), None)

    @property
    def shape(self) -> Shape:
        if self.forming or self.family == "HSS":
            h, b, t, r = self.dimensions
            box = HotFinishedRectangle if self.forming == "hot-finished" else HollowRectangle
            return box(b, h, t, r) if b else Tube(h, t)
        h, b, tw, tf, r, r2 = self.dimensions
        if self.family == "UPE":
            return Channel(h, b, tw, tf, r)
        if self.family == "UPN":
            slope, tf_at = (0.08, None) if h <= 300 else (0.05, (b - tw) / 2)
            return Channel(h, b, tw, tf, r, r2, slope, tf_at)
        return IShape(h, b, tw, tf, r)


@cache
def _profiles(family: str) -> tuple[Profile, ...]:
    """By rising size; round HSS come after the rectangular ones."""
    table = "hollow_profiles.csv" if family.endswith(("HS", "HSS")) else "profiles.csv"
    lines = files("meshes.geometry").joinpath("data", table).read_text(encoding="utf-8").splitlines()
    found = (
        Profile(name, family, _read(name)[1], tuple(float(cell or 0) for cell in cells))
        for name, *cells in csv.reader(line for line in lines if line.startswith(family))
    )
    return tuple(sorted(found, key=lambda each: (-len(each.size), each.size)))


def _read(name: str) -> tuple[str, Size]:
    """The letters and the numbers of a name, in whatever order: ("HEB", (100,)) of "HE 100 B"."""
    text = re.sub(r"(?<=[\d\s])X(?=[\s\d.])", "×", name[:100].upper())
    family = "".join(re.findall("[A-Z]", text))
    if family == "HSS":
        text = re.sub(_FRACTION, lambda n: f"{int(n[1] or 0) + int(n[2]) / int(n[3]):.6f}", text)
    if re.search(r"[^A-Z\s×*/()_,-]", re.sub(_DECIMAL, "", text)):
        return "", ()
    size = tuple(float(number.replace(",", ".")) for number in re.findall(_DECIMAL, text))
    if kind := next((kind for kind in _HOLLOW if kind in family), None):
        words = family.replace(kind, "", 1)
        way = next((way for way, spellings in _WAYS.items() if re.fullmatch(spellings, words)), words)
        if kind == "SHS" and len(size) == 2:
            size = (size[0], *size)
        if kind == "RHS" and len(size) == 3 and size[0] == size[1]:
            kind = "SHS"
        family = way + kind
    return _OTHER_NAMES.get(family, family), size


def names_no_forming(name: str) -> bool:
    """Whether this is a SHS, RHS or CHS that may be cold-formed or hot-finished."""
    return _read(name)[0] in _HOLLOW


@lru_cache(maxsize=256)
def look_up(name: str, forming: Forming | None = None) -> Profile:
    """The entry of this name.

    A SHS, RHS or CHS that names no forming has `forming`, or else is cold-formed if made so in that size.
    """
    family, size = _read(name)
    families = [family]
    if family in _HOLLOW:
        ways = [_PREFIXES[forming]] if forming in _PREFIXES else _PREFIXES.values()
        families = [way + family for way in ways]
    elif family not in FAMILIES:
        raise InputError(
            f"there is no profile {name!r}; the catalogue has {_KNOWN}, named like 'HEB100', 'W12x26' or "
            "'SHS 100x100x5'. Give any other section by its shape and dimensions"
        )
    candidates = [each for family in families for each in _profiles(family)]
    for each in candidates:
        if len(each.size) == len(size) and math.dist(each.size, size) < _ROUNDING:
            return each
    raise InputError(f"there is no profile {name!r}; {_instead(size, candidates)}")


def _instead(size: Size, candidates: list[Profile]) -> str:
    """What the catalogue has in place of this size."""
    family = candidates[0].family
    if family in EUROPEAN:
        return f"{family} comes in the sizes {', '.join(f'{each.size[0]:g}' for each in candidates)}"
    if len(size) == 3 and size[0] < size[1]:
        return "name the longer side first; rotation = 90 lays the section flat"
    units = {"W": " (in inches and lb/ft)", "HSS": " (in inches)"}.get(family, "")
    alike = [each for each in candidates if len(each.size) == len(size)] or candidates

    def distance(each: Profile) -> list[float]:
        return [abs(own - wanted) for own, wanted in zip(each.size, size, strict=False)]

    nearest = ", ".join(each.name for each in sorted(alike, key=distance)[:4])
    return f"the nearest{units} are {nearest}. Give any other section by its shape and dimensions"


def profile_names(family: str | None = None) -> tuple[str, ...]:
    """The names of one family, such as "HEB", "W" or "HFSHS", by rising size. "SHS" is "CFSHS".

    Without a family: those of all European rolled profiles, IPE, HEA, HEB, HEM, UPN and UPE.
    """
    if family is None:
        return tuple(name for each in EUROPEAN for name in profile_names(each))
    letters, size = _read(family)
    letters = "CF" + letters if letters in _HOLLOW else letters
    if letters not in FAMILIES or size:
        raise InputError(f"there is no profile family {family!r}; the catalogue has {', '.join(FAMILIES)}")
    return tuple(each.name for each in _profiles(letters))


def profile(name: str) -> Shape:
    """The shape of a catalogue profile, with its fillets and sloping flanges.

    A SHS, RHS or CHS without CF or HF in its name is cold-formed if it is made so in that size.
    """
    return look_up(name).shape
