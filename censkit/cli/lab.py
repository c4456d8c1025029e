"""censkit lab: copy the lessons to a folder and open them in JupyterLab."""

from __future__ import annotations

import argparse
import os
from importlib.metadata import version

from censkit.cli.servers import add_server_parser, hand_over, prepare_folder, split_words


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    summary = "copy the lessons to a folder and open them"
    parser = add_server_parser(subparsers, "lab", summary, "JupyterLab")
    parser.add_argument("--copy-only", action="store_true", help="do not start JupyterLab")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from censkit.classroom.course import START_PAGE

    name, options = split_words(args.passed_on)
    folder = prepare_folder(name)
    if args.copy_only:
        return 0
    if version("ipywidgets").startswith("7."):  # allowed for Colab's sake
        print("JupyterLab needs ipywidgets 8 to show the widgets: pip install --upgrade ipywidgets")
    # Jupyter refuses a setting that is given twice, so the user's own replaces ours.
    given = " ".join(options)
    if not any(word in given for word in ("root_dir", "notebook-dir", "notebook_dir")):
        options.append(f"--ServerApp.root_dir={folder}")
        if "default_url" not in given:
            options.append(f"--LabApp.default_url=/lab/tree/{START_PAGE}")
    if hasattr(os, "geteuid") and os.geteuid() == 0 and "allow-root" not in given.replace("_", "-"):
        print("You are root, as is usual in a container, so the notebooks will run as root.")
        options.append("--allow-root")
    return hand_over("jupyterlab", options)
