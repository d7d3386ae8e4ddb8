"""Tables of quantiles, as users see them and as the package works on them.

Inside, quantile 0.95 is an interval of level 95 with no lower bound. So its coverage is the share
of values at or below it, and its pinball loss stands where the Winkler score would.
"""

import pandas as pd

_NAMES = {"level": "quantile", "upper": "value", "picp": "at_or_below", "winkler": "pinball"}
_OF_INTERVALS_ALONE = ["pinaw", "path_picp", "targets_picp", "miou"]


def as_quantiles(table: pd.DataFrame) -> pd.DataFrame:
    table = table.drop(columns=_OF_INTERVALS_ALONE, errors="ignore")
    if "metric" in table:
        table = table[table["metric"] != "pinaw"].replace({"metric": _NAMES})
    return table.assign(level=(table["level"] / 100).round(10)).rename(columns=_NAMES)


def as_levels(table: pd.DataFrame) -> pd.DataFrame:
    """The way back. Any other table stays as it is."""
    if "quantile" not in table:
        return table
    names = {theirs: ours for ours, theirs in _NAMES.items()}
    table = table.assign(quantile=(100 * table["quantile"]).round(8)).rename(columns=names)
    if "metric" in table:
        table = table.replace({"metric": names})
    return table.assign(pinaw=float("nan")) if "winkler" in table else table
