"""explore.html of a run: its data, its script and the plotting library in one file."""

import base64
import hashlib
from collections.abc import Sequence
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

from markupsafe import Markup

from fem.messages.finding import Finding
from fem.messages.numbers import counted
from fem.messages.phrase import Words
from postprocess.assess.run.assessment import Assessment
from postprocess.present.blocks import as_shown, beyond_lead
from postprocess.present.explore.content import content
from postprocess.present.pages import page_text
from postprocess.store.folder import EXPLORE_FILE, REPORT_FILE
from postprocess.writing.files import write_text

LARGEST = 50_000_000  # bytes
_FOR_TABLES = 4_000_000  # bytes, for curves, readings and scales at the limits of a case
_SCRIPTS = ("beam.js", "surface.js", "probe.js", "drawing.js", "view.js", "controls.js")


def write_explorer(assessment: Assessment, subtitle: Words) -> Path | None:
    """Write the page, unless the solid has neither a step nor a buckling mode to show."""
    run = assessment.run
    if run.folder is None or not ("solid" in run.capacities or run.mode_files):
        return None
    library = files("plotly").joinpath("package_data", "plotly.min.js").read_text(encoding="utf-8")
    own = "\n".join(files(__package__).joinpath(name).read_text(encoding="utf-8") for name in _SCRIPTS)
    scripts = library, f'"use strict";\n{own}'
    remarks = beyond_lead(assessment)
    page = page_text(
        "explore.html",
        run.title,
        subtitle,
        [*assessment.lead, *remarks],
        run.units,
        standing=as_shown(_standing(assessment, remarks), run.units),
        report=REPORT_FILE,
        content=content(assessment, LARGEST - _FOR_TABLES - len(library)),
        scripts=[Markup(script) for script in scripts],
        # The browser runs these two scripts, and no other.
        digests=[base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts],
    )
    write_text(run.folder / EXPLORE_FILE, page)
    return run.folder / EXPLORE_FILE


def _standing(assessment: Assessment, remarks: Sequence[Finding]) -> Finding:
    """The one line that the verdict and the warnings are folded into."""
    count = sum(remark.tone == "warning" for remark in remarks)
    lead = next(iter(assessment.lead), Finding("verdict", ""))
    if not assessment.run.complete:
        lead = Finding(assessment.run.status, "The run did not reach the end of its load path.", tone="bad")
    tone = "warning" if count and lead.tone != "bad" else lead.tone
    text = f"{counted(count, 'warning')}." if count else "" if lead.headline else "No warnings."
    return replace(lead, text=text, tone=tone)
