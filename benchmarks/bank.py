"""Score `calibrate` on a folder of real models' cross-validation tables. Run it as `make bank`.

Each table is TASK.MODEL.parquet, with the model `m` and perhaps its own bounds. It is given the
bounds of the level that is asked for, and nothing else. The last 60% of the cutoffs are judged.
"""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

from horizonband import HorizonbandWarning, calibrate

LEVELS = (90, 98)
SET_ASIDE = ("hospital", "prices", "pedestrians")  # from the choice of constants


def judged(rows: pd.DataFrame, level: int) -> tuple[float, float]:
    """The Winkler score over each series' standard deviation, and the coverage."""
    series, y = rows["unique_id"], rows["y"]
    floor = np.where(y.groupby(series).transform("min") < 0, -np.inf, 0)
    lower, upper = rows["lower"].clip(lower=floor), rows["upper"].clip(lower=floor)
    outside = np.maximum(lower - y, 0) + np.maximum(y - upper, 0)
    winkler = (upper - lower + outside * 200 / (100 - level)) / y.groupby(series).transform("std")
    cutoffs = np.sort(rows["cutoff"].unique())
    is_late = rows["cutoff"] >= cutoffs[len(cutoffs) * 2 // 5]
    scores = pd.DataFrame({"winkler": winkler, "coverage": outside == 0})[is_late]
    return tuple(scores.groupby(series).mean().mean())


def measure(path: Path, level: int) -> dict:
    table = pd.read_parquet(path)
    own = {f"m-lo-{level}": "lower", f"m-hi-{level}": "upper"}
    table = table.filter(["unique_id", "ds", "cutoff", "y", "m", *own])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HorizonbandWarning)
        winkler, coverage = judged(calibrate(table, level), level)
    before = judged(table.rename(columns=own), level)[0] if own.keys() <= set(table) else np.nan
    found = {"winkler": winkler, "coverage": coverage, "over_own": winkler / before}
    return {"table": path.stem, "level": level} | found


def summary(scores: pd.DataFrame) -> pd.Series:
    return pd.Series(
        {
            "tables": len(scores),
            "infinite": np.isinf(scores["winkler"]).sum(),
            "winkler": np.exp(np.log(scores["winkler"]).mean()),
            "over_own": np.exp(np.log(scores["over_own"]).mean()),
            "worst_over_own": scores["over_own"].max(),
            "least_coverage": scores["coverage"].min(),
            "most_coverage": scores["coverage"].max(),
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    runs = list(product(sorted(parser.parse_args().folder.glob("*.parquet")), LEVELS))
    if not runs:
        parser.error("the folder holds no Parquet file")
    with ProcessPoolExecutor() as pool:
        scores = pd.DataFrame(pool.map(measure, *zip(*runs, strict=True)))
    print(scores.round(3).to_string(index=False))
    is_aside = scores["table"].str.split(".").str[0].isin(SET_ASIDE)
    for name, rows in {"all": scores, "set aside": scores[is_aside]}.items():
        print(f"\n{name}\n{rows.groupby('level').apply(summary).round(3).to_string()}")


if __name__ == "__main__":
    main()
