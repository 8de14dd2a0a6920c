"""Sharing a long job between this process and helpers on the other cores.

A helper is a fresh interpreter: forking a server's threads is unsafe, and multiprocessing's own spawning would run
the user's script again. Work that a helper fails to finish is done here, where its error can be raised.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, Generic, TypeVar, cast

TaskT = TypeVar("TaskT")
ValueT = TypeVar("ValueT")

# It does one task, and calls its second argument now and then so that it can be cancelled.
Job = Callable[[TaskT, Callable[[], None]], ValueT]

MOST_HELPERS = 3


def _spare_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores - 1, MOST_HELPERS)


# All of a server's visitors draw on the same cores. A job that finds none free runs alone.
_CORES = threading.BoundedSemaphore(_spare_cores())


class _Shared(Generic[TaskT, ValueT]):
    """This process takes tasks from the front and helpers from the back, so that neighbours stay together."""

    def __init__(self, job: Job[TaskT, ValueT], tasks: Sequence[TaskT]) -> None:
        self.job, self.tasks, self.waiting = job, tasks, deque(range(len(tasks)))
        self.done: dict[int, ValueT] = {}
        self.changed = threading.Event()

    def feed(self, helper: "subprocess.Popen[bytes]", packed_job: bytes) -> None:
        to_helper, from_helper = cast("IO[bytes]", helper.stdin), cast("IO[bytes]", helper.stdout)
        index = None
        try:
            to_helper.write(packed_job)
            to_helper.flush()
            pickle.load(from_helper)  # it is ready
            while True:
                index = self.waiting.pop()
                pickle.dump(self.tasks[index], to_helper)
                to_helper.flush()
                self.done[index], index = pickle.load(from_helper), None
                self.changed.set()
        except Exception:  # no task is left, or the helper has gone
            if index is not None:
                self.waiting.append(index)
            self.changed.set()

    def start_helper(self, stack: ExitStack, packed_job: bytes) -> None:
        paths = os.pathsep.join(str(Path(path).absolute()) for path in sys.path)
        helper = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
        )
        feeder = threading.Thread(target=self.feed, args=(helper, packed_job), daemon=True)

        def stop() -> None:
            helper.kill()
            feeder.join()
            with suppress(OSError, ValueError):
                helper.communicate()

        feeder.start()
        stack.callback(stop)


def shared_out(
    job: Job[TaskT, ValueT], tasks: Sequence[TaskT], progress: Callable[[float], None], with_helpers: bool
) -> list[ValueT]:
    """The job's value for each task, in order. The job, the tasks and the values must pickle."""
    shared = _Shared(job, tasks)

    def report() -> None:
        progress(len(shared.done) / len(tasks))

    with ExitStack() as stack:
        packed_job = b""
        while with_helpers and _CORES.acquire(blocking=False):
            stack.callback(_CORES.release)
            packed_job = packed_job or pickle.dumps(job)
            with suppress(OSError):
                shared.start_helper(stack, packed_job)
        while len(shared.done) < len(tasks):
            report()
            try:
                index = shared.waiting.popleft()
            except IndexError:
                shared.changed.wait(0.1)
                shared.changed.clear()
            else:
                shared.done[index] = job(tasks[index], report)
    return [shared.done[index] for index in range(len(tasks))]


def _serve() -> None:
    """A helper's life. It ends when its input closes, as it does if the parent dies."""
    tasks, values = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr
    job, value = pickle.load(tasks), None
    while True:
        pickle.dump(value, values)
        values.flush()
        value = job(pickle.load(tasks), lambda: None)


if __name__ == "__main__":
    _serve()
