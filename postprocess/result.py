"""The public face of a run."""

import os
import warnings
from functools import cached_property
from typing import TYPE_CHECKING, Any

from meshes.errors import InputError
from postprocess.assess.comparison.moments import MomentComparison
from postprocess.assess.comparison.result import Comparison
from postprocess.assess.run.assessment import Assessment, assess
from postprocess.assess.run.figures import Figures
from postprocess.assess.run.verdict import Verdict
from postprocess.present.summary import summarise

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pyvista import UnstructuredGrid


class Result(Figures):
    """What a run found, in N, mm, MPa and plain strain, whether it lies in a folder or in memory."""

    @cached_property
    def assessment(self) -> Assessment:
        return assess(self)

    @property
    def verdict(self) -> Verdict | None:
        """Whether the beam carries the hand value F_pl; None for the elastic law."""
        return self.assessment.verdict

    @property
    def warnings(self) -> tuple[str, ...]:
        """All that may make a figure wrong. If the run is not complete, that comes first."""
        return tuple(str(warning.headline) for warning in self.assessment.warnings)

    @property
    def comparison(self) -> Comparison | MomentComparison | None:
        """The case's [measurement] laid over the leading model, if there are both."""
        return self.assessment.compared

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json, brought up to the last step that was written."""
        return summarise(self.assessment)

    def plot(self) -> dict[str, "Figure"]:
        """The report's plots by name: "force", "along", "gauges", "cut_1" and so on, and "section".

        "gauges" has the strains, "readings" their close-up if the measurement ends early, and
        "normal_stress" and "equivalent_stress" the stresses.

        Their data are in kN, mm and MPa, also where `output.units` labels the axes otherwise.
        """
        from postprocess.present.run.notebook import figures

        return figures(self.assessment)

    def mesh(self, step: int | None = None) -> "UnstructuredGrid":
        """The whole, undeformed solid with the fields of a step: by default the last that has them.

        `warp_by_vector()` deforms it.
        """
        files = self.field_files
        if not files:
            raise InputError(
                "this result has no fields; they need the solid model, a folder given to run() as `out`, "
                'and output.fields other than "none"'
            )
        step = max(files) if step is None else step
        if step not in files:
            held = (
                f"step {min(files)}"
                if len(files) == 1
                else f"{len(files)} steps from {min(files)} to {max(files)}"
            )
            raise InputError(f"there are no fields of step {step!r}; this result has those of {held}")
        import pyvista

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The VTK reader")  # of a damaged file, which is refused below
            grid = pyvista.read(files[step])
        if "displacement" not in grid.point_data:
            raise InputError(f"{files[step]} is damaged; run the case again")
        grid.set_active_scalars("equivalent_stress")
        grid.set_active_vectors("displacement")
        return grid

    def _repr_html_(self) -> str:
        from postprocess.present.run.notebook import result_html

        return result_html(self.assessment)


def load_result(folder: str | os.PathLike[str]) -> Result:
    """Open the folder of a run, finished or not."""
    return Result.open(folder)
