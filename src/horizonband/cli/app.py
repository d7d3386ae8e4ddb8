"""The commands and their arguments. Their work is imported on use, to keep ``--help`` quick."""

import sys
from importlib import metadata
from pathlib import Path
from typing import Annotated, Any

import typer

from horizonband.cli.console import complain, notes_shown, say, survive_any_encoding
from horizonband.cli.flags import with_flags
from horizonband.errors import InputError, describe

METHODS = "auto (the default), aenbmimocqr, mimocqr, enbpi, enbcqr, arima or seasonal_naive"
FORECASTERS = (
    "In place of the method's own: auto, mimo, direct, arima, naive, seasonal_naive, "
    "statsforecast:MODEL, chronos:MODEL, table:PATH or module:Class."
)
CALIBRATORS = (
    "adaptive, none, split, nexcp, aci, agaci, dtaci, pid, acmcp, spci, multiqt or module:Class"
)
OTHER_CALIBRATOR = (
    f"In place of the method's own: aenbmimocqr, mimocqr, enbpi, copulacpts, {CALIBRATORS}."
)
FORMATS = "CSV, TSV, Excel, Parquet, JSON or .tsf, packed or not."

File = Annotated[Path, typer.Argument(metavar="FILE", help=FORMATS)]
FileOrState = Annotated[
    Path | None,
    typer.Argument(metavar="FILE", help=f"{FORMATS} With --state, it may be left out."),
]
State = Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a stored state.")]
NoPlot = Annotated[bool, typer.Option("--no-plot", help="Skip the pictures.")]
Jobs = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="Cores to use. Default: all."),
]

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _show_version(asked: bool) -> None:
    if asked:
        say(metadata.version("horizonband"))
        raise typer.Exit


@app.callback()
def horizonband(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Multi-step forecast intervals that keep their promised coverage when the data drifts."""


@app.command()
@with_flags
def inspect(
    file: File,
    reading: dict[str, Any],
    out: Annotated[Path | None, typer.Option(help="Write what was read: unique_id, ds, y.")] = None,
) -> None:
    """Say how FILE is understood: columns, frequency, series, gaps, stationarity."""
    from horizonband.cli.inspect import run

    run(file, reading, out)


@app.command()
@with_flags
def backtest(
    file: File,
    reading: dict[str, Any],
    fitting: dict[str, Any],
    horizon: Annotated[int, typer.Option(metavar="H", help="Steps per forecast.")],
    test_size: Annotated[
        int, typer.Option(metavar="N", help="Values to test on, at the end of each series.")
    ],
    stride: Annotated[
        int | None,
        typer.Option(metavar="N", help="Steps between test origins. By default the horizon."),
    ] = None,
    refit_every: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Train again at every N-th test origin."),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder for tables and plots.")] = Path(
        "backtest"
    ),
    method: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help=f"{METHODS}. Repeatable.")
    ] = None,
    forecaster: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help=f"{FORECASTERS} Repeatable.")
    ] = None,
    calibrator: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help=f"{OTHER_CALIBRATOR} Repeatable.")
    ] = None,
    against: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Your present forecast, to judge beside ours."),
    ] = None,
    plans: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The --exog columns by cutoff, as they were known then."),
    ] = None,
    draws: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Also score N scenarios of each forecast."),
    ] = None,
    no_plot: NoPlot = False,
    jobs: Jobs = None,
) -> None:
    """Measure how well forecasts and intervals would have done on the end of each series."""
    from horizonband.cli.backtest import Origins, run

    names = (method or [], forecaster or [], calibrator or [])
    run(
        file,
        reading,
        fitting,
        horizon,
        Origins(test_size, stride, refit_every),
        out,
        names,
        against,
        plans,
        draws,
        jobs,
        not no_plot,
    )


@app.command()
@with_flags
def forecast(
    reading: dict[str, Any],
    fitting: dict[str, Any],
    file: FileOrState = None,
    horizon: Annotated[
        int | None, typer.Option(metavar="H", help="Steps ahead. A stored state remembers it.")
    ] = None,
    out: Annotated[
        Path,
        typer.Option(help="The intervals, as .csv, .parquet or .xlsx. A plot goes beside them."),
    ] = Path("forecast.csv"),
    own_ids: Annotated[
        bool, typer.Option("--own-ids", help="Add the id columns of FILE, and mark the sums.")
    ] = False,
    notes: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write all notes, new or not, as a table.")
    ] = None,
    plot_series: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A series to draw. Repeatable.")
    ] = None,
    method: Annotated[str | None, typer.Option(metavar="NAME", help=f"{METHODS}.")] = None,
    forecaster: Annotated[str | None, typer.Option(metavar="NAME", help=FORECASTERS)] = None,
    calibrator: Annotated[str | None, typer.Option(metavar="NAME", help=OTHER_CALIBRATOR)] = None,
    future: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Coming values of the --exog columns.")
    ] = None,
    state: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Store the model here. Later calls update it without retraining."
        ),
    ] = None,
    refit: Annotated[
        bool,
        typer.Option("--refit", help="Train anew on the stored history, with FILE merged in."),
    ] = False,
    issue: Annotated[
        bool,
        typer.Option("--issue", help="Replace the forecast that was issued from this cutoff."),
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what FILE would change, and write nothing.")
    ] = False,
    explain: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Write the parts of each point. The covariates' effects go beside them.",
        ),
    ] = None,
    scenarios: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write joint futures of all series.")
    ] = None,
    draws: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="The number of scenarios. Default: 1000.")
    ] = None,
    above: Annotated[
        str | None,
        typer.Option(
            metavar="X", help="Add the chance of passing X: a number, or a column of --future."
        ),
    ] = None,
    no_plot: NoPlot = False,
    jobs: Jobs = None,
) -> None:
    """Give intervals for the steps after each series' last value."""
    from horizonband.cli import forecast as work

    halves = {"forecaster": forecaster, "calibrator": calibrator}
    fitting |= {word: name for word, name in halves.items() if name}
    request = work.Request(
        file, reading, fitting, horizon, method, future, jobs, state, refit, explain, above, issue
    )
    if dry_run:
        work.dry_run(request)
    else:
        plotted = plot_series or []
        outputs = work.Outputs(out, explain, notes, scenarios, draws, own_ids, not no_plot, plotted)
        work.run(request, outputs)


@app.command()
def status(
    folder: State,
    as_json: Annotated[bool, typer.Option("--json", help="Print it as JSON.")] = False,
    max_age: Annotated[
        float | None,
        typer.Option(min=0, metavar="HOURS", help="Also alert if nothing changed for so long."),
    ] = None,
) -> None:
    """Show how a stored state is doing. The exit status is 1 if it needs attention."""
    from horizonband.cli.status import show

    raise typer.Exit(0 if show(folder, as_json, max_age) else 1)


@app.command()
def undo(folder: State) -> None:
    """Take back the last update, refit or --issue of a stored state."""
    from horizonband.cli.status import undo

    undo(folder)


@app.command()
@with_flags
def anomalies(
    reading: dict[str, Any],
    file: FileOrState = None,
    out: Annotated[
        Path, typer.Option(help="The judged values. The incidents and a plot go beside them.")
    ] = Path("anomalies.csv"),
    level: Annotated[
        float | None,
        typer.Option(metavar="PERCENT", help="The default, 99, flags about 1% of ordinary values."),
    ] = None,
    train_size: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Values that are only learnt from. Default: from the frequency and level.",
        ),
    ] = None,
    accept_after: Annotated[
        int | None,
        typer.Option(
            metavar="N", help="Values after which a new level is normal. Default: 14, or 3 days."
        ),
    ] = None,
    state: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Go on from here. The exit status is 1 while an incident is open."
        ),
    ] = None,
    no_plot: NoPlot = False,
) -> None:
    """Flag values that their own past makes unlikely, and gather lasting trouble into incidents."""
    from horizonband.cli.anomalies import run

    is_open = run(file, reading, (level, train_size, accept_after), state, out, not no_plot)
    raise typer.Exit(1 if is_open and state else 0)


@app.command()
@with_flags
def calibrate(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="Past forecasts: unique_id, ds, cutoff, y, models."),
    ],
    opening: dict[str, Any],
    level: Annotated[
        list[float] | None, typer.Option(metavar="PERCENT", help="Repeatable. Default: 90.")
    ] = None,
    model: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Repeatable. Default: all.")
    ] = None,
    out: Annotated[Path, typer.Option(help="The intervals.")] = Path("calibrated.csv"),
    calibrator: Annotated[str, typer.Option(metavar="NAME", help=f"{CALIBRATORS}.")] = "adaptive",
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="Such as calibrator_params.rate=0.01. Repeatable."
        ),
    ] = None,
) -> None:
    """Give calibrated intervals for another tool's forecasts."""
    from horizonband.cli.calibrate import run

    run(file, opening, level or [90], model or [], out, calibrator, settings or [])


@app.command()
def report(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="The folder of a backtest or a state.")
    ],
) -> None:
    """Write DIR/report.html, one page that opens offline."""
    from horizonband.live import generations
    from horizonband.reporting import live, report

    is_live = generations.exists(folder) and not (folder / "intervals.csv").exists()
    say(f"Wrote {live.write_report(folder) if is_live else report.write_report(folder)}")


def main(arguments: list[str] | None = None) -> None:
    survive_any_encoding()
    try:
        with notes_shown():
            app(arguments, prog_name="horizonband")
    except InputError as error:
        _stop(describe(error))
    except OSError as error:
        _stop(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError:
        _stop("there is not enough memory for this data at this horizon")


def _stop(message: str) -> None:
    complain(f"Error: {message}" + ("" if message.endswith(".") else "."))
    sys.exit(2)
