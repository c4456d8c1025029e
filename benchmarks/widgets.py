"""Slider to picture in real JupyterLab, beside `interact` with a new two-panel figure.

python benchmarks/widgets.py [WIDGET ...]

The clock runs in the browser, from a key press on a slider to the first animation frame after the
new picture is in the page. The widgets' times include fitting; the baseline fits nothing.
"""

import argparse
import statistics
import sys
from pathlib import Path

import censkit_widgets

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))

from support.browser import open_browser, open_lab, why_no_browser  # noqa: E402

SETUP = """
import ipywidgets, matplotlib.pyplot as plt, numpy as np
from censkit_widgets import *

def two_panels(rate=10):
    x = np.linspace(0, 30, 200)
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.3))
    left.hlines(range(20), 0, np.random.default_rng(1).pareto(2, 20) * 100 / rate)
    right.plot(x, (1 + rate * x / 100) ** -2.0)
    plt.show()
"""
BASELINE = "ipywidgets.interact(two_panels, rate=(1, 50));"

# Presses keys on a slider, and gives the milliseconds from the last press to the last redraw.
PRESS = """async (handle, [keys, quiet]) => {
    const output = handle.closest('.jp-Cell');
    const picture = () => output.querySelector('.ck-figure')?.innerHTML
        ?? output.querySelector('img')?.src;
    const frame = () => new Promise(requestAnimationFrame);
    let shown = picture(), pressed, drawn = null;
    for (const key of keys) {
        if (pressed) await new Promise(done => setTimeout(done, 30));
        pressed = performance.now();
        handle.dispatchEvent(new KeyboardEvent('keydown', {key, bubbles: true, cancelable: true}));
    }
    while (performance.now() - (drawn ?? pressed) < (drawn ? quiet : 5000)) {
        await frame();
        const now = picture();
        if (now && now !== shown) [shown, drawn] = [now, performance.now()];
    }
    return drawn && drawn - pressed;
}"""


def measure(notebook, code, label, repeats):
    """The median time for one step of a slider, and the lag after 20 quick steps."""
    notebook.show(code)
    cell = notebook.page.locator(".jp-Notebook .jp-Cell").last
    cell.locator(".ck-caption, img").first.wait_for()
    sliders = cell.locator(".widget-slider:visible", has_text=label)
    if not sliders.count():
        return None
    handle = sliders.first.locator(".noUi-handle")
    handle.scroll_into_view_if_needed()
    keys = ["ArrowRight", "ArrowLeft"]
    if handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax"):
        keys.reverse()
    times = []
    for index in range(repeats + 2):
        times.append(handle.evaluate(PRESS, [[keys[index % 2]], 0]))
        notebook.page.wait_for_timeout(100)
    if None in times:
        raise RuntimeError(f"The first slider of {code} did not change its picture.")
    burst = [keys[0]] * 3 + keys[::-1] * 8 + [keys[1]]
    lag = handle.evaluate(PRESS, [burst, 800])
    return statistics.median(times[2:]), lag


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help="widgets to time; all of them by default")
    parser.add_argument("--repeats", type=int, default=20)
    options = parser.parse_args()
    if reason := why_no_browser():
        sys.exit(reason)
    names = options.names or censkit_widgets.__all__
    cases = [("interact, new figure", BASELINE, "", None)]
    for name in names:
        if name == "LifeTest":
            cases.append(("LifeTest, one frame", "LifeTest()", "Failures so far", 6))
        cases.append((name, f"{name}()", "True rate" * (name == "LifeTest"), 3))
    print("| Drawing | Slider to picture, ms | Times faster | Target | Lag after 20 steps, ms |")
    print("|---|---|---|---|---|")
    with open_browser() as browser, open_lab(browser) as lab, lab.notebook([SETUP, ""]) as notebook:
        notebook.run_all()
        baseline = None
        for title, code, label, target in cases:
            result = measure(notebook, code, label, options.repeats)
            if result is None:
                print(f"| {title} | no slider | | | |")
                continue
            median, lag = result
            baseline = baseline or median
            ratio = baseline / median
            verdict = f"{target}×, {'met' if ratio >= target else 'missed'}" if target else ""
            print(
                f"| {title} | {median:.0f} | {ratio:.1f} | {verdict} | {lag or 0:.0f} |", flush=True
            )


if __name__ == "__main__":
    main()
