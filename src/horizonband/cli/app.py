"""The commands and their arguments. Their work is imported on use, to keep ``--help`` quick."""

import sys
from importlib import metadata
from pathlib import Path
from typing import Annotated, Any

import typer

from horizonband.cli.console import complain, notes_shown, say
from horizonband.cli.flags import with_flags
from horizonband.errors import InputError, describe

METHODS = "auto (the default), aenbmimocqr, mimocqr, enbpi, enbcqr or arima"

File = Annotated[
    Path, typer.Argument(metavar="FILE", help="CSV, TSV, Excel, Parquet or .tsf; gzip is fine.")
]
Jobs = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="Series trained at once. Default: one per core."),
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
    out: Annotated[Path, typer.Option(metavar="DIR", help="Folder for tables and plots.")] = Path(
        "backtest"
    ),
    method: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help=f"{METHODS}. Repeatable.")
    ] = None,
    jobs: Jobs = None,
) -> None:
    """Measure how well intervals would have covered the end of each series."""
    from horizonband.cli.backtest import run

    run(file, reading, fitting, horizon, test_size, out, method, jobs)


@app.command()
@with_flags
def forecast(
    file: File,
    reading: dict[str, Any],
    fitting: dict[str, Any],
    horizon: Annotated[
        int | None, typer.Option(metavar="H", help="Steps ahead. A stored state remembers it.")
    ] = None,
    out: Annotated[Path, typer.Option(help="The intervals; a plot goes beside them.")] = Path(
        "forecast.csv"
    ),
    method: Annotated[str | None, typer.Option(metavar="NAME", help=f"{METHODS}.")] = None,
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
        bool, typer.Option("--refit", help="Train anew on FILE alone, and replace the state.")
    ] = False,
    jobs: Jobs = None,
) -> None:
    """Give intervals for the steps after each series' last value."""
    from horizonband.cli.forecast import Request, run

    run(Request(file, reading, fitting, horizon, method, future, jobs), out, state, refit)


@app.command()
@with_flags
def anomalies(
    file: File,
    reading: dict[str, Any],
    out: Annotated[Path, typer.Option(help="The judged values; a plot goes beside them.")] = Path(
        "anomalies.csv"
    ),
    level: Annotated[
        float, typer.Option(metavar="PERCENT", help="99 flags about 1% of ordinary values.")
    ] = 99,
    train_size: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Values that are only learnt from. Default: from the frequency and level.",
        ),
    ] = None,
) -> None:
    """Flag values that their own past makes unlikely."""
    from horizonband.cli.anomalies import run

    run(file, reading, out, level, train_size)


@app.command()
def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder of a backtest.")],
) -> None:
    """Write DIR/report.html, one page that opens offline."""
    from horizonband.reporting.report import write_report

    say(f"Wrote {write_report(folder)}")


def main(arguments: list[str] | None = None) -> None:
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
