"""Who is signed in. It is kept in memory, so a restart of the console signs everybody out."""

import secrets
import threading
import time
from dataclasses import dataclass, field

from waferstress.console.access.accounts import Account, Accounts


@dataclass(frozen=True)
class SignIn:
    account: Account
    cookie: str
    form_key: str
    """Each of our forms carries it. Another site can make a browser send the cookie, but can't read this."""
    ends_at: float
    notices: list[tuple[str, str]] = field(default_factory=list)
    """What came of this operator's last action, each with its style, until the next page shows it."""


class SignIns:
    def __init__(self, accounts: Accounts, hours: float) -> None:
        self._accounts, self._seconds = accounts, hours * 3600
        self._by_cookie: dict[str, SignIn] = {}
        self._lock = threading.Lock()

    def begin(self, account: Account) -> SignIn:
        now = time.time()
        sign_in = SignIn(account, secrets.token_urlsafe(32), secrets.token_urlsafe(32), now + self._seconds)
        with self._lock:
            self._by_cookie = {cookie: each for cookie, each in self._by_cookie.items() if each.ends_at > now}
            self._by_cookie[sign_in.cookie] = sign_in
        return sign_in

    def find(self, cookie: str) -> SignIn | None:
        sign_in = self._by_cookie.get(cookie)
        if sign_in and sign_in.ends_at > time.time() and self._accounts.still_has(sign_in.account):
            return sign_in
        return None

    def end(self, sign_in: SignIn) -> None:
        with self._lock:
            self._by_cookie.pop(sign_in.cookie, None)
