"""Makers' own formats give the surface, the right way round, with no option."""

import gzip
import io
import zipfile
from datetime import UTC, datetime

import numpy as np
import pytest

from tests.formats import makers
from tests.formats.makers import MEASURED
from tests.formats.samples import assert_surface, codes, matrix_rows, needs_extra, read, refusal, text, workbook

TEXTS = {
    "zygo ascii": makers.zygo_ascii(),
    "zygo ascii, fine counts": makers.zygo_ascii(code=2, per_fringe=131072, obliquity=1.5, intensity=()),
    "zygo xyz": makers.zygo_xyz(),
    "zygo xyz, off the camera's corner": makers.zygo_xyz(corner=(59, 21)),
    "wyko waves": makers.wyko(),
    "wyko waves, multiplied": makers.wyko(mult=4),
    "wyko nm, commas": makers.wyko(in_nm=1, mult=4, separator=",", gap=""),
    "wyko xyz": makers.wyko(layout=1),
    "kla map": makers.kla_map(),
    "kla map, spaces": makers.kla_map().replace("\t\t", "\tnan\t").replace("\t", " "),
    "keyence": makers.keyence(),
}


@pytest.mark.parametrize("kind", TEXTS)
def test_the_surface_whatever_the_flags_say(kind):
    assert_surface(read(TEXTS[kind]), MEASURED)
    saved_by_windows = TEXTS[kind].replace("\n", "\r\n").encode("utf-16")
    assert_surface(read(saved_by_windows, z_unit="nm", xy_unit="um", pixel_size="1 mm"), MEASURED)


@pytest.mark.parametrize("kind", TEXTS)
def test_a_file_cut_anywhere_is_refused_or_whole(kind):
    content = TEXTS[kind]
    for cut in [*range(40, len(content), 97), *range(len(content) - 12, len(content))]:
        try:
            scan = read(content[:cut])
        except ValueError:
            refusal(content[:cut])
        else:
            assert_surface(scan, MEASURED)


def test_zygos_coarse_counts_and_its_date():
    scan = read(makers.zygo_ascii(code=0, per_fringe=4096))
    np.testing.assert_allclose(scan.z * 1e6, makers.surface().ravel(), atol=1e-4)
    assert scan.header.measured_at == datetime(2026, 1, 5, 9, tzinfo=UTC)
    assert "phase resolution" in refusal(makers.zygo_ascii(code=3))


def test_zygo_without_a_pixel_size():
    assert "--pixel-size" in refusal(makers.zygo_ascii(pitch=0))
    assert_surface(read(makers.zygo_ascii(pitch=0), pixel_size="8mm"), MEASURED)


@pytest.mark.parametrize(
    ("language", "encoding", "separator", "decimal", "micro"),
    [
        ("de", "cp1252", ";", ",", "µm"),
        ("de", "utf-8", ",", ",", "µm"),
        ("fr", "cp1252", ";", ",", "µm"),
        ("ja", "cp932", ",", ".", "μm"),
        ("zh", "gbk", ",", ".", "μm"),
        ("zh", "utf-8-sig", ",", ".", "μm"),
    ],
)
def test_keyence_in_its_languages(language, encoding, separator, decimal, micro):
    scan = read(makers.keyence(language, separator, decimal, micro).encode(encoding))
    assert_surface(scan, MEASURED)
    assert scan.header.measured_at == datetime(2026, 1, 5, 9).astimezone()


def test_keyence_saved_again_as_a_workbook():
    rows = [[cell.strip('"') or None for cell in row.split(",")] for row in makers.keyence().splitlines()]
    assert_surface(read(workbook(Scan=rows)), MEASURED)


def test_a_keyence_picture_is_no_scan():
    assert "export the height" in refusal(makers.keyence().replace('"Unit","μm"', '"Unit",""'), z_unit="um")


@pytest.mark.parametrize("content", [makers.keyence(), makers.kla_map()], ids=["keyence", "kla"])
def test_the_tools_name_for_the_data_counts_where_the_files_does_not(content):
    assert [read(content, name).header.wafer_id for name in ("pre.csv", "W01_pre.csv")] == ["W11", "W01"]


@pytest.mark.parametrize(
    "keys",
    [
        ["# Largeur : 88 mm", "# Hauteur : 88 mm", "# Unités : µm"],
        ["# Ширина: 88 мм", "# Высота: 88 мм", "# Единицы измерения: мкм"],
        ["# 幅：88 mm", "# 高さ：88 mm", "# 値の単位：µm"],  # noqa: RUF001
        ["# Breite: 88 mm", "# Höhe: 88 mm", "# Einheiten: µm"],
        ["Pixel size\t8\tmm", "Unit\tum"],
        ["Bow map [um]", "X pixel size (mm): 8", "Y pixel size (mm): 8"],
        ["Height (um)", "Lateral resolution = 8000 um/pixel"],
    ],
)
def test_a_matrix_takes_the_size_and_unit_that_its_header_states(keys):
    rows = matrix_rows()
    rows[0] = ["nan"] * 11
    assert_surface(read(text(*keys, rows, separator="\t")), 110)
    assert_surface(read(text(*keys, rows, separator="\t"), pixel_size="1mm", z_unit="nm"), 110)


def test_a_stated_pitch_keeps_empty_rows_and_unequal_pitches():
    rows = makers.cells(makers.surface(y_pitch=4), "")
    rows[0] = [""] * 11
    assert_surface(read(text("Pixel size X,8 mm", "Pixel size Y,4 mm", "Unit,um", rows)), 66)


def test_a_pitch_that_may_be_a_patterns_yields_to_the_option():
    assert_surface(read(text("Pitch,5 um", matrix_rows()), pixel_size="8mm", z_unit="um"), 121)


def test_a_pixel_size_that_agrees_with_the_file_keeps_the_points_that_it_gave():
    scan = read(makers.keyence().replace("8000.000", "8000.400"), pixel_size="8mm", z_unit="um")
    assert_surface(scan, MEASURED)


def test_wykos_date_is_not_guessed():
    assert read(makers.wyko(date="03:04:24")).header.measured_at == datetime(2024, 3, 4, 16, 20).astimezone()
    scan = read(makers.wyko(date="03/04/2024"))
    assert (scan.header.measured_at, codes(scan)) == (None, ["header_unread"])
    assert "--date-order" in scan.warnings[0].message


@needs_extra
@pytest.mark.parametrize(
    ("date", "order", "day"),
    [
        ("03:14:24", None, (3, 14)),
        ("02:05:24", None, (2, 5)),
        ("12.1.2024", None, (1, 12)),
        ("02/05/2024", "dmy", (5, 2)),
    ],
)
def test_a_binary_files_date(date, order, day):
    scan = read(makers.opd(date), date_order=order)
    assert_surface(scan, MEASURED)
    assert scan.header.measured_at == datetime(2024, *day, 16, 20).astimezone()


@needs_extra
@pytest.mark.parametrize("first_line", ["aISO-1.0", "aISO-2.0", "\ufeffaBCR-1.0"])
def test_iso_surface_data(first_line):
    scan = read(makers.iso(first_line), z_unit="nm")
    assert_surface(scan, MEASURED)
    assert (scan.header.measured_at, scan.header.operator) == (datetime(2026, 1, 5, 9).astimezone(), "Kim")
    assert "incomplete" in refusal(makers.iso(first_line)[:-60])


@needs_extra
def test_one_iso_profile_is_a_line():
    scan = read(makers.iso(rows=slice(3, 4)))
    assert_surface(scan, 11)
    assert scan.angle_deg is not None


@needs_extra
@pytest.mark.parametrize(
    ("unit", "micrometres", "obliquity"),
    [
        ("Fringes", 0.3164, 1),
        ("Fringes", 0.6328, 2),
        ("Waves", 0.6328, 1),
        ("NanoMeters", 1e-3, 1),
        ("Angstroms", 1e-4, 1),
    ],
)
def test_datx(unit, micrometres, obliquity):
    assert_surface(read(makers.datx(unit, micrometres, obliquity), z_unit="um", pixel_size="1mm"), MEASURED)


def zipped():
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("notes.txt", "1,2\n")
    return saved.getvalue()


@needs_extra
@pytest.mark.parametrize(
    "data",
    [
        b"%PDF-1.7\n" + bytes(range(256)) * 9,
        b"\x89PNG\r\n\x1a\n" + bytes(range(256)) * 9,
        b"II*\0\x08\0\0\0" + bytes(range(256)) * 9,
        b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(range(256)) * 9,
        b"SOMETOOL\0\1" + bytes(range(256)) * 9,
        gzip.compress(b"x,z\n" * 99),
        zipped(),
        b'<?xml version="1.0"?>\n<scan><z>1</z></scan>',
    ],
    ids=["pdf", "png", "tiff", "word", "unknown", "gzip", "zip", "xml"],
)
def test_a_file_of_an_unknown_kind_is_not_called_damaged(data):
    message = refusal(data)
    assert "no known scan format" in message
    assert "damaged" not in message
    assert "incomplete" not in message


@needs_extra
def test_an_old_library_is_not_trusted(monkeypatch):
    monkeypatch.setattr("SurfaceTopography.__version__", "1.18.3")
    assert "upgrade" in refusal(makers.opd("03:14:24"))
