"""In the course's site, fetch a large package only when something first imports it.

Pyodide fetches what a cell imports, but not what censkit or a widget imports later. An import
cannot wait for a promise, so this uses the blocking request that a browser allows in a worker.
"""

from __future__ import annotations

import importlib
import importlib.machinery
import io
import json
import logging
import os
import sys
import sysconfig
import zipfile
from contextlib import suppress
from functools import cache
from typing import Any

SETTINGS = "CENSKIT_IN_BROWSER"
"""An environment variable with JSON: Pyodide's address, and those of the site's own wheels."""


class Fetcher:
    def __init__(self, pyodide: str, wheels: dict[str, str]) -> None:
        self._pyodide, self._wheels = pyodide, wheels

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> Any:
        address = None if path else self._wheels.get(name) or _official(self._pyodide).get(name)
        if address is None:
            return None
        with zipfile.ZipFile(io.BytesIO(_fetch(address))) as wheel:
            wheel.extractall(sysconfig.get_path("purelib"))
        importlib.invalidate_caches()
        return importlib.machinery.PathFinder.find_spec(name)


# What pandas and matplotlib need. Others, such as pyarrow, would be fetched merely for being tried.
ON_DEMAND = (
    *("pandas", "python-dateutil", "pytz", "matplotlib", "contourpy", "cycler", "fonttools"),
    *("kiwisolver", "pillow", "pyparsing"),
)


@cache
def _official(pyodide: str) -> dict[str, str]:
    packages = json.loads(_fetch(f"{pyodide}pyodide-lock.json"))["packages"]
    wanted = (packages[name] for name in ON_DEMAND)
    return {name: pyodide + each["file_name"] for each in wanted for name in each["imports"]}


def _fetch(address: str) -> bytes:
    request = importlib.import_module("js").XMLHttpRequest.new()
    with suppress(Exception):  # the browser's own error says no more than the one below
        request.open("GET", address, False)
        request.responseType = "arraybuffer"
        request.send()
    if request.status != 200:
        raise ImportError(f"Could not fetch {address}. Check the connection, and run this again.")
    return request.response.to_bytes()


def prepare() -> None:
    if SETTINGS in os.environ:
        sys.meta_path.append(Fetcher(**json.loads(os.environ[SETTINGS])))
        logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # "building the cache"
