"""[material] coupon: a tensile test's file in place of a law's constants."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import Field

from fem.messages.finding import Finding, warning
from fem.messages.phrase import Phrase, Quantity, Words, joined
from studies.case.tables.lab_file import LabFileTable, naming_keys, words_with_keys
from studies.case.tables.material import MaterialTable
from studies.case.tables.schema import Text
from studies.case.tables.units import Area, Length


class CouponTable(LabFileTable):
    """The file, and its columns where the headings do not settle them."""

    stress: Text | None = None
    strain: Text | None = None
    extension: Text | None = None

    def constants(
        self,
        key: str,
        folder: Path,
        law: str,
        area: float | None,
        gauge_length: float | None,
        E: float | None,
    ) -> tuple[dict[str, Any], tuple[Words, ...], tuple[Finding, ...]]:
        """The [material] keys of the fitted law, with notes and warnings on the fit. `key` leads here."""
        from studies.lab.coupon.cyclic import fit_cycles
        from studies.lab.coupon.record import CouponOptions
        from studies.lab.coupon.tensile import end_of_record, fit_coupon, material_keys

        read: Sequence[Words]
        doubts: Sequence[Words]
        with naming_keys(key):
            options = CouponOptions(
                area=area,
                gauge_length=gauge_length,
                E=E,
                stress=self.stress,
                force=self.force,
                strain=self.strain,
                extension=self.extension,
                tare=self.tare,
                gauge_factor=self.gauge_factor,
                bridge_factor=self.bridge_factor,
                reading=self.reading,
            )
            if law == "chaboche":
                cycles = fit_cycles(folder / self.file, options)
                fit, doubts = cycles.fit, cycles.warnings
                read = cycles.records[0].notes
            else:
                coupon = fit_coupon(folder / self.file, options, [law])
                coupon.material(law)  # says why, if there is none
                fit, read = coupon.fits[0], [each.headline for each in coupon.remarked("note")]
                doubts = [
                    *(each.headline for each in coupon.remarked("warning")),
                    *end_of_record(coupon.test),
                ]
        material, name = fit.material, Path(self.file).name
        notes = (
            Phrase(
                "The steel is the {law} law fitted to {name}: E = {E}, fy = {fy}. It misses the record "
                "by {rms_error} on average and {max_error} at most.",
                law=law,
                name=name,
                E=Quantity(material.E, "MPa", ".0f"),
                fy=Quantity(material.fy, "MPa", ".0f"),
                rms_error=Quantity(fit.rms_error, "MPa", ".1f"),
                max_error=Quantity(fit.max_error, "MPa", ".1f"),
            ),
            f"{name} was read as: " + joined(". ", read) + ".",
        )
        warnings = (warning("coupon", f"{name}: " + words_with_keys(words, key)) for words in doubts)
        return material_keys(material), notes, tuple(warnings)


class CouponSteelTable(MaterialTable):
    """A steel whose constants may also come from the record of a tensile test."""

    coupon: CouponTable | None = None
    area: Area | None = Field(None, gt=0)
    gauge_length: Length | None = Field(None, gt=0)
