import os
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
