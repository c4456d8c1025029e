"""The site's pages, which need no Python, as a visitor meets them under a sub-path."""

import json
import re
import zipfile

import pytest
from support.on_page import WidgetOnPage, axe_findings
from support.site import hosted, visitor
from support.small_lesson import saved, small_lesson

from censkit.classroom.lite import PYODIDE_VERSION
from censkit.cli import main

TEXT = "</script><b id=bold>x</b>"
CELLS = [
    "import censkit as ck\nfrom censkit_widgets import LifeTest, LikelihoodExplorer",
    f"LifeTest(m=4, methods=['mle'], step=0, tasks=[{TEXT!r}])",
    "LikelihoodExplorer(sample='fluid_progressive', model=ck.Lomax(shape=2), predict=True)",
]
UNDER_WAY = re.compile(r"Failure \d+ of")
PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    lesson = saved(small_lesson(*CELLS), folder / "01 small.ipynb")
    assert main(["site", str(folder / "out"), "--lesson", str(lesson), "--no-solutions"]) == 0
    return folder / "out"


def widget(page, index):
    return WidgetOnPage(page, page.locator(".ck-widget").nth(index))


def test_the_front_page_plays_and_leads_to_a_lesson_that_plays_and_takes_a_guess(browser, site):
    with hosted(site) as host, visitor(browser, **PHONE) as page:
        page.goto(host.address)
        widget(page, 0).wait_for_caption(UNDER_WAY)
        assert axe_findings(page.locator("html")) == []
        page.get_by_role("link", name="Read the first lesson").click()

        film, guess = widget(page, 0), widget(page, 1)
        film.button("Play").click()
        film.wait_for_caption(UNDER_WAY)
        film.scrubber.press("End")
        film.root.locator("[aria-valuetext='4 of 4']").wait_for()
        assert TEXT in film.root.inner_text() and not page.locator("#bold").count()

        assert "0.0636" not in guess.root.inner_text()
        with guess.redrawing():  # the curves follow the ring
            guess.pull("", right=40, finger=True)
        guess.button("That is my guess").click()
        assert re.search(r"You guessed .*0\.0636", guess.caption)

        assert page.locator(".ck-handle, .ck-target").count() == 0  # these would need Python
        address = page.locator(".moving .live a").first.evaluate("link => link.href")
        assert address.startswith(f"{host.address}live/lab/index.html?path=01%20small.ipynb&cell=")
        assert page.request.get(address).ok
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert axe_findings(page.locator("html")) == []


def test_a_page_is_one_file_and_respects_reduced_motion(browser, site, tmp_path):
    (tmp_path / "alone.html").write_bytes((site / "index.html").read_bytes())
    with visitor(browser, reduced_motion="reduce") as page:
        page.goto((tmp_path / "alone.html").as_uri())
        widget(page, 0).button("Play").click()
        widget(page, 0).wait_for_caption(UNDER_WAY)


def test_no_solution_and_no_path_of_this_machine_is_published(site):
    (wheel,) = site.glob("live/wheels/*/censkit-*.whl")
    assert not [name for name in zipfile.ZipFile(wheel).namelist() if "notebooks" in name]
    for path in [*site.glob("*.html"), *site.glob("live/files/*"), *site.rglob("*lite.json")]:
        text = path.read_text(encoding="utf-8")
        assert "2 * seed" not in text and "Worked solution" not in text
        assert str(site.parent) not in text
    assert f"/pyodide/v{PYODIDE_VERSION}/full/" in (site / "live/jupyter-lite.json").read_text()


@pytest.mark.parametrize(
    ("lock", "words"),
    [
        (None, "no readable pyodide-lock.json"),
        ({"info": {"version": "0.20.0"}, "packages": {}}, "Pyodide 0.20.0"),
        ({"info": {"version": PYODIDE_VERSION}, "packages": {}}, "does not list"),
    ],
)
def test_a_wrong_pyodide_folder_is_refused_before_anything_is_written(
    lock, words, tmp_path, capsys
):
    if lock:
        (tmp_path / "pyodide-lock.json").write_text(json.dumps(lock))
    assert main(["site", str(tmp_path / "out"), "--pyodide", str(tmp_path)]) == 2
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_folder_of_the_users_own_is_not_replaced(tmp_path):
    mine = saved(small_lesson(), tmp_path / "live/mine.ipynb")
    assert main(["site", str(tmp_path)]) == 2
    assert mine.exists()
