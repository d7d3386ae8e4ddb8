"""Names in any script: drawn in an installed font that has them, or else spelt by their codes."""

from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

FONT = "DejaVu Sans"


def make_legible(figure: Figure) -> Figure:
    # Ticks are numbers and dates, and looking at them would lay them all out.
    children = [child for parent in (figure, *figure.axes) for child in parent.get_children()]
    labels = [axis.label for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)]
    legends = [text for legend in figure.legends for text in legend.get_texts()]
    for text in [child for child in children if isinstance(child, Text)] + labels + legends:
        if text.get_text().isascii():
            continue
        fonts = {letter: _font_with(letter) for letter in text.get_text()}
        text.set_fontfamily(list(dict.fromkeys([FONT, *filter(None, fonts.values())])))
        text.set_text("".join(c if fonts[c] else f"<U+{ord(c):04X}>" for c in text.get_text()))
    return figure


@cache
def _font_with(letter: str) -> str | None:
    fonts = sorted(font_manager.fontManager.ttflist, key=lambda font: font.name != FONT)
    for font in fonts:
        # Matplotlib's own Last Resort font has a box for everything.
        if font.style == "normal" and not font.name.startswith("Last Resort"):
            with suppress(OSError, RuntimeError):
                if letter.isspace() or font_manager.get_font(font.fname).get_char_index(
                    ord(letter)
                ):
                    return font.name
    return None
