"""Saving and loading a model."""

from pathlib import Path
from typing import Any

from horizonband.live import generations, migrations
from horizonband.live.model import Model


def save(model: Model, folder: Path) -> None:
    about = {"method": model.label, "n_series": len(model.panel.series)}
    last_seen = model.generations.get(folder.resolve())
    model.generations[folder.resolve()] = generations.add(folder, model.state(), about, last_seen)


def load(folder: Path, **named: Any) -> Model:
    """``named`` gives the user's own ``forecaster``, ``calibrator`` or ``combine`` again."""

    def restore(content: Any, newest: generations.Generation) -> Model:
        version, arrays = newest["format_version"], folder / newest["arrays"]
        model = migrations.restore(content, version, named, arrays)
        model.generations[folder.resolve()] = arrays.name
        return model

    return generations.read(folder, restore)
