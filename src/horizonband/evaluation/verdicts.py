"""What a backtest has shown, in sentences for a planner."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from horizonband.calibration.bands import BANDS
from horizonband.data.table_kinds import table_kind
from horizonband.errors import listing
from horizonband.evaluation.coverage_range import coverage_range, independent_values
from horizonband.evaluation.points import ratio_range
from horizonband.evaluation.seeds import over_seeds

CLOSE = 0.015  # a gap in coverage that few plans would notice
SHORT = 0.05  # one that is not called good, even if it may be chance
SLIGHT_BIAS = 0.05


class Verdict(NamedTuple):
    topic: str
    tone: str  # good, bad or unsure
    words: str


class Promise(NamedTuple):
    """One method's coverage at one level, with its 95% range."""

    observed: float
    low: float
    high: float
    tone: str
    words: str


class Verdicts(NamedTuple):
    """From the tables of a backtest, with ``run.json`` as its ``record``."""

    intervals: pd.DataFrame
    metrics: pd.DataFrame
    summary: pd.DataFrame
    comparisons: pd.DataFrame
    record: dict[str, Any]

    def at(self, asked: float) -> list[Verdict]:
        """On the method that is best at that level or quantile."""
        kind = table_kind(self.summary)
        rows = self.summary[self.summary[kind.asked] == asked]
        ours = rows[rows["method"] != self.record.get("against")]
        best = ours.sort_values(["n_failed", kind.loss], kind="stable").iloc[0]
        found = [self._best(best, ours)]
        if best["method"] in self.record.get("point_ranges", {}):
            found += [self._baseline(best), *self._present(best), self._bias(best)]
        promise = self.promise(best["method"], asked)
        words = f"{promise.words}: {promise.observed:.1%}, for {100 * asked / kind.certainty:g}%."
        found += [Verdict("Coverage", promise.tone, words), self._each_series(best)]
        if hindsight := self.record.get("hindsight"):
            found.append(Verdict("Covariates", "unsure", hindsight))
        return found

    def promise(self, method: str, asked: float) -> Promise:
        """Its range allows for misses that come together, in a series or at one time."""
        kind, band = table_kind(self.summary), BANDS[self._setting(method, "band", "step")]
        column = band.coverage if band.joint_over else kind.coverage
        tables = (self.metrics, self.intervals, self.summary)
        own, rows, whole = (self._of(table, method, asked) for table in tables)
        row = whole.iloc[0]
        observed, promised = row[column], asked / kind.certainty
        # The intervals may be those of a sample of the series.
        panel = own["unique_id"].nunique() / max(rows["unique_id"].nunique(), 1)
        low, high = coverage_range(observed, panel * independent_values(rows, band.joint_over))
        if not row["n_series"]:
            tone, words = "bad", "Forecast no series"
        elif np.isinf(row[kind.loss]):
            tone, words = "bad", "Some bounds are infinite"
        elif np.isnan(low) or observed + SHORT < promised <= high:
            tone, words = "unsure", "Too few forecasts to tell"
        elif low <= promised <= high:
            tone, words = "good", "Covers what it promises, within the noise"
        elif abs(observed - promised) <= CLOSE:
            tone, words = "good", "Covers nearly what it promises"
        elif observed < promised:
            tone, words = "bad", "Covers less than it promises"
        else:
            tone, words = "good", "Keeps its level, and covers more than it needs to"
        return Promise(observed, low, high, tone, words)

    def _best(self, best: pd.Series, rows: pd.DataFrame) -> Verdict:
        name, kind, pairs = best["method"], table_kind(rows), self.comparisons
        if len(rows) == 1:
            return Verdict("Best method", "unsure", f"{name} is the only method that was tested.")
        apart = set()
        if len(pairs):
            pairs = pairs[(pairs["metric"] == kind.loss) & (pairs[kind.asked] == best[kind.asked])]
            apart |= {*pairs["other"][(pairs["method"] == name) & (pairs["verdict"] == "better")]}
            apart |= {*pairs["method"][(pairs["other"] == name) & (pairs["verdict"] == "worse")]}
        close = [other for other in rows["method"] if other != name and other not in apart]
        words = f"{name} has the best {'quantiles' if kind.asked == 'quantile' else 'intervals'}"
        words += f", but not clearly better than {', '.join(close)}." if close else ", clearly."
        if "mae" in rows:
            closest = rows.sort_values(["n_failed", "mae"], kind="stable").iloc[0]
            words += f" {closest['method']} has closer points." * int(closest["mae"] < best["mae"])
        return Verdict("Best method", "unsure" if close else "good", words)

    def _baseline(self, best: pd.Series) -> Verdict:
        known = self.record["point_ranges"][best["method"]]["gain"]
        return _gain("Baseline", best["gain"], known, "repeating the last season")

    def _present(self, best: pd.Series) -> list[Verdict]:
        """On the series that both have."""
        if (name := self.record.get("against")) is None:
            return []
        asked = best[table_kind(self.summary).asked]
        ours, theirs = (
            over_seeds(self._of(self.metrics, method, asked)).set_index("unique_id")
            for method in (best["method"], name)
        )
        both = pd.concat([one["mae"] * one["n_points"] for one in (ours, theirs)], axis=1)
        both = both.drop(self.record.get("sums", []), errors="ignore").dropna()
        if both.empty:
            return [Verdict("Your forecast", "unsure", f"{name} covers no series' test part.")]
        saved, errors = both.iloc[:, 1] - both.iloc[:, 0], both.iloc[:, 1]
        gain = saved.sum() / errors.sum() if errors.sum() else np.nan
        return [_gain("Your forecast", gain, ratio_range(saved, errors), name)]

    def _bias(self, best: pd.Series) -> Verdict:
        bias, method = best["relative_bias"], best["method"]
        known = self.record["point_ranges"][method]["relative_bias"]
        if np.isnan(bias):
            return Verdict("Bias", "unsure", "Every value was 0, so a bias has no share.")
        words = f"The points add up to {abs(bias):.1%} too {'little' if bias < 0 else 'much'}"
        if abs(bias) <= SLIGHT_BIAS:
            return Verdict("Bias", "good", f"Hardly any. {words}.")
        is_clear = known is not None and known[0] * known[1] > 0
        words += "." if is_clear else ", which may be chance."
        if bias < 0 and self._setting(method, "point", "median") == "median":
            words += " They are medians; for a budget, use --point mean."
        return Verdict("Bias", "bad" if is_clear else "unsure", words)

    def _each_series(self, best: pd.Series) -> Verdict:
        own = self._of(self.metrics, best["method"], best[table_kind(self.summary).asked])
        lacking = f" {best['n_failed']:,} had no forecast or no value." * bool(best["n_failed"])
        if "too_low" not in own:
            return Verdict("Each series", "unsure", f"Not checked in this backtest.{lacking}")
        if len(low := own.loc[own["too_low"], "unique_id"].unique()):
            words = f"Missed too often for chance: {listing(low)}."
            return Verdict("Each series", "bad", words + lacking)
        words = f"None of {best['n_series']:,} is missed too often for chance."
        return Verdict("Each series", "unsure" if lacking else "good", words + lacking)

    def _setting(self, method: str, name: str, usual: str) -> str:
        return str(self.record["methods"][method].get(name, usual))

    def _of(self, table: pd.DataFrame, method: str, asked: float) -> pd.DataFrame:
        return table[(table["method"] == method) & (table[table_kind(table).asked] == asked)]


def _gain(topic: str, gain: float, known: list[float] | None, other: str) -> Verdict:
    if np.isnan(gain):
        return Verdict(topic, "unsure", f"There are no errors of {other} to compare with.")
    words = (
        f"errors are {abs(gain):.0%} {'smaller' if gain >= 0 else 'larger'} than those of {other}"
    )
    if known is None or known[0] <= 0 <= known[1]:
        return Verdict(topic, "unsure", f"The points' {words}, which may be chance.")
    tone, start = ("good", "Beaten") if gain > 0 else ("bad", "Not beaten")
    return Verdict(topic, tone, f"{start}: the points' {words}.")
