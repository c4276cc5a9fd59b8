import hashlib
import sqlite3
from contextlib import closing

import pytest

from waferstress.errors import InputError, NewerFormatError, StoreError
from waferstress.pipeline.intake import receive
from waferstress.queries.status import service_status
from waferstress.store.ledger import reading
from waferstress.store.ledger.of_scans import arrivals
from waferstress.store.store import Store
from waferstress_drivers.source import Delivery


@pytest.fixture
def store(tmp_path):
    with closing(Store(tmp_path)) as store:
        yield store


def deliver(store, name, data=b"bytes"):
    receive(store, "tool", Delivery(data, name, stamp="1"))


def names(store):
    with store.ledger() as db:
        return sorted(arrivals.stamps(db, "tool"))


def test_a_scan_that_goes_bad_is_noticed_and_a_new_copy_heals_it(store):
    sha256 = store.archive.put(b"bytes")
    assert sha256 == hashlib.sha256(b"bytes").hexdigest()
    next(store.archive.files()).write_bytes(b"bytez")
    with pytest.raises(InputError, match="checksum"):
        store.archive.get(sha256)
    store.archive.put(b"bytes")
    assert store.archive.get(sha256) == b"bytes"


def test_an_entry_cut_off_by_a_crash_does_not_spoil_the_next(store):
    deliver(store, "a")
    whole = store.journal.path.read_bytes()
    store.journal.path.write_bytes(whole + whole[:40])
    assert names(store) == ["a"]
    deliver(store, "b")
    assert names(store) == ["a", "b"]
    assert all(event for event, _ in store.journal.read())


def test_a_damaged_entry_costs_only_itself_and_is_reported(store, tmp_path):
    for name in ("first", "second", "third"):
        deliver(store, name)
    store.journal.path.write_bytes(store.journal.path.read_bytes().replace(b"second", b"sec0nd"))
    assert names(store) == ["first", "third"]
    assert "damaged" in service_status(tmp_path, tmp_path, [])["problems"][0]


def test_an_entry_stands_even_if_its_transaction_fails(store):
    deliver(store, "a")
    with pytest.raises(ZeroDivisionError), store.ledger():
        raise ZeroDivisionError
    assert names(store) == ["a"]


def test_a_long_journal_is_replayed_in_shares(store):
    deliver(store, "0")
    [(event, _)] = store.journal.read()
    store.journal.append([event.model_copy(update={"name": str(number)}) for number in range(1, 7000)])
    assert not store.catch_up()
    assert len(names(store)) == 7000


def test_an_archive_restored_under_a_newer_ledger_loses_no_new_scan(store, tmp_path):
    deliver(store, "a")
    backup = store.journal.path.read_bytes()
    deliver(store, "b")
    names(store)
    store.journal.path.write_bytes(backup)
    deliver(store, "c")
    deliver(store, "d")
    assert names(store) == ["a", "c", "d"]
    assert "was replaced" in service_status(tmp_path, tmp_path, [])["problems"][0]


def test_reading_creates_nothing_and_does_not_pass_a_lost_ledger_off_as_empty(store, tmp_path):
    with reading(tmp_path / "never used") as db:
        assert arrivals.stamps(db, "tool") == {}
    assert not (tmp_path / "never used").exists()
    deliver(store, "a")
    with pytest.raises(StoreError, match="missing"), reading(tmp_path):
        pass


@pytest.mark.parametrize("part", ["archive", "ledger"])
def test_data_from_a_newer_release_is_refused_and_left_alone(store, tmp_path, part):
    names(store)
    if part == "archive":
        (tmp_path / "archive" / "format_version").write_text("99\n")
    else:
        with closing(sqlite3.connect(tmp_path / "ledger.sqlite")) as db:
            db.execute("PRAGMA user_version = 99")
    before = (tmp_path / "ledger.sqlite").read_bytes()
    with pytest.raises(NewerFormatError, match="version 99"):
        Store(tmp_path)
    with pytest.raises(NewerFormatError, match="version 99"), reading(tmp_path):
        pass
    assert (tmp_path / "ledger.sqlite").read_bytes() == before
