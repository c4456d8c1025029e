"""How reading grows with size: CPU time and peak memory for 10 times the data, as ratios.

Run `python benchmarks/reading.py`. Linear growth gives ratios near 10. Each reading has a fresh
process, whose peak memory is taken from the operating system (Linux).
"""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import censkit as ck
from censkit.limits import MAX_UNITS

MEASURE = """
import re, sys, time
import openpyxl
import censkit as ck

def kilobytes(field):
    return int(re.search(field + r":\\s+(\\d+)", open("/proc/self/status").read())[1])

before, start = kilobytes("VmRSS"), time.process_time()
n = ck.read(sys.argv[1]).n
print(n, time.process_time() - start, (kilobytes("VmHWM") - before) / 1000)
"""
LAYOUTS = {
    "status.csv": MAX_UNITS,
    "decimal-comma.csv": MAX_UNITS,
    "one-line.txt": MAX_UNITS,
    "r-lists.txt": MAX_UNITS,
    "saved.csv": MAX_UNITS,
    "covariates.csv": MAX_UNITS,
    "dates.csv": MAX_UNITS,
    "workbook.xlsx": MAX_UNITS // 10,
}


def write(path: Path, units: int) -> None:
    rng = np.random.default_rng(1)
    times, failed = rng.exponential(1000, units).round(4), rng.random(units) < 0.7
    frame = pd.DataFrame({"time": times, "status": failed.astype(int)})
    if path.suffix == ".txt":
        listed = ", ".join(map(str, times))
        path.write_text(listed if path.stem == "one-line" else f"X <- c({listed})\nR = (0*{units})")
    elif path.stem == "saved":
        ck.save(ck.Sample.from_units(times, failed), path, overwrite=True)
    elif path.stem == "workbook":
        frame.to_excel(path, index=False)
    elif path.stem == "covariates":
        frame.assign(age=rng.integers(20, 80, units), other=rng.normal(size=units)).to_csv(path)
    elif path.stem == "dates":
        start = np.datetime64("2000-01-01") + rng.integers(3000, size=units)
        dated = frame.assign(start=start, end=start + times.astype(int))
        dated.drop(columns="time").to_csv(path, index=False)
    elif path.stem == "status":
        frame.to_csv(path, index=False)
    else:
        frame.to_csv(path, index=False, sep=";", decimal=",")


def measure(path: Path, units: int) -> tuple[float, float]:
    write(path, units)
    output = subprocess.check_output([sys.executable, "-c", MEASURE, path], text=True)
    n, seconds, megabytes = map(float, output.split())
    if n != units:
        sys.exit(f"{path.name} gave {n:.0f} units, not {units}.")
    return seconds, megabytes


def main() -> None:
    print(f"{'layout':<18}{'units':>10}{'CPU s':>8}{'MB':>6}  against a tenth: time, memory")
    with tempfile.TemporaryDirectory() as folder:
        for name, units in LAYOUTS.items():
            small, large = (measure(Path(folder, name), size) for size in (units // 10, units))
            print(
                f"{name:<18}{units:>10,}{large[0]:>8.1f}{large[1]:>6.0f}"
                f"{large[0] / small[0]:>22.1f}x{large[1] / small[1]:>7.1f}x",
                flush=True,
            )


if __name__ == "__main__":
    main()
