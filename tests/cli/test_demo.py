"""The demo, from a built wheel and outside the checkout."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from tests.support import shmflow

ROOT = Path(__file__).resolve().parents[2]


def unpacked_wheel(folder):
    source = folder / "source"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "tests")
    )
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, source]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


def test_the_demo_finds_what_it_planted(tmp_path):
    environment = os.environ | {"PYTHONPATH": str(unpacked_wheel(tmp_path))}

    def python(*arguments):
        command = [sys.executable, *arguments]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    assert str(tmp_path) in python("-c", "import shmflow; print(shmflow.__file__)")
    packages = {
        path.parent.name for name in ("shmflow", "flows") for path in ROOT.glob(f"{name}/**/*.py")
    }
    assert packages == {path.parent.name for path in tmp_path.glob("site/**/*.py")}
    found = python("-m", "shmflow", "demo").split("Found:")[1]
    folder = tmp_path / "shmflow-demo"
    assert "third_z_left" in found
    assert str(folder / "report.html") in found
    assert "third_z_left" in (folder / "report.html").read_text()
    response = shmflow("export", folder, "response", "--store", folder / "store").table()
    time = response["start"].str[11:16]
    miscalibrated = (response["sensor"] == "third_z_left") & (time >= "04:00")
    locked_in = time.between("00:30", "01:10")
    above = response["verdict"] == "above"
    assert above[miscalibrated].all()
    assert above[time.between("00:30", "01:00") & (response["sensor"] == "mid_z_left")].all()
    assert (response["verdict"][~miscalibrated & ~locked_in] == "agree").mean() >= 0.98
