"""All checks together, as text cells, as JSON and as a Markdown page."""

import math
import textwrap
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

from meshes.errors import SetupError
from studies.verification import benchmarks, course, fekete, moments, thesis
from studies.verification.checks import (
    EXACT_TOLERANCE,
    PRINTED_TOLERANCE,
    SOLID_TOLERANCE,
    CheckedFigure,
    Topic,
    decimals,
)

_INTRODUCTION = f"""# Verification of the hand calculation

`plastibeam verify` recomputes every figure on this page, and exits with 1 if one is off. `--no-solid` leaves
out the solid slices, which take nearly all of the time; `--json` gives the figures to a program, and
`--markdown` writes this page.

| column | meaning | must agree within |
|---|---|---|
| printed | the figure in the source | {100 * PRINTED_TOLERANCE:g} % |
| exact | an independent value: quadrature or a closed form | {100 * EXACT_TOLERANCE:g} % |
| ours | section properties, the fibre section or the beam models | |
| solid | a slice of the solid model in pure bending | {100 * SOLID_TOLERANCE:g} % of ours |
| difference | ours against the printed figure, or else against the exact one | |

A figure with few digits may miss by half a unit of its last one. An *erratum* is a wrong printed figure.
There ours must meet the exact value, and the same mistake, where it can be repeated, gives the printed one.
"""
_JSON_VERDICTS = {"erratum": "slip"}  # programs rely on the word of the first release


@dataclass(frozen=True)
class Verification:
    """`without_solid` says why the solid column is empty, if it is."""

    topics: tuple[Topic, ...]
    without_solid: str | None

    @property
    def checks(self) -> list[CheckedFigure]:
        return [check for topic in self.topics for check in topic.checks]

    @property
    def passed(self) -> bool:
        return not any(check.faults for check in self.checks)

    @property
    def summary(self) -> str:
        verdicts = Counter(check.verdict for check in self.checks)
        return (
            f"{len(self.checks)} figures: {verdicts['holds']} hold, {verdicts['erratum']} are errata in the "
            f"source, {verdicts['OFF']} off."
        )


def verify(solid: bool = True, progress: Callable[[str, int, int], None] | None = None) -> Verification:
    """Recompute everything. Without gmsh the solid column stays empty, and the result says so."""
    reason, done = None if solid else "The solid slices were left out, as asked.", count()

    def solid_moment(row: moments.Row, law: str) -> float | None:
        nonlocal reason
        if reason:
            return None
        if progress:
            progress("solid slices", next(done), len(moments.ROWS) * len(moments.STEELS))
        try:
            return moments.solid_moment(row, law)
        except SetupError as error:
            reason = f"The solid slices were left out: {error}"
            return None

    topics = (
        moments.moment_table(solid_moment),
        thesis.section_values(),
        thesis.gains(),
        thesis.heb100(),
        course.course_notes(),
        fekete.fekete(),
        benchmarks.benchmarks(),
        course.yun_gardner(),
    )
    return Verification(topics, reason)


def table(topic: Topic) -> tuple[list[str], list[list[str]]]:
    """The header and the rows, without the columns that are empty."""
    header = ["figure", "printed", "exact", "ours", "solid", "difference", "verdict"]
    rows = [_cells(check) for check in topic.checks]
    used = [i for i in range(len(header)) if any(row[i] for row in rows)]
    return [header[i] for i in used], [[row[i] for i in used] for row in rows]


def _cells(check: CheckedFigure) -> list[str]:
    difference = "" if check.difference is None else f"{round(100 * check.difference, 2) + 0.0:+.2f} %"
    solid = "" if check.solid is None else _number(check.solid, check)
    exact = (check.exact or "").replace("inf", "∞")
    return [
        check.name,
        check.printed or "",
        exact,
        _number(check.ours, check),
        solid,
        difference,
        check.verdict,
    ]


def _number(value: float, check: CheckedFigure) -> str:
    """With the decimals of the figures beside it, and at least four digits."""
    if math.isinf(value):
        return "∞"
    figures = [figure for figure in (check.printed, check.exact) if figure]
    digits = max(*map(decimals, figures), 3 - math.floor(math.log10(max(abs(value), 0.1))))
    return f"{round(value, digits) + 0.0:.{digits}f}"


def remarks(topic: Topic) -> list[str]:
    """A sentence or two for each erratum and each fault."""
    lines = []
    for check in topic.checks:
        if check.erratum:
            again = " to ".join(_number(value, check) for value in check.erratum.reproduced)
            lines.append(
                f"{check.name}: {check.erratum.cause}" + (f" Recomputed so: {again}." if again else "")
            )
        lines += [f"{check.name} is OFF: {fault}." for fault in check.faults]
    return lines


def as_json(result: Verification) -> dict[str, object]:
    checks = [
        {
            "topic": topic.title,
            "name": check.name,
            "printed": check.printed,
            "exact": check.exact,
            "ours": check.ours,
            "solid": check.solid,
            "difference": check.difference,
            "verdict": _JSON_VERDICTS.get(check.verdict, check.verdict),
            "cause": check.erratum and check.erratum.cause,
            "reproduced": check.erratum.reproduced if check.erratum else (),
            "faults": check.faults,
        }
        for topic in result.topics
        for check in topic.checks
    ]
    about = {topic.title: topic.about for topic in result.topics}
    return {"passed": result.passed, "without_solid": result.without_solid, "topics": about, "checks": checks}


def as_markdown(result: Verification) -> str:
    blocks = [_INTRODUCTION.rstrip(), result.summary]
    for topic in result.topics:
        header, rows = table(topic)
        rule = ["---", *["--:"] * (len(header) - 2), "---"]
        blocks += [f"## {topic.title}", textwrap.fill(topic.about, 110, break_on_hyphens=False)]
        blocks.append("\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows)))
        blocks.append("\n".join(f"- {line}" for line in remarks(topic)))
    return "\n\n".join(block for block in blocks if block) + "\n"
