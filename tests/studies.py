"""A scratch copy of the project, in which the workflow can be run and its code edited."""

import os
import shutil
import subprocess
import sys

import yaml
from samples import ROOT


class Study:
    def __init__(self, folder, config=None):
        self.folder, self.results = folder, folder / "results"
        if config:
            for name in ("src", "workflow", "profiles"):
                shutil.copytree(ROOT / name, folder / name)
            shutil.copy(ROOT / "Snakefile", folder)
        self.config = config or yaml.safe_load((folder / "study.yaml").read_text())

    def copy(self, folder):
        return Study(shutil.copytree(self.folder, folder))

    def start(self, *arguments, cores=2, **environment):
        (self.folder / "study.yaml").write_text(yaml.safe_dump(self.config))
        return subprocess.Popen(
            [
                sys.executable,
                "-m",
                "snakemake",
                *arguments,
                f"--cores={cores}",
                "--configfile=study.yaml",
            ],
            cwd=self.folder,
            env=os.environ
            | {"PYTHONPATH": f"{self.folder}/src{os.pathsep}{ROOT}/tests"}
            | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def run(self, *arguments, status=0, **options):
        """The jobs that ran, named by their logs, without the dataset or a part's checksum."""
        before, process = self._logs(), self.start(*arguments, **options)
        self.output = process.communicate()[0]
        assert process.returncode == status, self.output[-4000:]
        ran = (path.relative_to(self.results / "logs") for path, _ in self._logs() - before)
        return {"/".join(path.with_suffix("").parts[1:]).split("_")[0] for path in ran}

    def edit(self, module, old, new):
        path = self.folder / "src/horizonband" / module
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def _logs(self):
        return {(path, path.stat().st_mtime_ns) for path in self.results.glob("logs/**/*.log")}
