"""The pool that shares a long job between the calling thread and helpers on the other cores.

A helper is a thread. For work that numpy does outside the interpreter's lock, the thread does its tasks itself
(`in_threads`). For other work it hands them to a process of its own (`shared_out`). loky starts that process afresh:
forking a server's threads is unsafe, and multiprocessing's own spawning would run the user's script again.

A task that a helper fails to finish is done again by the calling thread, where its error can be raised. So a task
must give the same result when it is repeated.
"""

import os
import pickle
import signal
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from typing import Any, Generic, TypeVar

TaskT = TypeVar("TaskT")
ValueT = TypeVar("ValueT")

# A job does one task, and calls its second argument now and then so that it can be cancelled.
Job = Callable[[TaskT, Callable[[], None]], ValueT]

MOST_CORES = 4  # more threads mostly wait for the interpreter's lock, and more processes need too much memory
_IDLE_S = 10  # a process whose parent was killed ends after this time without a task
_PROCESS_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "PYTHONSAFEPATH": "1", "PROJ_NETWORK": "OFF"}

# loky restarts a process that has grown by 300 MB, as one does that unpacks terrain. No result is lost by that.
warnings.filterwarnings("ignore", "A worker (stopped|was restarted) while some jobs", module="loky")


def usable_cores() -> int:
    """Return the number of cores that one job may use, the calling thread's included."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_CORES)


# All of a server's visitors draw on the same cores. A job that finds none free runs alone.
_SPARE_CORES = threading.BoundedSemaphore(usable_cores() - 1)


@contextmanager
def _spare_cores(most: int) -> Iterator[int]:
    """Reserve up to `most` of the cores that are free now, and give their number."""
    with ExitStack() as reserved:
        count = 0
        while count < most and _SPARE_CORES.acquire(blocking=False):
            reserved.callback(_SPARE_CORES.release)
            count += 1
        yield count


class _TaskQueue(Generic[TaskT, ValueT]):
    """The tasks of one job, and the values found so far.

    The calling thread takes tasks from the front and helpers from the back, so that neighbouring tasks, which often
    need the same terrain, stay together.
    """

    def __init__(self, tasks: Sequence[TaskT], progress: Callable[[float], None]) -> None:
        self._tasks = tasks
        self._progress = progress
        self._waiting = deque(range(len(tasks)))
        self._values: dict[int, ValueT] = {}
        self._changed = threading.Event()

    def report(self) -> None:
        """Report the share that is done. The progress function cancels the job by raising an exception."""
        self._progress(len(self._values) / len(self._tasks))

    def help_with(self, work: Callable[[TaskT], ValueT]) -> None:
        """Do tasks on a helper's thread, until none is left or one fails."""
        while True:
            try:
                index = self._waiting.pop()
            except IndexError:
                return
            try:
                self._values[index] = work(self._tasks[index])
            except BaseException:
                self._waiting.appendleft(index)
                return
            finally:
                self._changed.set()

    def finish(self, work: Callable[[TaskT], ValueT]) -> list[ValueT]:
        """Do tasks on the calling thread until every one has its value, and return the values in order."""
        try:
            while len(self._values) < len(self._tasks):
                try:
                    index = self._waiting.popleft()
                except IndexError:  # the last tasks are with the helpers
                    self._changed.wait(0.1)
                    self._changed.clear()
                else:
                    self._values[index] = work(self._tasks[index])
                self.report()
        finally:
            self._waiting.clear()
        return [self._values[index] for index in range(len(self._tasks))]


def _start_thread(stack: ExitStack, target: Callable[[], None]) -> None:
    """Start a thread, which is waited for when the stack closes."""
    thread = threading.Thread(target=target, daemon=True)
    thread.start()
    stack.callback(thread.join)


def in_threads(
    work: Callable[[TaskT], ValueT],
    tasks: Sequence[TaskT],
    progress: Callable[[float], None],
    threads: int | None = None,
) -> list[ValueT]:
    """Return the value of `work` for each task, in order, computed on threads that share this process's memory.

    `threads` forces their number, for a test or a benchmark. Otherwise it follows from the cores that are free.
    """
    queue: _TaskQueue[TaskT, ValueT] = _TaskQueue(tasks, progress)
    with ExitStack() as stack:
        helpers = threads - 1 if threads else stack.enter_context(_spare_cores(len(tasks) - 1))
        for _ in range(helpers):
            _start_thread(stack, partial(queue.help_with, work))
        return queue.finish(work)


def shared_out(
    job: Job[TaskT, ValueT], tasks: Sequence[TaskT], progress: Callable[[float], None], with_helpers: bool
) -> list[ValueT]:
    """Return the job's value for each task, in order, computed here and in processes on the free cores.

    The job, the tasks and the values must pickle. A process takes a second or two to start, so a short job is
    quicker without helpers.
    """
    queue: _TaskQueue[TaskT, ValueT] = _TaskQueue(tasks, progress)
    with ExitStack() as stack:
        helpers = stack.enter_context(_spare_cores(len(tasks) - 1 if with_helpers else 0))
        pickled_job = pickle.dumps(job) if helpers else b""
        for _ in range(helpers):
            with suppress(OSError, NotImplementedError):  # where no process can be started, the job runs alone
                _start_process(stack, queue, pickled_job)
        return queue.finish(lambda task: job(task, queue.report))


def _start_process(stack: ExitStack, queue: _TaskQueue[TaskT, ValueT], pickled_job: bytes) -> None:
    """Start a helper process and the thread that feeds it. The process is killed when the stack closes."""
    import loky  # it is slow to import, and most runs need no process

    process = loky.ProcessPoolExecutor(
        max_workers=1, timeout=_IDLE_S, initializer=_install, initargs=(pickled_job,), env=_PROCESS_ENVIRONMENT
    )

    def feed() -> None:
        # No task is taken before the process is ready, so a short job never waits for it.
        with suppress(Exception):
            process.submit(os.getpid).result()
            queue.help_with(lambda task: process.submit(_do_task, task).result())

    _start_thread(stack, feed)
    stack.callback(process.shutdown, kill_workers=True)


# In a helper process: the one job that it serves.
_installed_job: Job[Any, Any]


def _install(pickled_job: bytes) -> None:
    """Prepare a helper process. It leaves Ctrl-C to its parent, and takes no further cores."""
    global _installed_job, _SPARE_CORES
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _SPARE_CORES = threading.BoundedSemaphore(0)
    _installed_job = pickle.loads(pickled_job)


def _do_task(task: object) -> object:
    """Do one task in a helper process."""
    return _installed_job(task, lambda: None)
