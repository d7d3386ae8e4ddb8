"""What each strategy can do. Callers ask this, never a strategy's name."""

from typing import NamedTuple


class Capabilities(NamedTuple):
    # By name, so that its code is loaded, and counts as a reason to retrain, only where used.
    forecaster: str
    own_settings: tuple[str, ...] = ()  # all that it reads, if it trains no learner
    takes_covariates: bool = False
    takes_any_covariates: bool = False  # categories too, and columns known for the past alone
    takes_panel: bool = False  # all series of one frequency are forecast and calibrated as one unit
    has_global_model: bool = False  # a sample of the panel trains it, and the other series follow
    takes_attributes: bool = False  # a covariate that is constant in each series needs no future
    serves_newcomers: bool = False  # a series that is too short to fit borrows its intervals
    models_together: bool = False  # it can take a group of series as each other's inputs
    forecasts_paths: bool = False  # its held-out forecasts span the whole horizon
    scores_blocks_only: bool = False  # a forecast is too costly to make from every origin
    is_open: bool = False  # it is called through the public protocol
    has_members: bool = False  # several forecasts of each value, which the calibration combines
    remakes_the_past: bool = False  # it can forecast again from before the end of training
    explains: bool = False  # it gives its forecast's parts, and allows for doubt about their size

    @property
    def takes_learner(self) -> bool:
        return not self.own_settings


_WINDOWS = Capabilities("", takes_covariates=True, models_together=True, forecasts_paths=True)

STRATEGIES = {
    "mimo": _WINDOWS._replace(forecaster="horizonband.forecasters.mimo:Mimo"),
    "direct": _WINDOWS._replace(forecaster="horizonband.forecasters.mimo:Direct"),
    "recursive": Capabilities(
        "horizonband.forecasters.recursive:Recursive", scores_blocks_only=True
    ),
    "arima": Capabilities(
        "horizonband.forecasters.arima:Arima", own_settings=("scale", "past_origins")
    ),
    "auto": Capabilities(
        "horizonband.forecasters.auto.forecaster:Auto",
        own_settings=("epochs", "holidays", "events", "season", "set_aside", "sample", "point"),
        takes_covariates=True,
        takes_any_covariates=True,
        takes_panel=True,
        has_global_model=True,
        takes_attributes=True,
        serves_newcomers=True,
        forecasts_paths=True,
        has_members=True,
        remakes_the_past=True,
        explains=True,
    ),
}

# Those of the public protocol. Nothing is known of a user's own, so it is given everything.
USERS = Capabilities(
    "horizonband.forecasters.adapter:Adapter",
    own_settings=("forecaster", "forecaster_params", "past_origins", "season"),
    takes_covariates=True,
    takes_any_covariates=True,
    takes_panel=True,
    forecasts_paths=True,
    is_open=True,
)
BUILT_IN = USERS._replace(takes_covariates=False)


def of_combination(chosen: Capabilities, added: list[Capabilities]) -> Capabilities:
    """It is given whatever any of its forecasters takes."""
    parts = [chosen, *added]
    return chosen._replace(
        forecaster="horizonband.combination.forecaster:Combined",
        own_settings=("combine", *sorted({name for one in parts for name in one.own_settings})),
        takes_covariates=any(one.takes_covariates for one in parts),
        takes_any_covariates=all(
            one.takes_any_covariates or not one.takes_covariates for one in parts
        ),
        takes_panel=any(one.takes_panel for one in parts),
        forecasts_paths=True,
        is_open=any(one.is_open for one in parts),
        has_members=True,
        remakes_the_past=False,
    )
