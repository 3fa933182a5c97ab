"""How much memory this process may still take, and whether a solid model fits into it."""

import sys
from collections.abc import Iterator
from pathlib import Path

import psutil

from fem.solid.mesh.plan import MeshPlan, ModelSize
from fem.solid.mesh.prediction import predicted_refinement
from fem.solid.mesh.refinement import Refinement
from meshes.errors import InputError
from studies.case.case import Case

GIGABYTE = 1e9
WITHOUT_SOLID = 150_000_000  # bytes for Python, NumPy and beam theory

# For each version of Linux control groups: its folder, its limit, its use, and the cache it can give back.
_CGROUPS = {
    "": ("", "memory.max", "memory.current", ("active_file", "inactive_file")),
    "memory": (
        "memory",
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        ("total_active_file", "total_inactive_file"),
    ),
}


def available_memory() -> int:
    """Bytes left under the tightest of the machine's memory, `ulimit`, and a container or batch job."""
    return max(0, min([psutil.virtual_memory().available, *_under_rlimits(), *under_cgroups()]))


def first_refinement(case: Case) -> Refinement:
    """What the mesh that a run starts with has for its gauges."""
    if not case.tables.mesh.adapt:
        return Refinement()
    plan = MeshPlan(case.shape, case.material, case.problem, case.options, case.graded_section)
    return predicted_refinement(plan, case.path, [gauge.at for gauge in case.gauges])


def solid_size(case: Case) -> ModelSize:
    """Unknowns and peak memory of the largest model that a run builds, without meshing."""
    meshes = [(case.options, first_refinement(case))]
    if case.tables.analysis.buckling_modes:
        meshes.append((case.options.for_modes(), Refinement()))
    sizes = (
        MeshPlan(case.shape, case.material, case.problem, options, case.graded_section, refinement).size()
        for options, refinement in meshes
    )
    return max(sizes, key=lambda size: size.memory_bytes)


def shortage(case: Case) -> str | None:
    """What to do about a solid model that needs more memory than there is."""
    size, available = solid_size(case), available_memory()
    if size.memory_bytes <= available:
        return None
    return (
        f"mesh.refine = {case.options.refine:g}: the solid model would have about {size.unknowns:,} "
        f"unknowns and need {size.memory_bytes / GIGABYTE:,.1f} GB of memory, but "
        f"{available / GIGABYTE:.1f} GB are available; lower mesh.refine, or run beam theory alone "
        'with analysis.models = ["fibre", "hand"]'
    )


def check_memory(case: Case) -> None:
    """Refuse such a model."""
    if cause := shortage(case):
        raise InputError(cause)


def _under_rlimits() -> Iterator[int]:
    if sys.platform != "linux":  # Windows has no such limits, and macOS does not enforce them
        return
    import resource

    used = psutil.Process().memory_info()
    for kind, taken in ((resource.RLIMIT_AS, used.vms), (resource.RLIMIT_DATA, used.data)):
        limit = resource.getrlimit(kind)[0]
        if limit != resource.RLIM_INFINITY:
            yield limit - taken


def under_cgroups(
    membership: Path = Path("/proc/self/cgroup"), root: Path = Path("/sys/fs/cgroup")
) -> Iterator[int]:
    """Bytes left in this process's control group and in each one above it."""
    try:
        lines = membership.read_text(encoding="utf-8").splitlines()
    except OSError:
        return
    for _, controller, group in (line.split(":", 2) for line in lines):
        if controller not in _CGROUPS:
            continue
        folder, limit, usage, cache = _CGROUPS[controller]
        own = Path(group.lstrip("/"))
        for level in (root / folder / part for part in (own, *own.parents)):
            try:
                most, used, stat = (
                    (level / name).read_text(encoding="utf-8") for name in (limit, usage, "memory.stat")
                )
                cached = sum(int(row.split()[1]) for row in stat.splitlines() if row.startswith(cache))
                yield int(most) - int(used) + cached
            except (OSError, ValueError):  # no such level in this container, or no limit ("max")
                continue
