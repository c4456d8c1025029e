"""Screenshots of the widgets in real JupyterLab, at 1280 × 720 with the sidebar open.

python docs/screenshots.py                    the whole gallery, into docs/images/
python docs/screenshots.py LifeTest           one widget's gallery picture
python docs/screenshots.py --look "LifeTest(n=60)" --dark --out build/look
python docs/screenshots.py --lessons 1 3      those lessons' widgets, at three widths
python docs/screenshots.py --gif              the README's animation
"""

import argparse
import io
import re
import sys
from pathlib import Path

from PIL import Image

import censkit_widgets
from censkit.classroom.course import course_notebooks

DOCS = Path(__file__).resolve().parent
sys.path.insert(0, str(DOCS.parent / "tests"))

from support.browser import VIEWPORT, open_browser, open_lab, why_no_browser  # noqa: E402

IMPORTS = "import censkit as ck\nfrom censkit_widgets import *"
# Pictures beyond each widget's first frame, by file name.
FURTHER = {
    "estimator_comparison_10000": "EstimatorComparison(replications=10_000)",
    "life_test_stress": "LifeTest(stress=True, n=30, m=18, p=0.1, step=14, reveal=True, seed=3)",
    "life_test_choosing": "LifeTest(withdraw='weakest', step='end', controls=['play', 'step', "
    "'withdraw'], panels=['lifelines', 'pool', 'bias'])",
    "life_test_deadline": "LifeTest(stopping=ck.stopping.Hybrid(3), step='end', methods=['mle'], "
    "controls=['play', 'step', 'time_limit', 'deadline', 'at_least'])",
    "guess": "BayesExplorer(predict=True, prediction=0.19, panels=['densities'], controls=['m'], "
    "tasks=['Drag the ring on the prior up, to make it stronger.', 'Now raise **m**.'])",
}
FILM = (
    "LifeTest(truth=ck.Weibull(2, 10), n=14, m=7, p=0.25, step=0, methods=['mle', 'bayes'], "
    "time_axis='linear', controls=['play', 'step', 'p'], panels=['lifelines', 'pool', 'survival'])"
)
TICK = 70  # milliseconds from one picture of the GIF to the next
SCREENS = [VIEWPORT, {"width": 1920, "height": 1080}, {"width": 390, "height": 1400}]


def picture_of(widget):
    return Image.open(io.BytesIO(widget.root.screenshot())).convert("RGB")


def gallery(notebook, names):
    shots = {re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).lower(): f"{name}()" for name in names}
    shots |= {file: code for file, code in FURTHER.items() if code.split("(")[0] in names}
    notebook.page.set_viewport_size({"width": 1280, "height": 1400})  # for long tables
    for file, code in shots.items():
        widget = notebook.show(code)
        widget.scroll_into_view()
        widget.settle()
        image = picture_of(widget)
        path = DOCS / "images" / f"{file}.png"
        image.quantize(128, Image.Quantize.FASTOCTREE).save(path, optimize=True)
        print(path)


def look(notebook, codes, folder, dark):
    folder.mkdir(parents=True, exist_ok=True)
    for theme in ["light", "dark"][: 1 + dark]:
        if theme == "dark":
            notebook.set_theme(dark=True)
        for index, code in enumerate(codes, 1):
            widget = notebook.show(code)
            widget.scroll_into_view()
            widget.settle()
            path = folder / f"{index}_{theme}.png"
            notebook.page.screenshot(path=path)
            print(path)


def gif(notebook):
    """Press Play, and hold the page's clock for each picture so that none is missed."""
    widget, clock = notebook.show(FILM), notebook.page.clock
    widget.scroll_into_view()
    widget.settle()
    clock.install(time=0)
    clock.pause_at(60)
    widget.button("Play").dispatch_event("click")
    box, images = widget.root.bounding_box(), []
    while not images or widget.button("Pause").count():
        clock.run_for(TICK)
        images.append(Image.open(io.BytesIO(notebook.page.screenshot(clip=box))).convert("RGB"))
    colours = images[len(images) // 2].quantize(96, Image.Quantize.FASTOCTREE)
    first, *rest = (image.quantize(palette=colours, dither=Image.Dither.NONE) for image in images)
    path, waits = DOCS / "images" / "life_test.gif", [TICK] * len(rest) + [2500]
    first.save(path, save_all=True, append_images=rest, duration=waits, loop=0)
    print(path)


def lessons(lab, numbers, folder):
    """Each widget as it opens, and at every width once its guess is in and its film has run."""
    folder.mkdir(parents=True, exist_ok=True)
    for number in numbers or range(len(course_notebooks())):
        with lab.notebook(course_notebooks()[number]) as notebook:
            notebook.run_all()
            widgets = [
                notebook.widget(i) for i in range(notebook.page.locator(".ck-widget").count())
            ]
            for index, widget in enumerate(widgets):
                widget.scroll_into_view()
                picture_of(widget).save(folder / f"opening_{number:02}_{index}.png")
                if widget.button("That is my guess").count():
                    widget.pull("", -40, -20)
                    widget.button("That is my guess").click()
                elif widget.scrubber.is_visible():
                    widget.scrubber.press("End")
                widget.settle()
            for screen in SCREENS:
                if screen["width"] < 600:
                    notebook.command("application:toggle-left-area")
                notebook.page.set_viewport_size(screen)
                notebook.page.wait_for_timeout(700)
                for index, widget in enumerate(widgets):
                    widget.scroll_into_view()
                    picture_of(widget).save(folder / f"{screen['width']}_{number:02}_{index}.png")
    print(folder)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", help="widgets whose gallery pictures to make")
    parser.add_argument("--look", nargs="+", metavar="CODE", help="cells that end in a widget")
    parser.add_argument("--lessons", nargs="*", type=int, help="lessons to look at; all by default")
    parser.add_argument("--gif", action="store_true", help="record the README's animation")
    parser.add_argument("--dark", action="store_true", help="look in the dark theme as well")
    parser.add_argument(
        "--out", type=Path, default=Path("build/look"), help="folder for what is looked at"
    )
    options = parser.parse_args()
    if reason := why_no_browser():
        sys.exit(reason)
    with open_browser() as browser, open_lab(browser) as lab:
        if options.lessons is not None:
            return lessons(lab, options.lessons, options.out)
        with lab.notebook(
            [IMPORTS, ""], scale=1 if options.look or options.gif else 1.5
        ) as notebook:
            notebook.run_all()
            if options.look:
                look(notebook, options.look, options.out, options.dark)
            elif options.gif:
                gif(notebook)
            else:
                gallery(notebook, options.names or censkit_widgets.__all__)


if __name__ == "__main__":
    main()
