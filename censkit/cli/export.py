"""censkit export: the course as HTML pages."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from censkit.cli.batches import add_running_options, run_each

if TYPE_CHECKING:
    from censkit.classroom.exporting import Site


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "export",
        help="write the course as HTML, to read without a kernel",
        description="Run the lessons and write them as HTML pages, with their pictures and "
        "mathematics, that need no kernel and no network.",
    )
    add_page_options(parser, "censkit-course")
    parser.set_defaults(run=run)


def add_page_options(parser: argparse.ArgumentParser, folder: str) -> None:
    parser.add_argument("folder", nargs="?", type=Path, default=folder, help="(%(default)s)")
    parser.add_argument(
        "--lesson",
        action="append",
        help="only this lesson: a number, a name or a notebook's path; can be repeated",
    )
    parser.add_argument("--no-solutions", action="store_true", help="leave out worked solutions")
    parser.add_argument("--open-hints", action="store_true", help="unfold the hints, as for print")
    add_running_options(parser)


def run(args: argparse.Namespace) -> int:
    from censkit.classroom.exporting import INDEX

    site = pages_of(args)
    site.write_index()
    sound = write_lessons(site, args)
    print(f"Open {args.folder / INDEX} in a browser.")
    return 0 if sound else 1


def pages_of(args: argparse.Namespace, live: str = "") -> Site:
    from censkit.classroom.course import course_notebooks, find_lesson
    from censkit.classroom.exporting import Site

    lessons = [find_lesson(name) for name in args.lesson] if args.lesson else course_notebooks()
    return Site(lessons, args.folder, not args.no_solutions, args.open_hints, live)


def write_lessons(site: Site, args: argparse.Namespace) -> bool:
    found = run_each(lambda path: site.write_lesson(path, args.timeout), site.lessons, args.jobs)
    for path, problems in zip(site.lessons, found, strict=True):
        for problem in problems:
            print(f"{path.name}: {problem}", file=sys.stderr)
    return not any(found)
