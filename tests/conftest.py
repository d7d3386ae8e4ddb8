import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from horizonband.cli import start_lightly

start_lightly()
pytest_plugins = ["browsing"]
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public_data():
    folder = os.environ.get("HORIZONBAND_DATA")
    if not folder:
        pytest.skip("HORIZONBAND_DATA does not name the folder of public data")
    return Path(folder).resolve()


@pytest.fixture
def briefly(monkeypatch):
    """Less training and a shorter past, for tests that do not judge the width of an interval."""
    for module in ("auto.forecaster", "past_origins"):  # the first imports it from the second
        monkeypatch.setattr(f"horizonband.forecasters.{module}.LEAST_SPAN", 40)
    monkeypatch.setattr("horizonband.forecasters.auto.tuning.MOST_STEPS", 25)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run the command line in a scratch folder. Gives the exit status, stdout and stderr."""
    from horizonband.cli.app import main

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("horizonband.imports.users_modules", [])

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, *capsys.readouterr()

    yield run
    for name, module in list(sys.modules.items()):
        if str(getattr(module, "__dict__", {}).get("__file__")).startswith(str(tmp_path)):
            del sys.modules[name]


@pytest.fixture(autouse=True)
def without_collections(monkeypatch):
    """statsmodels collects garbage in each correction of p-values, and tests make many."""
    monkeypatch.setattr("gc.collect", lambda: 0)
