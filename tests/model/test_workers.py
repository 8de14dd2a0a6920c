import os
import time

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
    monkeypatch.setattr(workers, "_CORES", workers.threading.BoundedSemaphore(1))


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
    assert workers._CORES.acquire(blocking=False)
    with pytest.raises(ProcessLookupError):
        os.getpgid(int((tmp_path / "flag").read_text()))
