"""Why a forecast is what it is: its parts, its members, and what each covariate does."""

import numpy as np
import pandas as pd

from horizonband.combination.weighting import Combination
from horizonband.data.panel import Block, Panel, Series
from horizonband.errors import InputError
from horizonband.forecasters.findings import Explanation, Response
from horizonband.live.model import Model
from horizonband.methods.intervals import in_order
from horizonband.methods.settings import Settings
from horizonband.parallel import one_blas_thread
from horizonband.reading.future import with_future

REST = "rest"
KEYS = ["unique_id", "ds"]
EFFECT_COLUMNS = ["unique_id", "covariate", "change", "effect", "lower", "upper", "unit", "summary"]


def check_explains(settings: Settings) -> None:
    if not settings.can.has_members:
        raise InputError(
            f"the forecaster {settings.forecaster_label} cannot take its forecast apart; auto can"
        )


def explain(model: Model, future: dict[str, Block] | None = None) -> Explanation:
    check_explains(model.settings)
    model.renew()
    whole = Explanation([], [])
    units = model.units(with_future(model.panel.series, future or {}))
    with one_blas_thread():
        for part, unit in zip(model.fitted, units, strict=True):
            found = part.forecaster.explain(unit)
            whole.parts.extend(found.parts)
            whole.responses.extend(found.responses)
    return whole


def parts_table(model: Model, explanation: Explanation, forecast: pd.DataFrame) -> pd.DataFrame:
    """``unique_id, ds, part, amount``. With the rest, they add up to each point of ``forecast``.

    A sum has the parts of its members, and a total those of its steps.
    """
    panel, settings = model.panel, model.settings
    amounts: dict[str, dict[str, np.ndarray]] = {one.name: {} for one in panel.targets()}
    taken = {REST, *(one.name for one in explanation.parts)}
    covariates = [f"{name} (covariate)" if name in taken else name for name in panel.exog_names]
    for series, part, amount in explanation.parts:
        name = part if isinstance(part, str) else covariates[part]
        name = f"{name} (event)" if name == REST else name
        amounts[series][name] = amounts[series].get(name, 0) + np.nan_to_num(amount)
    by_name = {one.name: one for one in panel.series}
    for one in panel.targets():
        if one.members and all(_ends_with(by_name[name], one) for name in one.members):
            amounts[one.name] = _added([amounts[name] for name in one.members])

    tables = [forecast.iloc[:0][KEYS].assign(part="", amount=0.0)]
    for series, rows in forecast.drop_duplicates(KEYS).groupby("unique_id", sort=False):
        own = amounts[series]
        table = np.reshape([*own.values()], (len(own), settings.horizon))
        if settings.promise.is_sum:
            table = settings.promise.so_far(table)
        elif settings.promise.over_time:  # a peak has the parts of the step that is highest
            ahead = table[:, settings.first_step - 1 :]
            table[:, -1] = ahead[:, ahead.sum(axis=0).argmax()]
        table = table[:, rows["step"].to_numpy() - 1]
        table = np.vstack([table, rows["point"].to_numpy() - table.sum(axis=0)])
        keys = rows[KEYS].iloc[np.arange(len(rows)).repeat(len(table))]
        tables.append(keys.assign(part=[*own, REST] * len(rows), amount=table.T.ravel()))
    return pd.concat(tables, ignore_index=True)


def weights_table(model: Model, forecast: pd.DataFrame) -> pd.DataFrame:
    """``unique_id, ds, member, weight`` of ``forecast``, which is the model's latest."""
    check_explains(model.settings)
    tables = [forecast.iloc[:0][KEYS].assign(member="", weight=0.0)]
    cells = forecast.drop_duplicates(KEYS)
    for part in model.fitted:
        combination = part.calibration.combination
        assert isinstance(combination, Combination)
        places = pd.Index(part.starts).get_indexer(cells["unique_id"])
        if len(rows := cells[places >= 0]):
            assert part.latest and part.latest.members
            names = part.latest.members.names
            weights = combination.latest[places[places >= 0], rows["step"].to_numpy() - 1]
            keys = rows[KEYS].iloc[np.arange(len(rows)).repeat(len(names))]
            tables.append(keys.assign(member=names * len(rows), weight=weights.ravel()))
    return in_order(tables, model.panel.series)


def _ends_with(member: Series, total: Series) -> bool:
    return member.calendar.clock() + len(member) == total.calendar.clock() + len(total)


def _added(members: list[dict[str, np.ndarray]]) -> dict[str, np.ndarray]:
    total: dict[str, np.ndarray] = {}
    for name, amount in (item for member in members for item in member.items()):
        total[name] = total.get(name, 0) + amount
    return total


def effects_table(panel: Panel, explanation: Explanation) -> pd.DataFrame:
    """A row for each series, covariate and change of it. The bounds are a 90% interval."""
    rows = []
    for one in explanation.responses:
        name, unit = panel.exog_names[one.column], "percent" if one.relative else "value"
        change = _change(one, panel.source["layout"]["categories"].get(name))
        summary = f"{name} {change} {_outcome(one)}"
        rows.append([one.series, name, change, one.effect, one.lower, one.upper, unit, summary])
    return in_order([pd.DataFrame(rows, columns=EFFECT_COLUMNS)], panel.series)


def _change(response: Response, categories: list[str] | None) -> str:
    usual, value = response.usual, response.value
    if categories:
        others = "" if np.isnan(usual) else f" instead of '{categories[int(usual)]}'"
        return f"'{categories[int(value)]}'{others}"
    if np.isnan(usual):
        return f"at {value:g}"
    plain = f"at {_rounded(value)} instead of {_rounded(usual)}"
    if usual > 0 and np.isclose(abs(value / usual - 1), 0.1):
        return f"10% {'lower' if value < usual else 'higher'} ({plain})"
    return plain


def _outcome(response: Response) -> str:
    if response.effect == 0:
        return "has shown no effect."
    side = 1 if response.effect > 0 else -1
    size, *ends = (side * one for one in (response.effect, response.lower, response.upper))
    mean, least, most = (
        f"{one:.0f}%" if response.relative else _rounded(one) for one in (size, *sorted(ends))
    )
    doubt = "" if least == most else f" ({least} to {most})"
    return f"goes with {mean} {'more' if side > 0 else 'less'}{doubt}."


def _rounded(value: float) -> str:
    return np.format_float_positional(value, 3, fractional=False, trim="-")
