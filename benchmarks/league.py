"""Our methods and the peers on the same tasks, through one scorer. Run it as `make league`.

Each finished entry is cached under results/league, keyed by its data and its code.
"""

import argparse
import hashlib
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from tasks import FURTHER, LEAGUE, Task, load

from horizonband.data.archive import replacing
from horizonband.data.panel import Panel
from horizonband.data.tables import read_csv, tidy, write_csv
from horizonband.evaluation.metrics import score
from horizonband.methods.catalog import method_settings
from horizonband.study.digests import code_digest

HERE, OUT = Path(__file__).parent, Path("results/league")
PEER = HERE.parent / ".venv-peers/bin/python"
PEERS = ["AutoETS", "SeasonalNaive", "MSTL", "LightGBM", "MAPIE-EnbPI"]
# A peer too, though it is run through our command.
CHRONOS = "--forecaster chronos:amazon/chronos-2 --calibrator none --set past_origins=1"
ALL_PEERS = ["Chronos-2", *PEERS]
ONE_THREAD = dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "NUMBA_NUM_THREADS"], "1")


def cpu_seconds(command: list) -> float:
    process = subprocess.Popen(
        list(map(str, command)), env=os.environ | ONE_THREAD, stdout=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"failed: {' '.join(map(str, command))}")
    return usage.ru_utime + usage.ru_stime


def run(method: str, panel: Panel, task: Task, folder: Path) -> tuple[pd.DataFrame, float]:
    """A method's bounds by series and position, and the CPU time of its whole process."""
    data, horizon, test = tidy(panel.series), task.horizon, task.test_size
    positions = data.groupby("unique_id").cumcount()
    if method in PEERS:
        # They take no gaps, so those are filled from the past. Only known values are scored.
        filled = data.assign(ds=positions, y=data.groupby("unique_id")["y"].ffill())
        filled.to_parquet(folder / "data.parquet")
        seasons = ",".join(map(str, panel.series[0].calendar.seasons() or (12,)))
        files = [folder / "data.parquet", folder / "out.parquet"]
        command = [
            PEER,
            HERE / "peers.py",
            method,
            *files,
            horizon,
            test,
            seasons,
        ]
        seconds = cpu_seconds(command)
        return pd.read_parquet(files[1]), seconds
    write_csv(data, folder / "data.csv")
    flags = CHRONOS.split() if method == "Chronos-2" else ["--method", method]
    flags += ["--horizon", horizon, "--test-size", test, "--jobs", 1]
    command = [sys.executable, "-m", "horizonband", "backtest", folder / "data.csv", *flags]
    seconds = cpu_seconds([*command, "--out", folder])
    rows = read_csv(folder / "intervals.csv")
    start = rows["unique_id"].map({one.name: len(one) - test for one in panel.series})
    return rows.assign(ds=start + rows.groupby("unique_id").cumcount()), seconds


def entry(name: str, task: Task, panel: Panel, method: str) -> dict:
    if method in PEERS:
        code = (HERE / "peers.py").read_text() + (HERE / "peers-requirements.txt").read_text()
    else:
        own = {"forecaster": CHRONOS.split()[1]} if method == "Chronos-2" else {}
        forecaster = method_settings("auto" if own else method, own).can.forecaster.partition(":")[
            0
        ]
        code = code_digest(
            "horizonband.evaluation.backtest", "horizonband.methods.catalog", forecaster
        )
    key = hashlib.sha256(repr((code, task, panel.checksum())).encode()).hexdigest()[:12]
    cached = OUT / "cache" / f"{name}-{method}-{key}.parquet"
    if not cached.exists():
        try:
            with TemporaryDirectory() as folder:
                rows, seconds = run(method, panel, task, Path(folder))
        except RuntimeError as error:  # it keeps an empty row, and is tried again next time
            print(f"{name}: {method} {error}", flush=True)
            return {"task": name, "method": method}
        with replacing(cached) as scratch:
            rows[["unique_id", "ds", "lower", "upper"]].assign(seconds=seconds).to_parquet(scratch)
        print(f"{name}: {method} took {seconds:.0f} CPU seconds", flush=True)

    truth = tidy(panel.series)
    truth["ds"] = truth.groupby("unique_id").cumcount()
    rows = (
        truth.groupby("unique_id").tail(task.test_size).merge(pd.read_parquet(cached), how="left")
    )
    if rows[["lower", "upper"]].isna().any(axis=None):
        raise RuntimeError(f"{method} left values of {name} without an interval")
    metrics = score(rows.assign(method=method, level=90, cutoff=0), panel.series, task.test_size)
    means = metrics[["picp", "pinaw", "winkler"]].mean().to_dict()
    return {"task": name, "method": method, **means, "cpu_seconds": rows["seconds"].iloc[0]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--methods", nargs="+", default=["auto", "aenbmimocqr", *ALL_PEERS])
    parser.add_argument("--tasks", nargs="+", default=[*LEAGUE, *FURTHER])
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    tasks = {name: (LEAGUE | FURTHER)[name] for name in arguments.tasks}
    panels = {name: load(task) for name, task in tasks.items()}
    entries = [(name, tasks[name], panels[name], m) for name in tasks for m in arguments.methods]
    with ThreadPoolExecutor(arguments.jobs) as pool:
        table = pd.DataFrame(pool.map(lambda one: entry(*one), entries))
    best = table[table["method"].isin(ALL_PEERS)].groupby("task")["winkler"].min()
    table["over_best_peer"] = table["winkler"] / table["task"].map(best)
    write_csv(table.round(4), OUT / "league.csv")
    print(table.round(3).to_string(index=False))
    # A method that failed on a task gets no mean.
    groups = [table["task"].isin(LEAGUE).map({True: "league", False: "further"}), table["method"]]
    print("\nGeometric mean of the Winkler score over the best peer's:")
    print(
        np.exp(np.log(table["over_best_peer"]).groupby(groups).mean(skipna=False))
        .round(3)
        .to_string()
    )


if __name__ == "__main__":
    main()
