"""Fetch NN5."""

from pathlib import Path

from horizonband.data import nn5


def download(inputs: list[Path], outputs: list[Path]) -> None:
    nn5.download(outputs[0])
