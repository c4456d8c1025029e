"""Past a limit, the refusal comes before the memory is taken."""

import io
import subprocess
import sys
import zipfile

import pandas as pd
import pytest

from censkit import limits

CAPPED = """
import resource, sys
import openpyxl
import censkit as ck

with open("/proc/self/statm") as usage:
    cap = int(usage.read().split()[0]) * resource.getpagesize() + 200_000_000
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
try:
    bytes(300_000_000)
    sys.exit("The cap has no effect.")
except MemoryError:
    pass

class Endless:
    def read(self, size):
        return b"1" * size

for case in sys.argv[1:]:
    try:
        eval(case)
        print("accepted")
    except ck.CenskitError as error:
        print(error)
"""
UNITS = f"at most {limits.MAX_UNITS:,}"
CASES = {
    "ck.parse_scheme('0*999999999999')": UNITS,
    "ck.parse_scheme('(((0*1000)*1000)*1000)*1000')": UNITS,
    "ck.parse_scheme('0*999999,' * 1000)": UNITS,
    "ck.parse_scheme('9' * 5000)": UNITS,
    "ck.read('x = (1, 2), R = (0*999999999999)')": UNITS,
    r"ck.read('time,status,count\n5,F,1000000000000')": UNITS,
    r"ck.read('time,R\n5,1e12')": UNITS,
    r"ck.read('time,status,count\n' + '5,F,1000000\n' * 1000)": UNITS,
    r"ck.read(b'1\n' * 20_000_000)": f"{limits.MAX_ROWS:,} rows",
    "ck.read(b'1,' * 20_000_000)": f"{limits.MAX_CELLS:,} cells",
    "ck.read(b'1 ' * 20_000_000)": f"{limits.MAX_CELLS:,} cells",
    r"ck.read('time' + ',a' * 9999 + '\n1,1' * 9999)": f"{limits.MAX_CELLS:,} cells",
    "ck.read(b'10,' * 5_000_000)": f"{limits.MAX_ROWS:,} values",
    "ck.read(Endless())": f"{limits.MAX_FILE_BYTES:,} bytes",
    "ck.read('huge.csv')": f"{limits.MAX_FILE_BYTES:,} bytes",
    "ck.read('bomb.xlsx')": f"{limits.MAX_UNPACKED_BYTES:,} bytes",
    "ck.read('cells.xlsx')": f"{limits.MAX_CELLS:,} cells",
    "ck.read('far.xlsx')": f"{limits.MAX_ROWS:,} rows",
}


def write_workbook(path, chunks):
    """A real workbook with `chunks` added to its sheet's rows."""
    file, sheet = io.BytesIO(), "xl/worksheets/sheet1.xml"
    pd.DataFrame({"time": [5, 7]}).to_excel(file, index=False)
    with (
        zipfile.ZipFile(file) as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for name in set(source.namelist()) - {sheet}:
            archive.writestr(name, source.read(name))
        start, tag, end = source.read(sheet).partition(b"</sheetData>")
        with archive.open(sheet, "w") as part:
            for chunk in (start, *chunks, tag, end):
                part.write(chunk)


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux's RLIMIT_AS")
def test_refusals_under_a_memory_cap(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(10**9)
    write_workbook(tmp_path / "bomb.xlsx", [b" " * 10**6] * 201)
    write_workbook(tmp_path / "cells.xlsx", [b"<row>", *[b"<c/>" * 10**6] * 13, b"</row>"])
    write_workbook(tmp_path / "far.xlsx", [b'<row r="999999999"><c><v>1</v></c></row>'])
    command = [sys.executable, "-c", CAPPED, *CASES]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stderr
    for (case, expected), message in zip(CASES.items(), result.stdout.splitlines(), strict=True):
        assert expected in message, case
