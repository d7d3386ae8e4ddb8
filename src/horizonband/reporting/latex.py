"""Tables for print. Each is a ``tabular`` that needs no package."""

import numpy as np
import pandas as pd

from horizonband.data.table_kinds import table_kind

ESCAPES = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # or the line break before it would take it for an argument
    "*": "{*}",
    "\n": " ",
}
# The heading and the decimal places of each column that is printed.
COLUMNS = {
    "mean_rank": ("Rank", 1),
    "skill": ("Skill", 3),
    "picp": ("Coverage", 3),
    "path_picp": ("Paths", 3),
    "at_or_below": ("At or below", 3),
    "pinaw": ("Width", 3),
    "winkler": ("Winkler", 3),
    "pinball": ("Pinball", 3),
    "msis": ("MSIS", 2),
    "infinite": ("Infinite", 3),
    "cpu_seconds": ("CPU (s)", 1),
}


def escaped(text: object) -> str:
    return "".join(ESCAPES.get(sign, sign) for sign in str(text))


def number(value: float, places: int) -> str:
    if np.isnan(value):
        return "--"
    return f"${value:.{places}f}$".replace("inf", r"\infty")


def measures(table: pd.DataFrame) -> str:
    """A row for each method, with the spread over seeds or the 95% interval where there is one."""
    cells = {}
    for name in [name for name in COLUMNS if name in table]:
        heading, places = COLUMNS[name]
        cells[heading] = [_cell(row, name, places) for row in table.to_dict("records")]
    return _tabular(table, pd.DataFrame(cells, table.index))


def _cell(row: dict, name: str, places: int) -> str:
    text = number(row[name], places)
    if np.isfinite(spread := row.get(f"{name}_sd", np.nan)):
        return rf"{text} $\pm$ {number(spread, places)}"
    if np.isfinite(low := row.get(f"{name}_low", np.nan)):
        return f"{text} ({number(low, places)}, {number(row[f'{name}_high'], places)})"
    return text


def by_dataset(scores: pd.DataFrame) -> str:
    """The loss of each method on each dataset, the least in bold, with its coverage."""
    kind = table_kind(scores)
    least = scores.groupby(["dataset", kind.asked])[kind.loss].transform("min")
    cells = [
        (rf"{{\boldmath{number(loss, 3)}}}" if loss == best else number(loss, 3))
        + f" ({number(coverage, 2)})"
        for loss, best, coverage in zip(
            scores[kind.loss], least, scores[kind.coverage], strict=True
        )
    ]
    wide = scores.assign(cell=cells).pivot_table(
        "cell", [kind.asked, "method"], "dataset", "first", fill_value="--", sort=False
    )
    rows = wide.index.to_frame(index=False)
    return _tabular(rows, wide.rename(columns=escaped).reset_index(drop=True))


def _tabular(rows: pd.DataFrame, cells: pd.DataFrame) -> str:
    """A block for each level. ``rows`` has the method and the level of each row of ``cells``."""
    asked, columns = table_kind(rows).asked, len(cells.columns)
    lines = [rf"\begin{{tabular}}{{l{'r' * columns}}}"]
    for level, block in rows.groupby(asked):
        heading = " & ".join([f"{asked.capitalize()} {level:g}", *cells.columns])
        lines += [r"\hline", rf"{heading} \\", r"\hline"]
        for at, method in block["method"].items():
            lines.append(" & ".join([escaped(method), *cells.loc[at]]) + r" \\")
    return "\n".join([*lines, r"\hline", r"\end{tabular}", ""])
