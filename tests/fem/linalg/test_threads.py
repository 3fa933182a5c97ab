"""Work that is shared among threads is done once, and its errors come out."""

import threading

import pytest

from fem.linalg import threads
from fem.linalg.threads import Background, in_parallel


@pytest.fixture(params=[1, 3])
def count(request, monkeypatch):
    monkeypatch.setattr(threads, "thread_count", lambda: request.param)
    return request.param


def test_every_item_is_done_once(count):
    done = []
    in_parallel(done.append, range(1000))
    assert sorted(done) == list(range(1000))


@pytest.mark.parametrize("failing", [0, 1, 2])
def test_an_error_comes_out_of_any_thread(count, failing):
    together = threading.Barrier(count, timeout=60)

    def work(item):
        together.wait()
        if item == failing:
            raise MemoryError

    with pytest.raises(MemoryError):
        in_parallel(work, range(3))


def test_a_task_in_the_background_has_a_thread_only_if_the_run_has_several(count):
    background, used = Background(), []
    background.start(lambda: used.append(threading.current_thread()))
    background.finish()
    assert (used == [threading.current_thread()]) == (count == 1)


def test_a_failed_task_stops_the_next_one(count):
    background, done = Background(), []
    with pytest.raises(ZeroDivisionError):
        background.start(lambda: 1 / 0)
        background.start(lambda: done.append(1))
    background.finish()
    assert not done
