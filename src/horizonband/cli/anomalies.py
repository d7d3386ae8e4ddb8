"""``horizonband anomalies``."""

from pathlib import Path
from typing import Any

from horizonband.api.arguments import as_panel
from horizonband.cli.console import check_outputs, check_table_name, progress_bar, say, show_table
from horizonband.data.tables import write_csv
from horizonband.methods.anomalies import find_anomalies
from horizonband.reporting import bands
from horizonband.reporting.style import save


def run(
    file: Path, reading: dict[str, Any], out: Path, level: float, train_size: int | None
) -> None:
    check_table_name(out)
    check_outputs([out], [file])
    panel = as_panel(file, reading)
    with progress_bar("Judging") as progress:
        table = find_anomalies(panel, level, train_size, progress)
    write_csv(table, out)
    alarms, judged = table[table["anomaly"]], table["p_value"].count()
    chance = judged * (100 - level) / 100
    say(f"{len(alarms):,} of {judged:,} values are flagged; chance would flag about {chance:,.0f}.")
    if len(alarms):
        show_table(alarms.drop(columns="anomaly").sort_values("p_value", kind="stable"), most=10)
    if out.is_file():
        save(bands.anomalies(table), out.with_suffix(".png"))
        say(f"Wrote {out} and {out.with_suffix('.png')}.")
