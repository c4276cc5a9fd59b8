import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from threading import Event

import pytest

from tests.drivers.rig import Archive, build, running
from tests.waiting import until
from waferstress_drivers.folder.files import ExportFolder
from waferstress_drivers.folder.listing import Listing, Rotation
from waferstress_drivers.source import Site


@pytest.fixture
def exports(tmp_path):
    (tmp_path / "exports").mkdir()
    return tmp_path / "exports"


def table(folder, settle=0.1):
    return {"kind": "folder", "path": str(folder), "settle_seconds": settle}


def write(path, data=b"scan"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)


def names_up_to_a_last_file(archive, folder):
    """Whatever was going to be delivered has been, once a file written later is."""
    archive.until_well()
    write(folder / "last")
    until(lambda: any(delivery.name == "last" for delivery in archive.deliveries))
    return sorted(delivery.name for delivery in archive.deliveries if delivery.name != "last")


def overwrite(path, data):
    """As a tool does, with a moment between scans that is far below the settle time."""
    path.write_bytes(data)
    os.utime(path, (1e9, 1e9))
    time.sleep(0.15)


@pytest.mark.parametrize("before_start", [True, False])
def test_subfolders_are_read_and_junk_and_our_own_output_are_not(exports, tmp_path, before_start):
    own = (exports / "results", tmp_path / "state")
    junk = ["~$a.xlsx", ".~lock.a.csv#", "a.csv~", "#a#", "a.TMP", "a.csv.part", "Thumbs.db", ".git/HEAD"]

    def fill():
        for name in [*junk, "results/W01/points.csv", "../state/archive/1", "lot 1/deep/a.csv", "../far/b.csv"]:
            write(exports / name)
        for link, target in {
            "to-state": own[1],
            "to-archived": own[1] / "archive/1",
            "to-results": own[0] / "W01",
            "to-parent": tmp_path,
            "lot 1/up": exports,
            "alias": exports / "lot 1",
            "itself": "itself",
            "dangling": "nowhere",
            "linked": tmp_path / "far",
            "linked/again": tmp_path / "far",
        }.items():
            (exports / link).symlink_to(target)
        os.mkfifo(exports / "pipe")

    if before_start:
        fill()
    with running(table(exports), Site(tmp_path, own)) as archive:
        if not before_start:
            archive.until_well()
            fill()
        until(lambda: len(archive.deliveries) >= 2)
        assert names_up_to_a_last_file(archive, exports) == ["linked/b.csv", "lot 1/deep/a.csv"]
    assert all(health.ok for health in archive.changes)


def test_watching_our_own_folder_is_refused(tmp_path):
    with pytest.raises(ValueError, match="folder of their own"):
        build(table("results/in"), Site(tmp_path, (tmp_path / "results",)))


def test_a_share_that_hangs_does_not_hold_up_the_start(exports, monkeypatch):
    share_is_back = Event()
    monkeypatch.setattr("waferstress_drivers.folder.files._FIRST_LOOK_SECONDS", 0.05)
    monkeypatch.setattr(ExportFolder, "real", lambda *_: share_is_back.wait() and exports)
    source = build(table(exports))
    share_is_back.set()
    assert source.check().ok


def test_a_windows_path_in_double_quotes_is_refused():
    with pytest.raises(ValueError, match="single quotes"):
        build(table("C:\temp\new"))


@pytest.mark.parametrize("before_start", [True, False])
def test_a_file_that_is_closed_and_reopened_is_delivered_only_whole(exports, before_start):
    if before_start:
        write(exports / "a", b"0")
    with running(table(exports, settle=1)) as archive:
        archive.until_well()
        for digit in b"0123"[before_start:]:
            with (exports / "a").open("ab") as file:
                file.write(bytes([digit]))
            time.sleep(0.05)
        until(lambda: archive.deliveries)
    assert archive.sound == [b"0123"]


def test_a_file_whose_length_was_set_first_is_delivered_only_whole(exports):
    with running(table(exports, settle=0.8)) as archive:
        archive.until_well()
        overwrite(exports / "a", b"ab\0\0")
        overwrite(exports / "a", b"abcd")
        until(lambda: archive.deliveries)
    assert archive.sound == [b"abcd"]


@pytest.mark.parametrize("by_renaming", [False, True])
def test_one_name_overwritten_before_it_settles_loses_no_scan(exports, by_renaming):
    scans = [b"scan %d" % number for number in range(4)]
    with running(table(exports, settle=0.6)) as archive:
        archive.until_well()
        for scan in scans:
            if by_renaming:
                write(exports / "scan.new", scan)
                (exports / "scan.new").replace(exports / "scan.csv")
                time.sleep(0.15)
            else:
                overwrite(exports / "scan.csv", scan)
        until(lambda: scans[-1] in archive.sound)
    assert [(delivery.name, delivery.data) for delivery in archive.deliveries] == [("scan.csv", s) for s in scans]


def test_scans_overwritten_or_deleted_while_the_archive_is_full_are_not_lost(exports):
    archive = Archive()
    archive.full = True
    write(exports / "a", b"one")
    with running(table(exports), archive=archive):
        until(lambda: archive.refusals)
        overwrite(exports / "a", b"two")
        (exports / "a").unlink()
        archive.full = False
        until(lambda: len(archive.deliveries) == 2)
    assert archive.sound == [b"one", b"two"]


def test_a_restart_reads_only_what_changed_and_the_files_are_left_alone(exports):
    for name in "ab":
        overwrite(exports / name, b"one")
    before = (exports / "a").stat()
    with running(table(exports)) as archive:
        until(lambda: len(archive.deliveries) == 2)
    overwrite(exports / "b", b"two")
    with running(table(exports), archive=archive):
        until(lambda: b"two" in archive.sound)
        assert names_up_to_a_last_file(archive, exports) == ["a", "b", "b"]
    assert archive.deliveries[0].modified == 1e9
    assert (exports / "a").stat().st_ctime_ns == before.st_ctime_ns


def test_a_folder_that_is_missing_and_later_made_anew_is_watched_again(tmp_path):
    folder = tmp_path / "share"
    with running(table(folder, settle=0.5)) as archive:
        archive.until_ill("is missing")
        write(folder / "a", b"one")
        until(lambda: archive.deliveries)
        shutil.rmtree(folder)
        write(folder / "b", b"two")
        until(lambda: len(archive.deliveries) == 2)
        # Only events can catch these.
        for scan in (b"333", b"444"):
            overwrite(folder / "c", scan)
        until(lambda: b"444" in archive.sound)
    assert archive.sound == [b"one", b"two", b"333", b"444"]


def test_a_folder_that_sends_no_events_is_read_all_the_same(exports, tmp_path):
    # As on a share, writes behind a link raise no event in the watched folder.
    (tmp_path / "share").mkdir()
    (exports / "share").symlink_to(tmp_path / "share")
    with running(table(exports)) as archive:
        archive.until_well()
        for scan in (b"one", b"two"):
            overwrite(tmp_path / "share/a", scan)
            until(lambda scan=scan: scan in archive.sound)
        until(lambda: "sends no events" in archive.until_well())
    assert archive.sound == [b"one", b"two"]


def test_a_busy_file_is_reported_holds_nothing_up_and_is_tried_again(exports):
    # A write lease makes a file busy even for root, as a Windows program does on a share.
    holder = (
        "import fcntl, signal, sys; signal.signal(signal.SIGIO, signal.SIG_IGN); file = open(sys.argv[1], 'r+');"
        "fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_WRLCK); print(flush=True); sys.stdin.read()"
    )
    write(exports / "busy.csv", b"busy")
    command = [sys.executable, "-c", holder, exports / "busy.csv"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline()
        with running(table(exports)) as archive:
            write(exports / "free.csv", b"free")
            archive.until_ill("can't read busy.csv")
            until(lambda: archive.deliveries)
            process.stdin.close()
            archive.until_well()
    assert archive.sound == [b"free", b"busy"]


def test_a_file_past_the_size_limit_is_not_read(exports):
    write(exports / "huge", b"x" * 1001)
    with running(table(exports), Site(exports, size_limit=1000)) as archive:
        (delivery,) = until(lambda: archive.deliveries)
    assert delivery.data == b""
    assert "limit of 1,000" in delivery.damage


def test_names_that_are_not_utf8_stay_distinct_and_safe(exports):
    for name in (b"\xb5m.csv", b"\xb6m.csv", "µm.csv".encode()):
        write(exports / os.fsdecode(name))
    with running(table(exports)) as archive:
        names = names_up_to_a_last_file(archive, exports)
    assert json.dumps(names, ensure_ascii=False).encode() == r'["\\xb5m.csv", "\\xb6m.csv", "µm.csv"]'.encode()


def test_a_new_scan_goes_ahead_of_old_ones_that_were_never_seen(exports):
    for number in range(300):
        write(exports / str(number))
    archive = Archive()
    archive.on_keep = lambda _: time.sleep(0.005) if archive.deliveries else write(exports / "new", b"new")
    with running(table(exports), archive=archive):
        until(lambda: b"new" in archive.sound)
    assert archive.sound.index(b"new") < 200


def test_a_look_at_an_unchanged_folder_does_not_grow_with_it_yet_reaches_every_file(exports):
    names = {str(number) for number in range(1000)}
    for name in names:
        (exports / name).touch()
    listing = Listing(ExportFolder(str(exports), Site(Path())))
    assert set(listing.suspects()) == names
    looks = [list(listing.suspects()) for _ in range(10)]
    assert max(map(len, looks)) <= 200
    assert set().union(*looks) == names


def test_the_latest_to_change_are_looked_at_every_time():
    rotation = Rotation(latest=2, others=0)
    for name in "abca":
        rotation.changed(name)
    assert rotation.turn() == rotation.turn() == {"a", "c"}
