"""``horizonband anomalies``."""

from pathlib import Path
from typing import Any

import pandas as pd

from horizonband.alarms import tables
from horizonband.api.alarms import monitoring
from horizonband.cli.console import check_outputs, plot_beside, progress_shown, say, show_table
from horizonband.data.archive import is_stream
from horizonband.data.outputs import check_table_name, write_table

MOST_SAID = 10  # incidents


def run(
    file: Path | None,
    reading: dict[str, Any],
    settings: tuple[float | None, int | None, int | None],
    folder: Path | None,
    out: Path,
    plot: bool,
) -> bool:
    """Whether an incident is open. ``settings`` are the level, train_size and accept_after."""
    check_table_name(out)
    beside = None if is_stream(out) else out.with_stem(f"{out.stem}_incidents")
    picture = plot_beside(out) if plot else None
    check_outputs([out, beside, picture], [file])
    with progress_shown("Judging"), monitoring(file, reading, *settings, folder) as monitor:
        table, incidents = tables.judged_values(monitor), tables.incidents(monitor)
        write_table(table, out)
        if beside:
            write_table(incidents, beside)
        if picture := picture if monitor.detectors else None:
            from horizonband.reporting import bands
            from horizonband.reporting.style import save

            save(bands.anomalies(tables.judged_values(monitor, only_new=False), incidents), picture)
    if beside:
        _say_findings(table, incidents, monitor.level)
        say(f"Wrote {', '.join(str(path) for path in (out, beside, picture) if path)}.")
    return bool((incidents["status"] == "open").any())


def _say_findings(table: pd.DataFrame, incidents: pd.DataFrame, level: float) -> None:
    alarms, judged = table[table["anomaly"]], table["p_value"].count()
    chance = judged * (100 - level) / 100
    say(f"{len(alarms):,} of {judged:,} values are flagged; chance would flag about {chance:,.0f}.")
    if len(alarms):
        shown = alarms.drop(columns=["anomaly", "incident"])
        show_table(shown.sort_values("p_value", kind="stable"), most=10)
    is_open = incidents["status"] == "open"
    say(f"Incidents: {is_open.sum():,} open, {(~is_open).sum():,} over.")
    latest = incidents.assign(is_open=is_open).sort_values(["is_open", "end"], ascending=False)
    for row in latest.head(MOST_SAID).itertuples():
        say(f"  {row.unique_id}: {row.note}")
