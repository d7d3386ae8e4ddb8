import re
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from samples import ROOT

from horizonband import InputError
from horizonband.study.config import load
from horizonband.study.ingest import part_of
from horizonband.study.plan import Plan
from horizonband.study.schema import generated


def study():
    return yaml.safe_load((ROOT / "config/config.yaml").read_text())


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("sed", 1, "sed: no such setting"),
        ("paper.epocs", 5, "paper: epocs: no such setting"),
        ("paper.epochs", 0, "paper: epochs: .*greater than 0"),
        ("levels", [0.9], "write 90"),
        ("methods", ["enbpy"], "no method 'enbpy'"),
        ("datasets.nn5.horizn", 3, "datasets.nn5.horizn: no such setting"),
        ("datasets.nn5.path", "a.csv", "either a path or a source"),
        ("variants.pid.controller", "pdi", "variants.pid: controller"),
    ],
)
def test_a_mistake_is_named(path, value, message):
    config = node = study()
    *parents, key = path.split(".")
    for parent in parents:
        node = node[parent]
    node[key] = value
    with pytest.raises(InputError, match=message):
        load(config)


def test_variants_of_the_calibrator_share_their_training():
    plan = Plan(load(study()))
    folder = {
        m: plan.forecasters("nn5", m)
        for m in ("aenbmimocqr", "pid", "mimocqr", "no_bagging", "mimo")
    }
    assert folder["aenbmimocqr"] == folder["pid"] != folder["mimo"]
    assert folder["mimocqr"] == folder["no_bagging"] != folder["pid"]


def test_parts_have_safe_and_distinct_names():
    names = ["a/b", "a_b", "A_b", "..", "all", "{x}", "é" * 300]
    parts = [part_of(name, 7, 1) for name in names]
    assert len({part.lower() for part in parts}) == 7
    assert all(re.fullmatch(r"[\w-]{1,60}", part, re.ASCII) for part in parts)


def test_the_schema_and_the_reference_follow_the_settings():
    for path, text in generated(ROOT).items():
        assert path.read_text() == text, "run `make schema`"


def test_conda_and_pip_get_the_same_pinned_environment():
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    install = re.search(r"pip install --quiet (--constraint .*)", (ROOT / "Makefile").read_text())
    assert " ".join(conda[-1]["pip"]) == install[1].replace("'", "")
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert conda[0] == project["requires-python"].replace(">=", "python=")
    lines = (ROOT / "requirements.txt").read_text().split()
    pins = {
        canonicalize_name(name): version for name, version in (line.split("==") for line in lines)
    }
    for group in (project["dependencies"], *project["optional-dependencies"].values()):
        for needed in map(Requirement, group):
            # One is for where there is no CPU build, and the other needs an older pandas.
            if needed.name not in ("tensorflow", "statsforecast"):
                assert pins[canonicalize_name(needed.name)] in needed.specifier
