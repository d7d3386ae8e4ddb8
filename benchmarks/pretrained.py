"""Chronos beside `auto` on the league's tasks: raw, calibrated, and blended with it.

Run it as `make pretrained`. `leaderboard.py` and `situations.py` take `--pretrained` too.
"""

import argparse
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from tasks import FURTHER, LEAGUE, load

from horizonband import HorizonbandWarning
from horizonband.data.tables import write_csv
from horizonband.evaluation.backtest import backtest
from horizonband.forecasters.rolling import Origins
from horizonband.methods.catalog import method_settings

ENTRIES = ("raw", "blended", "calibrated", "auto")


def entry(name: str, kind: str, model: str) -> dict:
    task, alone = (LEAGUE | FURTHER)[name], {"forecaster": f"chronos:{model}"}
    own = {
        "raw": alone | {"calibrator": "none", "past_origins": 1},
        "calibrated": alone,
        "blended": {"pretrained": model},
        "auto": {},
    }[kind]
    settings, panel = method_settings("auto", {"horizon": task.horizon} | own), load(task)
    start = time.process_time()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HorizonbandWarning)
        summary = backtest(panel, {kind: settings}, Origins(task.test_size), jobs=1).summary
    scores = summary.iloc[0][["picp", "pinaw", "winkler"]].to_dict()
    row = {"task": name, "entry": kind, **scores, "cpu_seconds": time.process_time() - start}
    print(row, flush=True)
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="amazon/chronos-2")
    parser.add_argument("--tasks", nargs="+", default=[*LEAGUE, *FURTHER])
    parser.add_argument("--entries", nargs="+", default=ENTRIES, choices=ENTRIES)
    parser.add_argument("--jobs", type=int)
    given = parser.parse_args()
    runs = [(name, kind, given.model) for name in given.tasks for kind in given.entries]
    with ProcessPoolExecutor(given.jobs) as pool:
        table = pd.DataFrame(pool.map(entry, *zip(*runs, strict=True)))
    raw = table[table["entry"] == "raw"].set_index("task")["winkler"]
    table["over_raw"] = table["winkler"] / table["task"].map(raw)
    write_csv(table.round(4), Path("results/league/pretrained.csv"))
    print(table.round(3).to_string(index=False))
    print(np.exp(np.log(table["over_raw"]).groupby(table["entry"]).mean()).round(3).to_string())


if __name__ == "__main__":
    main()
