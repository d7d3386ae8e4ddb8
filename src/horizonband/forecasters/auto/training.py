"""Train the panel's network: five members, each blind to its own blocks of time."""

import numpy as np

from horizonband import progress
from horizonband.forecasters.auto.inputs import DATE_INPUTS
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.learners.network import forward, initial_weights
from horizonband.learners.numpy_trainer import train
from horizonband.parallel import in_threads

# More members, units and steps fit a large panel better, and cost time in proportion.
MEMBERS = 5
HIDDEN = (64, 32)
BATCH = 256
MOST_STEPS = 3_175
FIRST_STAGE = 25  # steps; each stage is twice the last
RATE = 0.003  # higher learns sooner, and ends further from the best weights
# Noise on the inputs keeps rows from being learnt by heart, and blurs the signal. Short series get
# more: however many they are, they show few times, and those may all be alike.
NOISE_BY_LENGTH = ((30, 100, 400), (0.4, 0.2, 0.1))
DATES_HIDDEN = 0.1  # share of rows: higher leans on the date less, and learns it more slowly
FEWEST_ROWS = 200
THREADS_FROM = 400  # steps of a stage
TOLERANCE = 1.015  # a longer training is kept unless its held-out loss is this much worse
TOLERANCE_WITH_DATES = 1.04  # that loss is blind to the dates, on which the network comes to lean


def train_members(
    x: np.ndarray,
    errors: np.ndarray,
    folds: np.ndarray,
    settings: ForecasterSettings,
    length: float,
    with_dates: bool,
    rng: np.random.Generator,
    jobs: int | None,
) -> list[np.ndarray]:
    """Train in stages until the held-out loss rises. With too few rows, the output stays 0.

    What a date does can only be checked a year later. So the date inputs are hidden from some of
    the training rows and from all held-out ones, which then judge the rest of the network.
    ``length`` is that of the median series.
    """
    quantiles, epochs = settings.quantiles, settings.epochs
    weights = initial_weights(MEMBERS, [x.shape[1], *HIDDEN, len(quantiles)], rng)
    weights[-2][:] = 0
    pools = [np.flatnonzero(folds != member) for member in range(MEMBERS)]
    if min(map(len, pools)) < FEWEST_ROWS:
        return weights

    # On a fixed grid, the rounding that a change of unit brings cannot reach the weights.
    x, errors = (
        np.round(a * 1024).astype(np.float32) / 1024 for a in (x, np.clip(errors, -1e3, 1e3))
    )
    noise = float(np.interp(length, *NOISE_BY_LENGTH))
    blurred = x + noise * rng.standard_normal(x.shape, dtype=np.float32)
    blurred[rng.random(len(x)) < (DATES_HIDDEN if with_dates else 1), :DATE_INPUTS] = 0
    weights[0][:, :DATE_INPUTS] = 0
    x[:, :DATE_INPUTS] = 0
    checks = [rng.permutation(np.flatnonzero(folds == m))[:20_000] for m in range(MEMBERS)]

    def held_out_loss(weights: list[np.ndarray]) -> float:
        total = 0.0
        for member, rows in enumerate(checks):
            miss = errors[rows] - forward(one_member(weights, member), x[rows])[0]
            total += np.maximum(quantiles * miss, (quantiles - 1) * miss).sum()
        return total

    def stage(
        weights: list[np.ndarray], batches: np.ndarray, rates: np.ndarray
    ) -> list[np.ndarray]:
        def train_some(members: slice) -> list[np.ndarray]:
            schedule = [(batches[:, members], rates)]
            return train([w[members] for w in weights], blurred, errors, quantiles, schedule)

        # The members are independent, so how they are shared out changes no result.
        halves = [slice(MEMBERS // 2), slice(MEMBERS // 2, None)]
        groups = halves if jobs != 1 and len(batches) >= THREADS_FROM else [slice(None)]
        trained = in_threads(train_some, groups, jobs)
        return [np.concatenate(layer) for layer in zip(*trained, strict=True)]

    most = min(MOST_STEPS, epochs * len(x) // BATCH) if epochs else MOST_STEPS
    best, least = weights, held_out_loss(weights)
    done, steps = 0, FIRST_STAGE
    while (steps := min(steps, max(most, 1) - done)) > 0:
        batches = np.stack([rng.choice(pool, (steps, BATCH)) for pool in pools], axis=1)
        # Each stage cools down, so that it is judged at rest.
        rates = RATE * np.minimum(1, 2 * np.linspace(1, 0, steps, endpoint=False))
        with progress.part(done / max(most, 1), (done + steps) / max(most, 1)):
            weights = stage(weights, batches, rates)
        least = min(least, loss := held_out_loss(weights))
        if loss > (TOLERANCE_WITH_DATES if with_dates else TOLERANCE) * least:
            break
        best, done, steps = weights, done + steps, 2 * steps
    return best


def one_member(weights: list[np.ndarray], member: int) -> list[np.ndarray]:
    return [w[member : member + 1] for w in weights]
