import ipywidgets
from support.browser import PATIENCE, VIEWPORT, WidgetOnPage
from support.commands import fetch, serving

import censkit_widgets
from censkit.cli import main, projector

WIDGETS = [
    name
    for name in censkit_widgets.__all__
    if issubclass(getattr(censkit_widgets, name), ipywidgets.Box)
]


def test_the_page_shows_every_widget_live_and_no_code(browser, tmp_path):
    with (
        serving(["projector"], tmp_path) as (url, token),
        browser.new_context(viewport=VIEWPORT) as context,
    ):
        assert 'type="password"' in fetch(url)[1]  # without the token, only the login page
        context.set_default_timeout(PATIENCE * 1000)
        # Voilà's template names fonts on a CDN. The page must work without them.
        context.route(lambda address: not address.startswith(url), lambda route: route.abort())
        page = context.new_page()
        page.goto(f"{url}/?token={token}")
        widget = WidgetOnPage(page, page.locator(".ck-widget"))
        widget.root.locator(".ck-caption").wait_for()
        assert "import ipywidgets" not in page.locator("body").inner_text()
        with widget.redrawing():
            widget.button("New sample").click()

        menu = page.locator(".widget-toggle-buttons").first.locator("button")
        assert [text.strip() for text in menu.all_inner_texts()] == WIDGETS
        for place in range(len(WIDGETS)):
            if "mod-active" in menu.nth(place).get_attribute("class"):
                continue
            shown = widget.root.element_handle()
            menu.nth(place).click()
            shown.wait_for_element_state("hidden")
            widget.figure.locator("img, svg").first.wait_for()
            assert widget.caption


def test_without_voila_it_says_how_to_get_it(monkeypatch, capsys):
    monkeypatch.setattr(projector, "find_spec", lambda name: None)
    assert main(["projector"]) == 2
    assert "pip install voila" in capsys.readouterr().err
