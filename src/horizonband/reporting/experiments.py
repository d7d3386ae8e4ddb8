"""Figures for the ablation and the extensions."""

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from horizonband.reporting.bands import with_legend
from horizonband.reporting.style import INK, palette, themed


@themed()
def variants(table: pd.DataFrame) -> Figure:
    """A row for each dataset: coverage, width, and the Winkler score less the first method's."""
    methods, datasets = list(table["method"].unique()), table["dataset"].unique()
    figure = Figure((10, 0.5 + len(datasets) * (0.55 + 0.24 * len(methods))))
    grid = figure.subplots(len(datasets), 3, sharey=True, squeeze=False)
    for (coverage, width, difference), dataset in zip(grid, datasets, strict=True):
        rows = table[table["dataset"] == dataset]
        at, colours = rows["method"].map(methods.index), rows["method"].map(palette(methods))
        coverage.axvline(rows["percent"].iloc[0] / 100, color=INK, linestyle="--", linewidth=1)
        coverage.scatter(rows["coverage"], at, c=colours, zorder=3)
        width.scatter(rows.get("pinaw", rows["loss"]), at, c=colours, zorder=3)
        difference.axvline(0, color=INK, linestyle="--", linewidth=1)
        difference.hlines(at, rows["low"], rows["high"], colors=colours)
        difference.scatter(rows["difference"].fillna(0), at, c=colours, zorder=3)
        coverage.set_title(dataset, loc="left", fontweight="bold")
        for axes in (coverage, width, difference):
            axes.locator_params(axis="x", nbins=5)
    grid[0, 0].set(yticks=range(len(methods)), yticklabels=methods, ylim=(len(methods) - 0.4, -0.6))
    size, loss = ("width (PINAW)", "Winkler score") if "pinaw" in table else ["pinball loss"] * 2
    labels = ("coverage", size, f"{loss} less {methods[0]}'s")
    for axes, label in zip(grid[-1], labels, strict=True):
        axes.set_xlabel(label)
    return figure


@themed()
def over_blocks(table: pd.DataFrame, label: str) -> Figure:
    """A column for each dataset: coverage above, width below, block by block."""
    datasets, colours = table["dataset"].unique(), palette(table["method"].unique())
    figure = Figure((max(7, 3.1 * len(datasets)), 5.6))
    grid = figure.subplots(2, len(datasets), sharex=True, squeeze=False)
    for column, dataset in zip(grid.T, datasets, strict=True):
        rows = table[table["dataset"] == dataset]
        for axes, y in zip(column, ("coverage", "width"), strict=True):
            sns.lineplot(
                rows, x="block", y=y, hue="method", palette=colours, errorbar=None, ax=axes
            )
            axes.get_legend().remove()
            axes.set(xlabel=label, ylabel=y if dataset == datasets[0] else "")
        column[0].axhline(rows["percent"].iloc[0] / 100, color=INK, linestyle="--", linewidth=1)
        column[0].set_title(dataset)
    return with_legend(figure, 5)


@themed()
def teaching(sample: pd.DataFrame, title: str) -> Figure:
    """Points with their band. ``sample`` has x, y, lower and upper."""
    sample, colour = sample.sort_values("x"), palette(["aenbmimocqr"])["aenbmimocqr"]
    inside = sample["y"].between(sample["lower"], sample["upper"])
    figure = Figure((6, 4))
    axes = figure.subplots()
    axes.fill_between(
        sample["x"],
        sample["lower"],
        sample["upper"],
        color=colour,
        alpha=0.25,
        linewidth=0,
        label="interval",
    )
    hits, misses = sample[inside], sample[~inside]
    axes.plot(hits["x"], hits["y"], ".", color="#555555", markersize=3, label="covered")
    axes.plot(misses["x"], misses["y"], "x", color="#D55E00", markersize=5, label="missed")
    axes.set(title=f"{title}: covers {inside.mean():.1%}", xlabel="x", ylabel="y")
    return with_legend(figure)
