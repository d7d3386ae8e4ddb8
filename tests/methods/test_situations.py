"""A quick part of `make situations`: auto against the true interval of a known law."""

import pandas as pd
import pytest
from laws import KINDS
from situations import LEAST_COVERAGE, judge


@pytest.mark.parametrize("kind", KINDS)
def test_auto_is_near_the_true_interval(kind):
    other = {"hourly_holiday": 1, "collapse_monthly": 30, "saturation": 20, "switching": 7}
    other |= {"moving_holiday": 7, "summer_break": 1, "rare_category": 1, "off_season_daily": 2}
    seeds = (other | {"rare_orders": 7}).get(kind, 3)
    results = []
    for seed in range(seeds):
        results.append(judge(kind, seed))
        # The limits are set for the median of many seeds, and these few scatter about it.
        table = pd.DataFrame(results)
        limits = table["ratio"] <= 1.05 * KINDS[kind][1], table["worst_step"] >= LEAST_COVERAGE
        if min(map(sum, limits)) > seeds / 2:  # the other seeds cannot move either median past it
            break
    assert table["ratio"].median() <= 1.05 * KINDS[kind][1]
    assert table["worst_step"].median() >= LEAST_COVERAGE
