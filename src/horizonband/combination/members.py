"""Lay the forecasts of several forecasters side by side, as the members of one."""

from typing import NamedTuple

import numpy as np

from horizonband.data.forecasts import Adjustments, Forecasts, Members


class Piece(NamedTuple):
    """One forecaster's forecasts of some rows of a unit. The chosen one is ``source`` 0."""

    source: int
    rows: np.ndarray
    forecasts: Forecasts


def side_by_side(
    pieces: list[Piece], labels: list[str], origins: np.ndarray, y: np.ndarray
) -> Forecasts:
    """At (series, origins). What is said besides the quantiles is the chosen forecaster's."""
    members, quantiles = _members(pieces, labels, len(y)), pieces[0].forecasts.values.shape[-1]
    values = np.full((*y.shape, len(members.names), quantiles), np.nan)
    adjustments = Adjustments(*(part.copy() for part in Adjustments.none(y.shape)))
    outlier = np.zeros(y.shape, bool)
    for source, rows, forecasts in pieces:
        if not forecasts.origins.size:
            continue
        found = forecasts.rows(origins[rows])
        row, column = np.nonzero(found >= 0)
        theirs, ours = (row, found[row, column]), (rows[row], column)
        first, count = np.argmax(members.source == source), forecasts.values.shape[-2]
        values[..., first : first + count, :][ours] = forecasts.values[theirs]
        if source == 0 and forecasts.adjustments and forecasts.outlier is not None:
            given = (forecasts.y, forecasts.outlier, *forecasts.adjustments)
            for whole, part in zip((y, outlier, *adjustments), given, strict=True):
                whole[ours] = part[theirs]

    # A forecaster that is certain, as auto is of a closure, stands alone.
    chosen, has_width = members.source == 0, np.ptp(values, axis=-1) > 0
    if np.any(members.knows_effects):
        is_certain = np.isfinite(values[..., 0, 0]) & ~has_width[..., chosen].any(axis=-1)
        values[is_certain[..., None] & ~chosen] = np.nan
    # A member that gives a point alone takes the mean reach of the others.
    shares = has_width * members.prior[:, None, None]
    shares /= np.maximum(shares.sum(axis=-1, keepdims=True), 1e-300)
    reach = shares[..., None, :] @ np.nan_to_num(values - values[..., :1])
    gives_points = ~has_width & np.isin(members.source, _giving_points(pieces))
    values = np.where(gives_points[..., None], values + reach, values)
    points_only = not has_width.any() and gives_points.any()
    return Forecasts(origins, values, y, outlier, adjustments, None, points_only, members=members)


def _giving_points(pieces: list[Piece]) -> list[int]:
    return [one.source for one in pieces if one.forecasts.points_only]


def _members(pieces: list[Piece], labels: list[str], series: int) -> Members:
    """Each forecaster has the same prior weight, which its own members share."""
    parts = []
    for source, label in enumerate(labels):
        own = [(rows, of.members) for n, rows, of in pieces if n == source and of.members]
        no = np.zeros(1, bool)
        inner = own[0][1] if own else Members([label], np.zeros(1), np.ones(1), no, no)
        prior = np.full((series, len(inner.names)), 1 / len(inner.names))
        for rows, members in own:
            prior[rows] = members.prior
        parts.append(
            inner._replace(
                names=[f"{label}: {name}" for name in inner.names] if own else [label],
                source=np.full(len(inner.names), source),
                prior=prior / len(labels),
                knows_effects=inner.knows_effects & (source == 0),
            )
        )
    names, *arrays = zip(*parts, strict=True)
    return Members([name for own in names for name in own], *map(np.hstack, arrays))
