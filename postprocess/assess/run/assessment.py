"""The one assessment of a run, which terminal, summary, report and a study's table all show."""

from dataclasses import dataclass
from functools import cached_property

from fem.messages.finding import Finding
from postprocess.assess.comparison.moments import MomentComparison
from postprocess.assess.comparison.overlay import compare
from postprocess.assess.comparison.result import Comparison
from postprocess.assess.run.figures import Figures
from postprocess.assess.run.findings import findings
from postprocess.assess.run.overstrength import Overstrength, overstrength
from postprocess.assess.run.screening import FailureLoad, limits
from postprocess.assess.run.states import States, choose_states
from postprocess.assess.run.verdict import Verdict, judge
from postprocess.assess.run.warnings import run_warnings
from postprocess.store.run import StoredRun


@dataclass(frozen=True, eq=False)
class Assessment:
    """`limits` are what the models cannot show, lowest first. What a study has no use for comes on demand."""

    run: Figures
    limits: tuple[FailureLoad, ...]
    verdict: Verdict | None
    warnings: tuple[Finding, ...]

    @property
    def lead(self) -> list[Finding]:
        """What is said first: the verdict or, for a law that has none, where the beam would buckle."""
        if verdict := self.verdict:
            return [verdict.finding]
        return [Finding(limit.code, limit.text, tone="bad") for limit in self.limits[:1]]

    @property
    def leading_limit(self) -> FailureLoad | None:
        """The limit that the `lead` tells of."""
        told = (each for each in self.limits[:1] if self.verdict is None or each.force < self.run.hand.F_pl)
        return next(told, None)

    @property
    def remarks(self) -> list[Finding]:
        """The warnings with those of the comparison, and then the notes."""
        compared = self.compared.remarked("warning") if self.compared else ()
        return list(dict.fromkeys([*self.warnings, *compared, *self.run.record.remarked("note")]))

    @cached_property
    def states(self) -> States | None:
        return choose_states(self.run)

    @cached_property
    def overstrength(self) -> list[Overstrength]:
        return overstrength(self.run)

    @cached_property
    def compared(self) -> Comparison | MomentComparison | None:
        measurement = self.run.measurement
        return compare(self.run, measurement) if measurement and len(self.run.curve) else None

    @property
    def comparison(self) -> Comparison | None:
        """That with a log of forces, whose readings fit into the run's own plots."""
        return self.compared if isinstance(self.compared, Comparison) else None

    @cached_property
    def findings(self) -> list[Finding]:
        return findings(self.run, self.states, self.overstrength, self.compared, bool(self.limits))


def assess(stored: StoredRun) -> Assessment:
    """Judge a run by what it has stored, so that one which was killed fares like a finished one."""
    run = stored if isinstance(stored, Figures) else Figures(stored.record, stored.store, stored.measurement)
    standing = limits(run)
    verdict = judge(run, standing)
    return Assessment(run, standing, verdict, run_warnings(run, standing, verdict))
