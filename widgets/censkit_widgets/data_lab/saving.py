"""Results as files: in a new folder, and as links for a student who cannot reach the server's."""

from __future__ import annotations

import base64
import io
import itertools
import os
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import censkit as ck
from censkit.classroom.tables import write_csv
from censkit.drawing import escape

_TYPES = {".csv": "text/csv", ".png": "image/png"}


def result_files(sample: ck.Sample, tables: Mapping[str, Any], figure: Any) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as scratch:
        files = {}
        for name, table in tables.items():
            path = Path(scratch, f"{name}.csv")
            rows = [
                [sample.name, sample.unit, *("" if cell != cell else str(cell) for cell in row)]
                for row in table.itertuples(index=False)
            ]
            write_csv(path, ["data", "time_unit", *table.columns], rows)
            files[path.name] = path.read_bytes()
        files["sample.csv"] = ck.save(sample, Path(scratch, "sample.csv")).read_bytes()
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=192)
    return {**files, "figure.png": image.getvalue()}


def stem(name: str) -> str:
    """The letters and digits of a data set's name, which are safe in any file's."""
    bare = re.sub(r"(?i)\.(csv|tsv|txt|dat|xlsx)\b", "", name)
    return "-".join(re.findall(r"\w+", bare))[:40] or "data"


def write(files: Mapping[str, bytes], parent: Any, name: str) -> list[Path]:
    """Into a folder that did not exist before, so that nothing is overwritten."""
    if not isinstance(parent, str | os.PathLike):
        raise ck.CenskitError(f"folder must be a path, not {parent!r}.")
    try:
        Path(parent).expanduser().mkdir(parents=True, exist_ok=True)
        for copy in itertools.count(1):
            folder = Path(parent, f"results-{stem(name)}" + f"-{copy}" * (copy > 1)).expanduser()
            try:
                folder.mkdir()
                break
            except FileExistsError:
                continue
        for file, content in files.items():
            (folder / file).write_bytes(content)
    except OSError as error:
        raise ck.CenskitError(
            f"Nothing could be saved in {str(parent)!r}: {error.strerror}. "
            "Choose a folder that you may write in."
        ) from None
    return [folder / file for file in files]


def links(files: Mapping[str, bytes], name: str) -> str:
    """Each link holds its file, so it works wherever the page does."""
    return " ".join(
        f'<a download="{stem(name)}-{file}" href="data:{_TYPES[Path(file).suffix]};base64,'
        f'{base64.b64encode(content).decode()}">{escape(file)}</a>'
        for file, content in files.items()
    )
