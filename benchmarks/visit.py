"""What a first visit to the site downloads, and how long it waits, on loopback.

python benchmarks/visit.py SITE     # a folder from `censkit site SITE --pyodide FOLDER`
"""

import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))

from support.browser import open_browser  # noqa: E402
from support.site import hosted, live_lesson, visitor  # noqa: E402


def main(folder):
    with open_browser() as browser, hosted(folder) as host, visitor(browser) as page:

        def step(name, act, ready):
            host.sent.clear()
            began = time.perf_counter()
            act()
            page.wait_for_selector(ready, timeout=300_000)
            seconds = time.perf_counter() - began
            sizes = f"{host.megabytes():6.2f} MB, or {host.megabytes(True):5.2f} compressed"
            print(f"{name:42}{seconds:5.1f} s {sizes}", flush=True)

        step("The front page, playing", lambda: page.goto(host.address), ".ck-playing")
        lesson = page.get_by_role("link", name="Read the first lesson")
        step("Lesson 1's page", lesson.click, ".ck-tasks li")
        live = page.locator(".moving .live a").first
        step("Its first widget, live", live.click, ".jp-Cell .ck-plot")
        step("The rest of the lesson", live_lesson(page).run_all, ".jp-Cell .ck-plot")


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
