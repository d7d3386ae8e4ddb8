"""The global model: what is learnt from the panel as it stood at one of the training dates."""

from itertools import chain
from typing import Any, TypedDict

import numpy as np

from horizonband import progress
from horizonband.data.calendar import DAY
from horizonband.data.panel import Series, start_clocks
from horizonband.data.seasons import find_seasons
from horizonband.forecasters.auto.effects.day_effects import Prior, common_days
from horizonband.forecasters.auto.effects.panel import evenly
from horizonband.forecasters.auto.encoding import Encoding, learn_encoding
from horizonband.forecasters.auto.examples import FIRST_ORIGIN, Examples, draw_examples
from horizonband.forecasters.auto.pipeline import Cycles, Pipeline, chunks, first_position
from horizonband.forecasters.auto.pretrained import guess
from horizonband.forecasters.auto.reviews import FirstFits, Reviews, without_events
from horizonband.forecasters.auto.seasons import own_seasons
from horizonband.forecasters.auto.special.renaming import named_holidays
from horizonband.forecasters.auto.training import train_members
from horizonband.forecasters.auto.tuning import MEMBERS, SERIES_FOR_DATES, TRAINING_CELLS
from horizonband.forecasters.base import lengths
from horizonband.forecasters.settings import ForecasterSettings
from horizonband.parallel import in_threads

CALENDAR_SERIES = 200  # that say which special days are common


class GlobalModel(TypedDict):
    date: float  # on the scale of ``Calendar.clock``
    series: int  # that it was trained on
    seasons: list[int]
    special: dict[str, Prior]  # what to expect of the days that are special in many series
    holidays: list[Any]  # as they were named then
    encoding: Encoding
    block: int  # the steps in a row that one member of the network never sees
    weights: list[np.ndarray]


def fold_of(model: GlobalModel, clock: np.ndarray) -> np.ndarray:
    """The member of the network that is not trained on each of these times."""
    return (model["date"] - clock - 0.5) // model["block"] % MEMBERS


def learn(
    series: list[Series], date: float, settings: ForecasterSettings, jobs: int | None
) -> tuple[GlobalModel, FirstFits]:
    rng, horizon = settings.generator("auto"), settings.horizon
    starts = start_clocks(series)
    seen = np.minimum(np.floor(date - starts + 1e-6).astype(int), lengths(series))
    chosen = np.flatnonzero(seen > FIRST_ORIGIN)
    visible, seen = [series[row].head(seen[row]) for row in chosen], seen[chosen]
    usual = find_seasons(visible) if visible[0].calendar.seasons() or not settings.season else []
    seasons = [
        own_seasons(without_events(one, settings), usual, settings.season) for one in visible
    ]
    used = seen - first_position(seen)
    block = max(horizon, int(np.median(used)) // (3 * MEMBERS), 2)
    encoding = learn_encoding(visible, usual, seasons, horizon)
    first_fits: FirstFits = {}
    special = _common_days(visible, seasons, encoding, first_fits, settings)
    model = GlobalModel(
        date=date,
        series=len(visible),
        seasons=usual,
        special=special,
        holidays=named_holidays(settings.holidays),
        encoding=encoding,
        block=block,
        weights=[],
    )

    share = min(1, TRAINING_CELLS / (used.sum() * horizon))

    def draw(rows: np.ndarray) -> list[Examples]:
        members, cycles = [visible[row] for row in rows], Cycles(seasons[rows[0]], usual)
        pipeline = Pipeline(members, seen[rows], cycles, special, settings, encoding, first_fits)
        examples = draw_examples(pipeline, share, settings.generator("auto", str(rows[0])))
        for number, (inputs, errors, clock) in enumerate(examples):
            first = guess(inputs, settings.raw_quantiles)
            left = (errors[:, None] - first.errors) / first.unit
            examples[number] = Examples(first.inputs, left, clock)
        return examples

    with progress.part(0, 0.4):
        drawn = in_threads(draw, chunks(np.arange(len(visible)), seen, seasons), jobs)
        inputs, errors, clock = map(np.concatenate, zip(*chain(*drawn), strict=True))
    with_dates = len(visible) >= SERIES_FOR_DATES and np.median(seen) >= 365
    with progress.part(0.4, 1):
        model["weights"] = train_members(
            inputs,
            errors,
            fold_of(model, clock),
            settings,
            float(np.median(used)),
            with_dates,
            rng,
            jobs,
        )
    return model, first_fits


def _common_days(
    series: list[Series],
    seasons: list[list[int]],
    encoding: Encoding,
    first_fits: FirstFits,
    settings: ForecasterSettings,
) -> dict[str, Prior]:
    if len(series) == 1 or (series[0].calendar.by_months and not settings.events):
        return {}
    rows, days = evenly(len(series), CALENDAR_SERIES), []
    for row in rows:
        seen = lengths(one := [series[row]])
        reviews = Reviews(one, seen, seasons[row], encoding["effects"], {}, settings, first_fits)
        reviews.bring_up_to(seen, seen > 0)
        found = reviews.estimates[0]["days"]
        days.append(found["days"] if found["relative"] else [])
    ends = [series[row].calendar.times(np.array([0, len(series[row])])) for row in rows]
    return common_days(days, [int(last - first) // DAY for first, last in ends])
