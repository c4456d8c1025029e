"""A built site on loopback, under a sub-path, and a visitor who can reach nothing else."""

import contextlib
import gzip
import http.server
import threading
from functools import partial
from pathlib import Path

from support.browser import PATIENCE, VIEWPORT, Notebook

SUB_PATH = "/some one/course"


class Host(http.server.ThreadingHTTPServer):
    def __init__(self, folder):
        super().__init__(("127.0.0.1", 0), partial(_Handler, directory=str(folder)))
        self.address = f"http://127.0.0.1:{self.server_port}{SUB_PATH.replace(' ', '%20')}/"
        self.sent = set()

    def megabytes(self, compressed=False):
        """Of all that has been sent. A web host compresses what it can."""
        contents = [path.read_bytes() for path in self.sent]
        sizes = (min(len(c), len(gzip.compress(c, 6))) if compressed else len(c) for c in contents)
        return sum(sizes) / 1e6


class _Handler(http.server.SimpleHTTPRequestHandler):
    def translate_path(self, path):
        inside = path.removeprefix(SUB_PATH.replace(" ", "%20"))
        found = super().translate_path(inside if inside != path else "/absent")
        self.server.sent.update(filter(Path.is_file, [Path(found), Path(found, "index.html")]))
        return found

    def log_message(self, *_):
        pass


@contextlib.contextmanager
def hosted(folder):
    with Host(folder) as host:
        threading.Thread(target=host.serve_forever, daemon=True).start()
        try:
            yield host
        finally:
            host.shutdown()


@contextlib.contextmanager
def visitor(browser, **device):
    """A page in a new profile. Anything that it asks of another host is refused, and fails."""
    context, strays = browser.new_context(**{"viewport": VIEWPORT, **device}), []

    def refuse(route):
        strays.append(route.request.url)
        route.abort()

    context.route(lambda url: not url.startswith(("http://127.0.0.1:", "file:", "blob:")), refuse)
    context.set_default_timeout(PATIENCE * 1000)
    try:
        yield context.new_page()
    finally:
        context.close()
    assert strays == []


def live_lesson(page):
    """Once a link to a live lesson has been followed, and Python has started."""
    page.context.set_default_timeout(4 * PATIENCE * 1000)  # Python starts slowly in a browser
    page.wait_for_selector(".jp-Notebook .jp-Cell")
    page.wait_for_selector("#censkit-starting", state="detached")
    notebook = Notebook(page, None)
    notebook.wait_until_idle()
    return notebook
