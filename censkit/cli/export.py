"""censkit export: the course as HTML pages."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from censkit.cli.batches import add_running_options, run_each


def add_parser(subparsers: argparse._SubParsersAction) -> None:
    parser = subparsers.add_parser(
        "export",
        help="write the course as HTML, to read without a kernel",
        description="Run the lessons and write them as HTML pages, with their pictures and "
        "mathematics, that need no kernel and no network.",
    )
    parser.add_argument(
        "folder", nargs="?", type=Path, default="censkit-course", help="(%(default)s)"
    )
    parser.add_argument(
        "--lesson",
        action="append",
        help="only this lesson: a number, a name or a notebook's path; can be repeated",
    )
    parser.add_argument("--no-solutions", action="store_true", help="leave out worked solutions")
    add_running_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from censkit.classroom.course import course_notebooks, find_lesson
    from censkit.classroom.exporting import INDEX, Site

    lessons = [find_lesson(name) for name in args.lesson] if args.lesson else course_notebooks()
    site = Site(lessons, args.folder, solutions=not args.no_solutions)
    site.write_index()
    found = run_each(lambda path: site.write_lesson(path, args.timeout), site.lessons, args.jobs)
    for path, problems in zip(site.lessons, found, strict=True):
        for problem in problems:
            print(f"{path.name}: {problem}", file=sys.stderr)
    print(f"Open {args.folder / INDEX} in a browser.")
    return 1 if any(found) else 0
