import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from horizonband.calibration.quantiles import (
    exact_quantile,
    plain_quantile,
    scores_needed,
    weighted_quantile,
)

score_lists = st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=120)


@pytest.mark.parametrize(
    ("n", "level", "rank"), [(9, 90, 9), (19, 90, 18), (19, 95, 19), (99, 90, 90), (99, 99, 99)]
)
def test_whole_ranks_are_not_off_by_one(n, level, rank):
    assert exact_quantile(np.arange(1.0, n + 1), 1 - level / 100) == rank


@given(score_lists, st.integers(1, 99))
def test_exact_quantile_against_rational_arithmetic(scores, level):
    rank, alpha = math.ceil((len(scores) + 1) * Fraction(level, 100)), np.array(1 - level / 100)
    expected = sorted(scores)[rank - 1] if rank <= len(scores) else np.inf
    padded = np.array([np.nan, *scores, np.nan])
    assert exact_quantile(padded, alpha) == expected
    assert (len(scores) >= scores_needed(alpha)) == np.isfinite(expected)
    assert weighted_quantile(padded, np.ones(len(padded)), alpha) == min(expected, max(scores))


@given(score_lists, st.floats(0, 1))
def test_plain_quantile_is_numpys(scores, alpha):
    ours = plain_quantile(np.array([*scores, np.nan]), alpha)
    assert ours == pytest.approx(np.quantile(scores, 1 - alpha), abs=1e-6)


@pytest.mark.parametrize("n", [9, 14, 50])
def test_split_conformal_coverage_bounds(n):
    scores = np.random.default_rng(n).standard_cauchy((40_000, n + 1))
    coverage = np.mean(scores[:, -1] <= exact_quantile(scores[:, :-1], 0.1))
    assert 0.9 - 0.005 <= coverage <= 0.9 + 1 / (n + 1) + 0.005
