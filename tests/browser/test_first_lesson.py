"""The first lesson as a newcomer meets it: open it, run it, press Play, move a slider."""

from pathlib import Path

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


def estimates(widget):
    """The numbers beside the fitted curves."""
    words = widget.figure.locator("svg.ck-plot text").all_text_contents()
    heading = words.index("rate")  # the key lists the curves' names, and then their rates
    names, rates = words[words.index("Truth") : heading], words[heading + 1 :]
    return {name: rate for name, rate in zip(names, rates, strict=True) if name != "Truth"}


def test_play_and_a_slider_change_the_picture_and_the_estimates(lab):
    (lesson,) = NOTEBOOKS.glob("01_*.ipynb")
    with lab.notebook(lesson) as notebook:
        notebook.run_all()
        widget = notebook.widget(having="Failures so far")
        widget.scroll_into_view()
        start = estimates(widget)
        assert list(start) == ["MLE", "AML", "EM", "Bayes"]

        widget.button("Play").click()
        for _ in range(3):  # only the first of these frames comes from the click itself
            with widget.redrawing():
                pass
        widget.button("Pause").click()
        widget.button("Play").wait_for()
        widget.settle()
        paused = estimates(widget)
        assert paused != start
        assert paused["EM"] == paused["MLE"]

        with widget.redrawing():
            widget.drag("True rate", 60)
        widget.settle()
        moved = estimates(widget)
        assert all(float(moved[method]) > float(paused[method]) for method in moved)
        assert moved["MLE"] in widget.caption
