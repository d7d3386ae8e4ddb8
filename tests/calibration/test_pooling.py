import numpy as np
import pytest

from horizonband.calibration.panel_sums import PanelSums
from horizonband.calibration.pooling import Evidence, borrow


def factors(own, scores=1000, variance=0.01, clocks=None, about_right=False, sums=None):
    """By which widths are corrected. A correction moves both bounds."""
    own = (np.array(own, float)[:, None] - 1) / 2
    evidence = Evidence(own, np.full(own.shape, scores), np.full(own.shape, variance))
    clocks = np.zeros(len(own)) if clocks is None else np.array(clocks)
    return 1 + 2 * borrow(evidence, clocks, (sums or PanelSums()).named("a"), about_right)[:, 0]


def test_a_series_borrows_only_from_those_that_are_no_further_on():
    ours = factors([3, np.inf, 9, np.inf], clocks=[5, 5, 9, 1])
    assert ours[[0, 1, 3]] == pytest.approx([3, 3, np.inf])


@pytest.mark.parametrize(
    ("own", "scores", "expected"), [([4], 30, 2), ([4] * 1000, 30, 4), ([0.5], 100, 0.75)]
)
def test_a_few_scores_are_believed_by_half(own, scores, expected):
    np.testing.assert_allclose(factors(own, scores, about_right=True), expected, rtol=0.005)


def test_like_series_lose_most_of_their_noise_and_an_odd_one_keeps_its_own():
    noise = np.random.default_rng(0).normal(0, 0.1, 1000)
    ours = factors([*(2 * np.exp(noise)), 8])
    assert np.log(ours[:-1]).std() < 0.07 and ours[-1] == pytest.approx(8, rel=0.02)


def test_a_series_that_follows_a_sample_gets_each_steps_own_sums():
    sample, follower, growing = PanelSums(), PanelSums(), np.arange(1.0, 201)[None]
    sample.so_far("a", growing, np.zeros(1))
    follower.sample = sample.tables
    np.testing.assert_allclose(follower.so_far("a", 0 * growing, np.zeros(1)), growing, rtol=0.3)
