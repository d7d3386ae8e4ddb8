"""Where a study's numbers came from: the commits, and every library's version."""

import subprocess
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from horizonband.study.digests import ROOT


def provenance() -> dict[str, Any]:
    is_checkout = (ROOT.parent / "workflow/Snakefile").exists()  # and not a copy in an environment
    libraries = {one.name: one.version for one in metadata.distributions() if one.name}
    return {
        "commit": _commit(ROOT) if is_checkout else None,
        "working_folder_commit": _commit(Path()),
        "libraries": dict(sorted(libraries.items())),
    }


def _commit(folder: Path) -> str | None:
    """It ends in -dirty if a tracked file has changed since."""
    command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
    with suppress(OSError, subprocess.SubprocessError):
        return subprocess.check_output(
            command, cwd=folder, text=True, stderr=subprocess.DEVNULL
        ).strip()
    return None
