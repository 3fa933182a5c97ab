"""How studies scale: `python tests/benchmarks/sweeps.py`, on an otherwise idle machine.

Each study is the whole command, start-up included. Memory is sampled over the command and its workers.
"""

import argparse
import contextlib
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

from fem.linalg.threads import THREAD_VARIABLES, usable_cores

_TIMEOUT = 600


@dataclass(frozen=True)
class Measured:
    """`memory` has, for each sample in which there was a worker, the MB of the command and of its largest."""

    seconds: float
    cpu_seconds: float
    memory: list[tuple[float, float]]
    table: str

    def growth(self) -> str:
        """The largest use in the second quarter of the time, when all is loaded, and in the last."""
        quarter = len(self.memory) // 4
        if not quarter:
            return "too short to tell"
        early, late = (
            [max(column) for column in zip(*part, strict=True)]
            for part in (self.memory[quarter : 2 * quarter], self.memory[-quarter:])
        )
        named = zip(("command", "worker"), early, late, strict=True)
        return ", ".join(f"{name} {a:.0f} -> {b:.0f} MB (x{b / a:.2f})" for name, a, b in named)


def _cpu_of_children() -> float:
    """Zero on Windows."""
    return os.times().children_user + os.times().children_system


def measure(variants: int, span_step: int, workers: int, *flags: str) -> Measured:
    spans = f"beam.span=1000:{1000 + (variants - 1) * span_step}:{span_step}"
    command = [sys.executable, "-m", "studies.cli", "sweep", "heb100", "--vary", spans, *flags]
    command += ["--set", "load.travel=", "--set", "load.steps=20", "--workers", str(workers)]
    environment = os.environ | dict.fromkeys(THREAD_VARIABLES, "1")
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as log:
        start, memory, cpu = time.perf_counter(), [], _cpu_of_children()
        process = psutil.Popen(
            [*command, "--out", folder], env=environment, stdout=log, stderr=subprocess.STDOUT
        )
        while process.poll() is None:
            if time.perf_counter() - start > _TIMEOUT:
                process.kill()
            with contextlib.suppress(psutil.Error):
                if sizes := [child.memory_info().rss / 1e6 for child in process.children(recursive=True)]:
                    memory.append((process.memory_info().rss / 1e6, max(sizes)))
            with contextlib.suppress(psutil.TimeoutExpired):
                process.wait(0.5)
        seconds = time.perf_counter() - start
        if process.returncode:
            log.seek(0)
            sys.exit(f"the study ended with {process.returncode}:\n{log.read().decode(errors='replace')}")
        return Measured(
            seconds, _cpu_of_children() - cpu, memory, Path(folder, "sweep.csv").read_text(encoding="utf-8")
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solids", type=int, default=12, help="variants with the solid; 0 skips them")
    parser.add_argument("--fibres", type=int, default=1000, help="variants of beam theory; 0 skips them")
    parser.add_argument("--refine", default="1", help="mesh.refine of the solids")
    asked = parser.parse_args()
    print(f"{usable_cores()} cores; HEB 100, spans from 1000 mm, 20 steps")
    if asked.solids:
        flags = "--set", f"mesh.refine={asked.refine}", "--no-report"
        one, two = (measure(asked.solids, 100, workers, *flags) for workers in (1, 2))
        print(f"{asked.solids} solids: one worker {one.seconds:.1f} s, two {two.seconds:.1f} s")
        print(f"  speed-up {one.seconds / two.seconds:.2f}; same table: {one.table == two.table}")
        print(f"  CPU time: {one.cpu_seconds:.1f} s and {two.cpu_seconds:.1f} s")
        print(f"  memory with one worker: {one.growth()}")
    if asked.fibres:
        many = measure(asked.fibres, 2, 2, "--models", "fibre,hand")
        print(f"{asked.fibres} fibre and hand variants on two workers, with the report: {many.seconds:.1f} s")
        print(f"  {1e3 * many.cpu_seconds / asked.fibres:.0f} ms of CPU a variant; memory: {many.growth()}")


if __name__ == "__main__":
    main()
