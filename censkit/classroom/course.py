"""Finding the lessons that came with censkit."""

from __future__ import annotations

from pathlib import Path

from censkit.errors import CenskitError

START_PAGE = "00_start.ipynb"
PROJECTOR_PAGE = "projector.ipynb"


def course_folder() -> Path:
    """censkit/notebooks in an installed wheel; notebooks/ in a checkout."""
    package = Path(__file__).resolve().parents[1]
    shipped = package / "notebooks"
    return shipped if shipped.is_dir() else package.parent / "notebooks"


def course_notebooks() -> list[Path]:
    return sorted(course_folder().glob("[0-9][0-9]_*.ipynb"))


def find_lesson(name: str) -> Path:
    """A notebook's path, or one of the course's lessons by its number or name."""
    if Path(name).is_file():
        return Path(name)
    lessons = course_notebooks()
    for path in lessons:
        number, words = path.stem.split("_", 1)
        if name.casefold() in (number, number.lstrip("0"), words, path.stem, path.name):
            return path
    listed = ", ".join(path.stem for path in lessons if path.name != START_PAGE)
    raise CenskitError(
        f"There is no lesson or file called {name!r}. Give a notebook's path, "
        f"or the number of one of these: {listed}."
    )
