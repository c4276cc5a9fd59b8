"""The console for other PCs: TLS, a proxy, and its settings. No test listens on more than loopback."""

import shutil
import socket
import ssl
import subprocess

import pytest

from tests.console.rig import ANY_PORT, PASSWORD, ask, console, sign_in
from waferstress.console.access.accounts import Accounts
from waferstress.console.app import create_app
from waferstress.console.site import Site
from waferstress.settings.console import ConsoleSettings
from waferstress.settings.load import load_settings


@pytest.fixture
def lab(fab, quick_hashes):
    fab.take_wafer("W1")
    with quick_hashes():
        Accounts(fab.data_dir).add_operator("Days", PASSWORD)
    return fab


@pytest.fixture
def _never_listens(monkeypatch):
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("the console would have listened"))


@pytest.mark.parametrize(
    ("written", "address"),
    [(None, "127.0.0.1:8750"), (9000, "127.0.0.1:9000"), (" LocalHost:81", "127.0.0.1:81"), ("[::1]", "[::1]:8750")],
)
def test_it_listens_on_loopback_unless_told_otherwise(written, address):
    settings = ConsoleSettings(listen=written) if written else ConsoleSettings()
    assert (settings.listen, settings.is_local) == (address, True)


@pytest.mark.usefixtures("_never_listens")
@pytest.mark.parametrize(
    ("table", "advice"),
    [
        ('listen = "0.0.0.0:8750"', "passwords need TLS"),
        ('listen = "[::]:8750"', "passwords need TLS"),
        ('tls_key = "key.pem"', "tls_key needs tls_certificate"),
        ('tls_certificate = "missing.pem"', "missing.pem: No such file"),
        ('tls_certificate = "waferstress.toml"', "not a certificate and its key"),
        ('listen = "stress.lab:8750"', "names go in host_names"),
        ('listen = "127.0.0.1:99999"', "not an IP address and a port"),
        ('host_names = ["https://stress.lab"]', "without https://"),
    ],
)
def test_unsafe_or_wrong_settings_are_refused(fab, table, advice):
    fab.configure(f"[console]\n{table}")
    assert advice in fab.command("console", expect=2).stderr


def test_the_daemons_settings_load_although_the_console_lacks_tls(fab):
    fab.configure('[console]\nlisten = "0.0.0.0:8750"')
    assert not load_settings(fab.config).console.is_encrypted


def test_on_another_address_every_page_needs_a_sign_in(lab):
    lab.configure('[console]\nlisten = "0.0.0.0:8750"\ntls_certificate = "console.pem"')
    app = create_app(Site(lab.config))
    client, result = app.test_client(), lab.results()[0]["result_id"]
    keys = {"folder": "W1", "wafer_folder": "W1", "name": "result.json", "id": result, "result_id": result}
    for rule in app.url_map.iter_rules():
        if "GET" in rule.methods and rule.rule != "/sign-in":
            path = rule.build({name: keys.get(name) for name in rule.arguments})[1]
            assert client.get(path).status_code == (401 if path.startswith("/api/") else 303), path
    assert "W1" not in client.get("/sign-in").text
    assert client.get("/sign-in", headers={"Host": socket.gethostname()}).status_code == 200
    assert client.get("/sign-in", headers={"Host": "other.example"}).status_code == 400


@pytest.mark.slow
def test_behind_a_proxy_reading_needs_a_sign_in_and_guesses_count_by_the_browsers_address(lab, quick_hashes):
    lab.configure(ANY_PORT + "tls_proxy = true")
    with quick_hashes():
        for number in range(5):
            Accounts(lab.data_dir).add_operator(f"operator {number}", PASSWORD)
    with console(lab) as url:
        assert [ask(url, path).status for path in ("/results/W1/index.html", "/api/results")] == [303, 401]
        for number in range(20):
            ask(url, "/sign-in", {"name": f"operator {number % 5}", "password": "guess"}, X_Forwarded_For="127.0.0.2")
        right = {"name": "Days", "password": PASSWORD}
        assert ask(url, "/sign-in", right, X_Forwarded_For="127.0.0.2").status == 429
        cookie = ask(url, "/sign-in", right, X_Forwarded_For="127.0.0.3").headers["Set-Cookie"]
        assert "Secure" in cookie.split("; ")
        assert ask(url, "/results/W1/index.html", Cookie=cookie.partition(";")[0]).status == 200


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
@pytest.mark.slow
def test_tls_serves_while_another_connection_says_nothing(lab):
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out console.pem"
    names = ["-subj", "/CN=console", "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run([*command.split(), *names], cwd=lab.folder, check=True, capture_output=True)
    lab.configure(ANY_PORT + 'tls_certificate = "console.pem"\ntls_key = "key.pem"')
    tls = ssl.create_default_context(cafile=lab.folder / "console.pem")
    with console(lab) as url, socket.create_connection(("127.0.0.1", int(url.rstrip("/").rpartition(":")[2]))):
        assert url.startswith("https://")
        cookie = sign_in(url, "Days", tls=tls)
        assert cookie.startswith("__Host-")
        assert "Sign out" in ask(url, "/results/W1/index.html", tls=tls, Cookie=cookie).text


@pytest.mark.slow
def test_a_port_that_is_taken(fab):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        fab.configure(f"[console]\nlisten = {taken.getsockname()[1]}")
        assert "already in use" in fab.process("console", expect=1).stderr
