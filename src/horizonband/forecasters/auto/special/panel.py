"""What the series of a panel can tell each other about special days."""

from collections import defaultdict

import numpy as np

from horizonband.forecasters.auto.special.calendar_effects import CalendarEffects
from horizonband.forecasters.auto.special.candidates import Kind
from horizonband.forecasters.auto.special.sizes import Prior, SpecialDay
from horizonband.forecasters.auto.tuning import COMMON, PANEL_SPREAD

# The days that a series needs behind it before it can have found a day of each kind.
SPAN = {Kind.AROUND_HOLIDAY: 730, Kind.YEARLY: 730, Kind.MOVING: 730, Kind.MONTHLY: 120}


def expectations(estimates: list[CalendarEffects], spans: list[int]) -> dict[str, Prior]:
    """The mean and the standard deviation of each common day's effect, across series."""
    by_name: dict[str, list[SpecialDay]] = defaultdict(list)
    for estimate in estimates:
        for day in estimate["days"] if estimate["relative"] else []:
            if day["seen"]:
                by_name[day["name"]].append(day)
    priors = {}
    for name, days in by_name.items():
        kind = Kind(days[0]["kind"])
        able = (
            len(days) if kind.given else max(sum(span >= SPAN[kind] for span in spans), len(days))
        )
        if len(days) >= COMMON * able:
            effects = np.zeros(able)
            effects[: len(days)] = [day["effect"] for day in days]
            mean, own = effects.mean(), np.mean([day["spread"] ** 2 for day in days])
            variance = effects.var() * (1 + 2 / able) + own + (PANEL_SPREAD * mean) ** 2
            priors[name] = float(mean), float(np.sqrt(variance))
    return priors
