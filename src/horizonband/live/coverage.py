"""How often the issued forecasts have lately covered what happened."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from horizonband.data.panel import Series
from horizonband.live.ledger import Ledger
from horizonband.methods.settings import Settings
from horizonband.methods.shortfalls import too_low

# Coverage is too low if it lacks this much, and this many standard errors.
SHORTFALL, STANDARD_ERRORS = 0.05, 3
MOST_INDEPENDENT_SERIES = 4  # the series of a panel tend to miss on the same days
COUNTS = ["count", "hits", "below", "above", "forecasts", "stride"]


class Coverage:
    """How often the issued forecasts have held.

    It counts what the band promises: values, paths, all targets of a step, or totals.

    Attributes:
        by_series: A row for each series and level, with the columns of a backtest's metrics.
        levels: For each level or quantile, the coverage of all series together.
    """

    def __init__(self, ledger: Ledger, series: list[Series], settings: Settings) -> None:
        self.ledger, self.settings, kind = ledger, settings, ledger.kind
        table = pd.DataFrame(self._counts(series), columns=["unique_id", kind.asked, *COUNTS])
        table = table.astype(dict.fromkeys([kind.asked, *COUNTS], float))
        self.levels = [
            self._of_all(asked, table[table[kind.asked] == asked]) for asked in ledger.asked
        ]
        name = kind.coverage if settings.quantile else ledger.band.coverage
        shares = table[["hits", "below", "above"]].div(table["count"], axis=0)
        values = settings.horizon if ledger.band.joint_over == "steps" else 1  # in each that counts
        table = table.assign(**shares, n_points=(values * table["count"]).astype(int))
        table = table.assign(**{name: shares["hits"]}).rename(columns={"hits": "share"})
        self.by_series = table.assign(too_low=too_low(table, settings.describe(), table["stride"]))

    @property
    def is_too_low(self) -> bool:
        return any(one["too_low"] for one in self.levels) or self.by_series["too_low"].any()

    def _counts(self, series: list[Series]) -> list[tuple[Any, ...]]:
        band, rows = self.ledger.band, []
        series = [one for one in series if one.name in self.ledger.entries]
        for one, (below, above), missed in zip(series, *self._misses(series), strict=True):
            own = self.ledger.entries[one.name]
            origins = own.origins(one)
            is_counted = ~np.isnan(self.ledger.outcomes(one)) & own.is_judged[:, None]
            is_counted &= origins[:, None] + band.steps > self.ledger.first_judged(one)
            if band.joint_over == "steps":  # a path counts once its last step is known
                is_counted[:, :-1] = False
            if not len(origins := origins[is_counted.any(axis=1)]):
                continue
            stride = (
                np.minimum(np.diff(origins), band.horizon).mean() if origins[1:].size else np.inf
            )
            sums = (np.sum(part & is_counted[:, None], (0, 2)) for part in (~missed, below, above))
            for asked, *counts in zip(self.ledger.asked, *sums, strict=True):
                rows.append((one.name, asked, is_counted.sum(), *counts, len(origins), stride))
        return rows

    def _misses(self, series: list[Series]) -> tuple[list[Any], list[np.ndarray]]:
        """Arrays of (forecasts, levels, steps): below and above, and whether the promise failed."""
        sides, missed, joint_over = [], [], self.ledger.band.joint_over
        of_group = defaultdict[tuple[str, int], Any](bool)
        for one in series:
            own, y = self.ledger.entries[one.name], self.ledger.outcomes(one)[:, None]
            below, above = y < own.bounds[..., 0], y > own.bounds[..., -1]
            sides.append((below, above))
            missed.append(above if self.settings.quantile else below | above)
            if joint_over == "steps":
                missed[-1] = np.asarray(missed[-1].any(axis=-1, keepdims=True))
            for cutoff, cells in zip(own.cutoffs, missed[-1], strict=True) if joint_over else []:
                of_group[one.group, cutoff] |= cells
        if joint_over == "series":
            cutoffs = ((one.group, self.ledger.entries[one.name].cutoffs) for one in series)
            missed = [np.stack([of_group[group, at] for at in own]) for group, own in cutoffs]
        return sides, missed

    def _of_all(self, asked: float, rows: pd.DataFrame) -> dict[str, Any]:
        promised, count = asked / self.ledger.kind.certainty, int(rows["count"].sum())
        level = round(100 * promised, 8)
        if not count:
            return {"level": level, "coverage": None, "count": 0, "too_low": False}
        share, is_low_quantile = rows["hits"].sum() / count, self.settings.quantile and level < 50
        lacking = rows["below"].sum() / count - promised if is_low_quantile else promised - share
        # Overlapping forecasts share their values. The n steps of one count as about √n.
        apart = np.minimum(rows["stride"] / self.settings.horizon, 1)
        independent = np.sqrt((apart * rows["count"]).sum() * (apart * rows["forecasts"]).sum())
        independent *= min(MOST_INDEPENDENT_SERIES / len(rows), 1)
        margin = max(SHORTFALL, STANDARD_ERRORS * np.sqrt(promised * (1 - promised) / independent))
        is_low = bool(lacking > margin and independent >= 3)
        return {"level": level, "coverage": round(share, 4), "count": count, "too_low": is_low}
