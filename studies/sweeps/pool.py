"""Worker processes on this machine.

Each is a fresh interpreter with a pipe of its own. A crash breaks a whole pool of `concurrent.futures` or
loky, without saying which variant caused it. With one loky pool for each worker, 20 variants took a tenth
more processor time, an early Ctrl-C printed a traceback, and a killed study warned of leaked semaphores.
"""

import contextlib
import json
import os
import pickle
import signal
import subprocess
import sys
import tempfile
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace

from fem.linalg.threads import THREAD_VARIABLES, allowed_threads, usable_cores
from studies.runs.memory import WITHOUT_SOLID, available_memory
from studies.sweeps.jobs import Answer, Job, for_worker

_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); import studies.sweeps.worker as w; w.serve()"
)


def worker_environment(workers: int) -> dict[str, str]:
    """Each worker gets its share of the cores as threads, or fewer if the user has said so."""
    threads = allowed_threads(max(1, usable_cores() // workers))
    return dict(os.environ) | dict.fromkeys(THREAD_VARIABLES, str(threads))


class _Worker:
    def __init__(self, environment: dict[str, str]) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the worker)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, json.dumps([os.fspath(entry) for entry in sys.path])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=environment,
        )

    def ask(self, job: Job) -> Answer:
        """Blocks until the answer comes or the process ends."""
        requests, answers = self._process.stdin, self._process.stdout
        assert requests and answers
        try:
            pickle.dump(pickle.dumps(for_worker(job.case)), requests)
            requests.flush()
            return pickle.load(answers)
        except (OSError, EOFError, pickle.UnpicklingError):
            return Answer(self._last_words(), "crashed")

    def _last_words(self) -> str:
        self.kill()
        code = self._process.wait()
        how = f"exit code {code}" if code >= 0 else f"signal {-code}, {signal.strsignal(-code)}"
        hint = "; the system does that when memory runs out" if code == -9 else ""
        self._errors.seek(0)
        said = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2][:300]
        words = f"; it said: {said}" if said else ""
        return f"its worker process ended twice on it ({how}){hint}{words}"

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.kill()
        with contextlib.suppress(OSError), self._errors, self._process:
            pass


class _Pool:
    """Starts workers as they are needed, and lets jobs run side by side while their memory fits."""

    def __init__(self, size: int, threads: ThreadPoolExecutor) -> None:
        self._size, self._threads = size, threads
        self._environment, self.memory = worker_environment(size), available_memory()
        self._idle: list[_Worker] = []
        self.running: dict[Future[Answer], tuple[Job, _Worker]] = {}

    def has_room(self, job: Job) -> bool:
        """A job that is too large by itself runs alone, and the run's own check refuses it."""
        needed = job.memory + sum(other.memory for other, _ in self.running.values())
        return not self.running or (len(self.running) < self._size and needed <= self.memory)

    def start(self, job: Job) -> None:
        worker = self._idle.pop() if self._idle else _Worker(self._environment)
        self.running[self._threads.submit(worker.ask, job)] = job, worker
        free = self.memory - sum(other.memory for other, _ in self.running.values())
        while self._idle and len(self._idle) * 2 * WITHOUT_SOLID > free:  # idle ones hold their libraries
            self._idle.pop().close()

    def finished(self) -> Iterator[tuple[Job, Answer]]:
        # Without a timeout, Windows would not let Ctrl-C through.
        for future in wait(self.running, timeout=1, return_when=FIRST_COMPLETED).done:
            answer = future.result()
            job, worker = self.running.pop(future)
            if answer.trouble == "crashed":
                worker.close()
            else:
                self._idle.append(worker)
            yield job, answer

    def close(self) -> None:
        workers = [*self._idle, *(worker for _, worker in self.running.values())]
        for worker in workers:
            worker.kill()
        wait(self.running)
        for worker in workers:
            worker.close()


def run_locally(jobs: Iterator[Job], workers: int) -> Generator[tuple[Job, Answer]]:
    """Answers in the order in which they come. A job whose worker dies gets one more try, by itself."""
    waiting: deque[Job] = deque()
    retried: set[int] = set()
    with ThreadPoolExecutor(workers) as threads, contextlib.closing(_Pool(workers, threads)) as pool:
        while True:
            # One job is read ahead, so that no worker waits for that.
            if not waiting and (job := next(jobs, None)):
                waiting.append(job)
            if waiting and pool.has_room(waiting[0]):
                pool.start(waiting.popleft())
            elif not pool.running:
                return
            else:
                for job, answer in pool.finished():
                    if answer.trouble == "crashed" and job.number not in retried:
                        retried.add(job.number)
                        waiting.appendleft(replace(job, memory=pool.memory))
                    else:
                        yield job, answer
