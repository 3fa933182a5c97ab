"""What a user asks for: cases, runs, sweeps, exports and the command."""

from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

# Each package asks for itself: importing a shared check could already run the user's file.
for _name in ("meshes", "fem", "postprocess"):
    _file = getattr(find_spec(_name), "origin", None)
    if _file and Path(_file).parent != Path(__file__).parent.with_name(_name):
        raise ImportError(f'{_file} hides the package "{_name}" of plastibeam; give yours another name')

from meshes.lazy import lazy_exports  # noqa: E402

if TYPE_CHECKING:
    from studies.case.case import Case
    from studies.case.loading import load_case
    from studies.exports.decks import export
    from studies.lab.coupon.cyclic import fit_cycles
    from studies.lab.coupon.record import CouponOptions
    from studies.lab.coupon.tensile import fit_coupon
    from studies.lab.log import LogOptions, read_log
    from studies.lab.reading.options import ReadOptions
    from studies.lab.reading.table import read_table
    from studies.runs.runner import run
    from studies.runs.solid_step import SolidStep
    from studies.sections.analysis import analyse_section
    from studies.sweeps.runner import converge, sweep
else:
    __getattr__, __dir__ = lazy_exports(
        __name__,
        {
            "studies.case.case": "Case",
            "studies.case.loading": "load_case",
            "studies.exports.decks": "export",
            "studies.lab.coupon.tensile": "fit_coupon",
            "studies.lab.coupon.cyclic": "fit_cycles",
            "studies.lab.coupon.record": "CouponOptions",
            "studies.lab.log": "LogOptions read_log",
            "studies.lab.reading.options": "ReadOptions",
            "studies.lab.reading.table": "read_table",
            "studies.runs.runner": "run",
            "studies.runs.solid_step": "SolidStep",
            "studies.sections.analysis": "analyse_section",
            "studies.sweeps.runner": "converge sweep",
        },
    )

__all__ = [
    "Case",
    "CouponOptions",
    "LogOptions",
    "ReadOptions",
    "SolidStep",
    "analyse_section",
    "converge",
    "export",
    "fit_coupon",
    "fit_cycles",
    "load_case",
    "read_log",
    "read_table",
    "run",
    "sweep",
]
