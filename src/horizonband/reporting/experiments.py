"""Figures for the ablation and the extensions."""

import pandas as pd
from matplotlib.figure import Figure

from horizonband.reporting.bands import with_legend
from horizonband.reporting.coverage import draw_lines
from horizonband.reporting.style import INK, looks, palette, themed
from horizonband.reporting.terms import common


def _by_dataset_and_level(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    groups = common(table).groupby(["dataset", "percent"], sort=False)
    return {f"{dataset}, {level:g}%": rows for (dataset, level), rows in groups}


@themed()
def variants(table: pd.DataFrame) -> Figure:
    """A row for each dataset and level: coverage, width, and the loss less the first method's."""
    methods, panels = list(table["method"].unique()), _by_dataset_and_level(table)
    figure = Figure((10, 0.5 + len(panels) * (0.55 + 0.24 * len(methods))))
    grid = figure.subplots(len(panels), 3, sharey=True, squeeze=False)
    for (coverage, width, difference), (title, rows) in zip(grid, panels.items(), strict=True):
        at, colours = rows["method"].map(methods.index), rows["method"].map(palette(methods))
        coverage.axvline(rows["percent"].iloc[0] / 100, color=INK, linestyle="--", linewidth=1)
        coverage.scatter(rows["coverage"], at, c=colours, zorder=3)
        width.scatter(rows.get("pinaw", rows["loss"]), at, c=colours, zorder=3)
        difference.axvline(0, color=INK, linestyle="--", linewidth=1)
        difference.hlines(at, rows["low"].astype(float), rows["high"].astype(float), colors=colours)
        difference.scatter(rows["difference"].where(at > 0, 0), at, c=colours, zorder=3)
        coverage.set_title(title, loc="left", fontweight="bold")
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
    """A column for each dataset and level: coverage above, width below, block by block."""
    own, panels = looks(table["method"].unique()), _by_dataset_and_level(table)
    figure = Figure((max(7, 3.1 * len(panels)), 5.6))
    grid = figure.subplots(2, len(panels), sharex=True, squeeze=False)
    for column, (title, rows) in zip(grid.T, panels.items(), strict=True):
        means = rows.groupby(["method", "block"])[["coverage", "width"]].mean().reset_index()
        for axes, y in zip(column, ("coverage", "width"), strict=True):
            draw_lines(axes, means.rename(columns={"block": "x"}), own, y)
        column[0].axhline(rows["percent"].iloc[0] / 100, color=INK, linestyle="--", linewidth=1)
        column[0].set_title(title)
        column[1].set_xlabel(label)
    grid[0, 0].set_ylabel("coverage")
    grid[1, 0].set_ylabel("width")
    return with_legend(figure, 5)


@themed()
def critical_difference(ranks: pd.DataFrame) -> Figure:
    """A panel for each level. Two methods differ by Nemenyi's test if their bars do not overlap."""
    levels, own = common(ranks).groupby("percent"), looks(ranks["method"].unique())
    figure = Figure(
        (max(7.5, 4.5 + max(map(len, own)) / 13), len(levels) * (1.5 + 0.24 * len(own)))
    )
    for axes, (level, rows) in zip(
        figure.subplots(len(levels), squeeze=False).flat, levels, strict=True
    ):
        best = rows.iloc[0]
        axes.axvspan(best["rank_low"], best["rank_high"], color=INK, alpha=0.07, linewidth=0)
        for at, row in enumerate(rows.to_dict("records")):
            colour, marker, _ = own[row["method"]]
            axes.hlines(at, row["rank_low"], row["rank_high"], colors=colour)
            axes.plot(row["mean_rank"], at, marker, color=colour)
        axes.set(
            yticks=range(len(rows)),
            yticklabels=rows["method"],
            ylim=(len(rows) - 0.4, -0.6),
            xlim=(0.8, len(rows) + 0.2),
            xlabel="mean rank, 1 being best\nMethods differ where their bars do not overlap",
            title=f"Level {level:g}%, datasets: {best['n_datasets']}\n"
            f"The critical difference is {best['rank_high'] - best['rank_low']:.1f}",
        )
    return figure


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
