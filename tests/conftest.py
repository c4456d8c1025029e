"""Fixtures for tests in a real browser.

They last for one module only, because Playwright keeps an event loop running while it is open,
and widgets behave differently inside one.
"""

import os

import pytest
from support.browser import open_browser, open_lab, why_no_browser


@pytest.fixture(scope="module")
def browser():
    reason = why_no_browser()
    if reason and os.environ.get("CENSKIT_REQUIRE_BROWSER") == "1":
        pytest.fail(f"CENSKIT_REQUIRE_BROWSER is set: {reason}", pytrace=False)
    if reason:
        pytest.skip(reason)
    with open_browser() as chromium:
        yield chromium


@pytest.fixture(scope="module")
def lab(browser):
    with open_lab(browser) as server:
        yield server
