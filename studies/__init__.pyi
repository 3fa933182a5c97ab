# The public names. Each is imported on first use, so that the command starts at once.

from .case.case import Case as Case
from .case.loading import load_case as load_case
from .exports.decks import export as export
from .lab.coupon.cyclic import fit_cycles as fit_cycles
from .lab.coupon.record import CouponOptions as CouponOptions
from .lab.coupon.tensile import fit_coupon as fit_coupon
from .lab.log import LogOptions as LogOptions
from .lab.log import read_log as read_log
from .lab.reading.options import ReadOptions as ReadOptions
from .lab.reading.table import read_table as read_table
from .runs.runner import run as run
from .runs.solid_step import SolidStep as SolidStep
from .sections.analysis import analyse_section as analyse_section
from .sweeps.runner import converge as converge
from .sweeps.runner import sweep as sweep
