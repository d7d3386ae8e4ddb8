"""Runs one job of the workflow, and reports on the jobs that ran."""

import csv
import json
import logging
import re
import time
import traceback
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from horizonband.data.archive import replacing
from horizonband.imports import import_object
from horizonband.study.costs import measuring

_CHATTER = ("Select jobs", "Execute ", "Finished jobid", "Updating checkpoint", "Retrieving input")


class Quietly(logging.Filter):
    """Drops Snakemake's lines for each job, and keeps its count at each percent. Errors pass."""

    def __init__(self) -> None:
        super().__init__()
        self.percent = 0

    def filter(self, record: logging.LogRecord) -> bool:
        if hasattr(record, "done") and hasattr(record, "total"):
            before, self.percent = self.percent, 100 * record.done // max(record.total, 1)
            return self.percent != before
        return record.levelno > logging.INFO or not str(record.msg).startswith(_CHATTER)


def run(task: str, inputs: Sequence[str], outputs: Sequence[str], log: Sequence[str]) -> None:
    """Call the task's stage with the input paths, the output paths and its arguments.

    A stage may return lines for the log.
    """
    job, start = json.loads(task), time.perf_counter()
    if "trials" in job:  # of a tuned method, whose last input says which one was chosen
        *inputs, table = inputs
        (trial,) = (row["trial"] for row in _rows(Path(table)) if row["chosen"] == "True")
        job = job["trials"][trial]
    stage = import_object("horizonband.study." + job["stage"].replace(".", ":"))
    with Path(log[0]).open("w", encoding="utf-8") as file:
        print(task, file=file, flush=True)
        try:
            with measuring() as seconds:
                lines = stage([*map(Path, inputs)], [*map(Path, outputs)], **job["arguments"])
        except Exception:
            traceback.print_exc(file=file)
            raise
        print(
            *lines or [],
            f"It used {seconds[0]:.3f} s of CPU",
            f"{job['stage']} took {time.perf_counter() - start:.3f} s",
            sep="\n",
            file=file,
        )


def record_run_times(logs: Path) -> None:
    """Add up the times in the logs, for each folder and stage, in ``run_times.csv``."""
    times = defaultdict(list)
    for path in sorted(logs.rglob("*.log")):
        if found := re.search(r"^(\S+) took (\S+) s$", path.read_text("utf-8"), re.MULTILINE):
            times[path.parent.relative_to(logs).as_posix(), found[1]].append(float(found[2]))
    rows = [(*key, len(took), round(sum(took), 2), max(took)) for key, took in times.items()]
    with replacing(logs / "run_times.csv") as scratch, scratch.open("w", newline="") as file:
        csv.writer(file).writerows([("folder", "stage", "jobs", "seconds", "longest"), *rows])


def notices(results: Path, datasets: Sequence[str]) -> list[str]:
    """A line for each of the first series that were skipped, for infinite bounds and shortfalls."""
    lines = []
    for name in datasets:
        rows = _rows(path := results / name / "failures.csv")
        lines += ["{method} skipped '{unique_id}': {cause}".format(**row) for row in rows[:10]]
        lines += [f"All {len(rows)} failures are in {path}."] if rows else []
        if (record := results / name / "run.json").exists():
            found = json.loads(record.read_text("utf-8"))
            lines += [f"On {name}, {note}" for note in found.get("shortfalls", [])]
            lines += [f"{name}: {note}" for note in [found.get("hindsight")] if note]
        for row in _rows(results / name / "summary.csv"):
            if share := float(row.get("infinite") or 0):
                asked = "level" if "level" in row else "quantile"
                lines.append(
                    f"Warning: on {name}, {100 * share:.3g}% of the intervals of {row['method']} "
                    f"at {asked} {float(row[asked]):g} have an infinite bound, and so cover."
                )
    return lines


def _rows(path: Path) -> list[dict[str, str]]:
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))
