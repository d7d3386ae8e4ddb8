"""Judge `auto` against the true interval in seeded situations. Run it as `make situations`."""

import argparse
import warnings
import zlib
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from laws import KINDS

from horizonband import HorizonbandWarning, IntervalForecaster

LEAST_COVERAGE = 0.6  # of any one step, at level 90


def expected_winkler(lower: np.ndarray, upper: np.ndarray, draws: np.ndarray) -> float:
    misses = np.maximum(lower - draws, 0) + np.maximum(draws - upper, 0)
    return float(np.mean(upper - lower + 20 * misses))


def judge(kind: str, seed: int, pretrained: str | None = None) -> dict:
    """The expected Winkler score over the true interval's, and the worst step's coverage."""
    case = KINDS[kind][0](np.random.default_rng([zlib.crc32(kind.encode()), seed]))
    model = IntervalForecaster(
        case.horizon or len(case.times), jobs=1, pretrained=pretrained, **case.arguments
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HorizonbandWarning)
        forecast = model.fit(case.table(), **case.reading).predict()
    if list(forecast["ds"]) != list(case.times):
        return {"kind": kind, "seed": seed, "ratio": np.inf, "worst_step": 0.0}
    lower, upper = forecast["lower"].to_numpy(), forecast["upper"].to_numpy()
    true = np.quantile(case.draws, [0.05, 0.95], axis=0, method="inverted_cdf")
    ratio = expected_winkler(lower, upper, case.draws) / expected_winkler(*true, case.draws)
    covered = ((lower <= case.draws) & (case.draws <= upper)).mean(axis=0)
    return {"kind": kind, "seed": seed, "ratio": ratio, "worst_step": covered.min()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=list(KINDS))
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--pretrained")
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    runs = [(kind, seed, arguments.pretrained) for kind in arguments.kinds for seed in seeds]
    with ProcessPoolExecutor() as pool:
        results = pd.DataFrame(pool.map(judge, *zip(*runs, strict=True)))
    table = results.groupby("kind", sort=False).agg(
        ratio=("ratio", "median"),
        worst_step=("worst_step", "median"),
        tenth_worst_ratio=("ratio", lambda ratios: ratios.quantile(0.91, "nearest")),
        tenth_worst_step=("worst_step", lambda steps: steps.quantile(0.09, "nearest")),
        highest_ratio=("ratio", "max"),
        lowest_step=("worst_step", "min"),
    )
    table.insert(1, "limit", [KINDS[kind][1] for kind in table.index])
    table["holds"] = (table["ratio"] <= table["limit"]) & (table["worst_step"] >= LEAST_COVERAGE)
    print(table.round(2).to_string())
    raise SystemExit(not table["holds"].all())


if __name__ == "__main__":
    main()
