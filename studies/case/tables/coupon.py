"""[material] coupon: a tensile test's file in place of a law's constants."""

from pathlib import Path
from typing import Any

from pydantic import Field

from studies.case.tables.lab_file import LabFileTable, naming_keys, with_keys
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
    ) -> tuple[dict[str, Any], tuple[str, ...], tuple[str, ...]]:
        """The [material] keys of the fitted law, with notes and warnings on the fit. `key` leads here."""
        from studies.lab.coupon.cyclic import fit_cycles
        from studies.lab.coupon.record import CouponOptions
        from studies.lab.coupon.tensile import end_of_record, fit_coupon, material_keys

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
                fit, read, remarks = cycles.fit, cycles.records[0].notes, cycles.warnings
            else:
                coupon = fit_coupon(folder / self.file, options, [law])
                coupon.material(law)  # says why, if there is none
                fit, read, remarks = (
                    coupon.fits[0],
                    coupon.notes,
                    (*coupon.warnings, *end_of_record(coupon.test)),
                )
        material, name = fit.material, Path(self.file).name
        notes = (
            f"The steel is the {law} law fitted to {name}: E = {material.E:.0f} MPa, "
            f"fy = {material.fy:.0f} MPa. It misses the record by {fit.rms_error:.1f} MPa on average and "
            f"{fit.max_error:.1f} MPa at most.",
            f"{name} was read as: {'. '.join(read)}.",
        )
        warnings = (with_keys(f"{name}: {text}", key) for text in remarks)
        return material_keys(material), notes, tuple(warnings)


class CouponSteelTable(MaterialTable):
    """A steel whose constants may also come from the record of a tensile test."""

    coupon: CouponTable | None = None
    area: Area | None = Field(None, gt=0)
    gauge_length: Length | None = Field(None, gt=0)
