import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil
import pytest

from sharing.model import workers


class Job:
    """This process dawdles until a helper has had a task, so that the test does not depend on its start-up time."""

    def __init__(self, flag, fault=None):
        self.parent, self.flag, self.fault = os.getpid(), flag, fault

    def __call__(self, task, tick):
        if os.getpid() != self.parent:
            self.flag.with_suffix(".new").write_text(str(os.getpid()))
            self.flag.with_suffix(".new").replace(self.flag)
            if self.fault:
                os._exit(1)
        deadline = time.monotonic() + 60
        while not self.flag.exists() and time.monotonic() < deadline:
            time.sleep(0.02)
        tick()
        time.sleep(0.02)
        return task**2, os.getpid()


@pytest.fixture(autouse=True)
def one_helper(monkeypatch):
    monkeypatch.setattr(workers, "_SPARE_CORES", threading.BoundedSemaphore(1))


@pytest.mark.slow
@pytest.mark.parametrize(("fault", "processes"), [(None, 2), ("dies", 1)])
def test_values_come_in_order_even_if_a_helper_dies(tmp_path, fault, processes):
    values = workers.shared_out(Job(tmp_path / "flag", fault), range(6), lambda _: None, with_helpers=True)
    assert [square for square, _ in values] == [0, 1, 4, 9, 16, 25]
    assert len({process for _, process in values}) == processes


@pytest.mark.slow
def test_cancelling_stops_the_helper_and_frees_its_core(tmp_path):
    def cancel(_share):
        if (tmp_path / "flag").exists():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        workers.shared_out(Job(tmp_path / "flag"), range(500), cancel, with_helpers=True)
    assert workers._SPARE_CORES.acquire(blocking=False)
    assert not psutil.pid_exists(int((tmp_path / "flag").read_text()))


UNGUARDED_SCRIPT = """
import pathlib, sys, threading
from sharing.model import workers
from tests.model.test_workers import Job

print("started")
workers._SPARE_CORES = threading.BoundedSemaphore(1)
values = workers.shared_out(Job(pathlib.Path(sys.argv[1])), range(6), lambda _: None, with_helpers=True)
print(len({process for _, process in values}))
"""


@pytest.mark.slow
def test_a_script_without_a_main_guard_runs_once_and_in_silence(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(UNGUARDED_SCRIPT)
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    done = subprocess.run([sys.executable, script, tmp_path / "flag"], capture_output=True, text=True, env=environment)
    assert (done.stdout.split(), done.stderr) == (["started", "2"], "")


def test_threads_give_values_in_order_and_free_their_cores():
    both_running = threading.Barrier(2, timeout=30)

    def square(task):
        if task in (0, 9):
            both_running.wait()
        return task**2

    shares = []
    assert workers.in_threads(square, range(10), shares.append) == [task**2 for task in range(10)]
    assert shares == sorted(shares)
    assert workers._SPARE_CORES.acquire(blocking=False)


def test_the_error_of_a_helpers_task_is_raised_to_the_caller():
    with pytest.raises(ZeroDivisionError):
        workers.in_threads(lambda task: 1 / task, [3, 2, 1, 0], lambda _: None, threads=2)
