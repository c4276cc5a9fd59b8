"""An operator in Chromium, with the real daemon and the real console as processes."""

import re
from types import SimpleNamespace

import pytest

from tests.console.rig import ANY_PORT, PASSWORD, RECIPES, console
from tests.fab import Fab
from tests.scans import scan
from tests.waiting import until
from waferstress.console.access.accounts import Accounts

expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed").expect
PATIENCE_MS = 60_000


@pytest.fixture(scope="module")
def lab(tmp_path_factory, quick_hashes):
    fab = Fab(tmp_path_factory.mktemp("lab"), RECIPES + ANY_PORT)
    with quick_hashes():
        for name in ("Days", "Nights"):
            Accounts(fab.data_dir).add_operator(name, PASSWORD)
    with fab.daemon(), console(fab) as url:

        def export(name, data):
            (fab.exports / name).write_bytes(data)

        def result(wafer):
            return next(each for each in fab.results() if each["wafer_id"] == wafer)

        yield SimpleNamespace(fab=fab, url=url, export=export, result=result)


@pytest.fixture
def visit(browser, lab):
    """Opens a page in a new browser. A script's error, a dialog or a request to elsewhere fails the test."""
    faults = []
    expect.set_options(timeout=PATIENCE_MS)

    def open_page(path="", operator=None):
        page = browser.new_page()
        page.set_default_timeout(PATIENCE_MS)
        page.on("request", lambda request: request.url.startswith(lab.url) or faults.append(request.url))
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("console", lambda message: "Failed to load" in message.text or faults.append(message.text))
        page.goto(lab.url + (f"sign-in?next=/{path}" if operator else path))
        if operator:
            sign_in(page, operator)
        return page

    yield open_page
    for context in browser.contexts:
        context.close()
    expect.set_options(timeout=None)
    assert faults == []


def sign_in(page, name):
    page.get_by_label("Name").fill(name)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()


@pytest.mark.slow
def test_from_an_arriving_scan_to_a_finished_result(lab, visit):
    page = visit()
    page.evaluate("window.neverReloaded = true")
    lab.export("A1_pre.csv", scan("A1", "pre", recipe="Nitride"))
    expect(page.locator("#arrivals")).to_contain_text("Pre scan of A1 is safe")
    lab.export("A1_post.csv", scan("A1", "post", recipe="Nitride", film_thickness=""))
    row = page.locator("#results tr", has_text="A1")
    expect(row).to_contain_text("Incomplete")
    assert page.evaluate("window.neverReloaded")

    row.get_by_role("link", name="wafer page").click()
    page.get_by_label("Film thickness").fill("500")
    page.get_by_role("button", name="Save").click()
    sign_in(page, "Days")
    thickness = page.get_by_label("Film thickness", exact=True)
    expect(thickness).to_have_value("500")
    thickness.press("Enter")
    expect(thickness).to_have_accessible_description(re.compile("'500' has no unit"))
    thickness.fill("500 nm")
    page.get_by_role("button", name="Save as Days").click()

    expect(page.locator(".stack")).to_contain_text("In spec")
    assert lab.result("A1")["stress_mpa"]["mean"] == pytest.approx(200, abs=1)
    page.get_by_role("link", name="Report", exact=True).click()
    expect(page.locator("body")).to_contain_text(re.compile(r"by Days on \d{4}-"))
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()


@pytest.mark.slow
def test_from_a_mistyped_id_to_a_pair(lab, visit):
    lab.export("B12_pre.csv", scan("B12", "pre"))
    lab.export("B21_post.csv", scan("B21", "post", like="B12"))
    page = visit(operator="Days")
    page.get_by_label("Search").fill("B21")
    page.locator("#pending tr", has_text="B21_post.csv").get_by_role("link").first.click()
    page.get_by_role("link", name="Choose its pre scan").click()
    page.get_by_role("radio", name="B12").check()
    page.get_by_role("button", name="Pair as Days").click()
    expect(page.get_by_role("heading", name="Step by step")).to_be_visible()
    assert lab.result("B21")["stress_mpa"]["mean"] == pytest.approx(200, abs=1)

    page.locator("#scans tr", has_text="B21_post.csv").get_by_role("link", name="Relabel").click()
    page.get_by_label("Wafer ID").fill("B12")
    page.get_by_role("button", name="Relabel as Days").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("B12")
    assert [wafer for wafer, _ in lab.fab.stresses() if wafer.startswith("B")] == ["B12"]


@pytest.mark.slow
def test_a_page_follows_a_colleagues_change_but_never_wipes_what_is_being_typed(lab, visit):
    lab.fab.export_wafer("C1", film_thickness="")
    until(lambda: any(each["wafer_id"] == "C1" for each in lab.fab.results()))
    days, nights, watcher = (visit("results/C1/index.html", name) for name in ("Days", "Nights", None))
    nights.get_by_label("Film thickness").fill("1 um")
    days.get_by_label("Film thickness").fill("250 nm")
    days.get_by_role("button", name="Save").click()

    expect(watcher.locator(".stack")).to_contain_text("by Days")
    expect(nights.locator("#outdated")).to_be_visible()
    nights.get_by_role("button", name="Save").click()
    expect(nights.locator("main")).to_contain_text("The last change was by Days")
    expect(nights.get_by_label("Film thickness", exact=True)).to_have_value("1 um")
    assert lab.result("C1")["inputs"]["film_thickness_nm"] == 250


@pytest.mark.slow
def test_uploaded_text_stays_text_on_every_page(lab, visit):
    text = "<img src=x onerror=alert(1)>'\"{{7*7}}</script>"
    labels = {"lot": text, "step": text, "recipe": text, "operator": text}
    files = [(f"<i>{phase}.csv", scan(text, phase, **labels)) for phase in ("pre", "post")] + [
        ("<u>.txt", text.encode())
    ]
    page = visit("upload", "Days")
    page.get_by_label("Scans", exact=True).set_input_files(
        [{"name": name, "mimeType": "text/csv", "buffer": data} for name, data in files]
    )
    page.get_by_role("button", name="Upload as Days").click()
    expect(page.locator("#arrivals")).to_contain_text("A file was rejected")
    page.locator("#results tr", has_text="onerror").get_by_role("link", name="wafer page").click()
    expect(page.get_by_role("heading", level=1)).to_have_text(text)
    addresses = page.locator("a.act, #arrivals a").evaluate_all("links => links.map(link => link.href)")
    assert len(addresses) >= 7
    for address in addresses:
        assert page.goto(address).status == 200
        assert page.locator("img[src=x], i, u").count() == 0


@pytest.mark.slow
def test_a_page_says_when_the_daemon_or_the_console_has_stopped(fab, browser):
    fab.configure(ANY_PORT)
    page = browser.new_page()
    with console(fab) as url:
        page.goto(url)
        warning = page.get_by_text("The daemon is not running")
        expect(warning).to_be_visible()
        with fab.daemon():
            expect(warning).to_be_hidden(timeout=PATIENCE_MS)
        expect(warning).to_be_visible(timeout=PATIENCE_MS)
    expect(page.get_by_text("The console does not answer")).to_be_visible(timeout=PATIENCE_MS)
    page.close()
