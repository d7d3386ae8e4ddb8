"""``horizonband backtest``."""

from pathlib import Path
from typing import Any

from horizonband.api.arguments import as_panel
from horizonband.cli.console import check_outputs, progress_bar, say, show_table
from horizonband.cli.flags import default_method, given_settings
from horizonband.data.stationarity import adf_table
from horizonband.data.tables import write_csv
from horizonband.evaluation.backtest import backtest
from horizonband.evaluation.metrics import JOINT_COVERAGE
from horizonband.evaluation.results import FILES
from horizonband.methods.catalog import method_settings
from horizonband.reporting.coverage import overview
from horizonband.reporting.style import save


def run(
    file: Path,
    reading: dict[str, Any],
    fitting: dict[str, Any],
    horizon: int,
    test_size: int,
    out: Path,
    names: list[str] | None,
    jobs: int | None,
) -> None:
    given = given_settings(fitting, horizon)
    methods = {name: method_settings(name, given) for name in names or [default_method(given)]}
    check_outputs([out / name for name in (*FILES, "stationarity.csv")], [file])
    panel = as_panel(file, reading)
    with progress_bar("Backtesting") as progress:
        result = backtest(panel, methods, test_size, jobs, progress)
        result.save(out)
        write_csv(adf_table(panel.series), out / "stationarity.csv")
        for name, figure in overview(result.intervals, result.metrics).items():
            save(figure, out / "figures" / f"{name}.png")
    joint = [JOINT_COVERAGE[given["band"]]] if given.get("band") in JOINT_COVERAGE else []
    columns = ["method", "level", "n_series", "n_failed", "picp", *joint, "pinaw", "winkler"]
    show_table(result.summary[columns], most=100)
    say(f"Wrote tables and figures to {out}. `horizonband report` turns them into one page.")
