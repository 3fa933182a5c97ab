# The public names. Each is imported on first use, so that the command starts at once.

from .assess.comparison.overlay import compare as compare
from .result import Result as Result
from .result import load_result as load_result
from .sweep_result import SweepResult as SweepResult
from .sweep_result import load_sweep as load_sweep
