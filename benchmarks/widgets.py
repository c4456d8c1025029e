"""The widgets' speed in real JupyterLab: sliders beside `interact`, and frames a second.

python benchmarks/widgets.py [WIDGET ...]

For a slider the clock runs in the browser, from a key press to the first animation frame after the
new picture is in the page. The widgets' times include fitting; the baseline, a new two-panel
figure, fits nothing. A frame rate counts the animation frames in which the picture, or the dragged
handle, has changed.
"""

import argparse
import math
import os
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
EVERY, MEDIAN, SMOOTH = 3, 5, 50  # targets: times interact, and frames a second
FILMS = ["LifeTest(step=0)", "EMStepper(step=0)", "EstimatorComparison(replications=100, step=0)"]

# Presses keys on a slider, and gives the milliseconds from the last press to the last redraw.
PRESS = """async (handle, [keys, quiet]) => {
    const output = handle.closest('.jp-Cell');
    const figure = output.querySelector('.ck-stage > div');
    const pause = ms => new Promise(done => setTimeout(done, ms));
    let shown = output.querySelector('img')?.src, pressed, drawn = null;
    // Watching for changes, unlike polling every frame, takes no CPU from the kernel.
    const watcher = new MutationObserver(() => {
        const now = output.querySelector('img')?.src;
        if (!figure && (!now || now === shown)) return;
        shown = now;
        requestAnimationFrame(() => { drawn = performance.now(); });
    });
    watcher.observe(figure ?? output, {childList: true, subtree: true, attributes: !!figure});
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

# Plays, scrubs or drags for three seconds, with one move of the hand in each animation frame.
FRAMES = """async (root, kind) => {
    const [range, knob] = ['.ck-scrubber input', '.ck-held'].map(s => root.querySelector(s));
    const from = knob?.getBoundingClientRect();
    const act = {
        play: () => {},
        scrub: part => {
            range.value = part * range.max;
            range.dispatchEvent(new Event('input'));
        },
        drag: part => knob.dispatchEvent(new PointerEvent('pointermove', {
            bubbles: true,
            clientX: from.x + 30 - 30 * Math.abs(2 * (3 * part % 1) - 1),
            clientY: from.y + from.height / 2 - 30 * (3 * part % 1) * knob.matches('.ck-upright'),
        })),
    }[kind];
    // Playing moves the scrubber too, at the moments when the picture rests between two events.
    const state = () => kind === 'drag' ? knob.style.cssText : range.value;
    let [changed, last, now] = [0, state(), 0];
    const began = await new Promise(requestAnimationFrame);
    while (now < 3000) {
        act(now / 3000);
        now = await new Promise(requestAnimationFrame) - began;
        changed += last !== (last = state());
    }
    return 1000 * changed / now;
}"""


def verdict(value, target):
    return "met" if value >= target else "MISSED"


def measure(notebook, code, steps):
    """For each slider in view: its median and first step. Also the lag after 20 quick steps."""
    notebook.show(code)
    cell = notebook.page.locator(".jp-Notebook .jp-Cell").last
    cell.locator(".ck-plot, img").first.wait_for()
    medians, lag = {}, None
    for slider in cell.locator(".widget-slider:visible").all():
        handle, label = slider.locator(".noUi-handle"), slider.locator("label").first.inner_text()
        handle.scroll_into_view_if_needed()
        low, now, high = (
            float(handle.get_attribute(f"aria-value{k}")) for k in ("min", "now", "max")
        )
        away, back = ("ArrowRight", "ArrowLeft")[:: 1 if high - now >= now - low else -1]
        times = []
        for _ in range(steps):  # always to a new value
            times.append(handle.evaluate(PRESS, [[away], 0]))
            notebook.page.wait_for_timeout(100)
        if drawn := [time for time in times if time]:  # a step may leave the picture as it was
            medians[label] = statistics.median(drawn), times[0] or math.nan
        lag = lag or handle.evaluate(PRESS, [[back] * 3 + [away, back] * 8 + [back], 800])
        if cell.locator(".ck-caption").count():
            cell.get_by_role("button", name="Reset").click()
            notebook.page.wait_for_timeout(1200)
    return medians, lag


def sliders(notebook, names, steps):
    ratios, firsts = [], []
    for name in names:
        # A shared machine's speed drifts, so each widget gets a baseline of its own.
        baseline = measure(notebook, BASELINE, steps)[0]["rate"][0]
        medians, lag = measure(notebook, f"{name}()", steps)
        print(f"{name}: lag after 20 steps {lag:.0f} ms; interact {baseline:.0f} ms a step")
        for label, (median, first) in medians.items():
            ratios.append(ratio := baseline / median)
            firsts += [baseline / first] * (first > 0)
            figures = f"first {first:4.0f} ms, median {median:4.0f} ms{ratio:6.1f}×"
            print(f"    {label:28}{figures}: {verdict(ratio, EVERY)}", flush=True)
    print(f"A first step, which is never drawn in advance: {statistics.median(firsts):.1f}×")
    for which, ratio, target in [
        ("median", statistics.median(ratios), MEDIAN),
        ("slowest", min(ratios), EVERY),
    ]:
        met = verdict(ratio, target)
        print(f"The {which} of {len(ratios)} sliders: {ratio:.1f}× (target {target}×): {met}")


def frame_rates(notebook, names):
    def report(widget, code, kind):
        rate = widget.root.evaluate(FRAMES, kind)
        print(f"{code:48}{kind:6}{rate:4.0f} frames a second: {verdict(rate, SMOOTH)}", flush=True)

    for code in (code for code in FILMS if code.split("(")[0] in names):
        widget = notebook.show(code)
        widget.scroll_into_view()
        widget.wait_for_film()
        widget.settle()
        widget.button("Play").click()
        report(widget, code, "play")
        report(widget, code, "scrub")
    for code in (f"{name}()" for name in names):
        widget = notebook.show(code)
        widget.scroll_into_view()
        widget.settle()
        if widget.knob().count():
            widget.knob().hover()
            notebook.page.mouse.down()
            report(widget, code, "drag")
            notebook.page.mouse.up()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("names", nargs="*", help="widgets to time; all of them by default")
    parser.add_argument("--steps", type=int, default=7, help="steps of each slider")
    parser.add_argument("--only", choices=["sliders", "frames"], help="one half of the benchmark")
    options = parser.parse_args()
    if reason := why_no_browser():
        sys.exit(reason)
    names = options.names or censkit_widgets.__all__
    with open_browser() as browser, open_lab(browser) as lab, lab.notebook([SETUP, ""]) as notebook:
        notebook.run_all()
        if options.only != "sliders":
            frame_rates(notebook, names)
        if options.only != "frames":
            sliders(notebook, names, options.steps)
    if hasattr(os, "getloadavg"):
        print(
            "Load over the last 1, 5 and 15 minutes: {:.1f}, {:.1f}, {:.1f}".format(
                *os.getloadavg()
            )
        )


if __name__ == "__main__":
    main()
