"""What the console refuses, asked of a real process on loopback."""

import json
import re
from types import SimpleNamespace

import pytest

from tests.console.rig import ANY_PORT, PASSWORD, ask, console, hidden_fields, sign_in
from tests.fab import Fab
from tests.scans import scan
from waferstress.console.access.accounts import Accounts
from waferstress.console.app import create_app
from waferstress.console.site import Site
from waferstress.queries.results import current_rows
from waferstress.queries.wafer_history import wafer_history

SECRET = "not for the web"


@pytest.fixture(scope="module")
def served(tmp_path_factory, quick_hashes):
    fab = Fab(tmp_path_factory.mktemp("refusals"), ANY_PORT + 'upload_limit_mb = 1\nhost_names = ["Stress.lab"]')
    fab.take_wafer("W1")
    accounts = Accounts(fab.data_dir)
    with quick_hashes():
        for name in ("Days", "Nights", "Temp"):
            accounts.add_operator(name, PASSWORD)
    (row,) = current_rows(fab.data_dir)
    for path in (fab.folder / "secret.csv", fab.results_dir / "notes.csv", fab.results_dir / row.folder / "notes.csv"):
        path.write_text(SECRET)
    with console(fab) as url:
        cookie, address = sign_in(url, "Days"), f"/correct/{row.result_id}"
        form = hidden_fields(ask(url, address, Cookie=cookie).text) | {"film_thickness": "250 nm"}
        yield SimpleNamespace(fab=fab, url=url, cookie=cookie, row=row, address=address, form=form, accounts=accounts)


@pytest.fixture(autouse=True)
def _nothing_changes(served):
    journal = served.fab.data_dir / "archive" / "journal.log"
    before = journal.read_bytes()
    yield
    assert journal.read_bytes() == before


def test_every_route_that_changes_something_needs_a_sign_in_or_a_token(served):
    rules = [rule for rule in create_app(Site(served.fab.config)).url_map.iter_rules() if "POST" in rule.methods]
    paths = {re.sub("<.*>", served.row.result_id, rule.rule) for rule in rules} - {"/sign-in"}
    assert len(paths) > 10
    for path in paths:
        answer = ask(served.url, path, served.form)
        if path.startswith("/api/"):
            assert answer.status == 401
        else:
            assert (answer.status, answer.headers["Location"].partition("?")[0]) == (303, "/sign-in"), path


def test_reading_on_loopback_needs_none(served):
    assert ask(served.url, "/results/W1/index.html").status == 200
    assert json.loads(ask(served.url, "/api/results").text)[0]["wafer_id"] == "W1"


def test_a_proxy_that_the_settings_do_not_name_gets_no_free_reading(served):
    assert ask(served.url, "/results/W1/index.html", X_Forwarded_For="127.0.0.9").status == 303


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
        {"Sec_Fetch_Site": "same-site"},
    ],
)
def test_another_sites_form(served, headers):
    answer = ask(served.url, served.address, served.form, Cookie=served.cookie, **headers)
    assert (answer.status, "another site" in answer.text) == (403, True)
    assert ask(served.url, "/sign-in", {"name": "Days", "password": PASSWORD}, **headers).status == 403


@pytest.mark.parametrize("key", ["", "guessed", "µ"])
def test_a_form_without_this_sign_ins_key(served, key):
    assert ask(served.url, served.address, served.form | {"form_key": key}, Cookie=served.cookie).status == 403


def test_our_own_form_gets_as_far_as_its_fields(served):
    form = served.form | {"film_thickness": "thick"}
    assert ask(served.url, served.address, form, Cookie=served.cookie, Origin=served.url.rstrip("/")).status == 422


@pytest.mark.parametrize("host", ["other.example", "localhost.other.example", "other.example@localhost", "[", ""])
@pytest.mark.parametrize("path", ["/results/index.html", "/api/results"])
def test_another_host_name(served, host, path):
    answer = ask(served.url, path, Host=host, Cookie=served.cookie)
    assert answer.status == 400
    assert "W1" not in answer.text
    assert served.form["form_key"] not in answer.text


@pytest.mark.parametrize("host", ["localhost:8750", "[::1]:8750", "STRESS.lab"])
def test_our_own_host_names(served, host):
    assert ask(served.url, "/results/index.html", Host=host).status == 200


@pytest.mark.parametrize(
    "path",
    [
        "/results/../secret.csv",
        "/results/W1/../../secret.csv",
        "/results/%2e%2e/%2e%2e/secret.csv",
        "/results/..%2fsecret.csv",
        "/results/..%5c..%5c/x/secret.csv",
        "/results/../state/ledger.sqlite",
        "/results/../state/console/accounts.json",
        "/results/../{name}/result.json",
        "/results/../index.html",
        "/results/notes.csv",
        "/results/{folder}/notes.csv",
        "/results/{folder}/..",
        "/results/{folder}/result.json%00.csv",
        "/results/%ff%00/index.html",
        "/static/secret.csv",
        "/waferstress.toml",
    ],
)
def test_nothing_is_served_but_the_results_own_files(served, path):
    folder = served.row.folder
    answer = ask(served.url, path.format(folder=folder, name=folder.partition("/")[2]), Cookie=served.cookie)
    assert answer.status == 404
    assert SECRET not in answer.text


def test_a_link_in_the_results_is_not_followed(served):
    points = served.fab.results_dir / served.row.folder / "points.csv"
    address = f"/results/{served.row.folder}/points.csv"
    assert ask(served.url, address).text == points.read_bytes().decode()
    points.unlink()
    points.symlink_to(served.fab.folder / "secret.csv")
    assert ask(served.url, address).status == 404


def test_a_path_in_a_field_is_never_opened(served):
    """The file would be taken if it were opened: it is a sound map, and the other is the wafer's own pre scan."""
    path = served.fab.folder / "map.csv"
    path.write_text("x (mm),y (mm),thickness (nm)\n0,0,250\n30,0,250\n-30,0,250\n0,30,250\n0,-30,250\n")
    token = f"Bearer {served.accounts.add_token('paths')}"
    address = f"/api/results/{served.row.result_id}/reprocess"
    answer = ask(served.url, address, body=json.dumps({"film_thickness_map": str(path)}), Authorization=token)
    assert (answer.status, list(json.loads(answer.text)["fields"])) == (422, ["film_thickness_map"])

    copy = served.fab.folder / "copy.txt"
    copy.write_bytes(scan("W1", "pre"))
    post = wafer_history(served.fab.data_dir, "W1").scans[-1].id
    answer = ask(served.url, f"/pair/{post}", served.form | {"other": str(copy)}, Cookie=served.cookie)
    assert (answer.status, "No archived scan is known as" in answer.text) == (422, True)


@pytest.mark.parametrize(
    ("path", "size"), [("/sign-in", 70_000), ("/upload", 2**20 + 1), ("/api/results/x/reprocess", 10**12)]
)
def test_an_oversized_request_is_refused_before_its_body_is_sent(served, path, size):
    answer = ask(served.url, path, method="POST", Cookie=served.cookie, Content_Length=size)
    assert (answer.status, "Nothing was changed" in answer.text) == (413, True)


def test_a_body_of_unstated_size_and_an_endless_address(served):
    assert ask(served.url, "/upload", method="POST", Cookie=served.cookie, Transfer_Encoding="chunked").status == 411
    assert ask(served.url, "/results/index.html?q=" + "x" * 9000).status == 414


def test_guessing_is_slowed_even_for_the_right_password(served):
    tries = [ask(served.url, "/sign-in", {"name": "nights", "password": f"guess {n}"}).status for n in range(5)]
    answer = ask(served.url, "/sign-in", {"name": "Nights", "password": PASSWORD})
    assert (tries, answer.status, answer.headers["Set-Cookie"]) == ([403] * 5, 429, None)
    assert int(answer.headers["Retry-After"]) > 0
    assert sign_in(served.url, "Days")


def test_a_removed_operator_or_token_is_out_at_once(served):
    cookie, token = sign_in(served.url, "Temp"), f"Bearer {served.accounts.add_token('mes')}"

    def statuses():
        page = ask(served.url, served.address, Cookie=cookie)
        return page.status, ask(served.url, "/api/status", Authorization=token).status

    assert statuses() == (200, 200)
    served.accounts.remove("temp", "operator")
    served.accounts.remove("mes", "token")
    assert statuses() == (303, 401)


def test_a_cookie_is_no_token_and_a_token_no_sign_in(served):
    token = served.accounts.add_token("robot")
    address = f"/api/results/{served.row.result_id}/reprocess"
    assert ask(served.url, address, body='{"film_thickness": "1 um"}', Cookie=served.cookie).status == 401
    assert ask(served.url, served.address, served.form, Authorization=f"Bearer {token}").status == 303


def test_signing_out_ends_the_cookie(served):
    cookie = sign_in(served.url, "Days")
    ask(served.url, "/sign-out", hidden_fields(ask(served.url, served.address, Cookie=cookie).text), Cookie=cookie)
    assert ask(served.url, served.address, Cookie=cookie).status == 303


@pytest.mark.parametrize(
    "target", ["//other.example", "http://other.example", "/%5Cother.example", "/%09/other.example"]
)
def test_the_sign_in_leads_to_no_other_site(served, target):
    answer = ask(served.url, f"/sign-in?next={target}", {"name": "Days", "password": PASSWORD})
    assert answer.headers["Location"] == "/"


def test_no_other_site_may_frame_a_page_or_read_the_cookie(served):
    answer = ask(served.url, "/sign-in", {"name": "Days", "password": PASSWORD})
    assert {"HttpOnly", "SameSite=Lax"} <= set(answer.headers["Set-Cookie"].split("; "))
    for path in ("/results/index.html", f"/results/{served.row.folder}/result.json", "/nowhere"):
        assert "frame-ancestors 'none'" in ask(served.url, path).headers["Content-Security-Policy"]
