import warnings

import pandas as pd
from matplotlib.text import Text

from horizonband import plot_forecast
from horizonband.reporting.coverage import overview
from horizonband.reporting.experiments import teaching
from horizonband.reporting.looks import assign
from horizonband.reporting.style import looks, palette, styled


def test_a_teaching_figure_marks_exactly_the_misses():
    sample = pd.DataFrame({"x": [3, 1, 2], "y": [9, 0, 1], "lower": -2, "upper": 2})
    hits, misses = teaching(sample, "").axes[0].lines
    assert hits.get_xydata().tolist() == [[1, 0], [2, 1]]
    assert misses.get_xydata().tolist() == [[3, 9]]


def test_no_name_is_drawn_as_boxes(tmp_path):
    row = {"unique_id": "東京 Łódź", "ds": 1, "step": 1, "method": "auto", "level": 90}
    figure = plot_forecast(pd.DataFrame([row | {"point": 1, "lower": 0, "upper": 2}]))
    assert figure.axes[0].get_title("left") in ("東京 Łódź", "<U+6771><U+4EAC> Łódź")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Glyph")
        figure.savefig(tmp_path / "plot.png")


def test_a_method_keeps_its_colour_whoever_stands_beside_it():
    colours = palette(["pid", "enbpi", "dtaci", "auto"])
    assert len(set(colours.values())) == 4 and colours["auto"] == palette(["auto"])["auto"]


def test_fifteen_methods_have_a_look_each_in_every_figure_and_each_level_is_named():
    methods = [f"m{number}" for number in range(15)]
    rows = pd.MultiIndex.from_product(
        [["a", "b"], methods, [80, 90, 95], range(6)], names=["unique_id", "method", "level", "ds"]
    ).to_frame(index=False)
    rows = rows.assign(step=rows["ds"] % 2 + 1, cutoff=rows["ds"] // 2 * 2 - 1, y=rows["ds"])
    rows = rows.assign(point=2.0, lower=0.0, upper=4.0)
    metrics = rows.query("ds == 0").assign(picp=0.8, pinaw=0.5, winkler=0.9)
    with styled(assign([methods, methods[::-2]])):
        figures, everyone, some = overview(rows, metrics), looks(methods), looks(methods[::-2])
    assert len({look.colour for look in everyone.values()}) == 15
    assert some.items() <= everyone.items()
    for name, figure in figures.items():
        words = " ".join(text.get_text() for text in figure.findobj(Text))
        levels = ["90%"] if name == "examples" else ["80%", "90%", "95%"]
        assert all(level in words for level in levels), name


def test_totals_stand_beside_past_totals_and_a_sum_comes_first():
    history = pd.DataFrame({"ds": range(7), "a": 1.0, "total": [9.0, 1, 2, 3, 4, 5, 6]})
    row = {"ds": 9, "step": 3, "method": "auto", "level": 90, "point": 9, "lower": 0, "upper": 20}
    intervals = pd.DataFrame([row | {"unique_id": name} for name in ("a", "total")])

    def observed(**asked):
        axes = plot_forecast(intervals, history, target=["a", "total"], **asked).axes[0]
        lines = [line for line in axes.lines if line.get_label() == "observed"]
        return axes.get_title("left"), [y for line in lines for y in line.get_ydata() if y == y]

    assert observed(band="total") == ("total", [6, 15])
    assert observed(band="cumulative") == ("total", [1, 3, 6, 4, 9, 15])
    assert observed(series="a") == ("a", [1] * 7)
