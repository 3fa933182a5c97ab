"""A coupon's figures and fitted laws, in the terminal."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from postprocess.writing.text import one_line
from studies.cli.common import print_table, say

if TYPE_CHECKING:
    from fem.coupon.fitting import LawFit
    from studies.lab.coupon.cyclic import CyclicFit
    from studies.lab.coupon.tensile import CouponFit


def print_coupon(coupon: "CouponFit") -> None:
    """How the file was read, and the figures of the tensile test."""
    test = coupon.test
    say(one_line(coupon.path.name))
    for note in coupon.notes:
        say(f"  {one_line(note)}")
    plateau_end = test.plateau and test.plateau.end
    figures = [
        ("E", coupon.measured_E, 0, "MPa"),
        ("ReH", test.ReH, 1, "MPa"),
        ("ReL", test.ReL, 1, "MPa"),
        ("Rp0.2", test.Rp02, 1, "MPa"),
        ("Plateau", test.plateau and test.plateau.stress, 1, "MPa"),
        ("End of the plateau", plateau_end and 100 * plateau_end, 2, "%"),
        ("Rm" if test.necked else "Rm, at least", test.Rm, 1, "MPa"),
        (
            "Uniform strain" if test.necked else "Uniform strain, at least",
            test.strain_at_Rm and 100 * test.strain_at_Rm,
            2,
            "%",
        ),
    ]
    say()
    cells = [
        (name, "–" if value is None else f"{value:.{digits}f}", unit) for name, value, digits, unit in figures
    ]
    print_table(("Figure", "Value", "Unit"), cells, "lrl")
    say()
    for lack in coupon.lacks if not coupon.failure else ():  # a failure is printed last, as the error
        say(one_line(lack))


def print_cycles(cycles: "CyclicFit") -> None:
    """How each file was read, and how well the law follows it."""
    for record in cycles.records:
        say(one_line(record.path.name))
        for note in record.notes:
            say(f"  {one_line(note)}")
    cells = [
        (
            one_line(r.path.name),
            "fitted" if r.fitted else "predicted",
            *(f"{value:.1f}" for value in (r.test.peak, r.rms_error, 100 * r.rms_error / r.test.peak)),
        )
        for r in cycles.records
    ]
    say()
    print_table(("Record", "", "Peak, MPa", "Error, rms MPa", "% of the peak"), cells, "ll")


def print_laws(fits: Sequence["LawFit"], material: str) -> None:
    """Each law with its error, and the [material] table to paste."""
    from studies.lab.coupon.tensile import material_keys

    def constants(fitted: "LawFit") -> str:
        keys = material_keys(fitted.material)
        if "points" in keys:
            return f"{len(keys['points'])} points"
        shown = [key for key in fitted.material.law.constants() if key != "eps_max"]
        return ", ".join(f"{key} {keys[key]:.5g}" for key in shown)

    if fits:
        say()
        cells = [
            (f.material.law.name, constants(f), f"{f.rms_error:.1f}", f"{f.max_error:.1f}") for f in fits
        ]
        print_table(("Law", "Constants", "Error, rms MPa", "largest"), cells, "ll")
        say(f"\n{material}")
