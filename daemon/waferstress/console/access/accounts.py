"""Operators and tokens, in one file that only the service's user can read. It holds hashes, never a secret itself."""

import hashlib
import hmac
import json
import secrets
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from datetime import datetime
from pathlib import Path
from typing import Literal

from filelock import FileLock
from werkzeug.security import check_password_hash, generate_password_hash

from waferstress.durable import make_folder, write_file
from waferstress.errors import InputError, NewerFormatError, StoreError
from waferstress.scan import label_key

Kind = Literal["operator", "token"]

SHORTEST_PASSWORD = 8
_LONGEST_PASSWORD = 256
_LONGEST_NAME = 64
_FORMAT_VERSION = 1
# scrypt's N, r and p: 32 MB of memory and about a quarter of a second for each try.
_HASH_METHOD = "scrypt:32768:8:3"


@dataclass(frozen=True)
class Account:
    """A person who signs in, or a program that sends a token. The journal records `name` with each of its changes."""

    name: str
    kind: Kind
    secret_hash: str
    since: str


class Accounts:
    """Each call reads the file, so an administrator's change holds from the next request on."""

    def __init__(self, data_dir: Path) -> None:
        self._file = data_dir / "console" / "accounts.json"

    def listed(self, kind: Kind) -> list[Account]:
        return [account for account in self._read().values() if account.kind == kind]

    def add_operator(self, name: str, password: str) -> None:
        self._add(name, "operator", _hash_of_new_password(password))

    def add_token(self, name: str) -> str:
        """The new token, which can't be found out again later."""
        token = "ws_" + secrets.token_urlsafe(32)
        self._add(name, "token", _hash_of_token(token))
        return token

    def set_password(self, name: str, password: str) -> None:
        secret_hash = _hash_of_new_password(password)
        with self._changing() as accounts:
            old = _existing(accounts, name, "operator")
            accounts[label_key(name)] = Account(old.name, "operator", secret_hash, _now())

    def remove(self, name: str, kind: Kind) -> None:
        with self._changing() as accounts:
            del accounts[label_key(_existing(accounts, name, kind).name)]

    def with_password(self, name: str, password: str) -> Account | None:
        """The operator, if the password is theirs. An unknown name takes as long as a wrong password."""
        account = self._read().get(label_key(name))
        if account is None or account.kind != "operator":
            generate_password_hash(_normalised(password), _HASH_METHOD)
            return None
        return account if check_password_hash(account.secret_hash, _normalised(password)) else None

    def with_token(self, token: str) -> Account | None:
        wanted = _hash_of_token(token)
        return next((each for each in self.listed("token") if hmac.compare_digest(each.secret_hash, wanted)), None)

    def still_has(self, account: Account) -> bool:
        """False once it was removed, or given another password."""
        return self._read().get(label_key(account.name)) == account

    def _add(self, name: str, kind: Kind, secret_hash: str) -> None:
        name = " ".join(name.split())
        if not (0 < len(name) <= _LONGEST_NAME and name.isprintable()):
            raise InputError(f"a name has 1 to {_LONGEST_NAME} printable characters")
        with self._changing() as accounts:
            if taken := accounts.get(label_key(name)):
                raise InputError(f"the {taken.kind} '{taken.name}' has this name already")
            accounts[label_key(name)] = Account(name, kind, secret_hash, _now())

    def _read(self) -> dict[str, Account]:
        try:
            content = json.loads(self._file.read_bytes())
            if content["format_version"] > _FORMAT_VERSION:
                raise NewerFormatError(self._file, content["format_version"], _FORMAT_VERSION)
            return {label_key(entry["name"]): Account(**entry) for entry in content["accounts"]}
        except FileNotFoundError:
            return {}
        except PermissionError:
            raise StoreError(f"only the service's user may read {self._file}. Run this with sudo") from None
        except (ValueError, KeyError, TypeError):
            raise StoreError(f"{self._file} is damaged. Restore it, or delete it and add the operators again") from None

    @contextmanager
    def _changing(self) -> Iterator[dict[str, Account]]:
        folder = self._file.parent
        try:
            make_folder(folder)
            folder.chmod(0o700)
        except PermissionError:
            raise StoreError(f"this command writes to {folder}, and you may not. Run it with sudo") from None
        with FileLock(folder / "accounts.lock"):
            accounts = self._read()
            yield accounts
            content = {"format_version": _FORMAT_VERSION, "accounts": [asdict(each) for each in accounts.values()]}
            write_file(self._file, json.dumps(content, indent=2).encode())
            self._file.chmod(0o600)


def _existing(accounts: dict[str, Account], name: str, kind: Kind) -> Account:
    account = accounts.get(label_key(name))
    if account is None or account.kind != kind:
        raise InputError(f"there is no {kind} '{name}'; `waferstress {kind} list` names them")
    return account


def _hash_of_new_password(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= _LONGEST_PASSWORD:
        raise InputError(f"a password has {SHORTEST_PASSWORD} to {_LONGEST_PASSWORD} characters")
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in password):
        raise InputError("the password holds a control character or is not in UTF-8, so no browser could send it")
    return generate_password_hash(_normalised(password), _HASH_METHOD)


def _normalised(password: str) -> str:
    """A terminal and a browser may spell one accented letter differently."""
    return unicodedata.normalize("NFKC", password)


def _hash_of_token(token: str) -> str:
    """A token is 256 random bits, which nobody can guess, so a quick hash is enough."""
    return "sha256:" + hashlib.sha256(token.encode()).hexdigest()


def _now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")
