"""What stands beside a number: a flag, a bound, a multiple or a unit."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from horizonband.errors import Note, listing

MARKED = re.compile(
    r"([<>≤≥~]=?|\*+)?\s*([-+]?[\d.,]*\d(?:[eE][-+]?\d+)?)(\s*)([^\d.,:+-]\D{0,11}|[a-z/]+[23])?"
)
MULTIPLES = {"K": 1e3, "k": 1e3, "Tsd.": 1e3, "M": 1e6, "mn": 1e6, "Mio": 1e6, "Mio.": 1e6}
MULTIPLES |= {"B": 1e9, "bn": 1e9, "Mrd": 1e9, "Mrd.": 1e9}
# As statistical offices mark a value as provisional, estimated or revised, or grade it.
_FLAG = re.compile(r"[*#†‡]+|[(\[][a-zA-Z*,]{1,4}[)\]]|[epr]|[A-FPRSU]")
_FLAG_AFTER_SPACE = re.compile(r"[bcdefimnprsuvz]{1,3}")
_LIKE_FLAGS = {"m", "cm", "mm", "ms", "mi", "min", "sec", "pcs", "ppm", "ppb"}


class Unmarked(NamedTuple):
    text: pd.Series  # a cell that cannot be read stays as it was
    factor: np.ndarray
    notes: list[Note]


def unmark(column: pd.Series) -> Unmarked:
    """``column`` holds all cells of one column, with nothing for a missing one."""
    codes, cells = pd.factorize(column)
    parts = [MARKED.fullmatch(cell) for cell in cells]
    suffixes = [found[3][:1] + (found[4] or "") for found in parts if found]
    meanings = _meanings(set(suffixes))
    text, factor, examples = list(cells), np.ones(len(cells)), dict[str, str]()
    for at, found in enumerate(parts):
        meaning = found and meanings.get(found[3][:1] + (found[4] or ""))
        if not found or not meaning:
            continue
        text[at], factor[at] = found[2], MULTIPLES[found[4]] if meaning == "multiple" else 1
        examples.setdefault(meaning, cells[at])
        if found[1] and found[1][0] in "<≤" and not found[2].startswith("-"):
            factor[at] /= 2
            examples.setdefault("below", cells[at])
        elif found[1]:
            examples.setdefault("flag", cells[at])
    said = {
        "flag": "Ignored the marks in cells such as {}.",
        "unit": "Ignored the unit in cells such as {}.",
        "multiple": "Multiplied out cells such as {}.",
        "below": "Read cells such as {} as half their bound.",
    }
    notes = [
        Note(said[kind].format(listing([cell])), kind)
        for kind, cell in examples.items()
        if kind in said
    ]
    return Unmarked(
        pd.Series(np.array(text, object)[codes], column.index, column.dtype), factor[codes], notes
    )


def _meanings(suffixes: set[str]) -> dict[str, str]:
    """For each suffix, with its space, that can be read beside the column's others."""
    bare = {suffix.strip() for suffix in suffixes}
    graded = bool(bare & set("ACDEF"))
    meanings = {"": "plain"}
    for suffix in suffixes - {""}:
        word, spaced = suffix.strip(), suffix[0].isspace()
        # 293 K in every cell is a temperature, and 12 B a grade.
        is_multiple = not spaced or len(word) > 1 or (len(bare) > 1 and bool(bare & set("KkM")))
        if word in MULTIPLES and is_multiple and not (word == "B" and graded):
            meanings[suffix] = "multiple"
        elif _FLAG.fullmatch(word) or (
            spaced and _FLAG_AFTER_SPACE.fullmatch(word) and word not in _LIKE_FLAGS
        ):
            meanings[suffix] = "flag"
        elif len(bare) == 1 and word != "M":
            meanings[suffix] = "unit"
    return meanings
