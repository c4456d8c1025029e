"""What `lab` and `projector` share: a folder of lessons, and a server to hand over to."""

from __future__ import annotations

import argparse
import os
import signal
import subprocess
import sys
from pathlib import Path

from censkit.errors import CenskitError

DEFAULT_FOLDER = "censkit-lessons"
_OPTIONS_WITHOUT_VALUE = {"--no-browser", "--allow-root", "--debug", "--copy-only", "-y"}


def add_server_parser(
    subparsers: argparse._SubParsersAction, name: str, summary: str, server: str
) -> argparse.ArgumentParser:
    parser = subparsers.add_parser(
        name,
        help=summary,
        description=f"{summary.capitalize()}. An edited file is never overwritten.",
        epilog=f"Other options, such as --no-browser or --port 8890, are passed to {server}.",
        allow_abbrev=False,
    )
    parser.add_argument("folder", nargs="?", help=f"where the lessons go ({DEFAULT_FOLDER})")
    parser.set_defaults(passed_on=[])
    return parser


def split_words(words: list[str]) -> tuple[str | None, list[str]]:
    """The folder and the server's options. argparse would take the 8890 of `--port 8890`."""
    folders, options, expects_value = [], [], False
    for word in words:
        if word.startswith("-"):
            options.append(word)
            expects_value = "=" not in word and word not in _OPTIONS_WITHOUT_VALUE
        elif expects_value:
            options.append(word)
            expects_value = False
        else:
            folders.append(word)
    if len(folders) > 1:
        raise CenskitError(
            f"Give one folder, not {' and '.join(folders)}. Put quotes round a name with spaces."
        )
    return (folders[0] if folders else None), options


def prepare_folder(name: str | None) -> Path:
    from censkit.classroom.copying import RECORD, copy_course

    if name is None:
        name = "." if Path(RECORD).is_file() else DEFAULT_FOLDER
    folder = Path(name).expanduser().resolve()
    report = copy_course(folder)
    print(f"Lessons in {folder}: {len(report.copied)} copied, {len(report.kept)} of yours kept.")
    for file in report.outdated:
        print(f"{file} has a newer version. To get it, rename yours and run this again.")
    return folder


def hand_over(module: str, arguments: list[str]) -> int:
    """Become the server, so that Ctrl+C and `kill` reach it."""
    # This environment's kernel must win over any other that the user has called python3.
    paths = [str(Path(sys.prefix, "share", "jupyter")), os.environ.get("JUPYTER_PATH", "")]
    environment = {**os.environ, "JUPYTER_PATH": os.pathsep.join(filter(None, paths))}
    command = [sys.executable, "-P", "-m", module, *arguments]
    sys.stdout.flush()
    if os.name != "nt":
        os.execve(sys.executable, command, environment)
    signal.signal(signal.SIGINT, lambda *_: None)  # Windows has no true exec
    return subprocess.call(command, env=environment)
