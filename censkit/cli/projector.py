"""censkit projector: the lessons' widgets and questions without code, through Voilà."""

from __future__ import annotations

import argparse
import sys
from importlib.util import find_spec

from censkit.cli.servers import add_server_parser, hand_over, prepare_folder, split_words
from censkit.errors import CenskitError


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    summary = "open the lessons' widgets and questions as a page without code"
    add_server_parser(subparsers, "projector", summary, "Voilà").set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from censkit.classroom.course import PROJECTOR_PAGE

    if find_spec("voila") is None:
        raise CenskitError(
            "The projector page needs Voilà. Install it with: "
            f'"{sys.executable}" -m pip install voila'
        )
    name, options = split_words(args.passed_on)
    page = prepare_folder(name) / PROJECTOR_PAGE
    if not any("token" in option for option in options):
        options.append("--token")  # Voilà has none unless asked
    return hand_over("voila", [str(page), *options])
