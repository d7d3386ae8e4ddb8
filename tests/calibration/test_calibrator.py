import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from horizonband.calibration.paper.calibrator import Calibrator
from horizonband.calibration.paper.controllers import Aci, Feedback
from horizonband.calibration.paper.memories import Ring
from horizonband.calibration.paper.settings import PaperSettings
from horizonband.calibration.quantiles import exact_quantile
from horizonband.methods.catalog import method_settings

BAND = np.array([0.0, -1, 1])


def started(y, settings, band=BAND):
    """A calibrator whose raw interval is always ``band``. y is (rows, steps)."""
    y = np.array(y, dtype=float)[None]
    calibrator = Calibrator(settings)
    calibrator.start(np.broadcast_to(band, (*y.shape, len(band))), y, np.random.default_rng(0))
    return calibrator


def feed(calibrator, y, band=BAND):
    y = np.array(y, dtype=float)[None]
    return calibrator.learn(
        np.broadcast_to(band, (*y.shape, len(band))), y, calibrator.correction()
    )


def by_hand(method, **settings):
    return method_settings(method, {"levels": [75], "quantile_rule": "plain", **settings})


def test_aenbmimocqr_by_hand():
    # Scores |y| − 1 are 0, 1, 2, 3, 4, whose 0.75 quantile is 3. γ = 1/5.
    calibrator = started(
        [[1], [-2], [3], [4], [5]], by_hand("aenbmimocqr", window=5, feedback="corrected")
    )
    assert calibrator.correction().item() == 3
    # 10 misses [−4, 4] by 6. The window is 1, 2, 3, 4, 6 and α = 0.25 + (0.25 − 1)/5 = 0.1.
    feed(calibrator, [10])
    assert calibrator.correction().item() == pytest.approx(4 + 0.6 * 2)
    # 0 lies 6.2 inside. The window is 2, 3, 4, 6, −6.2 and α = 0.15.
    feed(calibrator, [0])
    assert calibrator.correction().item() == pytest.approx(4 + 0.4 * 2)


def test_mimocqr_by_hand():
    calibrator = started([[1, 2], [2, 4], [3, 6], [4, 8], [5, 10]], by_hand("mimocqr", horizon=2))
    feed(calibrator, [100, 100])
    assert calibrator.correction().ravel().tolist() == [3, 7]


def test_enbpi_by_hand():
    point = np.zeros(3)
    calibrator = started([[1], [-2], [3], [4], [5]], by_hand("enbpi", horizon=2), point)
    assert calibrator.correction().ravel().tolist() == [4, 4]
    feed(calibrator, [-9, 7], point)  # 1 and 2 leave, and the set is 3, 4, 5, 7, 9
    assert calibrator.correction().ravel().tolist() == [7, 7]


def test_enbcqr_by_hand_uses_each_bound_on_its_own_side():
    band = np.array([0.0, -1, 5])
    calibrator = started([[5], [6], [7], [-4], [9]], by_hand("enbcqr", horizon=2), band)
    feed(calibrator, [11, -9], band)  # the set is 2, 3, 4, 6, 8
    _, lower, upper = calibrator.score.interval(np.tile(band, (1, 2, 1)), calibrator.correction())
    assert (lower.ravel().tolist(), upper.ravel().tolist()) == ([-7, -7], [11, 11])


def test_the_first_correction_uses_all_scores_and_the_sample_keeps_its_order():
    calibrator = started(np.arange(1, 402)[:, None], by_hand("aenbmimocqr", window=20))
    sample = calibrator.memory.ring.values.ravel()
    assert calibrator.correction().item() == 300
    assert len(sample) == 20 and (np.diff(sample) > 0).all() and np.ptp(sample) > 200


def test_calibrators_share_no_state():
    one, other = (started(np.arange(30)[:, None], PaperSettings()) for _ in range(2))
    before = other.correction()
    feed(one, [1000])
    assert other.correction() == before != one.correction()


def test_aci_keeps_its_long_run_bound_on_scores_that_run_away():
    rng, rate, steps = np.random.default_rng(0), 0.01, 3000
    past, controller, misses = rng.normal(size=50), Aci(np.array([0.1]), (1,)), 0
    controller.start(np.array(rate))
    for t in range(steps):
        missed = rng.normal(t / 200) > exact_quantile(past[None], controller.alpha)
        controller.learn(Feedback(np.array([True]), missed, missed), None)
        misses += missed.item()
    assert abs(misses / steps - 0.1) <= (0.9 + rate) / (steps * rate)


PARTS = [
    *({"controller": name, "rate": 0.02} for name in ("none", "aci", "dtaci", "pid")),
    *({"memory": name} for name in ("recency", "reset")),
    {"asymmetric": True},
    {"score": "scaled", "pooled": True},
]


@pytest.mark.parametrize("parts", PARTS, ids=str)
def test_each_part_covers_again_after_the_noise_triples(parts):
    rng = np.random.default_rng(3)
    calibrator = started(rng.normal(size=(300, 5)), PaperSettings(horizon=5, **parts))
    missed = [feed(calibrator, y).missed.any(axis=2) for y in rng.normal(0, 3, (700, 5))]
    assert np.mean(missed[:3]) > 0.25
    assert np.mean(missed[150:]) == pytest.approx(0.1, abs=0.025)


@pytest.mark.parametrize("memory", ["recency", "reset"])
def test_forgetting_follows_a_fall_in_noise_sooner_than_sliding(memory):
    def correction(memory):
        rng = np.random.default_rng(0)
        calibrator = started(
            rng.normal(0, 8, (200, 10)),
            PaperSettings(horizon=10, memory=memory, controller="none"),
        )
        for y in rng.normal(size=(50, 10)):
            feed(calibrator, y)
        return calibrator.correction().mean()

    assert correction(memory) < 0.7 * correction("slide")


def test_pid_widens_past_every_score_it_has_seen():
    calibrator = started(
        np.linspace(0, 3, 30)[:, None], PaperSettings(controller="pid", memory="frozen")
    )
    for _ in range(20):
        feed(calibrator, [50])
    assert calibrator.correction().item() > 3


def test_asymmetric_scores_follow_skewed_noise():
    y = np.random.default_rng(0).exponential(size=(20_000, 1))
    calibrator = started(y, PaperSettings(asymmetric=True))
    _, lower, upper = calibrator.score.interval(BAND[None, None], calibrator.correction())
    assert (lower.item(), upper.item()) == pytest.approx((-np.log(0.95), -np.log(0.05)), rel=0.06)


@given(st.lists(st.floats(-50, 50), min_size=10, max_size=10), st.sampled_from(["cqr", "scaled"]))
def test_bounds_are_ordered_and_levels_nested_whatever_crosses(values, score):
    calibrator = Calibrator(PaperSettings(levels=[50, 80, 95], score=score))
    raw, correction = np.array(values[:7])[None, None], np.array(values[7:])[None, :, None, None]
    _, lower, upper = calibrator.score.interval(raw, correction)
    assert (np.diff([*lower.ravel()[::-1], *upper.ravel()]) >= 0).all()


@given(st.lists(st.lists(st.sampled_from([np.nan, 1.0, 2.0, 3.0, 4.0]), max_size=9), max_size=6))
def test_a_ring_is_a_list_cut_to_its_last_values(pushes):
    ring, expected = Ring((1,), 5), []
    for values in pushes:
        ring.push(np.array(values)[None])
        expected += [value for value in values if not np.isnan(value)]
    held = ring.values[0][np.argsort(-ring.ages()[0])]
    assert held[~np.isnan(held)].tolist() == expected[-5:]
