"""Steel that varies over the section: [material.web], [material.corners], [[layer]] and [temperature]."""

from collections.abc import Sequence
from typing import Literal, Self

from pydantic import Field

from fem.materials.grades import cold_worked_strength, corner_strength
from fem.materials.grading import Grading, Layer, Layers, Parts, TemperatureProfile
from fem.materials.material import Material
from fem.messages.phrase import Phrase, Quantity, Words
from meshes.errors import InputError
from meshes.geometry.forming import Forming
from meshes.geometry.parts import PartName
from meshes.geometry.shapes import HollowRectangle, Shape
from studies.case.tables.coupon import CouponSteelTable
from studies.case.tables.limits import MAX_LAYERS
from studies.case.tables.material import LAW_CONSTANTS, MaterialTable
from studies.case.tables.schema import KeyProblem, TomlTable
from studies.case.tables.units import Length, Temperature

MAX_PROFILE_POINTS = 1_000

# No strength is handed down: a hot fy beside a cold fu would harden by mistake.
_INHERITED = ("E", "nu", "eps_sh", "eps_u", "eps_max", "n", "m", "alloy", "hardening", "kinematic_share")


class _OtherSteel(MaterialTable):
    """The keys of [material]; the law, E and the constants that are not stresses default to those there."""

    def completed(self, base: MaterialTable) -> Self:
        """The table with what it inherits."""
        base = base.with_grade()
        own = self.model_fields_set
        keys = _INHERITED if self.grade is None else ("E", "nu", "hardening", "kinematic_share")
        inherited = {key: getattr(base, key) for key in keys if key not in own}
        if self.law is None and self.grade is None:
            inherited["law"] = "multilinear" if self.points else base.chosen_law()
        return self.model_copy(update=inherited).formed(base._cold_formed)

    def material(self, base: MaterialTable, name: str) -> Material:
        try:
            return self.completed(base).build()
        except InputError as error:
            raise InputError(f"{name}: {error}") from None


class PartTable(_OtherSteel, CouponSteelTable):
    """The steel of the web."""

    def completed(self, base: MaterialTable) -> Self:
        """A grade follows the law of [material] too, if it has the constants for that."""
        inherited = _OtherSteel.completed(self.model_copy(update={"grade": None}), base)
        inherited = inherited.model_copy(update={"grade": self.grade})
        if self.grade and not self.eps_u and inherited.law in inherited.complete_laws():
            return inherited
        return super().completed(base)

    def steel(self, base: MaterialTable, shape: Shape, forming: Forming, notes: list[Words]) -> Material:
        """Of a completed table."""
        return self.build()


class CornersTable(PartTable):
    """The steel of a hollow rectangle's corners. With a `rule`, their fy follows from [material]."""

    rule: Literal["AISI"] | None = None

    def completed(self, base: MaterialTable) -> Self:
        """The rule says nothing of hardening, so there is none unless the table has its fu, or the flat
        walls have the law of cold-formed steel."""
        if self.rule is None:
            return super().completed(base)
        for key in (
            "grade",
            *sorted(LAW_CONSTANTS - {"fu", "eps_sh", "eps_u", "n", "m", "alloy", "eps_max"}),
        ):
            if getattr(self, key) is not None:
                raise KeyProblem(key, "the rule sets the strength of the corners as well; keep one")
        law = self.law or (None if self.fu or base.law == "two-stage" else "ideal")
        return _OtherSteel.completed(self.model_copy(update={"law": law}), base)

    def steel(self, base: MaterialTable, shape: Shape, forming: Forming, notes: list[Words]) -> Material:
        if self.rule is None or not isinstance(shape, HollowRectangle):
            return self.build()
        if forming != "cold-formed":
            raise KeyProblem("rule", f"only cold forming strengthens corners, and this section is {forming}")
        if base.fy is None or base.fu is None:
            raise KeyProblem("rule", "it needs fy and fu of the sheet; add them to [material]")
        try:
            fy = corner_strength(base.fy, base.fu, shape.inner_radius / shape.t)
        except InputError as error:
            raise KeyProblem("rule", str(error)) from None
        fu, hardening = self.fu, Phrase()
        if fu is None and self.law == "two-stage":
            fu = max(cold_worked_strength(fy), base.fu)
            hardening = Phrase(
                " They harden to fu = {fu}, as is usual for steel so worked.", fu=Quantity(fu, "MPa", ".0f")
            )
        notes.append(
            Phrase(
                "The corners have fy = {fy} by the AISI rule, which takes fy = {sheet} and fu = {fu} as "
                "those of the sheet before forming.{hardening}",
                fy=Quantity(fy, "MPa", ".0f"),
                sheet=Quantity(base.fy, "MPa").bare,
                fu=Quantity(base.fu, "MPa"),
                hardening=hardening,
            )
        )
        return self.model_copy(update={"fy": fy, "fu": fu}).build()


class LayerTable(_OtherSteel):
    """Another steel between two depths below the top edge."""

    top: Length
    bottom: Length


class HotSteelTable(_OtherSteel):
    """The steel at one temperature."""

    at: Temperature


class TemperatureTable(TomlTable):
    """[depth, temperature] pairs from the top edge to the bottom one, and the steel at some temperatures."""

    profile: tuple[tuple[Length, Temperature], ...] = Field(max_length=MAX_PROFILE_POINTS)
    steel: tuple[HotSteelTable, ...] = Field(max_length=MAX_LAYERS)


def build_grading(
    shape: Shape,
    material: MaterialTable,
    parts: Sequence[tuple[PartName, Material]],
    layers: Sequence[LayerTable],
    temperature: TemperatureTable | None,
) -> Grading | None:
    """How the steel varies, or None if it does not."""
    grading: Grading
    if parts and (layers or temperature):
        raise InputError(f"[material.{parts[0][0]}] says how the steel varies as well; keep one")
    if layers and temperature:
        raise InputError("[[layer]] and [temperature] both say how the steel varies over the depth; keep one")
    if parts:
        grading = Parts(tuple(parts))
    elif layers:
        steels = [layer.material(material, f"layer {i}") for i, layer in enumerate(layers, 1)]
        grading = Layers(
            tuple(Layer(t.top, t.bottom, steel) for t, steel in zip(layers, steels, strict=True))
        )
    elif temperature:
        rows = sorted(temperature.steel, key=lambda row: row.at)
        hot = tuple((row.at, row.material(material, f"the steel at {row.at:g} °C")) for row in rows)
        grading = TemperatureProfile(temperature.profile, hot)
    else:
        return None
    grading.check(shape)
    return grading
