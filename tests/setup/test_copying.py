import pytest

from censkit.classroom import copying
from censkit.cli import main
from censkit.cli.servers import split_words


@pytest.fixture
def course(tmp_path, monkeypatch):
    folder = tmp_path / "course"
    (folder / ".ipynb_checkpoints").mkdir(parents=True)
    for name in ("a", "b", "c", ".ipynb_checkpoints/a"):
        (folder / name).write_text("first edition")
    monkeypatch.setattr(copying, "course_folder", lambda: folder)
    return folder


def test_a_new_edition_replaces_only_what_was_not_edited(course, tmp_path):
    mine = tmp_path / "mine"
    assert copying.copy_course(mine).copied == ["a", "b", "c"]
    (mine / "a").write_text("my work")
    (mine / "c").unlink()
    assert copying.copy_course(mine) == copying.CopyReport(["c"], ["a"], [])
    for name in "ab":
        (course / name).write_text("second edition")
    assert copying.copy_course(mine) == copying.CopyReport(["b"], ["a"], ["a"])
    assert (mine / "a").read_text() == "my work"
    assert (mine / "b").read_text() == "second edition"


@pytest.mark.parametrize("record", ["", "[1]", "null", '{"a": null}'])
def test_a_damaged_record_loses_no_work(course, tmp_path, record):
    (tmp_path / "a").write_text("my work")
    (tmp_path / "b").mkdir()
    (tmp_path / copying.RECORD).write_text(record)
    assert copying.copy_course(tmp_path).kept == ["a", "b"]
    assert (tmp_path / "a").read_text() == "my work"


def test_a_file_for_a_folder_is_refused(course, capsys):
    assert main(["lab", str(course / "a"), "--copy-only"]) == 2
    assert "is a file" in capsys.readouterr().err


def test_run_inside_a_lessons_folder_it_uses_that_folder(course, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["lab", "--copy-only"]) == 0
    monkeypatch.chdir("censkit-lessons")
    assert main(["lab", "--copy-only"]) == 0
    assert not (tmp_path / "censkit-lessons/censkit-lessons").exists()


@pytest.mark.parametrize(
    ("words", "folder", "options"),
    [
        ("--no-browser --port 8890", None, "--no-browser --port 8890"),
        ("mine --port 8890", "mine", "--port 8890"),
        ("--port 8890 --no-browser mine", "mine", "--port 8890 --no-browser"),
        ("--port=8890 mine", "mine", "--port=8890"),
    ],
)
def test_an_options_value_is_not_taken_for_the_folder(words, folder, options):
    assert split_words(words.split()) == (folder, options.split())
