"""A widget in a browser, and what can be checked of it there."""

import contextlib

# What is drawn, without the handles and the pointer's reading, which move before Python answers.
_DRAWN = """e => ['.ck-stage > div', '.ck-caption'].map(s => e.querySelector(s).innerHTML).join()"""
# Walks along each line that is drawn, and gives the labels whose letters it passes through.
_CROSSED = """root => [...root.querySelectorAll('[data-panel]')].flatMap(panel => {
    const dots = [...panel.querySelectorAll('svg > path[style*="fill:none"]')].flatMap(path => {
        if (path.getAttribute('opacity') < 0.3) return [];
        const clip = path.parentNode.viewBox.baseVal;
        return path.getAttribute('d').split('M').flatMap(piece => {
            const corners = piece.split('L').map(corner => corner.split(' ').map(Number));
            return corners.slice(1).flatMap(([x, y], i) => {
                const [a, b] = corners[i], count = Math.ceil(Math.hypot(x - a, y - b)) + 1;
                return Array.from({length: count}, (_, k) =>
                    [a + (x - a) * k / count, b + (y - b) * k / count]);
            });
        }).filter(([x, y]) => x >= 0 && y >= 0 && x <= clip.width && y <= clip.height - 4);
    });
    return [...panel.querySelectorAll('.ck-labels text')].filter(text => {
        const {x, y, width, height} = text.getBBox();
        return dots.some(([a, b]) =>
            a > x + 1 && a < x + width - 1 && b > y + 4 && b < y + height - 4);
    }).map(text => text.textContent);
})"""


def crossed_labels(widget):
    return widget.root.evaluate(_CROSSED)


def axe_findings(root):
    """What axe-core calls serious or critical, inside this element."""
    from axe_playwright_python.base import AXE_SCRIPT

    if not root.page.evaluate("'axe' in window"):
        root.page.evaluate(AXE_SCRIPT)
    found = root.evaluate("async element => (await axe.run(element)).violations")
    return [
        (rule["id"], node["html"])
        for rule in found
        for node in rule["nodes"]
        if rule["impact"] in ("serious", "critical")
    ]


class WidgetOnPage:
    """A censkit widget as a student meets it: by the labels of its controls."""

    def __init__(self, page, root):
        self.page, self.root = page, root
        self.figure = root.locator(".ck-figure")

    def scroll_into_view(self):
        self.root.locator(".ck-plot, .ck-problem").wait_for()
        self.root.evaluate("element => element.scrollIntoView({block: 'start'})")

    @property
    def picture(self):
        return self.figure.evaluate(_DRAWN)

    @property
    def caption(self):
        return self.root.locator(".ck-caption").inner_text()

    @property
    def tip(self):
        return self.root.locator(".ck-tip").inner_text()

    def button(self, label):
        return self.root.locator("button:visible", has_text=label).first

    def handle(self, label=""):
        sliders = self.root.locator(".widget-slider:visible", has_text=label)
        return sliders.first.locator(".noUi-handle")

    def nudge(self, label, key="ArrowRight", times=1):
        """Move a slider with the keyboard."""
        self.handle(label).focus()
        for _ in range(times):
            self.page.keyboard.press(key)

    def drag(self, label, pixels):
        """Move a slider with the mouse."""
        self.handle(label).hover()
        box = self.handle(label).bounding_box()
        self.page.mouse.down()
        self.page.mouse.move(box["x"] + pixels, box["y"], steps=8)
        self.page.mouse.up()

    def knob(self, label=""):
        """A handle in the picture."""
        return self.root.locator(".ck-layer").get_by_role("slider", name=label or None).first

    def pull(self, label, right=0, down=0, finger=False):
        """Drag a handle in the picture."""
        self.knob(label).scroll_into_view_if_needed()
        box = self.knob(label).bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        if finger:
            session = self.page.context.new_cdp_session(self.page)
            for i, kind in enumerate(["touchStart", *["touchMove"] * 8, "touchEnd"]):
                points = [{"x": x + right * i / 8, "y": y + down * i / 8}] * (kind != "touchEnd")
                session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
            return
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + right, y + down, steps=8)
        self.page.mouse.up()

    @property
    def scrubber(self):
        return self.root.locator(".ck-scrubber input")

    def wait_for_film(self):
        self.root.locator(".ck-transport[aria-busy=false]").wait_for(state="attached")

    def wait_for_caption(self, text):
        self.root.locator(".ck-caption", has_text=text).wait_for()

    def choose(self, label, option):
        menu = self.root.locator(".widget-dropdown:visible", has_text=label).first
        menu.locator("select").select_option(label=option)

    def tick(self, label):
        self.root.get_by_label(label).click()

    @contextlib.contextmanager
    def redrawing(self):
        """Wait, after the block, until the picture is no longer what it was before it."""
        before, figure = self.picture, self.figure.element_handle()
        yield
        self.page.wait_for_function(f"([e, old]) => ({_DRAWN})(e) !== old", arg=[figure, before])

    def settle(self):
        """Wait until nothing has changed for a moment and no heavy work is under way."""
        before = None
        while before != (before := self.picture) or self.root.locator("progress").count():
            self.page.wait_for_timeout(350)
