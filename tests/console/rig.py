"""A console to test: as a real process on loopback, or in this process with a client that fills in its forms."""

import html
import http.client
import re
import subprocess
from contextlib import contextmanager
from typing import NamedTuple
from urllib.parse import urlencode, urlsplit

from tests.fab import WAFERSTRESS

PASSWORD = "correct horse"
RECIPES = "[recipes.Nitride]\nstress_limits_mpa = [150, 250]\n[recipes.oxide]\nstress_limits_mpa = [-360, -240]\n"
ANY_PORT = '[console]\nlisten = "127.0.0.1:0"\n'


@contextmanager
def console(fab):
    """Gives the URL of a running `waferstress console`, which must stop cleanly on SIGTERM afterwards."""
    log = fab.folder / ".console-log"
    command = [*WAFERSTRESS, "console", "--config", fab.config]
    with log.open("wb") as file, subprocess.Popen(command, stdout=subprocess.PIPE, stderr=file, text=True) as process:
        try:
            announced = process.stdout.readline()
            assert announced.startswith("The console is at "), log.read_text()
            yield announced.split()[-1]
            process.terminate()
            assert process.wait(30) == 0, log.read_text()
        finally:
            process.kill()
    assert "Traceback" not in log.read_text(), log.read_text()


class Answer(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    text: str


def ask(url, path, form=None, *, body=None, method=None, tls=None, **headers):
    """One request over a socket, with the path exactly as given. `Content_Length=` is the header Content-Length."""
    headers = {name.replace("_", "-"): str(value) for name, value in headers.items()}
    if form is not None:
        body, headers["Content-Type"] = urlencode(form), "application/x-www-form-urlencoded"
    address = urlsplit(url).netloc
    connection = http.client.HTTPSConnection(address, context=tls) if tls else http.client.HTTPConnection(address)
    connection.timeout = 30
    try:
        connection.request(method or ("GET" if body is None else "POST"), path, body, headers)
        response = connection.getresponse()
        return Answer(response.status, response.headers, response.read().decode(errors="replace"))
    finally:
        connection.close()


def sign_in(url, name, **options):
    """Gives the cookie."""
    answer = ask(url, "/sign-in", {"name": name, "password": PASSWORD}, **options)
    assert answer.status == 303, answer.text
    return answer.headers["Set-Cookie"].partition(";")[0]


def hidden_fields(page):
    found = re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', page)
    return {name: html.unescape(value) for name, value in found}


def words(page):
    """What a reader sees of a page."""
    page = re.sub(r"(?s)<(script|style).*?</\1>", "", page)
    return " ".join(html.unescape(re.sub(r"<[^>]+>", "", page)).split())


def mistake_beside(field, page):
    found = re.search(rf'id="{field}-about"[^>]*>\s*(?:<p class="mistake[^>]*>)?([^<]*)', page)
    return html.unescape(found[1]).strip() if found else ""


class Operator:
    """Someone with a browser that runs no scripts."""

    def __init__(self, app, name):
        self.client = app.test_client()
        self.client.post("/sign-in", data={"name": name, "password": PASSWORD})

    def open(self, address):
        return self.client.get(address, follow_redirects=True)

    def send(self, address, opened=None, **fields):
        """Send the form at an address, from a page that was `opened` earlier or else just now."""
        page = (opened or self.open(address)).text
        return self.client.post(address, data=hidden_fields(page) | fields, follow_redirects=True)

    def press(self, button, page):
        """The last button with these words."""
        forms = re.findall(r'(?s)<form method="post" action="([^"]+)">(.*?)</form>', page.text)
        address, form = [(address, form) for address, form in forms if words(form) == button][-1]
        return self.client.post(address, data=hidden_fields(form), follow_redirects=True)
