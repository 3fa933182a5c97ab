"""Times whole processes: against CalculiX, against earlier releases, and against other settings.

Run it on a quiet Linux or macOS machine, as `make bench` or with --help for the cases.
"""

import argparse
import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fem.linalg.threads import THREAD_VARIABLES
from studies.lab.solver_results import read_results

HERE = Path(__file__).resolve().parent
PROJECT = HERE.parents[1]
FIRST_RELEASE, SECOND_RELEASE = "809a953", "2be9c5d"
PLASTIBEAM = (sys.executable, "-m", "studies.cli")
KERNEL_VARIABLES = ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")
TOO_LONG_TO_REPEAT = 600  # s


@dataclass(frozen=True)
class Variant:
    """A case, and changes to it. `peak` is its known largest force in kN."""

    case: str = "heb100"
    settings: tuple[str, ...] = ()
    travel: float = 40.0
    steps: int = 40
    peak: float | None = None

    def arguments(self, options: argparse.Namespace) -> list[str]:
        steps = min(options.first or self.steps, self.steps)
        path = (f"load.travel={self.travel * steps / self.steps}", f"load.steps={steps}")
        return [
            self.case,
            *(word for key in (*self.settings, *path, *options.set) for word in ("--set", key)),
        ]


HEB100, REFINE_2 = Variant(), Variant(settings=("mesh.refine=2", "mesh.adapt=false"))
AGAINST_CALCULIX = {
    "heb100": HEB100,
    "ramberg-osgood": Variant(settings=("material.law=ramberg-osgood",)),
    "refine-2": REFINE_2,
    "large": Variant(settings=("analysis.large_deformation=true",), travel=150.0, steps=50),
}
AGAINST_RELEASE = {
    "imperfect-ipe": Variant(str(HERE / "cases/imperfect_ipe.toml"), steps=20, peak=44.5),
    "hollow-rectangle": Variant(str(HERE / "cases/hollow_rectangle.toml"), travel=90.0, steps=20, peak=92.9),
}
WITH_GAUGES = {
    "heb100-gauges": HEB100,
    "3-gauges": Variant(str(HERE / "cases/three_gauges.toml"), travel=60.0, steps=10),
    "38-gauges": Variant(str(HERE / "cases/many_gauges.toml"), travel=60.0, steps=10),
}
ALONE = {"400-steps": Variant(steps=400), "refine-3": Variant(settings=("mesh.refine=3", "mesh.adapt=false"))}
CASES = [*AGAINST_CALCULIX, *AGAINST_RELEASE, *WITH_GAUGES, "cores", "kernels", *ALONE, "help"]


@dataclass(frozen=True)
class Cost:
    """Seconds by the clock and on the processors, and the peak resident memory in MB."""

    wall: float
    cpu: float
    memory: float

    def __str__(self) -> str:
        return f"{self.wall:8.2f} s  {self.cpu:8.2f} s CPU  {self.memory:6.0f} MB"


@dataclass(frozen=True)
class Program:
    """A command that runs in a folder of its own, with plastibeam's source in `source`."""

    label: str
    command: tuple[str, ...]
    folder: Path
    cores: int
    source: Path = PROJECT
    unset: tuple[str, ...] = ()
    variables: tuple[tuple[str, str], ...] = ()

    def run(self) -> Cost:
        unset = (
            *THREAD_VARIABLES,
            *self.unset,
            "PYTHONDONTWRITEBYTECODE",
        )  # an installed package has byte code
        environment = {name: value for name, value in os.environ.items() if name not in unset}
        environment |= dict(self.variables, OMP_NUM_THREADS=str(self.cores), PYTHONPATH=str(self.source))
        self.folder.mkdir(parents=True, exist_ok=True)
        log = self.folder / "log"
        with log.open("wb") as output:
            start = time.perf_counter()
            process = subprocess.Popen(
                self.command,
                cwd=self.folder,
                env=environment,
                stdout=output,
                stderr=output,
                preexec_fn=self._pin,
            )
            _, status, usage = os.wait4(process.pid, 0)
            wall = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            ending = log.read_text(encoding="utf-8", errors="replace")[-1500:]
            sys.exit(f"{' '.join(self.command)} ended with code {process.returncode}:\n{ending}")
        megabyte = 1e6 if sys.platform == "darwin" else 976.6
        return Cost(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / megabyte)

    def _pin(self) -> None:
        if hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: self.cores])

    def forces(self) -> np.ndarray:
        """In kN, of a run of plastibeam."""
        with (self.folder / "out/curve.csv").open(encoding="utf-8", newline="") as file:
            return np.array([float(row["force_kN"]) for row in csv.DictReader(file)])


def plastibeam(label: str, variant: Variant, folder: Path, options: argparse.Namespace) -> Program:
    command = (*PLASTIBEAM, "run", *variant.arguments(options), "--out", "out", "--overwrite", "--no-report")
    return Program(label, command, folder / label, options.cores)


def race(programs: list[Program], options: argparse.Namespace) -> None:
    """Run them in turn, and compare the first one's run of median duration with each other's."""
    runs: dict[Program, list[Cost]] = {program: [] for program in programs}
    for _ in range(options.repeat):
        for program, costs in runs.items():
            if not costs or costs[0].wall < TOO_LONG_TO_REPEAT:
                costs.append(program.run())
    first, *others = medians = [
        sorted(costs, key=lambda c: c.wall)[len(costs) // 2] for costs in runs.values()
    ]
    for (program, costs), median in zip(runs.items(), medians, strict=True):
        print(f"  {program.label:16}{median}  (runs of {', '.join(f'{cost.wall:.2f}' for cost in costs)} s)")
        if (path := program.folder / "out/summary.json").exists():
            summary = json.loads(path.read_text(encoding="utf-8"))
            effort = summary["convergence"]
            phases = ", ".join(f"{name} {seconds:.2f} s" for name, seconds in summary["timings_s"].items())
            print(
                f"    {effort['unknowns']:,} unknowns, {effort['iterations']} iterations; last run: {phases}"
            )
    for other in others:
        print(
            f"  {other.wall / first.wall:.2f} times as fast, {first.memory / other.memory:.2f} of its memory"
        )


def against_calculix(variant: Variant, folder: Path, options: argparse.Namespace) -> None:
    """On the same mesh and steps. CalculiX is fastest with its threads outside the BLAS."""
    variant = replace(variant, settings=(*variant.settings, "mesh.check=false", "mesh.adapt=false"))
    ours = plastibeam("plastibeam", variant, folder, options)
    theirs = Program("CalculiX", (options.ccx, "-i", "deck"), folder / "CalculiX", options.cores)
    export = (*PLASTIBEAM, "export", *variant.arguments(options), "--to", "calculix", "--out", "deck.inp")
    replace(theirs, command=(*export, "--overwrite")).run()
    race([ours, replace(theirs, variables=(("OPENBLAS_NUM_THREADS", "1"),))], options)
    results, forces = read_results(theirs.folder / "deck.dat"), 1e3 * ours.forces()
    if results is None or len(results.force) != len(forces):
        sys.exit("CalculiX did not reach every step; use --keep and read its log")
    gap = np.abs(forces / results.force - 1)
    print(f"  force within {100 * gap.max():.3f} % at all {len(gap)} steps (worst: step {gap.argmax() + 1})")


def release(commit: str, folder: Path) -> Path:
    """Its source, taken from git."""
    source = folder.parent / commit
    if not source.exists():
        source.mkdir(parents=True)
        archive = subprocess.run(["git", "archive", commit], cwd=PROJECT, stdout=subprocess.PIPE, check=True)
        subprocess.run(["tar", "-x"], cwd=source, input=archive.stdout, check=True)
        if commit == FIRST_RELEASE:
            needs = ["cvxopt==1.3.3", "meshio==5.3.5"]  # which only that release imports
            subprocess.run(
                [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "-t", source, *needs], check=True
            )
    return source


def with_gauges(variant: Variant, folder: Path, options: argparse.Namespace) -> None:
    """What accurate gauges cost: the command with its report, against the last release that had none."""
    ours = plastibeam("plastibeam", variant, folder, options)
    ours = replace(ours, command=tuple(word for word in ours.command if word != "--no-report"))
    theirs = replace(ours, label="release", folder=folder / "release", source=release(SECOND_RELEASE, folder))
    theirs.run()  # so that it has compiled
    race([theirs, ours], options)


def against_release(variant: Variant, folder: Path, options: argparse.Namespace) -> None:
    source = release(FIRST_RELEASE, folder)
    ours = plastibeam("plastibeam", variant, folder, options)
    theirs = replace(plastibeam("release", variant, folder, options), source=source)
    race([ours, theirs], options)
    for program in (ours, theirs):
        peak = program.forces().max()
        print(
            f"  {program.label} peaks at {peak:.2f} kN, {peak / variant.peak - 1:+.2%} from {variant.peak} kN"
        )


def benchmark(name: str, folder: Path, options: argparse.Namespace) -> None:
    if name in AGAINST_CALCULIX:
        against_calculix(AGAINST_CALCULIX[name], folder, options)
    elif name in AGAINST_RELEASE:
        against_release(AGAINST_RELEASE[name], folder, options)
    elif name in WITH_GAUGES:
        with_gauges(WITH_GAUGES[name], folder, options)
    elif name in ALONE:
        race([plastibeam("plastibeam", ALONE[name], folder, options)], options)
    elif name == "cores":
        one = replace(plastibeam("1 core", REFINE_2, folder, options), cores=1)
        race([plastibeam(f"{options.cores} cores", REFINE_2, folder, options), one], options)
    elif name == "kernels":
        print("  " + ", ".join(f"{name}={os.environ.get(name, '(unset)')}" for name in KERNEL_VARIABLES))
        for variant in (HEB100, REFINE_2):
            unset = replace(plastibeam("both unset", variant, folder, options), unset=KERNEL_VARIABLES)
            race([unset, plastibeam("as they are", variant, folder, options)], options)
    else:
        race([Program("--help", (*PLASTIBEAM, "--help"), folder, options.cores)], options)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)}, or all; heb100 and help by default")
    add("--first", type=int, metavar="N", help="stop both programs after the first N steps")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="change a key in every case")
    add("--repeat", type=int, default=3, metavar="N", help="take the median of N runs (3)")
    add("--cores", type=int, default=2, help="for both programs (2)")
    add("--ccx", default="ccx", help="CalculiX's command")
    add("--keep", type=Path, metavar="DIR", help="work in this folder, and leave the files there")
    options = parser.parse_args()
    options.cases = CASES if options.cases == ["all"] else options.cases or ["heb100", "help"]
    if unknown := [name for name in options.cases if name not in CASES]:
        parser.error(f"no case {unknown[0]}; choose from {', '.join(CASES)}")
    if min(options.repeat, options.cores, 1 if options.first is None else options.first) < 1:
        parser.error("--first, --repeat and --cores take 1 or more")
    if found := shutil.which(options.ccx):
        options.ccx = str(Path(found).absolute())
    elif AGAINST_CALCULIX.keys() & set(options.cases):
        parser.error(
            f"{options.ccx} is not installed; on Debian: apt install calculix-ccx libopenblas0-pthread"
        )
    return options


def main() -> None:
    options = parse_options()
    sys.stdout.reconfigure(line_buffering=True)
    print(f"{options.cores} cores; the load before the start is {os.getloadavg()[0]:.1f}")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(options.keep or scratch).absolute()
        for variant in (HEB100, AGAINST_RELEASE["imperfect-ipe"]):  # so that no run waits for the compiler
            short = argparse.Namespace(first=1, set=[], cores=options.cores)
            plastibeam("warm-up", variant, folder, short).run()
        for name in options.cases:
            print(name)
            benchmark(name, folder / name, options)


if __name__ == "__main__":
    main()
