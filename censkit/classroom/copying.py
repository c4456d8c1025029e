"""Copying the course to a student's folder, never over their work."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path

from censkit.classroom.course import course_folder
from censkit.errors import CenskitError

RECORD = ".censkit-copies.json"
"""The digest of each file as it was copied: that tells an old lesson from an edited one."""


@dataclass
class CopyReport:
    copied: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)
    outdated: list[str] = field(default_factory=list)
    """Those kept whose original has changed since they were copied."""


def copy_course(folder: Path) -> CopyReport:
    source, report = course_folder(), CopyReport()
    if folder.exists() and not folder.is_dir():
        raise CenskitError(f"{folder} is a file. Name a folder for the lessons.")
    if folder.resolve() == source.resolve():
        return report
    folder.mkdir(parents=True, exist_ok=True)
    digests = _read_record(folder)
    for original in sorted(source.rglob("*")):
        name = original.relative_to(source).as_posix()
        if not original.is_file() or "/." in f"/{name}" or "__pycache__" in name:
            continue
        target, content = folder / name, original.read_bytes()
        present = _digest(target.read_bytes()) if target.is_file() else None
        if present == _digest(content):
            digests[name] = present
        elif target.is_symlink() or (target.exists() and present != digests.get(name, "")):
            report.kept.append(name)
            if digests.get(name, _digest(content)) != _digest(content):
                report.outdated.append(name)
        else:
            _write_whole(target, content)
            digests[name] = _digest(content)
            report.copied.append(name)
    _write_whole(folder / RECORD, json.dumps(digests, indent=1).encode())
    return report


def _read_record(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / RECORD).read_bytes()))
    except (OSError, TypeError, ValueError):
        return {}  # without the record, every file that differs counts as edited


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _write_whole(target: Path, content: bytes) -> None:
    """A half-written lesson would pass for an edited one, and never be mended."""
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f".{target.name}.partial")
    partial.write_bytes(content)
    partial.replace(target)
