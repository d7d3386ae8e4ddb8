"""The report of a dataset, and the results that are kept in the repository."""

from pathlib import Path

from horizonband.data.archive import replacing
from horizonband.reporting.report import write_report
from horizonband.reporting.style import styled


def report(inputs: list[Path], outputs: list[Path], published: bool, looks: dict[str, int]) -> None:
    if not published:  # left over from a run with other settings
        outputs[0].with_name("published.csv").unlink(missing_ok=True)
    with styled(looks):
        write_report(outputs[0].parent)


def copy(inputs: list[Path], outputs: list[Path]) -> None:
    for source, target in zip(inputs, outputs, strict=True):
        with replacing(target) as scratch:
            scratch.write_bytes(source.read_bytes())
