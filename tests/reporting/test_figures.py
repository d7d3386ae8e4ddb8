import warnings

import pandas as pd

from horizonband import plot_forecast
from horizonband.reporting.experiments import teaching
from horizonband.reporting.style import palette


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
