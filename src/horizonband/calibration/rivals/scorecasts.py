"""The models with which conformal PID and AcMCP forecast errors, fitted anew at each outcome."""

import numpy as np

from horizonband.compiled import compiled

SMOOTHINGS = np.concatenate((np.array([0.0001, 0.01, 0.025]), np.linspace(0.05, 0.9999, 20)))
NUDGE = 1e-4  # of a coefficient, for the slope and the curvature of the likelihood
RIDGE = 1e-9  # of an input's variance, so that inputs which repeat each other can be solved for


@compiled
def theta_forecasts(errors: np.ndarray) -> np.ndarray:
    """(steps,): the theta method's forecast from each of (steps, window), that many steps ahead.

    The smoothing is the best of a grid, each with the first level that suits it best.
    """
    steps, size = errors.shape
    found, time = np.empty(steps), np.arange(size) - (size - 1) / 2
    for step in range(steps):
        # For each smoothing: the level from a start at 0, and what is left of the start's weight.
        level, left = np.zeros(len(SMOOTHINGS)), np.ones(len(SMOOTHINGS))
        squares, products, weights = np.zeros((3, len(SMOOTHINGS)))
        for value in errors[step]:
            for at in range(len(SMOOTHINGS)):
                miss = value - level[at]
                squares[at] += miss * miss
                products[at] += miss * left[at]
                weights[at] += left[at] * left[at]
                level[at] += SMOOTHINGS[at] * miss
                left[at] = left[at] * (1 - SMOOTHINGS[at]) if left[at] > 1e-30 else 0.0
        best = np.argmin(squares - products**2 / weights)
        slope = np.sum(time * errors[step]) / max(np.sum(time * time), 1.0)
        drift = slope / 2 * (step + (1 - left[best]) / SMOOTHINGS[best])
        found[step] = level[best] + left[best] * products[best] / weights[best] + drift
    return found


@compiled
def regressions(table: np.ndarray, window: int) -> tuple[np.ndarray, np.ndarray]:
    """Of each column of (origins, steps) on the nearest earlier ones, over its latest rows.

    The intercept is NaN where there is no regression. The slopes are (steps, steps).
    """
    steps = table.shape[1]
    intercepts, slopes = np.full(steps, np.nan), np.zeros((steps, steps))
    for step in range(1, steps):
        first, count = max(step - window // 4, 0), 0
        rows = np.empty((window, step + 1 - first))
        for origin in range(len(table) - 1, -1, -1):
            if count < window and not np.isnan(table[origin, first : step + 1].sum()):
                rows[count] = table[origin, first : step + 1]
                count += 1
        if first == step or count < 2 * rows.shape[1]:
            continue
        means = rows[:count].sum(axis=0) / count
        centred = rows[:count] - means
        products = centred.T @ centred
        ridge = np.diag(RIDGE * np.diag(products)[:-1] + 1e-300)
        slopes[step, first:step] = np.linalg.solve(products[:-1, :-1] + ridge, products[:-1, -1])
        intercepts[step] = means[-1] - np.sum(slopes[step, first:step] * means[:-1])
    return intercepts, slopes


@compiled
def moving_average_mean(values: np.ndarray, order: int) -> float:
    """The mean of the moving average of this order that has the highest exact likelihood."""
    if values.min() == values.max():
        return values[0]
    centre, spread = values.mean(), values.std()
    values = (values - centre) / spread
    theta, nudges, damping = np.zeros(order), NUDGE * np.eye(order), 1.0
    loss, mean = _likelihood(values, theta)
    move = np.zeros(order)
    for _ in range(50):  # Newton's method, damped where a step does not pay
        up = np.array([_likelihood(values, theta + nudge)[0] for nudge in nudges])
        down = np.array([_likelihood(values, theta - nudge)[0] for nudge in nudges])
        curvature = np.diag(up + down - 2 * loss)
        for one in range(order):
            for other in range(one):
                both = _likelihood(values, theta + nudges[one] + nudges[other])[0]
                curvature[one, other] = curvature[other, one] = both - up[one] - up[other] + loss
        while damping < 1e8:
            damped = curvature / NUDGE**2 + damping * np.eye(order)
            move = np.linalg.solve(damped, (down - up) / (2 * NUDGE))
            new_loss, new_mean = _likelihood(values, theta + move)
            if new_loss <= loss:
                theta, loss, mean, damping = theta + move, new_loss, new_mean, damping / 10
                break
            damping = 10 * damping + 0.01
        if damping >= 1e8 or np.abs(move).max() < NUDGE:
            break
    return centre + spread * mean


@compiled
def _likelihood(values: np.ndarray, theta: np.ndarray) -> tuple[float, float]:
    """Minus twice the log likelihood per value, at the best mean and variance, and that mean."""
    size, order = len(values), len(theta)
    weights = np.concatenate((np.ones(1), theta))
    covariance = [np.sum(weights[lag:] * weights[: order + 1 - lag]) for lag in range(order + 1)]
    # Cholesky's factor by its bands. It whitens the values, and a column of ones for the mean.
    bands, white, ones = np.zeros((size, order + 1)), values.copy(), np.ones(size)
    for row in range(size):
        for lag in range(min(order, row), -1, -1):
            rest = covariance[lag]
            for more in range(lag + 1, order + 1):
                rest -= bands[row, more] * bands[row - lag, more - lag]
            bands[row, lag] = rest / bands[row - lag, 0] if lag else np.sqrt(max(rest, 1e-12))
            if lag:
                white[row] -= bands[row, lag] * white[row - lag]
                ones[row] -= bands[row, lag] * ones[row - lag]
        white[row] /= bands[row, 0]
        ones[row] /= bands[row, 0]
    mean = np.sum(white * ones) / np.sum(ones * ones)
    return np.log(np.sum((white - mean * ones) ** 2)) + 2 * np.log(bands[:, 0]).mean(), mean
