"""Operators, tokens, sign-ins and the brake on guessing."""

import io
import json
import stat
import sys
import time

import pytest

from tests.console.rig import PASSWORD
from waferstress.console.access.accounts import Accounts
from waferstress.console.access.guessing import GuessingBrake
from waferstress.console.access.sign_ins import SignIns


@pytest.fixture
def admin(fab, monkeypatch):
    def run(*arguments, typed=PASSWORD, expect=0):
        monkeypatch.setattr(sys, "stdin", io.StringIO(f"{typed}\r\n"))
        return fab.command(*arguments, expect=expect)

    return run


def test_only_slow_salted_hashes_are_stored_and_only_for_the_owner(fab, admin):
    admin("operator", "add", "Days")
    admin("operator", "add", "Nights")
    token = admin("token", "add", "MES").stdout.strip()
    file = fab.data_dir / "console" / "accounts.json"
    days, nights, _ = (entry["secret_hash"] for entry in json.loads(file.read_text())["accounts"])
    assert days.startswith("scrypt:32768:8:3$")
    assert days != nights
    assert PASSWORD not in file.read_text()
    assert token not in file.read_text()
    assert Accounts(fab.data_dir).with_token(token).name == "MES"
    if sys.platform != "win32":
        assert [stat.S_IMODE(path.stat().st_mode) for path in (file, file.parent)] == [0o600, 0o700]


def test_an_operators_life(fab, admin, quick_hashes):
    accounts = Accounts(fab.data_dir)
    sign_ins = SignIns(accounts, hours=1)
    with quick_hashes():
        admin("operator", "add", " Équipe  B")
        cookie = sign_ins.begin(accounts.with_password("équipe b ", PASSWORD)).cookie
        assert sign_ins.find(cookie).account.name == "Équipe B"
        assert admin("operator", "list").stdout.startswith("Équipe B ")

        admin("operator", "password", "Équipe B", typed="cafe\u0301 au lait")
        assert sign_ins.find(cookie) is None
        assert accounts.with_password("Équipe B", PASSWORD) is None
        assert accounts.with_password("Équipe B", "caf\u00e9 au lait")

        admin("operator", "remove", "Équipe B")
        assert accounts.with_password("Équipe B", "caf\u00e9 au lait") is None
    assert "no operators" in admin("operator", "list").stdout


@pytest.mark.parametrize(
    ("arguments", "typed", "cause"),
    [
        (("operator", "add", "Nights"), "short", "8 to 256 characters"),
        (("operator", "add", "DAYS"), PASSWORD, "'Days' has this name already"),
        (("token", "add", "Days"), "", "'Days' has this name already"),
        (("operator", "add", "Nights\x1b[2J"), PASSWORD, "printable"),
        (("operator", "remove", "Nights"), "", "no operator 'Nights'"),
        (("token", "remove", "Days"), "", "no token 'Days'"),
    ],
)
def test_an_administrators_mistakes(admin, quick_hashes, arguments, typed, cause):
    with quick_hashes():
        admin("operator", "add", "Days")
        assert cause in admin(*arguments, typed=typed, expect=1).stderr


def test_a_damaged_file_is_named_and_not_overwritten(fab, admin):
    admin("token", "add", "MES")
    file = fab.data_dir / "console" / "accounts.json"
    file.write_text("{")
    assert "accounts.json is damaged" in admin("token", "add", "LIMS", expect=1).stderr
    assert file.read_text() == "{"


def test_a_sign_in_runs_out(site, monkeypatch):
    cookie = site.sign_ins.begin(site.accounts.with_password("Days", PASSWORD)).cookie
    start = time.time()
    for hours, is_valid in ((7.9, True), (8.1, False)):
        monkeypatch.setattr(time, "time", lambda hours=hours: start + hours * 3600)
        assert bool(site.sign_ins.find(cookie)) is is_valid


@pytest.mark.parametrize("varies", ["name", "address"])
def test_a_day_of_guessing_gets_about_300_tries(varies):
    now = [0.0]
    brake, tries = GuessingBrake(lambda: now[0]), 0
    while now[0] < 86_400:
        wait = brake.seconds_to_wait(**{"name": "Days", "address": "here", varies: str(tries)})
        now[0] += wait or 0.25
        tries += not wait
    assert 280 < tries < 320


def test_signing_in_clears_ones_own_slips_but_not_guesses_at_others():
    brake = GuessingBrake(lambda: 0.0)
    for _ in range(30):
        assert [brake.seconds_to_wait("Days", "here") for _ in range(3)] == [0, 0, 0]
        brake.succeeded("Days", "here")
    for number in range(20):
        assert brake.seconds_to_wait("Days", "here") == 0
        brake.succeeded("Days", "here")
        assert brake.seconds_to_wait(f"operator {number}", "here") == 0
    assert brake.seconds_to_wait("one more", "here") > 0
