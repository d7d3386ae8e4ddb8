"""A backtest's measures by step and by the width of the interval, added up part by part."""

import numpy as np
import pandas as pd

from horizonband.data.table_kinds import QUANTILES, TableKind, covered
from horizonband.evaluation.metrics import pinball, width, winkler
from horizonband.evaluation.points import PointErrors, with_ratios


class Breakdowns:
    """``scales`` has each series' training range. No part may split one method's series."""

    def __init__(self, kind: TableKind, scales: dict[str, float], points: PointErrors) -> None:
        self.kind, self.scales, self.points = kind, scales, points
        self.sums: dict[str, pd.DataFrame] = {}

    def add(self, rows: pd.DataFrame) -> None:
        keys, scale = [rows["method"], rows[self.kind.asked]], rows["unique_id"].map(self.scales)
        values = pd.DataFrame({self.kind.coverage: covered(rows)})
        if self.kind is QUANTILES:
            values["pinball"] = pinball(rows) / scale
        else:
            values["pinaw"], values["winkler"] = width(rows) / scale, winkler(rows) / scale
            # Rounded, so that intervals of one width stay together, in the middle fifth.
            groups = (
                values["pinaw"]
                .round(9)
                .groupby(
                    [rows["unique_id"], *keys, *(rows[name] for name in rows if name == "seed")]
                )
            )
            share = (groups.rank() - 0.5) / groups.transform("count")
            fifth = (np.floor(5 * share) + 1).astype("Int64").rename("fifth")
            self._add(values, [*keys, fifth], rows["unique_id"])
        errors = self.points.of(rows)
        errors[rows["unique_id"].isin(self.points.sums)] = np.nan
        self._add(pd.concat([values, errors], axis=1), [*keys, rows["step"]], rows["unique_id"])

    def by_step(self) -> pd.DataFrame:
        return with_ratios(self._means("step").drop(columns="n_points"))

    def by_width(self) -> pd.DataFrame:
        """For each fifth of every series' intervals, from the narrowest. A quantile has none."""
        if "fifth" not in self.sums:
            return pd.DataFrame(columns=["method", self.kind.asked, "fifth"])
        table = self._means("fifth")
        order = table.groupby(["method", self.kind.asked], sort=False).ngroup()
        return table.iloc[np.lexsort([table["fifth"].to_numpy(int), order])]

    def _add(self, values: pd.DataFrame, keys: list[pd.Series], names: pd.Series) -> None:
        """Series are added one after another, so that no digit depends on the size of the parts."""
        groups, kind = values.groupby([*keys, names], sort=False), keys[-1].name
        new = pd.concat({"sum": groups.sum(), "n": groups.count()}, axis=1).droplevel(-1)
        rows = pd.concat([self.sums.get(kind), new])
        codes, index = rows.index.factorize()
        sums = np.zeros((len(index), rows.shape[1]))
        np.add.at(sums, codes, rows.to_numpy(float))
        self.sums[kind] = pd.DataFrame(sums, index.set_names(new.index.names), rows.columns)

    def _means(self, key: str) -> pd.DataFrame:
        sums = self.sums[key]
        count = sums["n"].iloc[:, 0].astype(int)
        return (sums["sum"] / sums["n"]).assign(n_points=count).reset_index()
