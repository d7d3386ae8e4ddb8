"""A holiday is known by its dates, so a stored model outlives a new name for it."""

from collections import Counter
from typing import Any

from horizonband.data.covariates import public_holidays
from horizonband.forecasters.auto.effects.day_effects import Prior

YEARS = (2015, 2035)  # whose dates are compared


def named_holidays(country: str | None) -> list[Any]:
    """Pairs of a day and its name, as plain data."""
    return [list(pair) for pair in public_holidays(country, *YEARS)] if country else []


def under_present_names(
    priors: dict[str, Prior], stored: list[Any], country: str | None
) -> dict[str, Prior]:
    """``stored`` is what ``named_holidays`` gave when the priors were learnt."""
    present = named_holidays(country)
    if present == stored:
        return priors
    old, new = ({name for _, name in pairs} for pairs in (stored, present))
    on_day = {day: name for day, name in present if name not in old}
    votes = Counter(
        (name, on_day[day]) for day, name in stored if name not in new and day in on_day
    )
    names = dict(pair for pair, _ in reversed(votes.most_common()))

    def renamed(name: str) -> str:
        """Also in the likes of "2 days before Thanksgiving"."""
        was = max(
            (one for one in names if name == one or name.endswith(f" {one}")), key=len, default=""
        )
        return name.removesuffix(was) + names[was] if was else name

    return {renamed(name): prior for name, prior in priors.items()}
