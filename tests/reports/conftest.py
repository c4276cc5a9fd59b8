import shutil

import pytest

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


# Playwright keeps an event loop running, which must not outlast these tests.
@pytest.fixture(scope="package")
def browser():
    sync_api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("there is no chromium on the PATH")
    with sync_api.sync_playwright() as playwright:
        running = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        yield running
        running.close()


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a page from a file. Any error in it, or any request for more than a local page, fails the test."""
    faults = []

    def requested(request):
        if not (request.url.startswith("file:") and request.is_navigation_request()):
            faults.append(request.url)

    def open_page(html, **options):
        file = tmp_path / "page.html"
        file.write_bytes(html)
        page = browser.new_page(timezone_id="UTC", **options)
        page.on("request", requested)
        page.on("pageerror", faults.append)
        page.on("console", lambda message: faults.append(message.text))
        page.goto(file.as_uri())
        return page

    yield open_page
    for context in browser.contexts:
        context.close()
    assert faults == []
