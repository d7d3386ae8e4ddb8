"""Fetch a public dataset."""

from pathlib import Path

from horizonband.data import fetching
from horizonband.data.public import PUBLIC


def download(inputs: list[Path], outputs: list[Path]) -> None:
    source = next(one for one in PUBLIC.values() if one.file == outputs[0].name)
    fetching.download(outputs[0], source.url, source.sha256)
