"""When run.py installs. The installation itself is what .ci/run does on a fresh machine."""

import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture
def checkout(tmp_path):
    for name in ("run.py", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    return tmp_path


@pytest.fixture
def installs(checkout, monkeypatch):
    """Calls run.py's `install` with a stand-in for pip, and returns what pip was asked for."""

    def install(command, pip_status=0):
        asked = []

        def call(words, **options):
            if "venv" in words:
                (checkout / ".venv").mkdir()
            if "install" in words:
                asked.append(words[-1])
                return pip_status
            return 0 if (checkout / ".venv").exists() else 1

        monkeypatch.setattr(subprocess, "call", call)
        runpy.run_path(str(checkout / "run.py"))["install"](command)
        return asked

    return install


def test_it_installs_only_when_something_is_missing_or_has_changed(installs, checkout):
    assert [installs(c) for c in ("lab", "lab", "test", "test", "lab")] == [
        ["."],
        [],
        [".[test]"],
        [],
        [],
    ]
    settings = checkout / "pyproject.toml"
    settings.write_text(settings.read_text().replace("line-length = 100", "line-length = 99"))
    assert installs("lab") == []
    settings.write_text(settings.read_text().replace('"numpy>=', '"numpy>'))
    assert installs("lab") == ["."]


def test_a_failed_installation_is_tried_again(installs):
    with pytest.raises(SystemExit, match="installation failed"):
        installs("lab", pip_status=1)
    assert installs("lab") == ["."]


def test_it_never_clears_a_folder_that_is_not_an_environment(checkout):
    (checkout / ".venv").mkdir()
    (checkout / ".venv/mine").touch()
    done = subprocess.run([sys.executable, "-S", checkout / "run.py", "lab"], capture_output=True)
    assert b"not a Python environment" in done.stderr
    assert (checkout / ".venv/mine").exists()


def test_an_unknown_command_shows_the_usage_and_installs_nothing(checkout):
    done = subprocess.run([sys.executable, "-S", checkout / "run.py", "lba"], capture_output=True)
    assert done.returncode == 2
    assert b"run.py lab" in done.stdout
    assert not (checkout / ".venv").exists()
