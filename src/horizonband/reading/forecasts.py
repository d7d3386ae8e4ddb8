"""Read past forecasts: the tables of statsforecast, mlforecast, Prophet or our own."""

import re
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from horizonband.data.calendar import Calendar
from horizonband.data.forecasts import level_of
from horizonband.data.options import ReadOptions
from horizonband.data.tables import unescape
from horizonband.errors import InputError, listing
from horizonband.reading import names
from horizonband.reading.cells.frames import written
from horizonband.reading.cells.source import CellGrid, open_cells
from horizonband.reading.finder.columns import find_decimal
from horizonband.reading.finder.kinds import column_kind
from horizonband.reading.finder.table import find_table
from horizonband.reading.finder.time_column import find_spelling
from horizonband.reading.layout import Layout
from horizonband.reading.read import naming
from horizonband.reading.table import cut_table
from horizonband.reading.times.read import as_text, distinct_cells, is_typed, read_times
from horizonband.reading.values.codes import check_column
from horizonband.reading.values.numbers import MISSING, read_numbers

KEYS = ("unique_id", "ds", "cutoff", "y")
_QUANTILE = re.compile(r"(?:(.+)-q-)?(0?[.,]\d+)(?:e0)?")
_BOUND = re.compile(r"(.+)-(lo|hi)-(\d+(?:\.\d+)?)")

# A model's column of points, and its pair of bounds for each level.
Columns = tuple[str, dict[float | None, tuple[str, str]]]


class PastForecasts(NamedTuple):
    """One model's rows. ``bands`` has (rows, 2) of bounds by level; Prophet's has no level."""

    model: str
    rows: pd.DataFrame  # unique_id, y, point; ds and cutoff as whole numbers
    bands: dict[float | None, np.ndarray]


def read_forecasts(
    data: Any,
    options: ReadOptions,
    models: list[str],
    notes: list[str],
    needs_outcomes: bool = True,
) -> tuple[list[PastForecasts], Calendar]:
    """Each model's forecasts, and a calendar that can show their times."""
    with naming(data):
        cells = open_cells(data, options, notes)
        if not isinstance(cells, CellGrid):
            raise InputError("a .tsf file holds no forecasts")
        expected = (*(options.time or ["ds"]), "cutoff")
        layout = find_table(cells, options, expected, notes).changed(na=options.na)
        table = _with_our_keys(cut_table(cells, layout), options)
        if long_form := names.called(table, ["outputtypeid", "quantile"]):
            raise InputError(
                f"the table has a row for each quantile in '{long_form[0]}'",
                "Give each quantile a column, named as 0.1, 0.5 and 0.9 are",
            )
        if not needs_outcomes and "y" not in table:
            table = table.assign(y=np.nan)
        if lacking := [name for name in KEYS[1:] if name not in table]:
            raise InputError(
                f"there is no column {listing(lacking)}. A table of past forecasts has unique_id, "
                "ds, cutoff, y and a column for each model; --id, --time and --target name others"
            )

        def numbers(*names: str) -> np.ndarray:
            return _numbers(table[list(names)], layout, options.decimal, notes)

        check_column(y := numbers("y")[:, 0], "y", options.na)
        keys, calendar = _keys(table, y, options, cells, notes)
        if {"point", "lower", "upper", "level", "method"} <= set(table):
            found = _ours(
                keys, written(table["method"]), numbers("level", "point", "lower", "upper")
            )
        else:
            found = [
                PastForecasts(
                    model,
                    keys.assign(point=numbers(point)[:, 0]),
                    {level: numbers(*pair) for level, pair in bands.items()},
                )
                for model, (point, bands) in _columns(table, options).items()
            ]
        chosen = _chosen(found, models, notes)
        if not any(one.rows["y"].notna().any() or not needs_outcomes for one in chosen):
            raise InputError("no forecast has an outcome y to learn from")
        return chosen, calendar


def _with_our_keys(table: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    """The columns of the series, the time, the cutoff and the outcome, under the names in KEYS."""
    ours = {
        "ds": _named(table, options.time, "time") or names.called(table, ["ds"]),
        "y": _named(table, options.target, "target") or names.called(table, ["y"]),
        "cutoff": names.called(table, ["cutoff"]),
    }
    if options.time[1:] or options.target[1:]:
        raise InputError("a table of past forecasts has one column of times, and one of outcomes")
    ids = _named(table, options.id, "id")
    if not options.id:
        texts = [name for name in table if column_kind(table[name], options.na) == "text"]
        ids = names.called(table, ["uniqueid"])[:1] or names.called(texts, names.LABEL)
    keys = {key: table[found[0]] for key, found in ours.items() if found}
    if ids:
        first, *rest = (written(table[name]).str.strip() for name in ids)
        keys["unique_id"] = (first.str.cat(rest, sep="/") if rest else first).str.normalize("NFC")
    used = [*ids, *(found[0] for found in ours.values() if found)]
    return table.drop(columns=used).assign(**keys)


def _named(table: pd.DataFrame, wanted: tuple[str, ...], flag: str) -> list[str]:
    present = {name.casefold(): name for name in table} | {name: name for name in table}
    keys = [name if name in present else name.casefold() for name in wanted if name != "none"]
    if unknown := [name for name in keys if name not in present]:
        raise InputError(f"no column '{unknown[0]}' for --{flag}; there are {listing(table, 15)}")
    return [present[name] for name in keys]


def has_cutoffs(data: Any) -> bool:
    with naming(data):
        cells = open_cells(data, ReadOptions(), [])
    if not isinstance(cells, CellGrid):
        return False
    top = cells.grid.columns if cells.named else cells.grid.head(50).to_numpy().ravel()
    return bool(names.called(map(str, top), ["cutoff"]))


def _numbers(
    table: pd.DataFrame, layout: Layout, decimal: str | None, notes: list[str]
) -> np.ndarray:
    """An infinite bound says nothing of the size of the errors, so it counts as missing."""
    table = table.replace([np.inf, -np.inf], np.nan)
    layout = layout.changed(na=(*layout.na, "inf", "-inf"))
    return read_numbers(table, layout.na, decimal or find_decimal(table, layout), notes)


def _keys(
    table: pd.DataFrame, y: np.ndarray, options: ReadOptions, cells: CellGrid, notes: list[str]
) -> tuple[pd.DataFrame, Calendar]:
    ids = table["unique_id"] if "unique_id" in table else pd.Series("y", table.index)
    has_cutoff = ~written(table["cutoff"]).str.lower().isin(MISSING).to_numpy(bool)
    if (bad := ~has_cutoff & ~np.isnan(y)).any():
        raise InputError(f"row {table.index[bad.argmax()]} has an outcome and no cutoff")
    columns = [table["ds"], table["cutoff"][has_cutoff]]
    both = pd.concat(columns if all(map(is_typed, columns)) else map(as_text, columns)).rename("ds")
    form = options.date_format, options.language
    if not is_typed(both) and not options.date_format:
        form = find_spelling(distinct_cells(both)[0], notes) or ("written", None)
    times = read_times([both], cells.own_form(form[0]), form[1])
    calendar = Calendar("index")
    moments = times.local if times.offset is None else times.local - times.offset
    if times.kind == "dates":
        zone = times.zone or (None if times.offset is None else "UTC")
        calendar, moments = Calendar("millisecond", zone=zone), 1000 * moments
    moments = np.round(moments).astype(np.int64)
    keys = pd.DataFrame({"unique_id": unescape(ids), "ds": moments[: len(table)], "y": y})
    # A live forecast that came without a cutoff was made at its series' last outcome.
    cutoff = (
        keys["ds"]
        .where(~np.isnan(y))
        .groupby(keys["unique_id"])
        .transform("max")
        .to_numpy(copy=True)
    )
    cutoff[has_cutoff] = moments[len(table) :]
    if (bad := ~(cutoff < keys["ds"].to_numpy())).any():
        at = int(bad.argmax())
        raise InputError(
            f"row {table.index[at]} forecasts {as_text(table['ds']).iloc[at]}, and its cutoff is "
            "not before that. Correct it, or swap the columns"
        )
    return keys.assign(cutoff=cutoff.astype(np.int64)), calendar


def _columns(table: pd.DataFrame, options: ReadOptions) -> dict[str, Columns]:
    if "yhat" in table:
        pair = ("yhat_lower", "yhat_upper")
        return {"Prophet": ("yhat", {None: pair} if set(pair) <= set(table) else {})}
    of_quantiles, table = _quantile_columns(table)
    others = [n for n in table if n not in (*KEYS, "index", "step") and not _BOUND.fullmatch(n)]
    models = [name for name in others if column_kind(table[name], options.na) == "number"]
    # For a quantile loss, neuralforecast names the point by the model and '-median'.
    points = {
        m if m.removesuffix("-median") in models else m.removesuffix("-median"): m for m in models
    }
    found: dict[str, Columns] = {model: (column, {}) for model, column in points.items()}
    for bound in filter(None, map(_BOUND.fullmatch, table)):
        pair = (f"{bound[1]}-lo-{bound[3]}", f"{bound[1]}-hi-{bound[3]}")
        if lacking := [
            name for name in (points.get(bound[1], bound[1]), *pair) if name not in table
        ]:
            raise InputError(f"there is a column '{bound[0]}', but no {listing(lacking)}")
        found.setdefault(bound[1], (bound[1], {}))[1][float(bound[3])] = pair
    return found | of_quantiles


def _quantile_columns(table: pd.DataFrame) -> tuple[dict[str, Columns], pd.DataFrame]:
    """The models whose columns are named by a quantile, and the table without those."""
    by_model, found = defaultdict[str, dict[float, str]](dict), {}
    for column in filter(None, map(_QUANTILE.fullmatch, table)):
        by_model[column[1] or "model"][float(column[2].replace(",", "."))] = column[0]
    for model, columns in by_model.items():
        # Chronos and AutoGluon write a point of their own beside the quantiles.
        own = names.called(table, ["mean", "predictions"]) if model == "model" else [model]
        point = columns.get(0.5) or next((name for name in own if name in table), None)
        bands: dict[float | None, tuple[str, str]] = {
            level_of(low): (name, columns[round(1 - low, 8)])
            for low, name in columns.items()
            if low < 0.5 and round(1 - low, 8) in columns
        }
        if point is None:
            raise InputError(f"the quantiles {listing(columns.values())} have no point, or 0.5")
        found[model] = point, bands
        table = table.drop(columns=[*columns.values(), *own], errors="ignore")
    return found, table


def _ours(keys: pd.DataFrame, methods: pd.Series, values: np.ndarray) -> list[PastForecasts]:
    """From a row for each level, to a band for each."""
    columns = pd.DataFrame(values, keys.index, ["level", "point", "lower", "upper"])
    found, same = [], ["unique_id", "cutoff", "ds"]
    for method, rows in keys.join(columns).groupby(unescape(methods), sort=False):
        _check_once(rows, [*same, "level"])
        first = rows.drop_duplicates(same)
        bands = {
            level: first[same].merge(own, how="left")[["lower", "upper"]].to_numpy()
            for level, own in rows.groupby("level")
        }
        found.append(PastForecasts(method, first[[*KEYS, "point"]], bands))
    return found


def _chosen(found: list[PastForecasts], models: list[str], notes: list[str]) -> list[PastForecasts]:
    present = [one.model for one in found]
    if not found:
        raise InputError("no column holds a model's forecasts")
    if unknown := [name for name in models if name not in present]:
        raise InputError(f"there is no model {listing(unknown)}; there are {listing(present)}")
    chosen = []
    for model, rows, bands in [one for one in found if one.model in models or not models]:
        _check_once(rows, ["unique_id", "cutoff", "ds"])
        given = rows["point"].notna().to_numpy()
        if not given.all():
            notes.append(f"Left out {(~given).sum():,} row(s) without a forecast of '{model}'.")
        if given.any():
            chosen.append(
                PastForecasts(model, rows[given], {k: b[given] for k, b in bands.items()})
            )
    return chosen


def _check_once(rows: pd.DataFrame, keys: list[str]) -> None:
    if (again := rows.duplicated(keys)).any():
        raise InputError(
            f"row {again.idxmax()} repeats the series, cutoff and ds of another. "
            "If a column names the series, give it as --id"
        )
