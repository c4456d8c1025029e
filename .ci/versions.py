#!/usr/bin/env python3
"""Test censkit beside old versions of what it needs, in an environment made for the purpose.

    python3.11 .ci/versions.py lowest   # every dependency at its lower bound in pyproject.toml
    python3.11 .ci/versions.py colab    # Colab's versions, which installing censkit must not change

Further arguments go to pytest, in place of the quick tests.
"""

from __future__ import annotations

import argparse
import os
import re
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TOOLS = ["mpmath", "pytest"]

# From pip-freeze.txt in github.com/googlecolab/backend-info.
COLAB = """
    ipython==7.34.0 ipykernel==6.17.1 ipywidgets==7.7.1 anywidget==0.9.21 traitlets==5.7.1
    jupyter_client==7.4.9 jupyter_server==2.20.0 notebook==6.5.7 nbclient==0.10.4 nbconvert==7.17.2
    cloudpickle==3.1.2 matplotlib==3.10.0 numpy==2.1.3 pandas==2.2.3 pillow==11.3.0 scipy==1.16.3
""".split()  # noqa: SIM905

# Between them, these use every dependency.
QUICK = [
    "tests/classroom/test_checks.py",
    "tests/classroom/test_export.py",
    "tests/files/test_layouts.py",
    "tests/lessons/test_lessons.py::test_runs_unanswered[03_likelihood]",
    "tests/lessons/test_lessons.py::test_runs_unanswered[13_your_own_data_and_model]",
    "tests/library/test_executors.py",
    "tests/library/test_from_scipy.py",
    "tests/library/test_reference_values.py",
    "tests/plots",
    "tests/widgets/test_contract.py::test_saved_notebook_gets_a_still_picture",
    "tests/widgets/test_data_lab.py",
    "tests/widgets/test_versions.py",
]


def lower_bounds() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pins = []
    for requirement in project["dependencies"]:
        found = re.fullmatch(r"([\w.-]+) *>= *([\w.]+)[^;]*(;.*)?", requirement)
        if not found:
            sys.exit(f"{requirement} needs a lower bound, as in name>=1.2.")
        pins.append(f"{found[1]}=={found[2]}{found[3] or ''}")
    return pins


def check(folder: Path, pins: list[str], tests: list[str]) -> int:
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True)

    def pip(*words: str) -> str:
        command = [str(python), "-m", "pip", "--disable-pip-version-check", *words]
        done = subprocess.run(command, stdout=subprocess.PIPE, text=True)
        if done.returncode:
            sys.exit(f"{done.stdout}pip {words[0]} failed.")
        return done.stdout

    print("Installing", *pins, flush=True)
    pip("install", "--quiet", "--no-compile", *pins, *TOOLS)
    before = set(pip("freeze", "--exclude-editable").splitlines())
    pip("install", "--quiet", "--no-compile", "--editable", str(ROOT))
    if replaced := before - set(pip("freeze", "--exclude-editable").splitlines()):
        sys.exit(f"Installing censkit replaced {', '.join(sorted(replaced))}.")
    print("Installing censkit replaced nothing.", flush=True)
    return subprocess.call([python, "-m", "pytest", "--disable-warnings", *tests], cwd=ROOT)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("versions", choices=["lowest", "colab"])
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep the environment here")
    args, tests = parser.parse_known_args()
    pins = COLAB if args.versions == "colab" else lower_bounds()
    with tempfile.TemporaryDirectory(prefix="censkit-") as scratch:
        return check((args.keep or Path(scratch)).resolve(), pins, tests or QUICK)


if __name__ == "__main__":
    sys.exit(main())
