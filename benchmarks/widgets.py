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
FRAME_SLIDER = "Failures so far"  # a step of it is one frame of LifeTest

# Presses keys on a slider, and gives the milliseconds from the last press to the last redraw.
PRESS = """async (handle, [keys, quiet]) => {
    const output = handle.closest('.jp-Cell');
    const picture = () => output.querySelector('.ck-figure')?.innerHTML
        ?? output.querySelector('img')?.src;
    const pause = ms => new Promise(done => setTimeout(done, ms));
    let shown = picture(), pressed, drawn = null;
    // Watching for changes, unlike polling every frame, takes no CPU from the kernel.
    const watcher = new MutationObserver(() => {
        const now = picture();
        if (!now || now === shown) return;
        shown = now;
        requestAnimationFrame(() => { drawn = performance.now(); });
    });
    watcher.observe(output.querySelector('.ck-figure') ?? output, {childList: true, subtree: true});
    for (const key of keys) {
        if (pressed) await pause(30);
        pressed = performance.now();
        handle.dispatchEvent(new KeyboardEvent('keydown', {key, bubbles: true, cancelable: true}));
    }
    while (performance.now() - Math.max(drawn, pressed) < (drawn > pressed ? quiet : 2500)) {
        await pause(25);
    }
    watcher.disconnect();
    return drawn && drawn - pressed;
}"""


def measure(notebook, code, steps):
    """For each slider in view: the median time of a step. Also the lag after 20 quick steps."""
    notebook.show(code)
    cell = notebook.page.locator(".jp-Notebook .jp-Cell").last
    cell.locator(".ck-caption, img").first.wait_for()
    medians, lag = {}, None
    for slider in cell.locator(".widget-slider:visible").all():
        handle, label = slider.locator(".noUi-handle"), slider.locator("label").first.inner_text()
        handle.scroll_into_view_if_needed()
        low, now, high = (
            float(handle.get_attribute(f"aria-value{k}")) for k in ("min", "now", "max")
        )
        away, back = ("ArrowRight", "ArrowLeft")[:: 1 if high - now >= now - low else -1]
        times = []
        for _ in range(steps):  # always to a new value, so that no remembered result can help
            times.append(handle.evaluate(PRESS, [[away], 0]))
            notebook.page.wait_for_timeout(100)
        if times := [time for time in times if time]:  # a step may leave the picture as it was
            medians[label] = statistics.median(times)
        lag = lag or handle.evaluate(PRESS, [[back] * 3 + [away, back] * 8 + [back], 800])
        if cell.locator(".ck-caption").count():
            cell.get_by_role("button", name="Reset").click()
            notebook.page.wait_for_timeout(1200)
    return medians, lag


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help="widgets to time; all of them by default")
    parser.add_argument("--steps", type=int, default=7, help="steps of each slider")
    options = parser.parse_args()
    if reason := why_no_browser():
        sys.exit(reason)
    with open_browser() as browser, open_lab(browser) as lab, lab.notebook([SETUP, ""]) as notebook:
        notebook.run_all()
        for name in options.names or censkit_widgets.__all__:
            # A shared machine's speed drifts, so each widget gets a baseline of its own.
            baseline = measure(notebook, BASELINE, options.steps)[0]["rate"]
            medians, lag = measure(notebook, f"{name}()", options.steps)
            print(f"{name}: lag after 20 steps {lag:.0f} ms; interact {baseline:.0f} ms a step")
            for label, median in medians.items():
                ratio, target = baseline / median, 6 if label == FRAME_SLIDER else 3
                verdict = "met" if ratio >= target else "MISSED"
                print(
                    f"    {label:28}{median:5.0f} ms{ratio:6.1f}× (target {target}×): {verdict}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
