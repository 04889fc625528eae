import pytest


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
