import os
import time
from concurrent.futures import BrokenExecutor

import pytest

from horizonband.parallel import in_processes, in_threads, outside_the_lock


def in_helpers(function, items):
    return list(in_threads(lambda item: outside_the_lock(function, item), items, 2))


def test_helpers_and_worker_processes_can_take_turns():
    for _ in range(2):
        assert list(in_processes(abs, [-1, -2], 2)) == [1, 2]
        assert in_helpers(abs, [-3, -4]) == [3, 4]


def test_helpers_that_died_are_replaced():
    with pytest.raises(BrokenExecutor):
        in_helpers(os._exit, [1, 1])
    assert in_helpers(abs, [-1, -2]) == [1, 2]


def test_an_error_in_one_helper_leaves_the_others_at_work():
    def attempt(seconds):
        try:
            return outside_the_lock(time.sleep, seconds)
        except ValueError:
            return "refused"

    assert list(in_threads(attempt, [0.5, -1, 0], 2)) == [None, "refused", None]
