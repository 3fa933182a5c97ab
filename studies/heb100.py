"""The HEB 100 study with both hardening laws: python -m studies.heb100 [FOLDER]."""

import sys
from pathlib import Path

import numpy as np

from studies import load_case, run

TEST_FORCE, TEST_DEFLECTION = 59.97e3, 3.88  # N and mm: the test's last reading, less its offset of 0.15 mm


def study(folder: Path, refine: float = 1.0, pictures: bool = True) -> None:
    """Write a result with its report for each law, and print what the three models make of the beam."""
    for law in ("trilinear", "ramberg-osgood"):
        case = load_case("heb100", {"material.law": law, "mesh.refine": refine})
        result = run(case, folder / law, pictures=pictures)

        print(f"{law}: by hand Fel {result.hand.F_el / 1e3:.2f} kN, Fpl {result.hand.F_pl / 1e3:.2f} kN")
        for model, curve in result.curves.items():
            deflection = np.interp(TEST_FORCE, curve.force, curve.deflection)
            print(
                f"  {model:5} {deflection:.2f} mm at {TEST_FORCE / 1e3} kN (test: {TEST_DEFLECTION} mm), "
                f"{curve.force[-1] / 1e3:.2f} kN at {curve.travel[-1]:.0f} mm"
            )
        for gauge in case.gauges:
            solid = result.gauge(gauge.name, "solid")
            print(f"  {gauge.name} ends at {solid.strain[-1]:.2%} and {solid.normal_stress[-1]:.0f} MPa")
        print(f"  report: {folder / law / 'report.html'}")


if __name__ == "__main__":
    study(Path(sys.argv[1] if len(sys.argv) > 1 else "results/heb100-study"))
