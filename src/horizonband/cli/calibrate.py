"""``horizonband calibrate``."""

from pathlib import Path
from typing import Any

from horizonband.api.arguments import as_options
from horizonband.cli.console import check_outputs, say, show_table
from horizonband.cli.flags import given_settings
from horizonband.data.archive import is_stream
from horizonband.data.outputs import check_table_name, write_table
from horizonband.errors import InputError, listing
from horizonband.evaluation.calibration import calibrate_table


def run(
    file: Path,
    reading: dict[str, Any],
    levels: list[float],
    models: list[str],
    out: Path,
    calibrator: str,
    pairs: list[str],
) -> None:
    check_table_name(out)
    check_outputs([out], [file])
    given = given_settings({"set": pairs}, None)
    if unknown := given.keys() - {"calibrator_params"}:
        raise InputError(
            f"calibrate has no setting {listing(sorted(unknown))}, only calibrator_params"
        )
    given |= {"levels": levels, "calibrator": calibrator}
    table, summary = calibrate_table(file, models, as_options(reading), given)
    write_table(table, out)
    if is_stream(out):
        return
    keys = ["method", "level", "rows"]
    shown = summary.melt(keys, var_name="name", ignore_index=False)
    shown[["measure", "bounds"]] = shown.pop("name").str.split("_", expand=True)
    shown = shown.pivot_table("value", [*keys, "bounds"], "measure", sort=False).reset_index()
    show_table(shown.sort_values(keys, kind="stable"), most=100)
    say(f"Wrote {out}. The figures are of the rows with an outcome and finite bounds.")
