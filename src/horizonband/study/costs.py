"""The CPU time of jobs: measured as they run, and read back from their logs."""

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

_lock = threading.Lock()
_running: dict[int, list[float]] = {}  # each job's seconds so far
_settled = [0.0]  # what the process had used when a job last began or ended


def _used() -> float:
    """By this process, with its threads and its helpers."""
    process, seconds = psutil.Process(), 0.0
    for one in (process, *process.children(recursive=True)):
        with suppress(psutil.Error):
            seconds += sum(one.cpu_times()[:4])
    return seconds


def _settle() -> None:
    now = _used()
    for seconds in _running.values():
        seconds[0] += max(now - _settled[0], 0) / len(_running)
    _settled[0] = now


@contextmanager
def measuring() -> Iterator[list[float]]:
    """Gives a list that ends up holding the seconds. Jobs that share a process share its time."""
    seconds = [0.0]
    with _lock:
        _settle()
        _running[id(seconds)] = seconds
    try:
        yield seconds
    finally:
        with _lock:
            _settle()
            del _running[id(seconds)]


def cpu_seconds(
    metrics: list[Path], trainings: dict[str, list[str]]
) -> dict[str, tuple[float, float]]:
    """For each run, those of its forecaster and of its calibrator. NaN where a log is gone.

    ``metrics`` are a dataset's parts, which lie in <results>/<dataset>/work/metrics/<run>/.
    """
    found = dict.fromkeys(trainings, (0.0, 0.0))
    for path in metrics:
        logs, run, log = (
            path.parents[4] / "logs" / path.parts[-5],
            path.parent.name,
            f"{path.stem}.log",
        )
        if re.fullmatch(r"shard-\d+-\d+", path.stem):  # one job does both, and mostly forecasts
            forecast, calibrate = _logged(logs / "shard" / run / log), 0.0
        else:
            forecast = sum(_logged(logs / "train" / folder / log) for folder in set(trainings[run]))
            calibrate = _logged(logs / "calibrate" / run / log)
        found[run] = (found[run][0] + forecast, found[run][1] + calibrate)
    return found


def _logged(log: Path) -> float:
    found = log.is_file() and re.search(r"^It used (\S+) s of CPU$", log.read_text("utf-8"), re.M)
    return float(found[1]) if found else float("nan")
