import base64
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from support.small_lesson import saved, small_lesson, tagged

from censkit.classroom.course import course_notebooks
from censkit.classroom.notebook import read_notebook
from censkit.classroom.rendering import Renderer
from censkit.cli import main

PLOT = "import matplotlib.pyplot as plt\nplt.plot([1, 2], label='cost')\nplt.xlabel('<Time>');"
START = r"""# Start
[One](01_small.ipynb#A-part), [absent](02_other.ipynb), and $\hat\beta < 1$.

$$\begin{aligned} a &= b \\ &= c \end{aligned} \tag{1}$$"""


def page(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def test_pages_hold_their_pictures_maths_and_links(tmp_path):
    start = saved(new_notebook(cells=[new_markdown_cell(START)]), tmp_path / "00_start.ipynb")
    lesson = small_lesson(new_markdown_cell("## A part"), PLOT, "print('<b>')")
    lesson = saved(lesson, tmp_path / "01_small.ipynb")
    site = tmp_path / "site"
    assert main(["export", str(site), "--lesson", str(start), "--lesson", str(lesson)]) == 0

    first, second = page(site / "00_start.html"), page(site / "01_small.html")
    assert first.find("a", string="One")["href"] == "01_small.html#A-part"
    assert second.find(id="A-part")
    assert not first.find("a", string="absent")
    assert len(first.select("math")) == len(first.select("mtr")) == 2
    assert base64.b64decode(second.img["src"].split(",")[1]).startswith(b"\x89PNG")
    assert second.img["alt"] == "A plot against <Time>, which shows cost."
    assert second.find("pre", string="<b>\n")
    assert "twice = 2 * seed" in second.select("details")[1].text
    assert second.select("details math")
    for html in (first, second, page(site / "index.html")):
        assert not html.select("script, link")
        assert all((site / a["href"].split("#")[0]).exists() for a in html.select("a"))


def test_a_failing_lesson_is_reported_and_solutions_can_be_left_out(tmp_path, capsys):
    lesson = saved(small_lesson("1 / 0", new_markdown_cell(r"$\nosuch$")), tmp_path / "a.ipynb")
    assert main(["export", str(tmp_path), "--lesson", str(lesson), "--no-solutions"]) == 1
    told = capsys.readouterr().err
    assert "ZeroDivisionError" in told
    assert r"\nosuch is left as LaTeX" in told
    assert [summary.text for summary in page(tmp_path / "a.html").select("summary")] == ["Hint"] * 3


def test_a_handout_shows_its_hints_and_written_alt_text_but_no_tests(tmp_path):
    plot = new_code_cell(PLOT, metadata={"alt": 'Cost "rises".'})
    lesson = small_lesson(plot, tagged(new_code_cell, "assert seed == 1", "test"))
    lesson = saved(lesson, tmp_path / "a.ipynb")
    assert main(["export", str(tmp_path), "--lesson", str(lesson), "--open-hints"]) == 0
    html = page(tmp_path / "a.html")
    assert [each.text for each in html.select("details[open] summary")] == ["Hint"] * 3
    assert html.img["alt"] == 'Cost "rises".'
    assert "seed == 1" not in html.text


def test_a_page_of_the_users_own_is_not_overwritten(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    lesson = saved(small_lesson(), tmp_path / "a.ipynb")
    assert main(["export", str(tmp_path), "--lesson", str(lesson)]) == 2
    assert (tmp_path / "index.html").read_text() == "mine"


@pytest.mark.parametrize("path", course_notebooks(), ids=lambda path: path.stem)
def test_every_formula_of_the_course_converts(path):
    renderer = Renderer(Path(), ())
    for cell in read_notebook(path).cells:
        renderer.cell(cell)
    assert renderer.problems == []
