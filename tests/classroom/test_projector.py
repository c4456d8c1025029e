import nbformat
import pytest
from support.browser import PATIENCE
from support.commands import fetch, serving
from support.on_page import WidgetOnPage, axe_findings

from censkit.classroom.course import course_notebooks
from censkit.classroom.scenes import lesson_scenes
from censkit.cli import main, projector
from censkit_widgets.projector import Projector

SCREEN = {"width": 1920, "height": 1080}
ASLEEP = """import pathlib, time
import ipywidgets
from censkit_widgets import LifeTest

def sleep(_):
    pathlib.Path("asleep").touch()
    while not pathlib.Path("wake").exists():
        time.sleep(0.05)

def Sleepy():
    button = ipywidgets.Button(description="Sleep")
    button.on_click(sleep)
    return ipywidgets.VBox([LifeTest(step=0, m=4, seconds=0.3), button])
"""


def write_lesson(path, *cells):
    made = (nbformat.v4.new_markdown_cell, nbformat.v4.new_code_cell)
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    content = [made[not text.startswith(("#", "<"))](text) for text in cells]
    nbformat.write(nbformat.v4.new_notebook(cells=content, metadata={"kernelspec": kernel}), path)


def test_scenes_come_from_the_lecturers_copies_and_run_only_what_they_need(tmp_path):
    write_lesson(
        tmp_path / "01_mine.ipynb",
        "# 1. Mine\n\n## A <small> test\n\nSome words. **Predict.** Is $m$ enough?",
        "from censkit_widgets import LifeTest\nunits = 5\nslow = 1 / 0\nunits = units + 2",
        "%time 1",
        "LifeTest(n=units, m=3, methods=[])",
        "<details>\n<summary><b>Check your prediction</b></summary>\n\n**No.**\n\n</details>",
        "LifeTest(n=slow)",
    )
    lessons = lesson_scenes(tmp_path)
    first, broken = lessons["1. Mine"]
    assert (first.title, broken.title) == ("A <small> test", "A <small> test (2)")
    assert "<math" in first.question and "Some words" not in first.question
    assert "<strong>No.</strong>" in first.answer
    assert first.build().state.n == 7
    page = Projector(lessons)
    page._scene.index = 1
    assert "ZeroDivisionError" in page._stage.children[0].value


@pytest.fixture(scope="module")
def served(browser, tmp_path_factory):
    """The projector on the course, and on a last lesson whose button puts the kernel to sleep."""
    folder = tmp_path_factory.mktemp("projector")
    (folder / "sleepy.py").write_text(ASLEEP)
    imports = "from censkit_widgets import LifeTest as Scene\nfrom sleepy import Sleepy as Scene"
    write_lesson(folder / "99_asleep.ipynb", "# 99. Asleep", imports, "Scene()")
    with (
        serving(["projector", "."], folder) as (url, token),
        browser.new_context(viewport=SCREEN) as context,
    ):
        assert 'type="password"' in fetch(url)[1]  # without the token, only the login page
        context.set_default_timeout(PATIENCE * 1000)
        # Voilà's template names fonts on a CDN. The page must work without them.
        context.route(lambda address: not address.startswith(url), lambda route: route.abort())
        page = context.new_page()
        page.goto(f"{url}/?token={token}")
        widget = WidgetOnPage(page, page.locator(".ck-widget"))
        widget.root.locator(".ck-plot").wait_for()
        yield widget, folder


def go_to(widget, move):
    shown = widget.root.element_handle()
    move()
    shown.wait_for_element_state("hidden")
    widget.root.locator(".ck-plot").wait_for()


def open_lesson(widget, title):
    go_to(widget, lambda: widget.page.get_by_label("Lesson").select_option(label=title))


def test_the_page_fills_the_screen_with_large_type_and_no_code(served):
    widget, _ = served
    page = widget.page
    assert "import" not in page.locator("body").inner_text()
    assert "average those 10 failure times" in page.locator(".ck-question").inner_text()
    with widget.redrawing():
        widget.button("New sample").click()
    box = page.locator(".ck-projector").bounding_box()
    assert box["width"] > 0.95 * SCREEN["width"]
    assert 0.7 * SCREEN["height"] < box["y"] + box["height"] <= SCREEN["height"]
    assert widget.root.locator(".ck-tick").first.bounding_box()["height"] >= 19
    assert axe_findings(page.locator(".ck-projector")) == []


def test_the_menu_follows_the_lessons_and_every_scene_is_live(served):
    widget, folder = served
    page, lessons = widget.page, lesson_scenes(folder)
    titles = page.get_by_label("Lesson").locator("option").all_text_contents()
    assert [title.replace("\xa0", " ") for title in titles] == list(lessons)
    assert len(lessons) == len(course_notebooks()) - 1  # the project has no widget
    for number, scenes in enumerate(list(lessons.values())[:-1]):
        if number:
            open_lesson(widget, titles[number])
        menu = page.locator(".ck-menu button")
        assert [text.strip() for text in menu.all_inner_texts()] == [s.title for s in scenes]
        for place in range(len(scenes)):
            if place:
                go_to(widget, menu.nth(place).click)
            assert widget.caption
            assert page.locator(".ck-question").inner_text()
            more = widget.root.locator(".ck-more:visible, .ck-confirm:visible").bounding_box()
            assert more["y"] + more["height"] <= SCREEN["height"], scenes[place].title


def test_a_guess_a_drag_and_the_keyboard(served):
    widget, _ = served
    widget.page.get_by_label("Lesson").select_option(index=5)
    widget.wait_for_caption("where you expect the posterior mean")
    widget.knob().press("ArrowLeft")
    widget.button("That is my guess").press("Enter")
    widget.wait_for_caption("You guessed 0.144. The posterior mean is 0.0859.")
    widget.page.get_by_text("Show the answer").click()
    assert "Nearer to the MLE" in widget.page.locator(".ck-solution").inner_text()
    with widget.redrawing():
        widget.pull("Prior mean", -400)
    widget.settle()
    assert float(widget.handle("Prior mean").get_attribute("aria-valuetext")) < 0.15
    assert "0.0859" not in widget.caption


def test_it_plays_while_the_kernel_sleeps(served):
    widget, folder = served
    widget.page.get_by_label("Lesson").select_option(index=len(lesson_scenes(folder)) - 1)
    widget.wait_for_caption("until failure 4")
    widget.wait_for_film()
    widget.page.get_by_role("button", name="Sleep", exact=True).click()
    try:
        widget.button("Play").click()
        widget.wait_for_caption("The test ends with failure 4")
        assert (folder / "asleep").exists()
    finally:
        (folder / "wake").touch()


def test_without_voila_it_says_how_to_get_it(monkeypatch, capsys):
    monkeypatch.setattr(projector, "find_spec", lambda name: None)
    assert main(["projector"]) == 2
    assert "pip install voila" in capsys.readouterr().err
