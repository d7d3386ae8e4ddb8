"""Joint draws for a unit of series, from its latest forecasts and its past errors."""

from functools import cache
from typing import NamedTuple

import numpy as np

from horizonband.calibration.limits import Intervals, given_limits
from horizonband.calibration.panel_sums import Summing
from horizonband.calibration.settings import CalibratorSettings
from horizonband.calibration.stages import Slice
from horizonband.data.forecasts import normal_scores
from horizonband.data.panel import Series
from horizonband.scenarios import dependence
from horizonband.scenarios.marginals import Outlook, error_quantiles, sorted_draws
from horizonband.scenarios.past_errors import ErrorPaths

FEW_CHANGES = 8  # With fewer, what is unknown of a series is its level, so its errors last.
NEARLY_ZERO = 0.1  # of the usual change: a smaller draw is 0, in a series that has had zeros


class Template(NamedTuple):
    """What the draws take from the past. It changes once in a horizon."""

    key: tuple[object, ...]
    shape: np.ndarray  # (series, draws): the errors' quantiles
    knots: np.ndarray  # (series, quantiles): those at the bounds and the median
    order: np.ndarray  # (series, steps, draws)
    slope: np.ndarray  # (series, 1), and
    middle: np.ndarray  # as in ``Past``


class Sampler:
    """Draws joint futures of the series.

    ``so_far`` adds up over the series that may borrow from each other.
    """

    def __init__(
        self, settings: CalibratorSettings, series: list[Series], past: ErrorPaths, so_far: Summing
    ) -> None:
        self.settings, self.series, self.past, self.so_far = settings, series, past, so_far
        self.chances = np.sort(settings.raw_quantiles)
        self.refresh()

    def refresh(self) -> None:
        """After the series or the past errors have been replaced."""
        self.template: Template | None = None
        self.firsts: np.ndarray | None = None

    def outlook(self, raw: Slice, calibrated: Intervals | None) -> Outlook:
        """Without ``calibrated`` bounds for each step, the past errors alone set the quantiles."""
        unit = self.past.unit(raw.values, self.past.usual_change[:, None])
        unit = np.where(raw.certain, 0, np.nan_to_num(unit))
        below, above = (np.nan_to_num(part) for part in raw.adjustments[:2])
        bounds = np.full((*unit.shape, len(self.chances) - 1), np.nan)
        if calibrated:
            sides = calibrated.lower[:, ::-1] + below[:, None], calibrated.upper - above[:, None]
            bounds = np.hstack(sides).swapaxes(1, 2)
        return Outlook(raw.values[..., 0], unit, bounds, below, above)

    def draws(self, outlook: Outlook, seen: np.ndarray, count: int) -> np.ndarray:
        """(series, steps, count), after ``seen`` values. NaN where there is no forecast."""
        _, shape, knots, order, slope, middle = self._template(outlook, seen, count)
        centre = outlook.point + slope * (outlook.point - middle) * (outlook.unit > 0)
        values = sorted_draws(
            outlook, centre, shape, knots, self.chances, normal_scores(self.chances)
        )
        self._keep_to_limits(values, seen)
        draws = np.empty_like(values)
        np.put_along_axis(draws, order, values, axis=-1)
        return draws

    def _so_far_seen(self, seen: np.ndarray) -> np.ndarray:
        """(4, series): whether each has been negative, 0 or a fraction, and has changed often."""
        if self.firsts is None:
            self.firsts = np.empty((4, len(self.series)), int)
            for row, y in enumerate(one.y for one in self.series):
                changes = np.cumsum(np.abs(np.diff(y, prepend=np.nan)) > 0)
                flags = y < 0, y == 0, y % 1 > 0, changes >= FEW_CHANGES
                self.firsts[:, row] = [np.append(one, True).argmax() for one in flags]
        return self.firsts < seen

    def _keep_to_limits(self, values: np.ndarray, seen: np.ndarray) -> None:
        """Those that were given, and what each series has kept to so far."""
        settings = self.settings
        was_negative, was_zero, was_fraction, _ = self._so_far_seen(seen)
        has_floor = ~was_negative & settings.floor_at_zero & (settings.minimum is None)
        for row in np.flatnonzero(has_floor):
            least = NEARLY_ZERO * self.past.usual_change[row] * (was_zero & was_fraction)[row]
            values[row, values[row] < least] = 0
        for row in np.flatnonzero(~was_fraction | settings.whole):
            np.rint(values[row], out=values[row])
        if settings.minimum is not None or settings.maximum is not None:
            members = np.array([len(one.members) or 1 for one in self.series])
            np.clip(values, *given_limits(settings, members), out=values)

    def _template(self, outlook: Outlook, seen: np.ndarray, count: int) -> Template:
        ends, horizon = self.past.ends(seen), self.settings.horizon
        persistence = np.where(self._so_far_seen(seen)[3], self._persistence(outlook, ends), 1.0)
        key = (count, ends.tobytes(), persistence.tobytes())
        if self.template and self.template.key == key:
            return self.template
        errors, ages, slope, middle = self.past.before(ends, self.series)
        scores = dependence.standardised(errors)
        correlation = dependence.correlation_by_lag(scores, persistence, ends, self.so_far)
        normal = np.append(_even_scores(count), normal_scores(self.chances))
        quantiles = np.empty((len(ends), len(normal)))
        order = np.empty((len(ends), horizon, count), np.int32)

        @cache
        def times(span: int) -> np.ndarray:
            rng, most = self.settings.generator("scenarios"), self.past.spans * horizon
            return dependence.past_times(rng, (horizon, count), most, span)

        for row, one in enumerate(self.series):
            is_known = ~np.isnan(errors[row])
            own, age = np.sort(errors[row][is_known]), ages[row][is_known]
            quantiles[row] = error_quantiles(own, normal, _even_scores(len(own), 1))
            by_age = np.full((age.max(initial=0) // horizon + 1) * horizon, np.nan)
            by_age[age] = scores[row][is_known]
            rng = self.settings.generator(one.name, "scenarios")
            shocks = by_age[times(len(by_age))]
            order[row] = dependence.order_of_draws(shocks, len(own), correlation[row], rng)
        shape, knots = np.hsplit(quantiles, [count])
        self.template = Template(key, shape, knots, order, slope[:, None], middle[:, None])
        return self.template

    def _persistence(self, outlook: Outlook, ends: np.ndarray) -> np.ndarray:
        """(series,). Without any past path, errors last as far as the band grows with the step."""
        origins, squares = self.past.origins, outlook.unit**2
        ages = ends[:, None] - origins
        has_paths = (
            (ages >= squares.shape[1]) & (ages <= origins.shape[1] * squares.shape[1])
        ).any(1)
        lasting = 1 - squares[:, 0] / (squares.mean(axis=1) + 1e-300)
        return np.where(has_paths, dependence.FIRST_PERSISTENCE, np.clip(lasting, 0, 1).round(1))


@cache
def _even_scores(count: int, spare: int = 0) -> np.ndarray:
    """Those of so many sorted values, with room for a ``spare`` one, such as the next."""
    return normal_scores((np.arange(count) + (1 + spare) / 2) / (count + spare))
