"""Multi-step forecast intervals that keep their promised coverage when the data drifts."""

from typing import TYPE_CHECKING, Any

from horizonband.imports import import_object

if TYPE_CHECKING:
    from horizonband.api.calibration import calibrate
    from horizonband.api.forecaster import IntervalForecaster
    from horizonband.api.functions import detect_anomalies, plot_forecast, read, to_wide
    from horizonband.api.regressor import IntervalRegressor
    from horizonband.errors import HorizonbandWarning, InputError

__all__ = [
    "HorizonbandWarning",
    "InputError",
    "IntervalForecaster",
    "IntervalRegressor",
    "calibrate",
    "detect_anomalies",
    "plot_forecast",
    "read",
    "to_wide",
]
_HOMES = {
    "HorizonbandWarning": "errors",
    "InputError": "errors",
    "IntervalForecaster": "api.forecaster",
    "IntervalRegressor": "api.regressor",
    "calibrate": "api.calibration",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        # On first use, so that the command and the workflow start without scikit-learn.
        if name not in __all__:
            raise AttributeError(f"module 'horizonband' has no attribute '{name}'")
        return import_object(f"horizonband.{_HOMES.get(name, 'api.functions')}:{name}")

    def __dir__() -> list[str]:
        return __all__
