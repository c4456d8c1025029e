"""`censkit lab` from a built wheel, outside the checkout."""

import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from support.commands import fetch, serving

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted(path.name for path in (ROOT / "notebooks").glob("*.ipynb"))


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


def test_the_wheel_holds_both_packages_the_lessons_and_the_command(unpacked):
    (info,) = unpacked.glob("*.dist-info")
    assert {path.name for path in unpacked.iterdir()} == {"censkit", "censkit_widgets", info.name}
    assert sorted(p.name for p in (unpacked / "censkit/notebooks").glob("*.ipynb")) == NOTEBOOKS
    assert (unpacked / "censkit/classroom/course.css").is_file()
    assert "censkit = censkit.cli:main" in (info / "entry_points.txt").read_text()


def test_lab_serves_the_lessons_behind_a_token_with_its_own_python(unpacked, tmp_path):
    (unpacked / "censkit/notebooks/from_the_wheel.txt").touch()
    edited = tmp_path / "my lessons" / NOTEBOOKS[-1]
    edited.parent.mkdir()
    edited.write_text("my work")
    other = tmp_path / "other/kernels/python3"
    other.mkdir(parents=True)
    spec = {"argv": ["another-python"], "display_name": "Another", "language": "python"}
    (other / "kernel.json").write_text(json.dumps(spec))

    environment = {"PYTHONPATH": str(unpacked), "JUPYTER_PATH": str(tmp_path / "other")}
    with serving(["lab", "my lessons"], tmp_path, **environment) as (url, token):
        assert fetch(f"{url}/api/contents")[0] == 403
        listed = json.loads(fetch(f"{url}/api/contents?token={token}")[1])["content"]
        assert {file["name"] for file in listed} >= {*NOTEBOOKS, "from_the_wheel.txt"}
        kernels = json.loads(fetch(f"{url}/api/kernelspecs?token={token}")[1])["kernelspecs"]
        assert kernels["python3"]["spec"]["argv"][0] != "another-python"
    assert "/lab/tree/00_start.ipynb?token=" in (tmp_path / "server.log").read_text()
    assert edited.read_text() == "my work"
