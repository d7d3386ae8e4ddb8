"""Judge `auto` on random series, fitted afresh and updated. Run it as `make random-series`.

Develop on the seeds below 11,000, and report the others.
"""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
from laws import Case
from random_laws import random_case
from situations import expected_winkler

from horizonband import HorizonbandWarning, IntervalForecaster

FIRST_REPORTED = 11_000
ALLOWANCE = 0.01  # of the series' mean absolute value, added to both scores of a ratio
LIMITS = {"fresh": 5, "updated": 5, "updated_over_fresh": 1.5}


def forecast(case: Case, fitted_on: int) -> pd.DataFrame:
    """After a fit on so many values, and an update with the rest."""
    table, seen = case.table(), len(case.history)
    model = IntervalForecaster(len(case.times), jobs=1, **case.arguments)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HorizonbandWarning)
        model.fit(table.iloc[:fitted_on], **case.reading)
        if fitted_on < seen:
            model.update(table.iloc[fitted_on:seen])
        return model.predict(None if case.covariates is None else table[seen:].drop(columns="y"))


def score(case: Case, lower: np.ndarray, upper: np.ndarray) -> float:
    return expected_winkler(lower, upper, case.draws) + ALLOWANCE * case.history.abs().mean()


def over_the_truth(case: Case, fitted_on: int) -> float:
    rows = forecast(case, fitted_on).set_index("ds").reindex(case.times, fill_value=0)
    true = np.quantile(case.draws, [0.05, 0.95], axis=0, method="inverted_cdf")
    return score(case, rows["lower"].to_numpy(), rows["upper"].to_numpy()) / score(case, *true)


def judge(seed: int) -> dict:
    case, parts = random_case(seed)
    fresh, updated = (over_the_truth(case, len(case.history) // part) for part in (1, 2))
    ratios = {"fresh": fresh, "updated": updated, "updated_over_fresh": updated / fresh}
    return {"seed": seed, "parts": " ".join(parts), **ratios}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=1_000)
    parser.add_argument("--first-seed", type=int, default=FIRST_REPORTED)
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        seeds = range(arguments.first_seed, arguments.first_seed + arguments.draws)
        results = pd.DataFrame(pool.map(judge, seeds)).set_index("seed")
    for name, limit in LIMITS.items():
        ratios = results[name]
        print(
            f"{name}: median {ratios.median():.2f}, {(ratios <= limit).mean():.1%} within {limit}"
        )
        print(results.nlargest(5, name).round(2).to_string(), end="\n\n")


if __name__ == "__main__":
    main()
