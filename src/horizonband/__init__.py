"""Multi-step forecast intervals that keep their promised coverage when the data drifts."""

from typing import TYPE_CHECKING, Any

from horizonband.imports import import_object

if TYPE_CHECKING:
    from horizonband.api.alarms import detect_anomalies, detect_incidents
    from horizonband.api.calibration import calibrate
    from horizonband.api.checker import check_calibrator, check_forecaster
    from horizonband.api.forecaster import IntervalForecaster
    from horizonband.api.functions import plot_forecast, read, to_wide
    from horizonband.api.regressor import IntervalRegressor
    from horizonband.calibration.protocol import PanelForecast, PanelOutcomes
    from horizonband.errors import HorizonbandWarning, InputError
    from horizonband.parts.protocols import Forecast, History, Outcomes

__all__ = [
    "Forecast",
    "History",
    "HorizonbandWarning",
    "InputError",
    "IntervalForecaster",
    "IntervalRegressor",
    "Outcomes",
    "PanelForecast",
    "PanelOutcomes",
    "calibrate",
    "check_calibrator",
    "check_forecaster",
    "detect_anomalies",
    "detect_incidents",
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
    **dict.fromkeys(("detect_anomalies", "detect_incidents"), "api.alarms"),
    **dict.fromkeys(("check_calibrator", "check_forecaster"), "api.checker"),
    **dict.fromkeys(("Forecast", "History", "Outcomes"), "parts.protocols"),
    **dict.fromkeys(("PanelForecast", "PanelOutcomes"), "calibration.protocol"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        # On first use, so that the command and the workflow start without scikit-learn.
        if name not in __all__:
            raise AttributeError(f"module 'horizonband' has no attribute '{name}'")
        return import_object(f"horizonband.{_HOMES.get(name, 'api.functions')}:{name}")

    def __dir__() -> list[str]:
        return __all__
