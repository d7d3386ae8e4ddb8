"""The shapes of a table, in the order in which the finder tries them."""

from horizonband.errors import InputError
from horizonband.reading.shapes import across, down, matrix
from horizonband.reading.shapes.base import Shape

SHAPES: list[Shape] = [
    matrix.Matrix(),
    across.Across(),
    down.Down(),
]


def shape_named(name: str) -> Shape:
    for shape in SHAPES:
        if shape.name == name:
            return shape
    raise InputError(f"--shape is one of {', '.join(one.name for one in SHAPES)}, not '{name}'")
