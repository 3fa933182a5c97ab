"""The [material] table."""

from collections.abc import Collection
from typing import Any, Literal, Self

from pydantic import Field

from fem.materials import laws
from fem.materials.chaboche import MOST_BACK_STRESSES, Chaboche
from fem.materials.grades import grade
from fem.materials.material import Material
from fem.materials.two_stage import Alloy, TwoStage
from fem.messages.finding import Finding, warning
from fem.messages.phrase import Phrase, Quantity, Words
from fem.section.properties import thickest_plate
from meshes.geometry.shapes import Shape
from studies.case.tables.schema import KeyProblem, Text, TomlTable
from studies.case.tables.units import Number, Strain, Stress

MAX_TABLE_POINTS = 10_000

LawName = Literal[
    "elastic",
    "ideal",
    "bilinear",
    "trilinear",
    "yun-gardner",
    "multilinear",
    "ramberg-osgood",
    "power",
    "ludwik",
    "two-stage",
    "chaboche",
]

_LAWS: dict[str, tuple[Any, tuple[str, ...], tuple[str, ...]]] = {
    # name: the law, the keys it needs, the keys it may take
    "elastic": (laws.Elastic, (), ()),
    "ideal": (laws.Ideal, ("fy",), ()),
    "bilinear": (laws.Bilinear, ("fy", "fu", "eps_u"), ()),
    "trilinear": (laws.Trilinear, ("fy", "fu", "eps_sh", "eps_u"), ()),
    "yun-gardner": (laws.YunGardner, ("fy", "fu"), ()),
    "multilinear": (laws.Multilinear, ("points",), ("stress", "strain")),
    "ramberg-osgood": (laws.RambergOsgood, ("C", "n"), ("eps_max",)),
    "power": (laws.Power, ("C", "n"), ("eps_max",)),
    "ludwik": (laws.Ludwik, ("sigma0", "K", "n"), ("eps_max",)),
    "two-stage": (TwoStage.of, ("fy", "fu"), ("n", "m", "eps_u", "alloy")),
    "chaboche": (Chaboche, ("sigma0", "back_stresses"), ("Qinf", "b", "Dinf", "a")),
}
# fy and fu complete these too, but say nothing of whether they suit the steel.
_ON_REQUEST = ("two-stage", "chaboche")
_WITHOUT_YIELD_POINT = ("elastic", "ramberg-osgood", "power", "ludwik", "chaboche")

LAW_CONSTANTS = frozenset({"Rp02", *(key for _, needs, takes in _LAWS.values() for key in needs + takes)})


def is_whole_law(keys: Collection[str]) -> bool:
    """Whether these are just the constants that some law needs."""
    return any(set(keys) == set(needs) for _, needs, _ in _LAWS.values() if len(needs) > 1)


class MaterialTable(TomlTable):
    """A law with its constants. The constants of several laws may stand together, so that `law` switches."""

    law: LawName | None = None
    grade: Text | None = None
    E: Stress = Field(210_000.0, gt=0)
    nu: Number = 0.3
    fy: Stress | None = Field(None, gt=0)
    fu: Stress | None = Field(None, gt=0)
    eps_sh: Strain | None = Field(None, gt=0)
    eps_u: Strain | None = Field(None, gt=0)
    C: Stress | None = Field(None, gt=0)
    Rp02: Stress | None = Field(None, gt=0)
    sigma0: Stress | None = Field(None, gt=0)
    K: Stress | None = Field(None, gt=0)
    n: Number | None = Field(None, gt=0)
    m: Number | None = Field(None, gt=0)
    alloy: Alloy | None = None
    back_stresses: tuple[tuple[Stress, Number], ...] | None = Field(None, max_length=MOST_BACK_STRESSES)
    Qinf: Stress | None = Field(None, ge=0)
    b: Number | None = Field(None, ge=0)
    Dinf: Stress | None = Field(None, ge=0)
    a: Number | None = Field(None, ge=0)
    eps_max: Strain | None = Field(None, gt=0)
    points: tuple[tuple[Strain, Stress], ...] | None = Field(None, max_length=MAX_TABLE_POINTS)
    stress: Literal["engineering", "true"] | None = None
    strain: Literal["total", "plastic"] | None = None
    hardening: Literal["isotropic", "kinematic", "mixed"] = "isotropic"
    kinematic_share: Number = Field(0.5, ge=0, le=1)

    _cold_formed: bool = False

    def formed(self, cold: bool) -> Self:
        """The table of a section that is cold-formed or not, which the default cyclic constants follow."""
        table = self.model_copy()
        table._cold_formed = cold
        return table

    def with_law(self, law: str) -> Self:
        """The same constants under another law."""
        return self.model_copy(update={"law": law})

    def complete_laws(self) -> tuple[str, ...]:
        """The laws for which every constant is given."""
        table = self.with_grade()
        offered = (name for name in _LAWS if name == table.law or name not in _ON_REQUEST)
        return tuple(name for name in offered if not table._missing(name))

    @property
    def leaves_law_open(self) -> bool:
        """Whether the table gives a grade, or just fy and fu, and nothing that tells of a law."""
        table = self.with_grade()
        if self.law or table.law not in (None, "yun-gardner"):
            return False
        return self.grade is not None or self._given() == {"fy", "fu"}

    def _given(self) -> set[str]:
        return {key for key in LAW_CONSTANTS if getattr(self, key) is not None}

    def for_section(
        self, shape: Shape, notes: list[Words], warnings: list[Finding], part: str = "section"
    ) -> Self:
        """`with_grade` for the thickest plate of the `part`, saying so where that lowers a strength."""
        if self.grade is None or self.fy is not None or self.points:
            return self.with_grade()
        plate, thin = thickest_plate(shape), grade(self.grade)
        plate = dict(shape.dimensions).get("tw", plate) if part == "web" else plate
        table, limit = self.with_grade(plate), thin.for_plate(plate).thickness
        assert table.fy and table.fu
        if plate > limit:
            key = "material.web" if part == "web" else "material"
            warnings.append(
                warning(
                    "thick-plate",
                    Phrase(
                        "The strengths of {thin} are known up to {limit}, and this {part} is {plate} thick; "
                        "give {key}.fy and {key}.fu in place of {fy} and {fu}.",
                        thin=thin.name,
                        limit=Quantity(limit, "mm"),
                        part=part,
                        plate=Quantity(plate, "mm"),
                        key=key,
                        fy=Quantity(table.fy, "MPa").bare,
                        fu=Quantity(table.fu, "MPa"),
                    ),
                )
            )
        elif plate > thin.thickness:
            notes.append(
                Phrase(
                    "The {part} is up to {plate} thick, so {thin} has fy = {fy}, not {usual}.",
                    part=part,
                    plate=Quantity(plate, "mm"),
                    thin=thin.name,
                    fy=Quantity(table.fy, "MPa"),
                    usual=Quantity(thin.fy, "MPa"),
                )
            )
        return table

    def with_grade(self, plate: float = 0.0) -> Self:
        """The table with the grade's constants, for a plate so thick, where it has none of its own."""
        if self.grade is None:
            return self
        steel = grade(self.grade).for_plate(plate)
        preset = {key: getattr(steel, key) for key in ("law", "fy", "fu", "eps_sh", "eps_u")}
        if self.points:
            preset["law"] = "multilinear"
        elif self.back_stresses:
            preset["law"] = "chaboche"
        elif self.m or self.alloy:
            preset["law"] = "two-stage"
        elif self.eps_u:
            preset["law"] = "trilinear" if self.eps_sh or steel.eps_sh else "bilinear"
        return self.model_copy(update={k: value for k, value in preset.items() if getattr(self, k) is None})

    def chosen_law(self) -> str:
        """`law`, or else the one law that the constants spell out."""
        if self.law:
            return self.law
        given = self._given()
        if given - {"eps_max"} == {"Rp02", "n"}:
            return "ramberg-osgood"
        fitting = [name for name, (_, needs, takes) in _LAWS.items() if set(needs) == given - set(takes)]
        fitting = [name for name in fitting if name not in _ON_REQUEST] or fitting
        if len(fitting) != 1 or not given:
            choices = ", ".join(name for name in _LAWS if not given or not self._missing(name))
            raise KeyProblem("law", f'name the law ({choices}), or a grade such as grade = "S235"')
        return fitting[0]

    def used_keys(self) -> frozenset[str]:
        """The constants that the chosen law reads."""
        name = self.with_grade().chosen_law()
        _, needs, takes = _LAWS[name]
        if self._by_proof_stress(name):
            return frozenset({"Rp02", "n", *takes})
        if self._by_strengths(name):
            return frozenset({"fy", "fu"})
        return frozenset({*needs, *takes, *(("fy",) if name in _WITHOUT_YIELD_POINT else ())})

    def build(self) -> Material:
        """The material that all models share."""
        table = self.with_grade()
        name = table.chosen_law()
        nominal = name in _WITHOUT_YIELD_POINT and not table._by_proof_stress(name)
        kinematic = {"isotropic": 0.0, "kinematic": 1.0, "mixed": self.kinematic_share}[self.hardening]
        kinematic *= name != "chaboche"
        return Material(table._law(name), table.E, table.nu, kinematic, table.fy if nominal else None)

    def chosen_constants(self, name: str) -> list[Words]:
        """A note on the constants that were chosen for the chaboche law of this completed table."""
        if not (self._by_strengths(self.chosen_law()) and self.fy and self.fu):
            return []
        law = Chaboche.of_steel(self.fy, self.fu, self.E, self._cold_formed)
        source = "a BCR295 box" if self._cold_formed else "an S355 flange"
        terms = ", ".join(f"[{C:.5g}, {gamma:.4g}]" for C, gamma in law.back_stresses)
        return [
            Phrase(
                "[{name}] has no cyclic constants, so it takes those published for {source}, scaled to "
                "fy = {fy} and with the slow hardening that gives fu = {fu}: sigma0 = {sigma0:g}, Qinf = "
                "{Qinf:.4g}, b = {b:.4g}, Dinf = {Dinf:.4g}, a = {a:.4g}, back_stresses = [{terms}]. "
                "These are true stresses, which may pass fu.",
                name=name,
                source=source,
                fy=Quantity(self.fy, "MPa"),
                fu=Quantity(self.fu, "MPa"),
                sigma0=law.sigma0,
                Qinf=law.Qinf,
                b=law.b,
                Dinf=law.Dinf,
                a=law.a,
                terms=terms,
            )
        ]

    def _by_strengths(self, name: str) -> bool:
        return name == "chaboche" and not self._given() & {"back_stresses", *_LAWS[name][2]}

    def _by_proof_stress(self, name: str) -> bool:
        return name == "ramberg-osgood" and self.Rp02 is not None

    def _missing(self, name: str) -> list[str]:
        needs = ("n",) if self._by_proof_stress(name) else _LAWS[name][1]
        needs = ("fy", "fu") if self._by_strengths(name) else needs
        return [key for key in needs if getattr(self, key) is None]

    def _law(self, name: str) -> laws.Law:
        if missing := self._missing(name):
            other = " (or Rp02 in place of C)" if name == "ramberg-osgood" and "C" in missing else ""
            other = " (or sigma0 and back_stresses)" if self._by_strengths(name) else other
            raise KeyProblem("law", f"the {name} law needs {' and '.join(missing)}{other}; add to the table")
        if name == "ramberg-osgood" and self.Rp02 is not None and self.n is not None:
            if self.C is not None:
                raise KeyProblem("Rp02", "C and Rp02 both set the strength of this law; keep one")
            if self.n <= 1:
                raise KeyProblem("n", "the ramberg-osgood law needs n above 1; did you mean 1/n?")
            return laws.RambergOsgood.from_proof_stress(self.Rp02, self.n, self.eps_max)
        if self._by_strengths(name) and self.fy and self.fu:
            return Chaboche.of_steel(self.fy, self.fu, self.E, self._cold_formed)
        law, needs, takes = _LAWS[name]
        return law(**{key: getattr(self, key) for key in needs + takes if getattr(self, key) is not None})
