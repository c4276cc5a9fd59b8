"""A tool's table of records, which is saved again as it grows; and the series that its rows form."""

import json
import random

import pytest

from waferstress.store.archive import Archive
from waferstress.store.ledger.of_scans import arrivals, scopes

SETTINGS = '[analysis]\nsubstrate = "Si(100)"\nsubstrate_thickness = "525 um"\nfilm_thickness = "500 nm"'
HEADINGS = "Wafer ID,Phase,Date,Angle (deg),Temperature (C),Radius (m)\n"
MPA_PER_CURVATURE = 180.4e3 * 525e-6**2 / 6 / 500e-9


@pytest.fixture
def fab(fab):
    fab.configure(SETTINGS)
    return fab


def row(wafer, minute, mpa=None, angle=0, celsius=25):
    radius = 1 / (0.004 + (mpa or 0) / MPA_PER_CURVATURE)
    time = f"2026-03-02 {9 + minute // 60:02}:{minute % 60:02}"
    return f"{wafer},{'First' if mpa is None else 'Single'},{time},{angle},{celsius},{radius:.4f}\n"


def save(fab, *rows):
    fab.take("log.csv", (HEADINGS + "".join(rows)).encode())


def test_rows_are_appended_edited_and_put_back(fab):
    rows = [row("W01", 0), row("W02", 1), row("W01", 60, 200)]
    save(fab)
    save(fab, *rows)
    [first] = fab.results()
    last = row("W02", 61, 300)
    save(fab, *rows, last[:-5])
    assert (fab.results(), fab.status()["rejected"]) == ([first], [])
    save(fab, *rows, last)
    assert (fab.results()[0], fab.stresses()[1], fab.status()["waiting"]) == (first, ("W02", 300), [])

    fab.command("reprocess", "W02", "--film-thickness", "1um")
    save(fab, *rows, row("W02", 61, 400))
    assert (fab.stresses(), fab.results()[1]["revision"]) == ([("W01", 200), ("W02", 200)], 3)
    save(fab, *rows, last)
    assert (fab.stresses(), fab.status()["scans"]) == ([("W01", 200), ("W02", 150)], 4)
    before = fab.results()
    (fab.data_dir / "ledger.sqlite").unlink()
    fab.command("rebuild")
    assert fab.results() == before


def test_a_bad_row_is_reported_alone_until_it_is_mended(fab):
    good = [row("W01", 0), row("W02", 1), row("W01", 60, 200)]
    save(fab, *good, "W02,Single,2026-03-02 10:01,0,25,#VALUE!\n", row("W03", 62))
    [bad] = fab.status()["rejected"]
    assert ("line 5" in bad["reason"], fab.stresses()) == (True, [("W01", 200)])
    save(fab, *good, row("W02", 61, 300), row("W03", 62))
    assert (fab.status()["rejected"], len(fab.results())) == ([], 2)


def test_a_last_row_without_a_line_end_is_taken_once_the_file_has_rested(fab, monkeypatch):
    save(fab, row("W01", 0), row("W01", 60, 200).rstrip())
    assert "half-written" in fab.status()["waiting"][0]["reason"]
    monkeypatch.setattr(arrivals, "_REST_SECONDS", -1)
    fab.take()
    assert (fab.stresses(), fab.status()["waiting"]) == ([("W01", 200)], [])


def test_the_archive_keeps_each_row_and_only_the_latest_save(fab):
    rows = [row(f"W{number}", number) for number in range(30)]
    for count in range(1, 31):
        save(fab, *rows[:count])
    assert len(list(Archive(fab.data_dir).files())) == 31
    save(fab, row("fresh log", 90), row("fresh log", 91, 100))
    assert (fab.status()["scans"], len(list(Archive(fab.data_dir).files()))) == (32, 34)


def test_three_angles_give_the_tensor(fab):
    rows = [row("W01", index, angle=angle) for index, angle in enumerate((0, 45, 90))]
    rows += [row("W01", 60, 100, 0), row("W01", 60, 220, 45)]
    save(fab, *rows)
    assert len(fab.results()) == 2
    save(fab, *rows, row("W01", 60, 300, 90))
    [result] = fab.results()
    assert [round(result["stress_mpa"][key]) for key in ("xx", "yy", "xy")] == [100, 300, 20]


def test_three_post_scans_form_a_series_by_themselves(fab):
    rows = [row("W01", 0), *(row("W01", 60 + step, 200 - 30 * step, celsius=25 + 25 * step) for step in range(3))]
    save(fab, *rows)
    fab.write_pages()
    [path] = fab.results_dir.glob("W01/*/series.json")
    points = json.loads(path.read_bytes())["points"]
    assert [(point["temperature_c"], round(point["stress_mpa"])) for point in points] == [
        (25, 200),
        (50, 170),
        (75, 140),
    ]
    assert [point["result_id"] for point in points] == [result["result_id"] for result in fab.results()]
    assert path.parent.name in (fab.results_dir / "index.html").read_text()
    fab.command("withdraw", json.loads(fab.command("show", "W01", "--json").stdout)["scans"][-1]["id"])
    assert not path.parent.exists()


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 12))])
def test_leaving_out_the_middle_of_a_series_changes_no_pair(fab, monkeypatch, seed):
    chance, rows, left_out = random.Random(seed), [row("W01", 0)], []
    real = scopes.middle_of_series
    monkeypatch.setattr(scopes, "middle_of_series", lambda *where: left_out.append(real(*where)) or left_out[-1])
    fab.configure(SETTINGS + chance.choice(["", '\n[recipes.default]\nfilm_change = "treated"']))
    with fab.stages() as daemon:
        for step in range(1, 26):
            minute = 10 * step if chance.random() < 0.9 else chance.randrange(10 * step) | 1
            is_pre, angle = step > 8 and chance.random() < 0.08, 90 if step > 8 and chance.random() < 0.08 else 0
            rows.append(row("W01", minute, None if is_pre else 100 + step, angle, celsius=25 + step))
            daemon.take("log.csv", (HEADINGS + "".join(rows)).encode())
    assert any(left_out)
    before = fab.results(), fab.saved(), fab.status()["waiting"]
    (fab.data_dir / "ledger.sqlite").unlink()
    fab.take()
    assert (fab.results(), fab.saved(), fab.status()["waiting"]) == before
