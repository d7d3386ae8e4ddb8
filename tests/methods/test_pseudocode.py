"""Each method against a slow, literal transcription of the paper's pseudocode."""

import numpy as np
import pytest
from samples import Shrunk

from horizonband import IntervalForecaster
from horizonband.methods.catalog import AS_PUBLISHED, method_settings

ALPHA, P, H, B, T, TEST = 0.2, 3, 4, 6, 15, 48
Y = np.random.default_rng(5).normal(size=130) * np.linspace(1, 4, 130)
TRAIN = len(Y) - TEST
PAPER = {"quantile_rule": "plain", "scale": False, "floor_at_zero": False, "members": B}


def generator(method, purpose=None):
    settings = method_settings(method)
    return settings.generator("y", purpose or settings.training_name)


def rows(steps):
    origins = range(P, TRAIN - steps + 1)
    return np.array([Y[t - P : t] for t in origins]), np.array([Y[t : t + steps] for t in origins])


def trained(x, y, bag, tau):
    models = [Shrunk(tau).fit(x[bag], y[bag, h]) for h in range(y.shape[1])]
    return lambda row: np.array([model.predict(np.array([row]))[0] for model in models])


def phi(models, row):
    return np.mean([model(row) for model in models], axis=0)


def bagged(method, steps, taus):
    x, y = rows(steps)
    bags = generator(method).integers(len(x), size=(B, len(x)))
    models = [[trained(x, y, bag, tau) for bag in bags] for tau in taus]
    scores = []
    for i in range(len(x)):
        if left_out := [b for b in range(B) if i not in bags[b]]:
            lower, upper = (
                phi([side[b] for b in left_out], x[i]) for side in (models[0], models[-1])
            )
            scores.append(np.maximum(lower - y[i], y[i] - upper))
    return models, np.array(scores)


def aenbmimocqr():
    (low, high), scores = bagged("aenbmimocqr", H, [ALPHA / 2, 1 - ALPHA / 2])
    gamma, alpha = 1 / max(T, len(scores)), [ALPHA] * H
    q = [np.quantile(scores[:, h], 1 - ALPHA) for h in range(H)]
    luck = generator("aenbmimocqr", "calibrator").random((H, len(scores)))
    window = [list(scores[sorted(np.argsort(luck[h])[:T]), h]) for h in range(H)]
    for t in range(TRAIN, len(Y), H):
        lower, upper = phi(low, Y[t - P : t]) - q, phi(high, Y[t - P : t]) + q
        for h in range(H):
            yield lower[h], upper[h]
            window[h] = [*window[h][1:], max(lower[h] - Y[t + h], Y[t + h] - upper[h])]
            alpha[h] += gamma * (ALPHA - (not lower[h] <= Y[t + h] <= upper[h]))
            alpha[h] = max(0, min(alpha[h], 1))
            q[h] = np.quantile(window[h], 1 - alpha[h])


def mimocqr():
    x, y = rows(H)
    n = len(x) - round(0.3 * len(x))
    low, high = (trained(x, y, np.arange(n), tau) for tau in (ALPHA / 2, 1 - ALPHA / 2))
    scores = [np.maximum(low(x[i]) - y[i], y[i] - high(x[i])) for i in range(n, len(x))]
    q = np.quantile(scores, 1 - ALPHA, axis=0)
    for t in range(TRAIN, len(Y), H):
        yield from zip(low(Y[t - P : t]) - q, high(Y[t - P : t]) + q, strict=True)


def recursive(method, taus):
    models, scores = bagged(method, 1, taus)
    scores = list(scores[:, 0])
    for t in range(TRAIN, len(Y), H):
        q, path = np.quantile(scores, 1 - ALPHA), list(Y[:t])
        for h in range(H):
            lower, middle, upper = (phi(models[at], path[-P:])[0] for at in (0, len(taus) // 2, -1))
            yield lower - q, upper + q
            path.append(middle)
            scores = [*scores[1:], max(lower - Y[t + h], Y[t + h] - upper)]


CASES = {
    "aenbmimocqr": (aenbmimocqr, {"window": T, "feedback": "corrected"}),
    "mimocqr": (mimocqr, {}),
    "enbpi": (lambda: recursive("enbpi", [None]), {}),
    "enbcqr": (lambda: recursive("enbcqr", [ALPHA / 2, 0.5, 1 - ALPHA / 2]), {}),
}


@pytest.mark.parametrize("method", CASES)
def test_equals_its_pseudocode(method):
    literal, own = CASES[method]
    model = IntervalForecaster(
        H, method, 80, lags=P, learner=Shrunk, settings=AS_PUBLISHED | PAPER | own
    )
    ours = model.backtest(Y, TEST).intervals
    np.testing.assert_allclose(ours[["lower", "upper"]], list(literal()), rtol=1e-10)
