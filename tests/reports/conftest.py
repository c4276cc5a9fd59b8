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
    """Opens a page from a file. Any error in it, or any request from outside its folder, fails the test."""
    faults = []

    def requested(request):
        if not request.url.startswith((tmp_path.as_uri(), "blob:")):
            faults.append(request.url)

    def logged(message):
        # The index does without the heartbeat and the small maps where they are missing.
        if "ERR_FILE_NOT_FOUND" not in message.text:
            faults.append(message.text)

    def open_page(html, name="page.html", query="", **options):
        file = tmp_path / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(html)
        page = browser.new_page(timezone_id="UTC", **options)
        page.on("request", requested)
        page.on("pageerror", faults.append)
        page.on("console", logged)
        page.goto(file.as_uri() + query)
        return page

    yield open_page
    for context in browser.contexts:
        context.close()
    assert faults == []
