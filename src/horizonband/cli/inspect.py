"""``horizonband inspect``."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from horizonband.api.arguments import as_panel
from horizonband.cli.console import check_outputs, say, show_facts, show_table
from horizonband.data.archive import is_stream
from horizonband.data.outputs import check_table_name, write_table
from horizonband.data.stationarity import adf_table
from horizonband.data.tables import tidy
from horizonband.errors import listing
from horizonband.reading.later import stored_layout

MOST_TESTED = 200


def run(file: Path, reading: dict[str, Any], out: Path | None) -> None:
    if out:
        check_table_name(out)
        check_outputs([out], [file])
    panel = as_panel(file, reading)
    series, layout = panel.series, stored_layout(panel)
    if out:
        write_table(tidy(series), out)
        if is_stream(out):
            return
    missing = [int(np.isnan(one.y).sum()) for one in series]
    tested = adf_table(series[:MOST_TESTED])["p_value"]
    show_facts(
        {
            "Time column": ", ".join(layout.time),
            "Id column": ", ".join(layout.id),
            "Targets": listing(layout.target),
            "Covariates": listing(panel.exog_names),
            "Frequency": ", ".join(dict.fromkeys(one.calendar.describe() for one in series)),
            "Series": f"{len(series):,}",
            "Values": f"{sum(map(len, series)):,}, of which {sum(missing):,} missing",
            "Stationary": f"{(tested < 0.05).sum()} of {tested.count()} tested (ADF, 5% level)",
            "Flags": layout.flags(),
        }
    )
    table = {
        "series": [one.name for one in series],
        "first": [one.calendar.label(0) for one in series],
        "last": [one.calendar.label(len(one) - 1) for one in series],
        "length": [len(one) for one in series],
        "missing": missing,
        "ADF p": tested.round(3).reindex(range(len(series))),
    }
    show_table(pd.DataFrame(table))
    if out:
        say(f"Wrote {out}")
