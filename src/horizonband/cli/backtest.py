"""``horizonband backtest``."""

from pathlib import Path
from typing import Any

import pandas as pd

from horizonband import progress
from horizonband.api.arguments import as_panel
from horizonband.cli.console import check_outputs, progress_shown, say, show_table
from horizonband.cli.flags import default_method, events_file, given_settings
from horizonband.data.archive import read_json
from horizonband.data.forecasts import main_level
from horizonband.data.stationarity import adf_table
from horizonband.data.table_kinds import table_kind
from horizonband.data.tables import read_csv, write_csv
from horizonband.evaluation.backtest import backtest
from horizonband.evaluation.results import FILES, SCENARIOS, Backtest
from horizonband.evaluation.verdicts import Verdicts
from horizonband.forecasters.rolling import Origins
from horizonband.methods.catalog import display_names, method_settings, pairings, refuse_unread


def run(
    file: Path,
    reading: dict[str, Any],
    fitting: dict[str, Any],
    horizon: int,
    origins: Origins,
    out: Path,
    names: tuple[list[str], list[str], list[str]],
    against: Path | None,
    plans: Path | None,
    draws: int | None,
    jobs: int | None,
    plot: bool,
) -> None:
    """``names`` are those of the methods, the forecasters and the calibrators."""
    given = given_settings(fitting, horizon)
    pairs = pairings(names[0] or [default_method(given)], *names[1:], given)
    methods = {label: method_settings(method, own) for label, (method, own) in pairs.items()}
    refuse_unread(next(iter(pairs.values()))[1], methods.values())
    check_outputs(
        [out / name for name in (*FILES, SCENARIOS, "stationarity.csv")],
        [file, against, plans, events_file(fitting)],
    )
    panel = as_panel(file, reading, plans)
    displayed = display_names({name: one.describe() for name, one in methods.items()})

    def shown(table: pd.DataFrame) -> pd.DataFrame:
        return table.replace({"method": displayed})

    with progress_shown("Backtesting"):
        with progress.part(0, 0.9):
            result = backtest(panel, methods, origins, jobs, against, draws)
        result.save(out)
        write_csv(adf_table(panel.series), out / "stationarity.csv")
        if plot:
            from horizonband.reporting.coverage import overview
            from horizonband.reporting.style import save

            for name, figure in overview(*map(shown, (result.intervals, result.metrics))).items():
                save(figure, out / "figures" / f"{name}.png")
    joint = {one.promise.coverage for one in methods.values()} - {"picp"}
    columns = ["method", "level", "n_series", "n_failed", "picp", *joint, "pinaw", "winkler"]
    if "quantile" in result.summary:
        columns = ["method", "quantile", "n_series", "n_failed", "at_or_below", "pinball"]
    show_table(shown(result.summary[[*columns, "wape"]]), most=100)
    if draws:
        show_table(result.scenarios, most=100)
    _say_verdicts(result, out)
    for note in result.record["notes"]:
        say(note)
    say(f"Wrote the results to {out}. `horizonband report` turns them into one page.")


def _say_verdicts(result: Backtest, folder: Path) -> None:
    """At the level that is nearest to 90."""
    saved = read_csv(folder / "comparisons.csv"), read_json(folder / "run.json")
    verdicts = Verdicts(result.intervals, result.metrics, result.summary, *saved)
    kind = table_kind(result.summary)
    asked = result.summary[kind.asked].iloc[main_level(100 * kind.promised(result.summary))]
    say("")
    for topic, _, words in verdicts.at(asked):
        say(f"{topic + ':':<15}{words}")
    say("")
