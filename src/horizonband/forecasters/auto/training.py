"""Train the panel's network: five members, each blind to its own blocks of time."""

import numpy as np

from horizonband.forecasters.auto.features import DATE_INPUTS
from horizonband.learners.network import forward, initial_weights

MEMBERS = 5
HIDDEN = (64, 48)
BATCH = 256
MOST_STEPS = 3_175
FIRST_STAGE = 25  # steps; each stage is twice the last
RATE = 0.002
NOISE = 0.15  # on the inputs, so that rows cannot be learnt by heart
FEWEST_ROWS = 200
TOLERANCE = 1.015  # a longer training is kept unless its held-out loss is this much worse


def train_members(
    x: np.ndarray,
    errors: np.ndarray,
    folds: np.ndarray,
    quantiles: np.ndarray,
    epochs: int | None,
    with_dates: bool,
    rng: np.random.Generator,
) -> list[np.ndarray]:
    """Train in stages until the held-out loss rises. With too few rows, the output stays 0.

    What a date does can only be checked a year later. So the date inputs are hidden from half
    the training rows and from all held-out ones, which then judge the rest of the network.
    """
    weights = initial_weights(MEMBERS, [x.shape[1], *HIDDEN, len(quantiles)], rng)
    weights[-2][:] = 0
    pools = [np.flatnonzero(folds != member) for member in range(MEMBERS)]
    if min(map(len, pools)) < FEWEST_ROWS:
        return weights
    from horizonband.learners.trainer import train

    # On a fixed grid, the rounding that a change of unit brings cannot reach the weights.
    x, errors = (
        np.round(a * 1024).astype(np.float32) / 1024 for a in (x, np.clip(errors, -1e3, 1e3))
    )
    blurred = x + NOISE * rng.standard_normal(x.shape, dtype=np.float32)
    blurred[rng.random(len(x)) < (0.5 if with_dates else 1), :DATE_INPUTS] = 0
    weights[0][:, :DATE_INPUTS] = 0
    x[:, :DATE_INPUTS] = 0
    checks = [rng.permutation(np.flatnonzero(folds == m))[:20_000] for m in range(MEMBERS)]

    def held_out_loss(weights: list[np.ndarray]) -> float:
        total = 0.0
        for member, rows in enumerate(checks):
            miss = errors[rows] - forward(one_member(weights, member), x[rows])[0]
            total += np.maximum(quantiles * miss, (quantiles - 1) * miss).sum()
        return total

    most = min(MOST_STEPS, epochs * len(x) // BATCH) if epochs else MOST_STEPS
    best, least = weights, np.inf
    done, steps = 0, FIRST_STAGE
    while (steps := min(steps, max(most, 1) - done)) > 0:
        batches = np.stack([rng.choice(pool, (steps, BATCH)) for pool in pools], axis=1)
        # Each stage cools down, so that it is judged at rest.
        rates = RATE * np.minimum(1, 2 * np.linspace(1, 0, steps, endpoint=False))
        weights = train(weights, blurred, errors, quantiles, [(batches, rates)])
        least = min(least, loss := held_out_loss(weights))
        if loss > TOLERANCE * least:
            break
        best, done, steps = weights, done + steps, 2 * steps
    return best


def one_member(weights: list[np.ndarray], member: int) -> list[np.ndarray]:
    return [w[member : member + 1] for w in weights]
