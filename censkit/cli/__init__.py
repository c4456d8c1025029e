"""The `censkit` command. Each subcommand is a module here, with an `add_parser(subparsers)`."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

from censkit.errors import CenskitError
from censkit.streams import SPELL_OUT

COMMANDS = [
    "lab",
    "compare",
    "replicate",
    "projector",
    "assign",
    "check",
    "export",
    "site",
]


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="censkit", description="Learn, teach and analyse progressively censored life tests."
    )
    parser.add_argument("--version", action="version", version=f"censkit {version('censkit')}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name in COMMANDS:
        import_module(f"{__name__}.{name}").add_parser(subparsers)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors=SPELL_OUT)  # even UTF-8 lacks a file name's stray bytes
    parser = build_parser()
    args, unknown = parser.parse_known_args(words)
    if "passed_on" in args:
        args.passed_on = words[1:]
    elif unknown:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    if "run" not in args:
        parser.print_help()
        return 2
    try:
        return args.run(args)
    except CenskitError as error:
        message = str(error)
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        message = f"{error.filename}: {error.strerror}." if error.filename else str(error)
    except KeyboardInterrupt:
        return 130
    print(f"censkit: {message}", file=sys.stderr)
    return 2
