"""Real JupyterLab on loopback, with its token, driven by Playwright in the system's Chromium."""

import contextlib
import itertools
import json
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat

VIEWPORT = {"width": 1280, "height": 720}
PATIENCE = 60  # seconds: generous, because a busy machine is not a failure
_CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
    "docmanager-extension/plugin": {"autosave": False},
}
# What is drawn, without the handles and the pointer's reading, which move before Python answers.
_DRAWN = """e => ['.ck-stage > div', '.ck-caption'].map(s => e.querySelector(s).innerHTML).join()"""


def chromium_path():
    """CENSKIT_CHROMIUM, or a Chromium or Chrome on PATH, or None."""
    names = [os.environ.get("CENSKIT_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, filter(None, names))), None)


def why_no_browser():
    try:
        import playwright  # noqa: F401
    except ImportError:
        return "Playwright is not installed: pip install '.[test]'"
    if chromium_path() is None:
        return "no Chromium on PATH: install it, or set CENSKIT_CHROMIUM to a browser's path"
    return None


@contextlib.contextmanager
def open_browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=_CHROMIUM_FLAGS)
        try:
            yield browser
        finally:
            browser.close()


@contextlib.contextmanager
def open_lab(browser):
    """A server with its own settings and folder, which leaves the user's Jupyter untouched."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        home, token = Path(scratch), secrets.token_hex(16)
        (home / "root").mkdir()
        for plugin, settings in _SETTINGS.items():
            file = home / "settings" / "@jupyterlab" / f"{plugin}.jupyterlab-settings"
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(json.dumps(settings))
        folders = {
            "JUPYTER_CONFIG_DIR": "config",
            "JUPYTER_DATA_DIR": "data",
            "JUPYTER_RUNTIME_DIR": "runtime",
            "JUPYTERLAB_SETTINGS_DIR": "settings",
            "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
            "IPYTHONDIR": "ipython",
        }
        environment = {name: str(home / folder) for name, folder in folders.items()}
        command = [
            *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"),
            *("--ip=127.0.0.1", "--port=0", f"--ServerApp.root_dir={home / 'root'}"),
            *("--expose-app-in-browser", "--LabApp.extension_manager=readonly"),
        ]
        with (home / "server.log").open("w") as log:
            server = subprocess.Popen(
                command,
                env={**os.environ, **environment, "JUPYTER_TOKEN": token},
                stdout=log,
                stderr=log,
            )
        try:
            yield Lab(browser, home / "root", _address(server, home), token)
        finally:
            server.terminate()
            try:
                server.wait(20)
            except subprocess.TimeoutExpired:
                server.kill()


def _address(server, home):
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline and server.poll() is None:
        for file in (home / "runtime").glob("jpserver-*.json"):
            with contextlib.suppress(ValueError):  # still being written
                return f"http://127.0.0.1:{json.loads(file.read_text())['port']}"
        time.sleep(0.1)
    raise RuntimeError("JupyterLab did not start:\n" + (home / "server.log").read_text())


class Lab:
    def __init__(self, browser, root, url, token):
        self.browser, self.root, self.url, self.token = browser, root, url, token
        self._numbers = itertools.count(1)

    @contextlib.contextmanager
    def notebook(self, source, scale=1, **device):
        """Open a copy of a notebook file, or a new notebook from a list of cells' code."""
        number = next(self._numbers)
        if isinstance(source, Path):
            path = Path(shutil.copy(source, self.root))
        else:
            path = self.root / f"notebook{number}.ipynb"
            kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
            cells = [nbformat.v4.new_code_cell(code) for code in source]
            content = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
            nbformat.write(content, path)
        context = self.browser.new_context(
            **{"viewport": VIEWPORT, **device}, device_scale_factor=scale
        )
        context.set_default_timeout(PATIENCE * 1000)
        notebook = Notebook(context.new_page(), path)
        try:
            address = f"{self.url}/lab/workspaces/w{number}/tree/{path.name}"
            notebook.page.goto(f"{address}?token={self.token}")
            notebook.wait_until_idle()
            yield notebook
        finally:
            with contextlib.suppress(Exception):  # the server's exit stops the kernel in any case
                notebook.page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
            context.close()


class Notebook:
    def __init__(self, page, path):
        self.page, self.path = page, path

    def wait_until_idle(self):
        self.page.wait_for_function(
            """() => window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel
                ?.status === 'idle' && !document.querySelector('#jupyterlab-splash')"""
        )

    def command(self, name, **arguments):
        script = "async ([name, args]) => { await jupyterapp.commands.execute(name, args) }"
        self.page.evaluate(script, [name, arguments])

    def run_all(self):
        self.command("notebook:run-all-cells")
        self.wait_until_idle()
        errors = self.page.locator(".jp-OutputArea [data-mime-type$='.stderr']").all_inner_texts()
        errors += self.page.locator(".jp-OutputArea [data-mime-type$='.error']").all_inner_texts()
        assert not errors, "\n".join(errors)

    def show(self, code):
        """Run `code` in place of the last cell, and return the widget that it displays."""
        self.page.evaluate(
            """code => {
                const book = jupyterapp.shell.currentWidget.content;
                book.activeCellIndex = book.widgets.length - 1;
                book.activeCell.model.sharedModel.setSource(code);
                book.activeCell.model.outputs.clear();
            }""",
            code,
        )
        self.command("notebook:run-cell")
        output = self.page.locator(".jp-Notebook .jp-Cell").last.locator(".jp-OutputArea")
        output.locator(".jupyter-widgets, .jp-RenderedText").first.wait_for()
        assert output.locator(".jupyter-widgets").count(), output.inner_text()
        return WidgetOnPage(self.page, output.locator(".ck-widget").last)

    def widget(self, index=0, having=""):
        """A widget of the notebook, counting those that show the text `having`."""
        return WidgetOnPage(self.page, self.page.locator(".ck-widget", has_text=having).nth(index))

    def evaluate(self, expression):
        """The repr of a Python expression, from the notebook's kernel."""
        reply = self.page.evaluate(
            """async value => {
                const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel;
                const request = {code: '', silent: true, user_expressions: {value}};
                return (await kernel.requestExecute(request).done).content.user_expressions.value;
            }""",
            expression,
        )
        assert reply["status"] == "ok", reply
        return reply["data"]["text/plain"]

    def set_theme(self, dark):
        name = f"JupyterLab {'Dark' if dark else 'Light'}"
        self.command("apputils:change-theme", theme=name)
        self.page.wait_for_selector(f"body[data-jp-theme-name='{name}']", state="attached")
        self.page.wait_for_selector("#jupyterlab-splash", state="detached")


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
