"""The files that ``horizonband forecast`` writes."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from horizonband.cli.console import check_outputs, plot_beside
from horizonband.data.archive import is_stream
from horizonband.data.outputs import check_room, check_table_name, write_table
from horizonband.data.panel import Panel
from horizonband.errors import InputError, listing
from horizonband.live import explanation
from horizonband.live.model import Model
from horizonband.live.own_ids import with_own_ids
from horizonband.live.scenarios import USUAL_DRAWS, check_draws, scenario_table
from horizonband.methods.settings import Settings


class Outputs(NamedTuple):
    out: Path
    explain: Path | None
    notes: Path | None
    scenarios: Path | None
    draws: int | None
    own_ids: bool
    plot: bool
    plotted: list[str]  # the series to draw, if the user has chosen

    def check(self, inputs: list[Path | None]) -> None:
        tables = {"--out": self.out, "--explain": self.explain, "--notes": self.notes}
        tables["--scenarios"] = self.scenarios
        if self.draws and not self.scenarios:
            raise InputError("--draws needs --scenarios, the file to write them to")
        for flag, path in tables.items():
            if path:
                check_table_name(path, flag)
        if self.explain and is_stream(self.explain):
            raise InputError("--explain needs the name of a file, since others go beside it")
        pictures = [self._picture_of(self.out), self._picture_of(self.explain)]
        check_outputs(
            [*tables.values(), *map(self._beside, ("effects", "weights")), *pictures], inputs
        )

    def check_series(self, panel: Panel, settings: Settings) -> None:
        names, asked = (
            [one.name for one in panel.targets()],
            settings.quantile or settings.levels,
        )
        check_room(self.out, len(names) * len(asked) * len(settings.promise.steps))
        if self.scenarios:
            check_draws(count := self.draws or USUAL_DRAWS, panel, settings)
            check_room(self.scenarios, len(names) * settings.horizon * count)
        if unknown := [name for name in self.plotted if name not in names]:
            raise InputError(f"--plot-series: there is no {listing(unknown)}, but {listing(names)}")

    def write(self, model: Model, table: pd.DataFrame) -> list[Path]:
        """Gives the files that there was anything to write to."""
        written = [self._table(model, table, self.out)]
        scenarios = None
        if self.scenarios:
            scenarios = scenario_table(model, table, self.draws or USUAL_DRAWS)
            written.append(self._table(model, scenarios, self.scenarios))
        if (picture := self._picture_of(self.out)) and len(self._drawn(table)):
            from horizonband.reporting import bands
            from horizonband.reporting.style import save

            save(bands.forecast_of(model, table, self.plotted, scenarios), picture)
            written.append(picture)
        if self.explain:
            written += self._explanation(model, table, self.explain)
        if self.notes:
            write_table(model.notebook.table(), self.notes)
            written.append(self.notes)
        return written

    def _explanation(self, model: Model, table: pd.DataFrame, path: Path) -> list[Path]:
        found = explanation.explain(model, model.plan)
        parts = explanation.parts_table(model, found, table)
        written = [self._table(model, parts, path)]
        if weights := self._beside("weights"):
            written.append(self._table(model, explanation.weights_table(model, table), weights))
        if model.panel.exog_names and (effects := self._beside("effects")):
            written.append(
                self._table(model, explanation.effects_table(model.panel, found), effects)
            )
        if (picture := self._picture_of(path)) and len(parts := self._drawn(parts)):
            from horizonband.reporting.parts import parts as draw
            from horizonband.reporting.style import save

            save(draw(parts), picture)
            written.append(picture)
        return written

    def _table(self, model: Model, table: pd.DataFrame, path: Path) -> Path:
        if self.own_ids:
            table = with_own_ids(table, model.panel)
            if model.panel.has_sums():  # a file's column cannot hold both numbers and names
                table["unique_id"] = table["unique_id"].astype(str)
        write_table(table, path)
        return path

    def _drawn(self, table: pd.DataFrame) -> pd.DataFrame:
        return table[table["unique_id"].isin(self.plotted)] if self.plotted else table

    def _beside(self, suffix: str) -> Path | None:
        return self.explain and self.explain.with_stem(f"{self.explain.stem}_{suffix}")

    def _picture_of(self, table: Path | None) -> Path | None:
        return plot_beside(table) if table and self.plot else None
