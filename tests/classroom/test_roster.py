import openpyxl
import pytest

from censkit import CenskitError
from censkit.classroom.roster import Student, read_roster

NAMES = ["Étudiant, A", "学生 B", "دانش\u200cجو C"]
TABLE = 'ID,Name\n01,"Étudiant, A"\n02,学生 B\n03,دانش\u200cجو C\n'


def read(tmp_path, content, **options):
    path = tmp_path / "roster.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_roster(path, **options)


@pytest.mark.parametrize(
    "content",
    [
        "\n".join(NAMES),
        "\r".join(["NAME", *NAMES]),
        "\n".join(f'"{name}"' for name in NAMES),
        TABLE,
        "\n".join(["Student ID", *NAMES]),
        f"```csv\n{TABLE}```",
        TABLE.encode("utf-16"),
        TABLE.encode("utf-8-sig"),
        TABLE.replace("É", "E\u0301"),
        "Students\n\n" + TABLE + ",\n",
        "sep=;\r\nStudent name;Group\r\n" + "".join(f" {name} ;1\r\n" for name in NAMES),
        "Surname\tFirst name\nA\tÉtudiant,\nB\t学生\nC\tدانش\u200cجو",
        "Student,ID\n  Points Possible,\n" + "".join(f'"{name}",1\n' for name in NAMES),
    ],
)
def test_every_layout_gives_the_same_names(tmp_path, content):
    assert [student.name for student in read(tmp_path, content).students] == NAMES


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Class list"], ["Student number", "Name"], [17, "Student A"]):
        book.active.append(row)
    book.save(tmp_path / "roster.xlsx")
    roster = read_roster(tmp_path / "roster.xlsx")
    assert roster.students == [Student("Student A", "17")]
    assert "Row 1 was not taken for a student: Class list" in roster.notes


def test_options_settle_what_cannot_be_guessed(tmp_path):
    content = "Кто;Группа\nСтудент А;1".encode("cp1251")
    with pytest.raises(CenskitError, match="--encoding"):
        read(tmp_path, content)
    with pytest.raises(CenskitError, match="Кто . Группа.*--column"):
        read(tmp_path, content, encoding="cp1251")
    roster = read(tmp_path, content, encoding="cp1251", columns=["кто"])
    assert roster.students == [Student("Студент А")]


@pytest.mark.parametrize(
    ("content", "told"),
    [
        ("", "no students"),
        ("Name,ID\n", "no students"),
        ("Name,ID\nStudent A,1\n,2", "Row 3 .* no name"),
        ("Name,ID\nStudent, A,1", "Row 2 .* more cells"),
        ('Name,ID\n"Student A,1\nStudent B,2', "unclosed quotation"),
        ('ID,Name,Group\n1,Student A,"x\n2,Student B,y\n', "unclosed quotation"),
        ("Student A\n" * 5001, "over 5,000"),
        (b"%PDF-1.4", "a PDF"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_roster_is_refused_with_its_cause(tmp_path, content, told):
    with pytest.raises(CenskitError, match=told):
        read(tmp_path, content)
