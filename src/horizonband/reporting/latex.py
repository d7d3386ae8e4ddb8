"""Tables for print. Each is a ``tabular`` that needs no package."""

import numpy as np
import pandas as pd

from horizonband.data.table_kinds import table_kind
from horizonband.reporting.terms import MATHEMATICS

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
    "finite_loss": ("Loss of the finite", 3),
    "finite_skill": ("Skill of the finite", 3),
    "n_failed": ("Failed", 0),
    "cpu_seconds": ("CPU (s)", 1),
}
# A column that is printed only if the other one is not all 0.
ONLY_WITH = {"finite_loss": "infinite", "finite_skill": "infinite", "n_failed": "n_failed"}
MARKS = {"better": "$^{*}$", "worse": r"$^{\dagger}$"}


def escaped(text: object) -> str:
    """Mathematics stays as it is."""
    parts = MATHEMATICS.split(str(text))
    parts[::2] = ["".join(ESCAPES.get(sign, sign) for sign in part) for part in parts[::2]]
    return "".join(parts)


def number(value: float, places: int) -> str:
    if np.isnan(value):
        return "--"
    return f"${value:.{places}f}$".replace("inf", r"\infty")


def measures(table: pd.DataFrame, yardstick: str, judged: str) -> str:
    """A row for each method, with the spread over seeds or the 95% interval where there is one.

    The column ``judged`` gets a mark for each row's ``verdict`` against the ``yardstick``.
    """
    cells = {}
    for name in [name for name in COLUMNS if name in table]:
        if name in ONLY_WITH and not table[ONLY_WITH[name]].any():
            continue
        heading, places = COLUMNS[name]
        cells[heading] = [_cell(row, name, places) for row in table.to_dict("records")]
    printed = pd.DataFrame(cells, table.index)
    printed[COLUMNS[judged][0]] += [MARKS.get(verdict, "") for verdict in table["verdict"]]
    return _tabular(table, printed, [_legend(yardstick)])


def _legend(yardstick: str) -> str:
    return rf"{MARKS['better']}Better, {MARKS['worse']}worse than {escaped(yardstick)} (5\%, Holm)."


def _cell(row: dict, name: str, places: int) -> str:
    text = number(row[name], places)
    if 1e-12 < (spread := row.get(f"{name}_sd", np.nan)) < np.inf:  # or no seed had any effect
        return rf"{text} $\pm$ {number(spread, places)}"
    if np.isfinite(low := row.get(f"{name}_low", np.nan)):
        return f"{text} ({number(low, places)}, {number(row[f'{name}_high'], places)})"
    return text


def by_dataset(scores: pd.DataFrame) -> str:
    """The loss of each method on each dataset, the least in bold, with its coverage."""
    kind = table_kind(scores)
    least = scores.groupby(["dataset", kind.asked])[kind.loss].transform("min")
    cells, notes = [], [f"Coverage is in brackets. {_legend(scores['method'].iloc[0])}"]
    for row, best in zip(scores.to_dict("records"), least, strict=True):
        loss = number(row[kind.loss], 3)
        loss = rf"{{\boldmath{loss}}}" if row[kind.loss] == best < np.inf else loss
        if row["infinite"] > 0:
            loss += rf" [{number(row['finite_loss'], 3)}; {100 * row['infinite']:.2g}\%]"
        failed = f", {row['n_failed']} failed" * bool(row["n_failed"])
        cells.append(
            f"{loss}{MARKS.get(row['verdict'], '')} ({number(row[kind.coverage], 2)}{failed})"
        )
    if scores["infinite"].any():
        notes.append(
            "In square brackets: the loss of the finite intervals, and the share of the others."
        )
    wide = scores.assign(cell=cells).pivot_table(
        "cell", [kind.asked, "method"], "dataset", "first", fill_value="--", sort=False
    )
    rows = wide.index.to_frame(index=False)
    return _tabular(rows, wide.rename(columns=escaped).reset_index(drop=True), notes)


def _tabular(rows: pd.DataFrame, cells: pd.DataFrame, notes: list[str]) -> str:
    """A block for each level. ``rows`` has the method and the level of each row of ``cells``."""
    asked, columns = table_kind(rows).asked, len(cells.columns)
    lines = [rf"\begin{{tabular}}{{l{'r' * columns}}}"]
    for level, block in rows.groupby(asked):
        heading = " & ".join([f"{asked.capitalize()} {level:g}", *cells.columns])
        lines += [r"\hline", rf"{heading} \\", r"\hline"]
        for at, method in block["method"].items():
            lines.append(" & ".join([escaped(method), *cells.loc[at]]) + r" \\")
    notes = [rf"\multicolumn{{{columns + 1}}}{{l}}{{\footnotesize {note}}} \\" for note in notes]
    return "\n".join([*lines, r"\hline", *notes, r"\end{tabular}", ""])
