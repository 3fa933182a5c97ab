"""The variants of a study, whether it lies in a folder or in memory."""

import contextlib
import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from fem.messages.finding import Finding, Remarked
from fem.messages.phrase import Words, joined
from fem.messages.units import Units
from postprocess.assess.run.figures import NAMES
from postprocess.assess.sweep.outcome import Outcome, Solved, Trace
from postprocess.store.folder import Store
from postprocess.store.migration import upgraded_entry
from postprocess.store.record import adapter
from postprocess.store.sweep_folder import (
    INDEX_FILE,
    read_file,
    solved_file,
)
from postprocess.store.sweep_record import Axis, Entry, SweepRecord, VariantStatus


@dataclass(frozen=True, slots=True, eq=False)
class Variant(Remarked):
    """`choice` is its position on each axis. Only a complete or a stopped variant has an `outcome`."""

    number: int
    choice: tuple[int, ...]
    status: VariantStatus
    reason: Words = ""
    outcome: Outcome | None = None
    fingerprint: str = ""
    remarks: tuple[Finding, ...] = ()
    reused: bool = False

    @property
    def message(self) -> str:
        """Why it did not finish."""
        return str(self.reason)


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """What a study found. Variants count from 1, and the last varied key changes fastest."""

    record: SweepRecord
    store: Store

    def __repr__(self) -> str:
        done = sum(variant.status == "complete" for variant in self.variants)
        return f"<SweepResult {self.title!r}: {done} of {len(self.variants)} variants complete>"

    @property
    def title(self) -> str:
        return self.record.title

    @property
    def axes(self) -> tuple[Axis, ...]:
        return self.record.axes

    @property
    def folder(self) -> Path | None:
        """None for a result in memory."""
        return self.store.folder

    @property
    def units(self) -> Units:
        return Units(self.record.units)

    @cached_property
    def outcomes(self) -> tuple[Outcome, ...]:
        return tuple(variant.outcome for variant in self.variants if variant.outcome)

    @cached_property
    def models(self) -> list[str]:
        """Those that any variant has, the solid first."""
        return [model for model in NAMES if any(model in outcome.models for outcome in self.outcomes)]

    @cached_property
    def gauges(self) -> list[str]:
        """Those that any variant has."""
        parts = (part for outcome in self.outcomes for part in outcome.models.values())
        return list(dict.fromkeys(name for part in parts for name in part.gauges))

    @cached_property
    def variants(self) -> tuple[Variant, ...]:
        entries = {}
        for line in read_file(self.store, INDEX_FILE).split("\n"):
            with contextlib.suppress(ValueError, TypeError, KeyError):  # the last line may have been cut off
                entry = adapter(Entry).validate_json(upgraded_entry(line, self.record.format))
                entries[entry.number] = entry
        choices = itertools.product(*(range(len(axis.labels)) for axis in self.axes))
        return tuple(self._variant(n, choice, entries.get(n)) for n, choice in enumerate(choices, start=1))

    @property
    def complete(self) -> bool:
        """Whether every variant reached the end of its load path."""
        return all(variant.status == "complete" for variant in self.variants)

    def traces(self, variant: Variant) -> Mapping[str, Trace]:
        """Each model's curve in a variant, read from the store."""
        solved = self._solved(variant.fingerprint) if variant.outcome else None
        return solved.traces if solved else {}

    def label(self, variant: Variant) -> str:
        """The variant's values, as in "beam.span = 500 mm"."""
        return str(self.values(variant))

    def values(self, variant: Variant) -> Words:
        """The `label`, for a reader of any units."""
        choices = zip(self.axes, variant.choice, strict=True)
        return joined(", ", (f"{axis.key} = " + axis.words(index) for axis, index in choices))

    def _solved(self, fingerprint: str) -> Solved | None:
        return Solved.from_json(read_file(self.store, solved_file(fingerprint)), self.record.format)

    def _variant(self, number: int, choice: tuple[int, ...], entry: Entry | None) -> Variant:
        if entry and entry.trouble:
            return Variant(
                number,
                choice,
                entry.trouble,
                entry.message,
                None,
                entry.fingerprint,
                entry.remarked("warning"),
            )
        if entry is None or (solved := self._solved(entry.fingerprint)) is None:
            return Variant(number, choice, "pending")
        outcome = solved.outcome
        return Variant(
            number,
            choice,
            "complete" if outcome.status == "complete" else "stopped",
            outcome.message,
            outcome,
            entry.fingerprint,
            remarks=(*entry.remarks, *outcome.remarks),
            reused=entry.reused,
        )
