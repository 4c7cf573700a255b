"""Jobs spread over worker processes. One that crashes or hangs costs only the file that it was reading.

The standard library's pool gives up all its work when a process dies, and starts its processes with the
current folder on their import path, where a lab's own analysis.py would hide this product's package.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from queue import SimpleQueue

from procedures.archive.jobs import Entry, Job, failure

TIME_LIMIT = 3600.0  # s for one source
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _Worker:
    """Its process is started for its first job, and again after it has died."""

    def __init__(self, time_limit: float) -> None:
        self._time_limit = time_limit
        self._process: subprocess.Popen[bytes] | None = None
        self._lock, self._closed = threading.Lock(), False

    def do(self, job: Job) -> Entry:
        with self._lock:
            if self._closed:
                return failure(job, "the work was stopped.")
            if self._process is None or self._process.poll() is not None:
                self._let_go()
                self._process = _started()
            process = self._process
        assert process.stdin and process.stdout
        late = threading.Event()

        def give_up() -> None:
            late.set()
            process.kill()

        timer = threading.Timer(self._time_limit, give_up)
        timer.start()
        try:
            process.stdin.write(pickle.dumps(job))
            process.stdin.flush()
            entry: Entry = pickle.load(process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            process.kill()
            status = process.wait()
            if late.is_set():
                return failure(job, f"it was given up after {self._time_limit:g} s.")
            return failure(job, f"the process that was reading it ended with status {status}.")
        finally:
            timer.cancel()
        return entry

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._let_go()

    def _let_go(self) -> None:
        if process := self._process:
            process.kill()
            process.wait()
            for pipe in (process.stdin, process.stdout):
                with suppress(OSError):
                    if pipe:
                        pipe.close()


def _started() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "procedures.archive.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=_ONE_THREAD | dict(os.environ),
    )


def do_all(
    jobs: Sequence[Job],
    processes: int | None = None,
    on_entry: Callable[[Entry], Entry] = lambda entry: entry,
    time_limit: float = TIME_LIMIT,
) -> list[Entry]:
    """In the order of the jobs. `on_entry` is called in this thread as each ends, and gives what is kept."""
    workers = [_Worker(time_limit) for _ in range(max(min(processes or cores(), len(jobs)), 1))]
    idle: SimpleQueue[_Worker] = SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def do(job: Job) -> Entry:
        worker = idle.get()
        try:
            return worker.do(job)
        finally:
            idle.put(worker)

    entries: dict[int, Entry] = {}
    with ThreadPoolExecutor(len(workers)) as threads:
        try:
            places = {threads.submit(do, job): place for place, job in enumerate(jobs)}
            for future in as_completed(places):
                entries[places.pop(future)] = on_entry(future.result())
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
            for worker in workers:
                worker.close()
    return [entries[place] for place in range(len(jobs))]
