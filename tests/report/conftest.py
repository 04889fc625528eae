"""A real browser for the pages: FOUNDRY_CHROMIUM, or a Chromium on PATH."""

import os
import shutil

import pytest

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("FOUNDRY_CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)
    if path is None:
        pytest.skip("no Chromium on PATH; install it, or give its path in FOUNDRY_CHROMIUM")
    playwright = pytest.importorskip("playwright.sync_api")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0  # as root it has no sandbox
    with playwright.sync_playwright() as driver:
        launched = driver.chromium.launch(
            executable_path=path, args=_OFFLINE, chromium_sandbox=not is_root
        )
        yield launched
        launched.close()


@pytest.fixture
def open_page(browser, tmp_path):
    """Opens HTML from a file. The test fails on any error, dialog or request of the page's."""
    context = browser.new_context(viewport={"width": 1280, "height": 900}, offline=True)
    troubles = []

    def opened(html):
        path = tmp_path / f"page{len(context.pages)}.html"
        path.write_text(html, encoding="utf-8")
        page = context.new_page()
        page.on("console", lambda message: troubles.append(message.text))
        page.on("pageerror", troubles.append)
        page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url == path.as_uri() or troubles.append(sent.url))
        page.goto(path.as_uri())
        return page

    yield opened
    context.close()
    assert troubles == []
