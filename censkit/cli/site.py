"""censkit site: the course as a static web site, with every lesson live in the browser."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from censkit.cli.export import add_page_options, pages_of, write_lessons


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "site",
        help="write the course as a web site that needs no install and no server",
        description="Write one folder for any web host: a front page, each lesson as a page to "
        "read, and each lesson live in JupyterLite.",
    )
    add_page_options(parser, "censkit-site")
    parser.add_argument(
        "--pyodide",
        type=Path,
        metavar="FOLDER",
        help="bundle this copy of Pyodide, for a room with no internet",
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from censkit.classroom.lite import ADDRESS, LiveLessons

    live = LiveLessons(args.folder, args.pyodide)
    site = pages_of(args, ADDRESS)
    live.write(site.notebooks)
    (args.folder / ".nojekyll").touch()  # or GitHub Pages leaves out names that begin with _
    problems = site.write_front_page(args.timeout)
    for problem in problems:
        print(f"the front page: {problem}", file=sys.stderr)
    sound = write_lessons(site, args)
    print(f"Put {args.folder} on a web host. To try it here, at http://localhost:8000/, run:")
    print(f'python -m http.server --bind 127.0.0.1 --directory "{args.folder}"')
    return 0 if sound and not problems else 1
