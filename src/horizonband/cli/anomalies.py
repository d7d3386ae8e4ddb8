"""``horizonband anomalies``."""

from pathlib import Path
from typing import Any

from horizonband.api.arguments import as_panel
from horizonband.cli.console import (
    check_outputs,
    plot_beside,
    progress_shown,
    say,
    show_table,
)
from horizonband.data.archive import is_stream
from horizonband.data.outputs import check_table_name, write_table
from horizonband.methods.anomalies import find_anomalies


def run(
    file: Path, reading: dict[str, Any], out: Path, level: float, train_size: int | None, plot: bool
) -> None:
    check_table_name(out)
    picture = plot_beside(out) if plot else None
    check_outputs([out, picture], [file])
    panel = as_panel(file, reading)
    with progress_shown("Judging"):
        table = find_anomalies(panel, level, train_size)
    write_table(table, out)
    if is_stream(out):
        return
    alarms, judged = table[table["anomaly"]], table["p_value"].count()
    chance = judged * (100 - level) / 100
    say(f"{len(alarms):,} of {judged:,} values are flagged; chance would flag about {chance:,.0f}.")
    if len(alarms):
        show_table(alarms.drop(columns="anomaly").sort_values("p_value", kind="stable"), most=10)
    if picture:
        from horizonband.reporting import bands
        from horizonband.reporting.style import save

        save(bands.anomalies(table), picture)
    say(f"Wrote {out} and {picture}." if picture else f"Wrote {out}.")
