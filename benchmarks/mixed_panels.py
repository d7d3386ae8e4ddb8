"""The coverage of each kind of series in seeded panels that mix two kinds, for each band."""

import argparse
import warnings
import zlib
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from horizonband import HorizonbandWarning, calibrate
from horizonband.data.panel import Series
from horizonband.data.table_kinds import covered
from horizonband.evaluation.replay import Trial, replay
from horizonband.forecasters.rolling import Origins, roll_forward
from horizonband.methods.catalog import method_settings

SERIES, LENGTH, HORIZON, TEST_SIZE, STRIDE = 30, 900, 10, 600, 3
BANDS = ("step", "cumulative", "total", "path")
KINDS = {
    "steady": lambda rng: 100 + 5 * rng.normal(size=LENGTH),
    "wandering": lambda rng: 500 + 3 * rng.normal(size=LENGTH).cumsum(),
    "autocorrelated": lambda rng: 100 + lfilter([3], [1, -0.85], rng.normal(size=LENGTH)),
    "skewed": lambda rng: 20 * rng.lognormal(0, 0.8, LENGTH),
    "sparse": lambda rng: (rng.random(LENGTH) < 0.2) * rng.integers(1, 8, LENGTH) * 1.0,
}
# A kind, how many series are of it, and the kind of the rest.
PANELS = [(kind, count, "steady") for kind in list(KINDS)[1:] for count in (3, 15)]
PANELS.append(("steady", 3, "wandering"))


def panel(kind: str, count: int, rest: str, seed: int = 0) -> list[Series]:
    rng = np.random.default_rng([zlib.crc32(kind.encode()), count, seed])
    kinds = [kind] * count + [rest] * (SERIES - count)
    return [Series(f"{name} {number}", KINDS[name](rng)) for number, name in enumerate(kinds)]


def coverage(rows: pd.DataFrame, band: str) -> pd.Series:
    """For each kind, at the first and the last step, or of the whole path."""
    hit, kind = covered(rows), rows["unique_id"].str.split().str[0].rename("kind")
    if band == "path":
        hit = hit.groupby([rows["unique_id"], rows["cutoff"]]).transform("min")
    wanted = rows["step"].isin([HORIZON] if band == "path" else [1, HORIZON])
    return hit[wanted].groupby([kind, band + " " + rows["step"].astype(str)]).mean()


def backtested(series: list[Series], method: str, bands: tuple[str, ...] = BANDS) -> pd.DataFrame:
    settings = method_settings("auto", {"horizon": HORIZON, "forecaster": method})
    rolled, found = roll_forward(series, settings, Origins(TEST_SIZE, STRIDE)), []
    for band in bands:
        trial = Trial(
            method, settings.model_copy(update={"band": band}), Origins(TEST_SIZE, STRIDE)
        )
        found.append(coverage(pd.concat(replay(series, *rolled, trial)[0].tables), band))
    return pd.concat(found).unstack()


def calibrated(series: list[Series]) -> pd.DataFrame:
    """Of ``calibrate`` on naive forecasts."""
    cutoff, step = np.meshgrid(np.arange(0, LENGTH - HORIZON, STRIDE), np.arange(1, HORIZON + 1))
    cutoff, time = cutoff.ravel(), (cutoff + step).ravel()
    shared = pd.DataFrame({"ds": time, "cutoff": cutoff})
    table = pd.concat(
        shared.assign(unique_id=one.name, y=one.y[time], naive=one.y[cutoff]) for one in series
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HorizonbandWarning)
        rows = calibrate(table)
    return coverage(rows[rows["cutoff"] >= LENGTH - TEST_SIZE], "calibrate").unstack()


def measure(mix: tuple[str, int, str], method: str, seed: int) -> pd.DataFrame:
    series = panel(*mix, seed)
    return calibrated(series) if method == "calibrate" else backtested(series, method)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", default=["auto", "naive", "calibrate"])
    parser.add_argument("--seed", type=int, default=0)
    arguments, names = parser.parse_args(), ["{1} {0} among {2}".format(*mix) for mix in PANELS]
    with ProcessPoolExecutor() as pool:
        for method in arguments.methods:
            tables = pool.map(partial(measure, method=method, seed=arguments.seed), PANELS)
            print(method, pd.concat(tables, keys=names).round(2).to_string(), sep="\n", flush=True)


if __name__ == "__main__":
    main()
