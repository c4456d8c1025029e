"""Screenshots of the widgets in real JupyterLab, at 1280 × 720 with the sidebar open.

python docs/screenshots.py                    the whole gallery, into docs/images/
python docs/screenshots.py LifeTest           one widget's gallery picture
python docs/screenshots.py --look "LifeTest(n=60)" --dark --out /tmp/look
"""

import argparse
import io
import re
import sys
from pathlib import Path

from PIL import Image

import censkit_widgets

DOCS = Path(__file__).resolve().parent
sys.path.insert(0, str(DOCS.parent / "tests"))

from support.browser import open_browser, open_lab, why_no_browser  # noqa: E402

IMPORTS = "import censkit as ck\nfrom censkit_widgets import *"
# Pictures beyond each widget's first frame, by file name.
FURTHER = {
    "estimator_comparison_10000": "EstimatorComparison(replications=10_000)",
    "life_test_stress": "LifeTest(stress=True, n=30, m=18, p=0.1, step=14, reveal=True, seed=3)",
}


def gallery(notebook, names):
    shots = {re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).lower(): f"{name}()" for name in names}
    shots |= {file: code for file, code in FURTHER.items() if code.split("(")[0] in names}
    notebook.page.set_viewport_size({"width": 1280, "height": 1400})  # for long tables
    for file, code in shots.items():
        widget = notebook.show(code)
        widget.scroll_into_view()
        widget.settle()
        image = Image.open(io.BytesIO(widget.root.screenshot())).convert("RGB")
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


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", help="widgets whose gallery pictures to make")
    parser.add_argument("--look", nargs="+", metavar="CODE", help="cells that end in a widget")
    parser.add_argument("--dark", action="store_true", help="look in the dark theme as well")
    parser.add_argument("--out", type=Path, default=Path("build/look"), help="folder for --look")
    options = parser.parse_args()
    if reason := why_no_browser():
        sys.exit(reason)
    with (
        open_browser() as browser,
        open_lab(browser) as lab,
        lab.notebook([IMPORTS, ""], scale=1 if options.look else 1.5) as notebook,
    ):
        notebook.run_all()
        if options.look:
            look(notebook, options.look, options.out, options.dark)
        else:
            gallery(notebook, options.names or censkit_widgets.__all__)


if __name__ == "__main__":
    main()
