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
from support.on_page import WidgetOnPage

VIEWPORT = {"width": 1280, "height": 720}
PATIENCE = 60  # seconds: generous, because a busy machine is not a failure
_CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]
_SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
    "docmanager-extension/plugin": {"autosave": False},
}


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

    def start(self, code):
        """Set the kernel to work, and return once it has begun."""
        self.page.evaluate(
            """code => new Promise(begun => {
                const kernel = jupyterapp.shell.currentWidget.sessionContext.session.kernel;
                const future = kernel.requestExecute({code});
                window.working = true;
                future.onIOPub = ({header}) => header.msg_type === 'execute_input' && begun();
                future.done.then(() => { window.working = false; });
            })""",
            code,
        )

    @property
    def is_busy(self):
        """Whether the code given to `start` is still running."""
        return self.page.evaluate("window.working")

    def set_theme(self, dark):
        name = f"JupyterLab {'Dark' if dark else 'Light'}"
        self.command("apputils:change-theme", theme=name)
        self.page.wait_for_selector(f"body[data-jp-theme-name='{name}']", state="attached")
        self.page.wait_for_selector("#jupyterlab-splash", state="detached")
