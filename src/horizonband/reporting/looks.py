"""One colour, marker and dash pattern for each method, which no method beside it has."""

from collections.abc import Iterable
from itertools import chain, count
from typing import NamedTuple

# Okabe and Ito's palette, and Tol's for the others: both are safe for colour-blind readers.
OWN_COLOURS = {
    "auto": "#D55E00",
    "aenbmimocqr": "#0072B2",
    "mimocqr": "#56B4E9",
    "mimocqr_shuffled": "#777777",
    "enbpi": "#009E73",
    "enbcqr": "#E69F00",
    "arima": "#CC79A7",
}
SPARE = ["#332288", "#882255", "#999933", "#44AA99", "#AA4499", "#663300", "#CC6677", "#117733"]
COLOURS = [*OWN_COLOURS.values(), *SPARE]
MARKERS = "os^vDPX<>ph"
DASHES = ["-", "--", "-.", ":"]


class Look(NamedTuple):
    colour: str
    marker: str
    dashes: str

    @classmethod
    def number(cls, number: int) -> "Look":
        """When the colours come round again, markers and dashes have moved on."""
        dashes = DASHES[number // len(OWN_COLOURS) % len(DASHES)]
        return cls(COLOURS[number % len(COLOURS)], MARKERS[number % len(MARKERS)], dashes)


def assign(groups: Iterable[Iterable[str]]) -> dict[str, int]:
    """The number of each method's look. A group is the methods of one figure."""
    figures = [list(group) for group in groups]
    numbers = {name: number for number, name in enumerate(OWN_COLOURS)}
    for name in dict.fromkeys(chain(*figures)):
        taken = {numbers.get(other) for group in figures if name in group for other in group}
        order = chain(range(len(OWN_COLOURS), len(COLOURS)), count())
        numbers.setdefault(name, next(number for number in order if number not in taken))
    return numbers
