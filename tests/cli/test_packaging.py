import os
import subprocess
import sys
import zipfile

from samples import ROOT, sales


def test_the_wheel_works_outside_the_checkout_without_snakemake(tmp_path):
    build = [
        sys.executable,
        "-m",
        "hatchling",
        "build",
        "--target",
        "wheel",
        "--directory",
        tmp_path,
    ]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site := tmp_path / "site")
    source = {path.relative_to(ROOT / "src") for path in (ROOT / "src").rglob("*.*")}
    missing = {
        one for one in source if "__pycache__" not in one.parts and not (site / one).exists()
    }
    assert not missing and (site / "horizonband/py.typed").exists()
    assert "horizonband.__main__:main" in next(site.glob("*/entry_points.txt")).read_text()
    (site / "snakemake.py").write_text("raise ImportError")
    sales().to_csv(tmp_path / "sales.csv", index=False)
    for line in (
        "backtest sales.csv --horizon 3 --test-size 6 --method seasonal_naive",
        "report backtest",
    ):
        command = [sys.executable, "-m", "horizonband", *line.split()]
        run = subprocess.run(
            command,
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(site)},
            capture_output=True,
            text=True,
        )
        assert (run.returncode, run.stderr) == (0, "")
