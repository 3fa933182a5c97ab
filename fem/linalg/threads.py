"""The solver's threads. Each works on matrices of its own, so the BLAS is held to one."""

import contextlib
import math
import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import psutil
from threadpoolctl import ThreadpoolController

THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")

Item = TypeVar("Item")


def usable_cores() -> int:
    """The cores that this process may run on, within a container's quota."""
    process = psutil.Process()
    cores = len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else os.cpu_count() or 1
    with contextlib.suppress(OSError, ValueError):  # no control group, or no quota ("max")
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text(encoding="utf-8").split())
        cores = min(cores, math.ceil(quota / period))
    return cores


def allowed_threads(cores: int) -> int:
    """One for each core, or fewer if the environment says so."""
    asked = [int(value) for name in THREAD_VARIABLES if (value := os.environ.get(name, "")).isdecimal()]
    return min([cores, *filter(None, asked)])


@cache
def thread_count() -> int:
    return allowed_threads(usable_cores())


@cache
def _pool(process: int, threads: int) -> ThreadPoolExecutor:
    """A forked process inherits no threads, so it needs a pool of its own."""
    return ThreadPoolExecutor(threads, thread_name_prefix="solver")


def in_parallel(work: Callable[[Item], object], items: Sequence[Item]) -> None:
    """Items are started in their order. Nothing is still running when an error comes out.

    The caller works too, and does not wait for a thread that wakes too late to find an item.
    """
    waiting = deque(items)

    def take() -> None:
        try:
            while True:
                try:
                    item = waiting.popleft()
                except IndexError:
                    return
                work(item)
        finally:
            waiting.clear()

    others = thread_count() - 1
    futures = [_pool(os.getpid(), others).submit(take) for _ in range(min(others, len(items) - 1))]
    try:
        take()
    finally:
        errors = [future.exception() for future in futures if not future.cancel()]
    for error in filter(None, errors):
        raise error


class Background:
    """Does one task at a time beside the caller, if the run may have more than one thread."""

    def __init__(self) -> None:
        self._running: Future[object] | None = None

    def start(self, task: Callable[[], object]) -> None:
        self.finish()
        if thread_count() == 1:
            task()
        else:
            self._running = _pool(os.getpid(), thread_count() - 1).submit(task)

    def finish(self) -> None:
        """Wait for the last task, and raise its error."""
        running, self._running = self._running, None
        if running:
            running.result()


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


def solver_threads() -> contextlib.AbstractContextManager[Any]:
    """One thread for NumPy's and SciPy's BLAS, whose idle threads would spin on the solver's cores."""
    return _blas().limit(limits=1)
